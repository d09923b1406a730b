"""Posterior draws, and the parts of an operating model that they supply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.layout import Layout, States
from hcrkit.assessment.catch_at_age.mcmc import run_chain
from hcrkit.assessment.catch_at_age.observers import SurveyWithPlusGroup
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.convergence import effective_size, r_hat
from hcrkit.errors import require
from hcrkit.models import Survey
from hcrkit.models.at_age import CatchAtAge, SurveyAtAge
from hcrkit.models.biology import Biology
from hcrkit.models.cycles import Baranov, cycle_of
from hcrkit.models.interface import Observer
from hcrkit.models.starts import FromNumbers, waiting_spawners

FEWEST_ITERATIONS = 50  # a chain; diagnostics mean little on fewer
MOST_VALUES = 5e7  # yearly states held at once: about 1.5 GB with what is read from them


def survey_names(layout: Layout) -> list[str]:
    """The names under which a scenario observes the fit's surveys."""
    return [f"survey_at_age_{place + 1}" for place in range(len(layout.data.surveys))]


def biomass_names(layout: Layout) -> list[str]:
    """The same for its indices of biomass."""
    return [f"biomass_index_{place + 1}" for place in range(layout.data.biomass_indices.shape[1])]


@dataclass(frozen=True, eq=False)
class AgeSample(States):
    """`numbers`, `fishing_mortality` and `natural_mortality` by draw, year and age, and `ssb` and
    `fbar` by draw and year.

    `diagnostics` has `r_hat` and `effective_size` for final `ssb` and `fbar`, and for the `worst
    parameter`. Trust the draws when R-hat is under about 1.05 and the sizes are in the hundreds.
    """

    diagnostics: pd.DataFrame
    _layout: Layout
    _constants: Floats
    _sd: Floats

    @property
    def start(self) -> FromNumbers:
        """Numbers, F and M in the last catch year, for a model that starts the year after."""
        last = _last(self._layout)
        return FromNumbers(
            self.numbers[:, last],
            self.fishing_mortality[:, last],
            self.natural_mortality[:, last],
            spawners=waiting_spawners(self.ssb[:, :last], int(self._layout.ages[0])),
        )

    @property
    def cycle(self) -> Baranov:
        """With the last catch year's shares of F and M before spawning."""
        data = self._layout.data
        last = _last(self._layout)
        mature_weight = (data.maturity * data.stock_weight).to_numpy()[last]
        return cycle_of(
            spawners=mature_weight * self.numbers[:, last].mean(axis=0),
            f=self.fishing_mortality[:, last].mean(axis=0),
            m=self.natural_mortality[:, last].mean(axis=0),
            f_before_spawning=data.f_before_spawning.to_numpy()[last],
            m_before_spawning=data.m_before_spawning.to_numpy()[last],
        )

    def biology(self, years: int = 3) -> Biology:
        """Means over the last `years` with catches. Selectivity is the median F over Fbar."""
        require(years >= 1, "biology needs at least 1 year to average")
        layout = self._layout
        end = _last(self._layout) + 1
        span = slice(max(end - years, 0), end)
        data = layout.data
        f = self.fishing_mortality[:, span]
        fished = self.fbar[0, span] > 0
        require(fished.any(), f"the last {years} years had no fishing: average over more years")
        selectivity = np.median(f[:, fished] / self.fbar[:, span][:, fished, None], axis=0).mean(0)
        return Biology(
            weight=data.stock_weight.iloc[span].mean(),
            catch_weight=data.catch_weight.iloc[span].mean(),
            maturity=data.maturity.iloc[span].mean(),
            natural_mortality=np.median(self.natural_mortality[:, span], axis=0).mean(axis=0),
            selectivity=selectivity / selectivity[layout.in_fbar].mean(),
            first_age=int(layout.ages[0]),
        )

    @property
    def observations(self) -> dict[str, Observer]:
        """Observers that carry on the fitted series, each replicate with its own draw's q."""
        layout = self._layout
        ages = len(self._layout.ages)
        cv = np.sqrt(np.expm1(self._sd**2))
        observers: dict[str, Observer] = {"catch_at_age": CatchAtAge(cv=cv[:ages])}
        first = 0
        for name, survey in zip(survey_names(layout), layout.data.surveys, strict=True):
            own = slice(first, first + len(survey.index.columns))
            _, q, power, _ = layout.survey_slots[own].T
            bend = np.median(self._constants[:, power], axis=0)
            pivot = self._constants[:, [layout.level]] + layout.survey_terms[own, 2]
            observers[name] = (SurveyWithPlusGroup if survey.plus_group else SurveyAtAge)(
                ages=tuple(survey.index.columns),
                timing=survey.timing,
                cv=cv[ages + 1 :][own],
                q=np.exp(self._constants[:, q] - self._constants[:, [layout.level]] - bend * pivot),
                power=1 + bend,
            )
            first = own.stop
        for series, name in enumerate(biomass_names(layout), first):
            q = layout.survey_slots[series, 1]
            sd = self._sd[ages + 1 + series]
            # A Survey's errors have a mean of 1, and the fit's a median of 1.
            log_q = self._constants[:, q] - self._constants[:, layout.level] + sd**2 / 2
            error = cv[ages + 1 + series]
            observers[name] = Survey(q=np.exp(log_q), cv=error, timing=self.cycle.spawning)
        return observers


def draw_sample(
    posterior: AgePosterior,
    mode: Floats,
    covariance: Floats,
    draws: int,
    seed: int | Sequence[int],
    chains: int,
    thin: int,
) -> AgeSample:
    require(min(draws, chains, thin) >= 1, "draws, chains and thin must each be at least 1")
    length = max(-(-draws // chains) * thin, FEWEST_ITERATIONS)
    layout = posterior.layout
    size = chains * length * posterior.states.size
    require(size <= MOST_VALUES, f"{draws} draws, thinned by {thin}, are too many: ask for fewer")
    runs = [
        run_chain(posterior, mode, covariance, length, np.random.default_rng(stream))
        for stream in np.random.SeedSequence(seed).spawn(chains)
    ]
    parameters, states = (np.stack(part) for part in zip(*runs, strict=True))
    every = layout.read(states, posterior.observed)
    last = _last(layout) if len(posterior.observed) == len(layout.observed) else -1
    watched = np.dstack([every.ssb[..., last], every.fbar[..., last], parameters])
    mixing = r_hat(watched)
    sizes = effective_size(watched)
    diagnostics = pd.DataFrame(
        {"r_hat": [*mixing[:2], mixing[2:].max()], "effective_size": [*sizes[:2], sizes[2:].min()]},
        ["ssb", "fbar", "worst parameter"],
    )

    def kept(values: Floats) -> Floats:
        """The chains take turns, so that the first few draws come from all of them."""
        return values[:, ::thin].swapaxes(0, 1).reshape(-1, *values.shape[2:])[:draws].copy()

    return AgeSample(
        **{name: kept(values) for name, values in vars(every).items()},
        diagnostics=diagnostics,
        _layout=layout,
        _constants=kept(states[:, :, 0]),
        _sd=posterior.sd,
    )


def _last(layout: Layout) -> int:
    return int(layout.data.last_catch_year - layout.data.years[0])
