import re
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from hcrkit.commands.help import MERGED, help
from hcrkit.errors import InputError


def test_the_list_gives_each_page_with_its_title(capsys):
    help()
    listing = capsys.readouterr().out
    assert re.search(r"^reports +Reports$", listing, re.M)
    assert re.search(r"^models/production +\w", listing, re.M)


@pytest.mark.parametrize("typed", ["reports", "Reports", "docs/reports.md", "reports.md#tables"])
def test_a_page_is_printed_with_its_place(typed, root, capsys):
    help(typed)
    page = capsys.readouterr().out
    assert page.startswith("# Reports\n")
    assert page.endswith(f"{root / 'docs' / 'reports.md'}\n")


def test_a_merged_page_leads_to_the_page_that_has_its_subject(capsys):
    help("docs/markup.md")
    assert "\n## Markup\n" in capsys.readouterr().out
    for name in MERGED:
        help(name)


def test_an_unknown_page_names_the_nearest():
    with pytest.raises(InputError, match="no page 'exibits': did you mean exhibits"):
        help("exibits")


def test_every_page_that_is_pointed_to_exists(root, capsys):
    pointer = re.compile(r"hcrkit help ([a-z][\w/-]*)|\bdocs/([\w/-]+)\.md")
    pages = set()
    for folder in ("hcrkit", "notebooks", "params", "tests/released"):
        for path in (root / folder).rglob("*"):
            if (
                path.suffix in (".py", ".ipynb", ".yml", ".txt")
                and "node_modules" not in path.parts
            ):
                pages |= {"".join(found) for found in pointer.findall(path.read_text("utf-8"))}
    assert "keys" in pages
    for page in pages:
        help(page)


@pytest.mark.slow
def test_an_installed_package_has_the_manual(root, tmp_path):
    built = WheelBuilder(str(root)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(next(built)) as wheel:
        wheel.extractall(tmp_path / "site")
    command = [sys.executable, "-m", "hcrkit", "help", "exhibits"]
    done = subprocess.run(command, cwd=tmp_path / "site", capture_output=True, check=True)
    assert done.stdout.startswith(b"# ")
    assert str(tmp_path / "site" / "hcrkit").encode() in done.stdout.splitlines()[-1]
