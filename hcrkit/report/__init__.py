"""What an author touches: the report, its numbers in prose, its tables and its figures.

Names load on first use, so that finding a report up to date imports nothing heavy.
"""

from typing import TYPE_CHECKING

from hcrkit.exports import export_lazily

if TYPE_CHECKING:
    from hcrkit.parameters.schema import InputFile as InputFile
    from hcrkit.parameters.schema import InputFolder as InputFolder
    from hcrkit.parameters.schema import Parameters as Parameters
    from hcrkit.parameters.schema import Section as Section
    from hcrkit.parameters.schema import Values as Values
    from hcrkit.report.changes import Changes as Changes
    from hcrkit.report.exhibit import Figure as Figure
    from hcrkit.report.exhibit import Table as Table
    from hcrkit.report.explorer import explore as explore
    from hcrkit.report.figures import plain as plain
    from hcrkit.report.figures import subplots as subplots
    from hcrkit.report.findings import Findings as Findings
    from hcrkit.report.markup import literal as literal
    from hcrkit.report.notebook import Report as Report
    from hcrkit.report.passages import check_passages as check_passages
    from hcrkit.report.plots.ages import plot_age_residuals as plot_age_residuals
    from hcrkit.report.plots.ages import plot_retrospective as plot_retrospective
    from hcrkit.report.plots.ages import plot_stock_recruit as plot_stock_recruit
    from hcrkit.report.plots.scores import plot_kobe as plot_kobe
    from hcrkit.report.plots.scores import plot_trade_off as plot_trade_off
    from hcrkit.report.plots.trajectories import plot_trajectories as plot_trajectories
    from hcrkit.report.plots.update import plot_envelopes as plot_envelopes
    from hcrkit.report.plots.update import plot_index_fits as plot_index_fits
    from hcrkit.report.plots.update import plot_stock_history as plot_stock_history
    from hcrkit.report.saying import Say as Say
    from hcrkit.report.status import Status as Status

export_lazily(__name__)
