"""Ways to bring an age-structured stock to its first projected year."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats, Integers
from hcrkit.errors import require
from hcrkit.models.age import AgeModel, AgeStock, FishedYear, History
from hcrkit.models.checks import check_range
from hcrkit.models.cycles import Baranov
from hcrkit.models.draws import Draws
from hcrkit.models.seasons import BaranovSeason

DEPLETION_TOLERANCE = 1e-4  # relative


@dataclass(frozen=True)
class FishDown:
    """A simulated history: unfished years, then a constant F that ends at a drawn depletion.

    F is solved for each replicate, and stops at zero or at the cycle's cap where that replicate's
    recruitment puts its depletion out of reach.

    Parameters
    ----------
    depletion : (float, float)
        The range of a uniform draw of spawning biomass over b0 in the last fishing year.
    fishing_years : int, default 20
        Years at the constant F.
    unfished_years : int, default 40
        Years before those, in which recruitment varies with no fishing.

    Examples
    --------
    >>> from hcrkit.models import AgeModel, Biology, FishDown, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 2], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=0.8, b0=1000), FishDown((0.4, 0.4)))
    >>> rules = {"closed": lambda: 0}
    >>> run = simulate(Scenario(model), rules, years=1, replicates=1, seed=1, history=True)
    >>> round(run["ssb"].sel(year=0).item())
    400
    """

    depletion: tuple[float, float]
    fishing_years: int = 20
    unfished_years: int = 40

    def __post_init__(self) -> None:
        check_range(self, "depletion", "fishing_years", above=True)
        check_range(self, "unfished_years")
        require(
            len(self.depletion) == 2 and self.depletion[0] <= self.depletion[1],
            "FishDown: depletion is a range, with its low end first",
        )

    def begin(self, model: AgeModel, draws: Draws, years: int) -> tuple[History, AgeStock]:
        earliest = model.first_year - self.fishing_years - self.unfished_years
        realisation = model.world(draws, earliest, years, None)
        stock = realisation.unfished()
        for _ in range(self.unfished_years):
            stock = stock.after(stock.season_at(np.zeros(1)), overwrite=True)
        low, high = self.depletion
        target = realisation.b0 * (low + (high - low) * draws.of("depletion").uniform())
        history = list(self._fish(stock, self._solve(stock, target)))
        last, season = history[-1]
        return history, last.after(season)

    def _fish(self, stock: AgeStock, f: Floats) -> Iterator[tuple[AgeStock, FishedYear]]:
        season = stock.season_at(f)
        for _ in range(self.fishing_years - 1):
            yield stock, season
            stock = stock.after(season)
            season = stock.season_at(f)
        yield stock, season

    def _solve(self, unfished: AgeStock, target: Floats) -> Floats:
        # Secant steps inside a shrinking bracket. Only the unsolved replicates are fished again.
        model = unfished.realisation.model
        max_f = model.cycle.max_f
        low = np.zeros_like(target)
        high = np.full_like(target, np.inf)
        f = last_f = np.zeros_like(target)
        last_miss = np.full_like(target, np.nan)
        solved = np.zeros(len(target), bool)
        differ = np.ndim(unfished.realisation.b0) > 0  # `_only` cannot part replicates' own models
        for _ in range(100):
            unsolved = np.flatnonzero(~solved | differ)
            trial = _only(unfished, unsolved)
            rates = f[unsolved]
            for _ in range(self.fishing_years - 1):
                trial = trial.after(trial.season_at(rates), overwrite=True)
            miss = last_miss.copy()
            miss[unsolved] = np.log(trial.season_at(rates).ssb / target[unsolved] + 1e-300)
            low = np.where(miss > 0, f, low)
            high = np.where(miss > 0, high, f)
            solved = (abs(miss) < DEPLETION_TOLERANCE) | (high == 0) | (low == max_f)
            if solved.all():
                return f
            with np.errstate(divide="ignore", invalid="ignore"):
                secant = f - miss * (f - last_f) / (miss - last_miss)
            guess = f + np.maximum(f, model.biology.natural_mortality.mean(axis=0) * miss)
            fallback = np.where(np.isfinite(high), (low + high) / 2, guess)
            step = np.where((low < secant) & (secant < high), secant, fallback)
            last_f = f
            last_miss = miss
            f = np.where(solved, f, np.minimum(step, max_f))
        raise ArithmeticError("the fish-down did not converge")


def _only(stock: AgeStock, replicates: Integers) -> AgeStock:
    """A copy of these replicates, to be fished until the projection starts."""
    if len(replicates) == stock.numbers.shape[1]:
        return replace(stock, numbers=stock.numbers.copy())
    pick = partial(np.take, indices=replicates, axis=-1)
    realisation = stock.realisation
    years = slice(
        stock.year - realisation.earliest, realisation.model.first_year - realisation.earliest
    )
    strengths = None if realisation.strengths is None else pick(realisation.strengths[years])
    realisation = replace(
        realisation, mortality=pick(realisation.mortality), earliest=stock.year, strengths=strengths
    )
    return AgeStock(realisation, stock.year, pick(stock.numbers), tuple(map(pick, stock.spawners)))


@dataclass(frozen=True, eq=False)
class FromNumbers:
    """Start from an assessment's values at age: one row, or a row for each of its draws.

    Replicates take the rows in turn. The two mortalities need the Baranov cycle.

    Parameters
    ----------
    numbers : array_like
        Numbers at age, such as thousands, as the first projected year opens.
    fishing_mortality : array_like, optional
        F at age, per year. With it, `numbers` open the year before, the assessment's last, which
        is then fished at this F. The F reported for that year is the one that takes the same catch
        with the model's selectivity.
    natural_mortality : array_like, optional
        M at age, per year, in place of the biology's.
    spawners : array_like, optional
        Spawning biomass in the `first_age` − 1 years before `numbers`, oldest first: the parents of
        the next recruits. By default the first year's spawners stand in for them.
    year_class_sd : array_like, optional
        The log sd of the error of the youngest ages in `numbers`, where its rows lack that error.
        Each replicate draws it, with a mean of 1 and no more than recruitment's own sd.

    Examples
    --------
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 2], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> draws = FromNumbers([[100, 50], [100, 200]])
    >>> model = AgeModel(biology, Recruitment(steepness=0.8, r0=100), draws)
    >>> run = simulate(Scenario(model), {"closed": lambda: 0}, years=1, replicates=3, seed=1)
    >>> run["ssb"].squeeze().values.tolist()
    [200.0, 500.0, 200.0]
    """

    numbers: ArrayLike
    fishing_mortality: ArrayLike | None = None
    natural_mortality: ArrayLike | None = None
    spawners: ArrayLike | None = None
    year_class_sd: ArrayLike | None = None

    def __post_init__(self) -> None:
        given = [name for name, values in vars(self).items() if values is not None]
        check_range(self, *given)
        if self.natural_mortality is not None:
            check_range(self, "natural_mortality", above=True)
        rows = {len(np.atleast_2d(getattr(self, name))) for name in given}
        require(len(rows - {1}) <= 1, "FromNumbers: the tables differ in their number of draws")

    def begin(self, model: AgeModel, draws: Draws, years: int) -> tuple[History, AgeStock]:
        biology = model.biology
        numbers = self._at_age("numbers", model, draws)
        f = self._at_age("fishing_mortality", model, draws)
        mortality = self._at_age("natural_mortality", model, draws)
        assert numbers is not None
        require(
            isinstance(model.cycle, Baranov) or (f is None and mortality is None),
            "FromNumbers: fishing_mortality and natural_mortality need the Baranov cycle",
        )
        strengths = self._young_strengths(model, draws)
        for age, strength in enumerate(strengths):
            numbers[age * biology.group_count : (age + 1) * biology.group_count] *= strength

        year = model.first_year if f is None else model.first_year - 1
        realisation = replace(
            model.world(draws, year, years, mortality), starting_strengths=strengths
        )
        stock = AgeStock(realisation, year, numbers, self._spawners(model, draws))
        if f is None:
            return [], stock
        season = stock.season_at(np.zeros(1))
        assert isinstance(season, BaranovSeason)
        season = season.fished_at(f)
        return [(stock, season)], stock.after(season)

    def _at_age(self, name: str, model: AgeModel, draws: Draws) -> Floats | None:
        if getattr(self, name) is None:
            return None
        rows = _rows(getattr(self, name))
        ages = len(model.biology.ages)
        require(
            rows.shape[1:] == (ages,),
            f"FromNumbers: {name} has {rows.shape[-1]} ages, but the biology has {ages}",
        )
        return draws.pick(rows)

    def _spawners(self, model: AgeModel, draws: Draws) -> tuple[Floats, ...]:
        if self.spawners is None:
            return ()
        rows = _rows(self.spawners)
        waiting = max(model.biology.first_age - 1, 0)
        require(
            rows.shape[1] == waiting,
            f"FromNumbers: spawners has {rows.shape[1]} years, but the first age needs {waiting}",
        )
        return tuple(draws.pick(rows))

    def _young_strengths(self, model: AgeModel, draws: Draws) -> list[Floats]:
        if self.year_class_sd is None:
            return []
        sd = np.minimum(draws.pick(_rows(self.year_class_sd)), model.recruitment.sd)
        noise = draws.of("starting year classes").normal(len(sd))
        return list(np.exp(sd * noise - sd**2 / 2))


def waiting_spawners(past_ssb: Floats, first_age: int) -> Floats | None:
    """`FromNumbers.spawners`, from the SSB by draw and year up to the year before its numbers."""
    years = past_ssb.shape[1]
    if first_age < 2 or not years:
        return None
    # Where the history is too short, its first year stands in for earlier ones.
    return past_ssb[:, np.arange(years - first_age + 1, years).clip(min=0)]


def _rows(values: ArrayLike) -> Floats:
    return np.atleast_2d(np.asarray(values, dtype=float))
