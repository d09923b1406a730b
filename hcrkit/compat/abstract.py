"""The warnings that notebooks of the first release cannot give for themselves.

Those notebooks know nothing of the conditioning checks, judge rules by the mean risk alone, and
call `Report.abstract` last. That call is the only way in here.
"""

import sys
from typing import Any

from hcrkit.mse.worst_year import worst_year_warning
from hcrkit.report.exhibits.conditioning import page_one_box
from hcrkit.report.markup import literal
from hcrkit.report.notebook import Report, record_remedies, show_alert
from hcrkit.report.tables import write_csv


def with_warnings(report: Report, abstract: str) -> str:
    """Show any failed checks, and return the abstract with any warning of a worse year."""
    notebook = sys._getframe(2).f_globals  # whatever called `Report.abstract`
    _add_checks(report, notebook.get("study"))
    warning = _worst_year(report)
    return f"{abstract}\n\n{literal(warning)}" if warning else abstract


def _add_checks(report: Report, study: Any) -> None:
    """The box and the CSV file, with no table. The file stays free for a later table."""
    if "checks" in report._exhibits:
        return
    if getattr(study, "parameters", None) is not report.parameters:
        return  # the notebook has no study of this report's keys
    report._exhibits.add("checks")
    if last := getattr(study, "last", None):
        report.last_data_year = last
    if box := page_one_box(study.checks):
        show_alert(box)
    record_remedies(getattr(study, "remedies", study.checks.remedies))
    if report._folder and "tables/checks.csv" not in report._written:
        write_csv(study.checks.table, report._folder / "tables" / "checks.csv")


def _worst_year(report: Report) -> str:
    """The warning on the starter's table of performance, which is given only once."""
    scores = report._tables.pop("performance", None)
    accepted = getattr(report.parameters, "risk", None)
    if scores is None or not accepted:
        return ""
    if "worst_year_risk" not in scores or "verdict" not in scores:
        return ""
    return worst_year_warning(scores, accepted)
