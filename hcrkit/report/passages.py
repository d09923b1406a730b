"""The subjects on which only some stocks need a passage, and the check that none is missing."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from hcrkit.errors import require
from hcrkit.wording import listed

if TYPE_CHECKING:
    from hcrkit.conditioning.stock import ConditionedStock
    from hcrkit.studies.study import GeneralStudy

# The starter's cells on a subject have the tag `for-SUBJECT`.
OF_MODEL = {
    "production": ["production"],
    "catch_at_age": ["catch_at_age", "ages"],
    "assessment": ["assessment", "ages"],
}
OF_SOME_ASSESSMENTS = ["eggs", "sexes", "no_survey", "source_biology", "source_advice"]


def subjects(model: str, stock: ConditionedStock | None = None) -> list[str]:
    """Those that this stock needs or, with no stock, that any stock with this model could."""
    if stock is None:
        return OF_MODEL[model] + (OF_SOME_ASSESSMENTS if model == "assessment" else [])
    from hcrkit.models import AgeModel  # not at the top, where it would slow `hcrkit init`

    applies = {
        "eggs": stock.ssb_in_eggs,
        "sexes": isinstance(stock.model, AgeModel) and stock.model.biology.group_count > 1,
        "no_survey": stock.stand_in,
        "source_biology": stock.ages and stock.ages.benchmarked,
        "source_advice": stock.ages and stock.ages.source.source_advice,
    }
    return OF_MODEL[model] + [name for name in OF_SOME_ASSESSMENTS if applies[name]]


def check_passages(
    study: GeneralStudy, parameter_file: str | Path, *, left_out: Collection[str]
) -> None:
    """Stop if the stock needs a passage that `hcrkit init` left out of the notebook.

    Parameters
    ----------
    study : GeneralStudy
        A study whose keys have a `model`.
    parameter_file : str or Path
        For the message, which says how to get the passages.
    left_out : collection of str
        The subjects, such as "production" or "eggs", on which the notebook has no passage.

    Returns
    -------
    None
        A missing passage raises `InputError`.

    Examples
    --------
    >>> from hcrkit.report import check_passages
    >>> from hcrkit.starter import example_study
    >>> check_passages(example_study(), "stock.yml", left_out=["ages", "eggs"])
    """
    from hcrkit.keys.inputs import GeneralInputs

    p = study.parameters
    assert isinstance(p, GeneralInputs), "only a study of data files has a `model`"
    missing = [name for name in subjects(p.model, study.stock) if name in left_out]
    name = Path(parameter_file).name
    typed = f'"{name}"' if " " in name else name
    require(
        not missing,
        f"{p.notebook.name} was written for another model or other data, and has no passages on "
        f"{listed(missing)}. With `model: {p.model}` in {name}, run "
        f"`hcrkit init . --update {typed}` in its folder. That writes a copy of the notebook "
        "with your edits and those passages, and changes no file.",
    )
