"""The checks on a conditioned model, and the box on page 1 that says why it fails them."""

from typing import Protocol

from hcrkit.checks.results import ConditioningChecks
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits.labels import headings
from hcrkit.report.exhibits.sheet_alerts import assumed_boxes
from hcrkit.report.markup import div, literal
from hcrkit.studies.study import GeneralStudy

FAILURE_TITLE = "The model fails its checks. Do not use these results as advice."


class CheckedStudy(Protocol):
    """A `GeneralStudy` or a `LeafStudy`."""

    @property
    def checks(self) -> ConditioningChecks: ...


def checks(study: CheckedStudy | ConditioningChecks) -> Table:
    """The conditioning checks. A failure, or a TAC above past catches, also puts a box on page 1.

    Parameters
    ----------
    study : GeneralStudy or ConditioningChecks
        The study, or the checks themselves.

    Returns
    -------
    Table
        Labelled `checks`. Its CSV also has the checks that were not run.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.checks(example_study()).frame.loc["Convergence", "status"]
    'pass'
    """
    results = study if isinstance(study, ConditioningChecks) else study.checks
    table = results.table
    frame = table[table["status"] != "not run"].copy()
    frame.insert(0, "measure", frame.index.map(results.measures))
    caption = "Conditioning checks. The limit is the one broken, or else the one that would warn."
    if left_out := len(table) - len(frame):
        caption += f" Another {left_out} do not apply or lack data, and were not run."
    return Table(
        frame,
        "checks",
        caption,
        formats={"value": ".2f", "limit": ".2f"},
        headers=headings(frame),
        bold=(frame["status"] == "fail").to_numpy(),
        shade=(frame["status"] != "pass").to_numpy(),
        save=False,
        csv={"checks": table},
        alert=page_one_box(results),
        last_data_year=getattr(study, "last", None),
        sheet_alerts=sheet_boxes(study),
        remedies=study.remedies if isinstance(study, GeneralStudy) else results.remedies,
    )


def sheet_boxes(study: CheckedStudy | ConditioningChecks) -> list[str]:
    """The box of the report's first page, and those on assumed reference points."""
    results = study if isinstance(study, ConditioningChecks) else study.checks
    box = page_one_box(results)
    boxes = [box] if box else []
    if isinstance(study, GeneralStudy):
        boxes += assumed_boxes(study)
    return boxes


def page_one_box(results: ConditioningChecks) -> str:
    """Markdown for the failed checks' sentences, or else for a warning on the TAC, or nothing."""
    if results.failed:
        return div(f'.callout-important title="{FAILURE_TITLE}"', *map(literal, results.failed))
    if results.advice_warning:
        return div(".callout-warning", literal(results.advice_warning))
    return ""
