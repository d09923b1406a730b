"""A procedure's assessment through one run: today's real one, and then the simulated ones."""

from collections.abc import Callable
from dataclasses import replace

from hcrkit.assessment.interface import Assessment, Estimate, Evidence
from hcrkit.assessment.shortcut import Shortcut
from hcrkit.assessment.spawning import Spawning
from hcrkit.assessment.today import Forecast, Today
from hcrkit.models.draws import Draws


class Assessor:
    """`bias` is the scenario's: the share by which a simulated assessment overstates the stock."""

    def __init__(self, assessment: Assessment, draws: Draws, years: int, bias: float) -> None:
        # A shortcut is shown a larger stock. A fit sees only data, so its results are scaled.
        self.scale = 1 + bias
        if bias and isinstance(assessment, Shortcut):
            assessment = replace(assessment, bias=(1 + assessment.bias) * self.scale - 1)
            self.scale = 1.0
        self.assessment = assessment
        self.draws = draws
        self.years = years
        self.assess: Callable[[Evidence], Estimate] | None = None

    def estimate(self, evidence: Evidence, today: Today | None) -> Estimate:
        """`today` is given for a first decision that the real assessment makes."""
        if today:
            forecast = Forecast(today)
            if isinstance(self.assessment, Shortcut):
                # A replicate's stock is not the estimated one, and that error outlasts the year.
                error = (forecast.ssb_after_data + 1e-300) / (evidence.stock.ssb + 1e-300)
                self.assess = self.assessment.start(self.draws, self.years, error)
            return forecast.estimate(len(self.draws))
        if self.assess is None:
            self.assess = self.assessment.start(self.draws, self.years)
        estimate = self.assess(evidence)
        return estimate if self.scale == 1 else _scaled(estimate, self.scale)


def _scaled(estimate: Estimate, scale: float) -> Estimate:
    values = {
        name: value / scale if name == "fishing_mortality" else value * scale
        for name, value in estimate.values.items()
    }
    spawning = None
    if own := estimate.spawning:
        spawning = Spawning(lambda f: own.ssb_at(f) * scale, lambda tac: own.f_at(tac / scale))
    return Estimate(values, lambda f: estimate.catch_at(f) * scale, estimate.failed, spawning)
