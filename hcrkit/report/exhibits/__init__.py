"""The standard tables and figures, ready for `Report.show`.

Each has a default label, caption and alt text, which `Report.show` can replace. One that does not
apply to the study is None, and `Report.show` passes over it.
"""

from typing import TYPE_CHECKING

from hcrkit.exports import export_lazily
from hcrkit.report.exhibits.best_settings import frontiers, searched
from hcrkit.report.exhibits.chances import kobe_shares, risk_by_year
from hcrkit.report.exhibits.conditioning import checks
from hcrkit.report.exhibits.estimation import blim_candidates, estimated_points, estimation_figures
from hcrkit.report.exhibits.fits import index_fits, parameters, residuals, retrospective, surveys
from hcrkit.report.exhibits.given import basis, data, inputs, scenarios, settings
from hcrkit.report.exhibits.options import catch_options
from hcrkit.report.exhibits.points import reference_points
from hcrkit.report.exhibits.projections import kobe, trade_off, trajectories, trajectory_pages
from hcrkit.report.exhibits.scores import heat_map, performance, robustness, scores_table
from hcrkit.report.exhibits.sets import by_model, factors, models
from hcrkit.report.exhibits.sheet import (
    sheet_assumptions,
    sheet_history,
    sheet_options,
    sheet_points,
    sheet_summary,
)
from hcrkit.report.exhibits.stock import biology, recruits, stock_history
from hcrkit.report.exhibits.sweeps import sweep_table, sweep_trade_off
from hcrkit.report.exhibits.tacs import advice, past_advice, past_advice_table, working, workings
from hcrkit.report.exhibits.tunings import tuned, tuning
from hcrkit.report.exhibits.update import circumstances, envelopes
from hcrkit.report.exhibits.verdicts import close_calls, objectives, scorecard

if TYPE_CHECKING:  # hcrkit.leaf builds on this package, so these load on first use
    from hcrkit.leaf.figures import leaf_constant_f, leaf_paths, leaf_shape
    from hcrkit.leaf.tables import leaf_outcomes, leaf_performance, leaf_points

__all__ = [
    "advice",
    "basis",
    "biology",
    "blim_candidates",
    "by_model",
    "catch_options",
    "checks",
    "circumstances",
    "close_calls",
    "data",
    "envelopes",
    "estimated_points",
    "estimation_figures",
    "factors",
    "frontiers",
    "heat_map",
    "index_fits",
    "inputs",
    "kobe",
    "kobe_shares",
    "leaf_constant_f",
    "leaf_outcomes",
    "leaf_paths",
    "leaf_performance",
    "leaf_points",
    "leaf_shape",
    "models",
    "objectives",
    "parameters",
    "past_advice",
    "past_advice_table",
    "performance",
    "recruits",
    "reference_points",
    "residuals",
    "retrospective",
    "risk_by_year",
    "robustness",
    "scenarios",
    "scorecard",
    "scores_table",
    "searched",
    "settings",
    "sheet_assumptions",
    "sheet_history",
    "sheet_options",
    "sheet_points",
    "sheet_summary",
    "stock_history",
    "surveys",
    "sweep_table",
    "sweep_trade_off",
    "trade_off",
    "trajectories",
    "trajectory_pages",
    "tuned",
    "tuning",
    "working",
    "workings",
]

export_lazily(__name__)
