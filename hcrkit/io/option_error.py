"""The refusal of a table that one of the readers' options would settle."""

from collections.abc import Mapping, Sequence

from hcrkit.errors import InputError

Answer = str | Mapping[str, str]


class OptionError(InputError):
    """`answers` are the values that `option` could take.

    `problem` makes sense alone, for callers who have no way to give an option. `advice` names it.
    """

    def __init__(
        self, problem: str, advice: str = "", option: str = "", answers: Sequence[Answer] = ()
    ) -> None:
        super().__init__(f"{problem} {advice}".strip())
        self.problem = problem
        self.advice = advice
        self.option = option
        self.answers = answers
