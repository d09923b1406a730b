"""A weighted set of operating models that is run as one scenario."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from hcrkit.arrays import Floats, Integers
from hcrkit.errors import InputError, require
from hcrkit.models import AgeModel, Curves, msy_per_recruit
from hcrkit.models.scenario import Scenario
from hcrkit.models.stacking import stack

MAX_MODELS = 1000
FEWEST_REPLICATES = 2  # a model, or its simulation error cannot be told


class ReferenceSet:
    """Scenarios that `simulate` runs together, in about the time that one would take.

    Of n models, replicate r follows model r % n. The results gain `model`, each replicate's place
    in `labels`, and `weight`, which sums to 1 over the replicates. Each replicate has its own
    model's `b0`, `bmsy`, `fmsy` and `msy`.

    Parameters
    ----------
    scenarios : dict of Scenario
        By label, 1,000 at most. They may differ in biology, recruitment, productivity, starting
        stock and surveys. They share their ages, years, annual cycle and real data.
    weights : dict of float, optional
        By the same labels, each above 0. Only their ratios count. By default they are equal.

    Examples
    --------
    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import ReferenceSet, Scenario, simulate
    >>> low, high = (
    ...     Scenario(ProductionModel(b0=1000, fmsy=fmsy, biomass=500, first_year=2025))
    ...     for fmsy in (0.1, 0.3)
    ... )
    >>> models = ReferenceSet({"low": low, "high": high}, {"low": 3, "high": 1})
    >>> run = simulate(models, {"closed": lambda: 0}, years=2, replicates=4, seed=1).squeeze()
    >>> run["ssb"].sel(year=2026).round().values.tolist(), run["weight"].values.tolist()
    ([550.0, 650.0, 550.0, 650.0], [0.375, 0.125, 0.375, 0.125])
    """

    def __init__(
        self, scenarios: Mapping[Any, Scenario], weights: Mapping[Any, float] | None = None
    ) -> None:
        check_size(len(scenarios))
        self.labels = list(scenarios)
        self.shares = _shares(self.labels, weights)
        self.scenarios = dict(scenarios)
        self._stackable = []
        for label, scenario in scenarios.items():
            try:
                self._stackable.append(_stackable(scenario))
            except InputError as error:
                raise InputError(f"model {label}: {error}") from None
        stack(self._stackable, len(scenarios))  # so that models that do not fit together fail now

    def stacked(self, replicates: int) -> Scenario:
        """The one scenario that stands for them all in a run of this size."""
        check_size(len(self.labels), replicates)
        return stack(self._stackable, replicates)


def check_size(models: int, replicates: int | None = None) -> None:
    require(
        1 <= models <= MAX_MODELS,
        f"a reference set holds 1 to {MAX_MODELS:,} models, and this one has {models:,}",
    )
    least = FEWEST_REPLICATES * models
    require(
        replicates is None or models == 1 or replicates >= least,
        f"{models:,} models share the replicates, so there must be at least {least:,}, not "
        f"{replicates}. Raise `replicates`, or use fewer models",
    )


def allocation(shares: Floats, replicates: int) -> tuple[Integers, Floats]:
    """Each replicate's model, and its weight."""
    model = np.arange(replicates) % len(shares)
    return model, (shares / np.bincount(model))[model]


def _shares(labels: list[Hashable], weights: Mapping[Hashable, float] | None) -> Floats:
    given = dict.fromkeys(labels, 1.0) if weights is None else weights
    if unpaired := given.keys() ^ set(labels):
        label = unpaired.pop()
        raise InputError(f"a reference set needs a model and a weight for {label}, not just one")
    for label, weight in given.items():
        require(
            isinstance(weight, Real) and 0 < float(weight) < np.inf,
            f"the weight of model {label} must be a number above 0, not {weight!r}",
        )
    values = np.array([given[label] for label in labels], dtype=float)
    values /= values.max()
    return values / values.sum()


def _stackable(scenario: Scenario) -> Scenario:
    """With its reference points, and its stock-recruit curve in the form that can be stacked."""
    model = scenario.model
    points = scenario.reference
    if not isinstance(model, AgeModel):
        return scenario
    if not {"bmsy", "fmsy", "msy"} <= points.keys():
        msy = msy_per_recruit(model)
        points = {"bmsy": msy.ssb, "fmsy": msy.fishing_mortality, "msy": msy.catch, **points}
    recruitment = model.recruitment
    if recruitment.curves is None:
        r0, b0 = model.unfished
        curves = Curves(steepness=recruitment.steepness, r0=r0, b0=b0, curve=recruitment.curve)
        model = replace(model, recruitment=replace(recruitment, curves=curves))
    return replace(scenario, model=model, reference=points)
