"""The `hcrkit` command."""

import gc
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from hcrkit.commands.code_pages import keep_meaning
from hcrkit.errors import BuildError, InputError

COMMANDS = ("init", "report", "archive", "compare", "preview", "lab", "advise", "rules", "help")


def application(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        help="Harvest control rules, closed-loop simulation and research documents.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)  # or Typer would drop the name of a lone command
    for name in commands:
        app.command()(getattr(import_module(f"hcrkit.commands.{name}"), name))
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return application()


def main() -> None:
    keep_meaning()
    gc.set_threshold(20_000)  # imports make many objects, and little garbage
    asked = [name for name in COMMANDS if name in sys.argv[1:2]]  # only it is imported
    try:
        application(asked or COMMANDS)(prog_name="hcrkit")
    except (InputError, BuildError) as error:
        print(f"hcrkit: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
