"""Management strategy evaluation: the closed loop, its metrics and tuning."""

from typing import TYPE_CHECKING

from hcrkit.compute.workers import cached, run_all
from hcrkit.exports import export_lazily
from hcrkit.models.scenario import Implementation, NoFishing, Scenario
from hcrkit.mse.metrics import catch_variation, performance, risk, simulation_error
from hcrkit.mse.nafo_metrics import nafo_metrics, nafo_verdicts
from hcrkit.mse.procedure import Procedure
from hcrkit.mse.reference_set import ReferenceSet
from hcrkit.mse.simulation import simulate
from hcrkit.mse.tuning import tune

if TYPE_CHECKING:  # hcrkit.advice builds on this package, so these load on first use
    from hcrkit.advice.circumstances import Circumstances, check_circumstances
    from hcrkit.advice.history import AdviceHistory, advice_history

__all__ = [
    "AdviceHistory",
    "Circumstances",
    "Implementation",
    "NoFishing",
    "Procedure",
    "ReferenceSet",
    "Scenario",
    "advice_history",
    "cached",
    "catch_variation",
    "check_circumstances",
    "nafo_metrics",
    "nafo_verdicts",
    "performance",
    "risk",
    "run_all",
    "simulate",
    "simulation_error",
    "tune",
]

export_lazily(__name__)
