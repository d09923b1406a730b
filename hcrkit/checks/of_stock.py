"""Which checks a conditioned stock can meet, by the way in that made it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hcrkit.assessment import ProductionFit
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.checks import fits, future, limits, source
from hcrkit.checks.hindcast import Hindcast
from hcrkit.checks.limits import CheckResult
from hcrkit.checks.results import ConditioningChecks
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import Basis
from hcrkit.conditioning.remembered import Condition
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError
from hcrkit.models import AgeModel, FromNumbers, ProductionModel
from hcrkit.wording import listed

YEARS = 5
YEARS_FROM_STAND_IN = 15  # long enough for a start that is only a guess to wear off


def check_stock(stock: ConditionedStock, earlier: Condition, peels: int) -> ConditioningChecks:
    """`earlier` gives the stock with data to a past year."""
    if stock.ages is not None:
        checks = ConditioningChecks(_by_age(stock, stock.ages))
        if isinstance(stock.fit, AgeFit):
            return checks.with_fit(stock.fit, stock.ages.diagnostics, peels)
        return checks
    if isinstance(stock.fit, ProductionFit):
        return ConditioningChecks(_production(stock, stock.fit, earlier))
    return ConditioningChecks(_known(stock, earlier))


def _production(
    stock: ConditionedStock, fit: ProductionFit, earlier: Condition
) -> Iterator[CheckResult]:
    yield from fits.of_production_fit(fit)
    yield _size(stock, "Give a prior for b0 from other evidence, or leave out a doubtful index.")
    first = int(stock.catch.index[-YEARS:][0])
    assert isinstance(stock.model, ProductionModel)
    past_model = replace(stock.model, first_year=first, biomass=stock.ssb[first].to_numpy())
    yield from _at_past_f(stock, past_model)
    with suppress(InputError):  # the one refit that the yearly update makes anyway
        year = stock.last_year - 1
        rho = earlier(year).ssb[year].median() / stock.ssb[year].median() - 1
        low, high = stock.ssb[year].quantile([0.05, 0.95])
        yield fits.retrospective(rho, np.sqrt(high / low))


def _by_age(stock: ConditionedStock, history: AgeHistory) -> Iterator[CheckResult]:
    assert isinstance(stock.model, AgeModel)
    theirs = history.source
    ssb = (stock.ssb.median(), theirs.reported["ssb"])
    catch = (history.catch, stock.given_catch)
    if stock.fit is None:
        yield source.units(checked=False)  # unless the source's own figures check them
        yield from source.against_source(ssb, catch, None)
        points = stock.points.median().to_dict()
        yield from future.against_equilibria(stock.model, points, theirs.reference_points)
        yield from future.against_forecast(stock.model, history)
    else:
        # Our fit reports catch numbers × weights, which cannot check their own units.
        given = stock.given_catch.dropna()
        yield source.units(checked=(given != theirs.reported["catch"][given.index]).any())
    if len(stock.ssb) > 1 and not history.assumed_cv:
        yield _size(stock, "Add a survey, or start from an accepted assessment.")
    bound = [name for name, basis in stock.recruitment_basis.items() if basis is Basis.ON_A_BOUND]
    # An autocorrelation of 0 only says that none was found.
    if stock.model.recruitment.autocorrelation == 0:
        bound = [name for name in bound if name != "autocorrelation"]
    yield limits.BOUND.judged(
        len(bound),
        f"The stock-recruit curve has its {listed(bound)} on a bound, so it is not estimated well.",
        "Give values from other evidence, under ages.recruitment.",
    )
    place = max(len(history.years) - YEARS, 0)
    start = FromNumbers(np.median(history.projected.numbers[:, place], axis=0))
    past_model = replace(stock.model, first_year=int(history.years[place]), initial=start)
    yield from _at_past_f(stock, past_model)


def _known(stock: ConditionedStock, earlier: Condition) -> Iterator[CheckResult]:
    """A notebook's own model has no estimates of F, and so is asked for the real catches."""
    years = stock.catch.index
    estimate = stock.ssb[stock.last_year].median()
    if len(years) <= YEARS:
        return
    model = earlier(years[-YEARS] - 1).model
    if model.first_year == years[-YEARS]:
        run = Hindcast(model, stock.catch, None, stock.surveys)
        yield run.against_indices(stock.indices)
    else:
        # It cannot be wound back, so its earliest numbers stand in, and predict no index.
        first = int(years[-YEARS_FROM_STAND_IN:][0])
        run = Hindcast(replace(model, first_year=first), stock.catch, None, {})
    yield run.against_ssb(estimate)


def _at_past_f(stock: ConditionedStock, model: AgeModel | ProductionModel) -> Iterator[CheckResult]:
    """`model` is the stock's, as it opens a past year."""
    surveys = {} if stock.stand_in else stock.surveys
    run = Hindcast(model, stock.catch, stock.fishing_mortality.median(), surveys)
    yield from run.against_catches()
    yield run.against_indices(stock.indices)


def _size(stock: ConditionedStock, remedy: str) -> CheckResult:
    low, high = stock.ssb[stock.last_year].quantile([0.025, 0.975])
    span = high / low if low > 0 else np.inf
    return limits.SIZE.judged(
        span,
        f"The data {'do not' if span > limits.SIZE.fail else 'only roughly'} determine the size "
        f"of the stock: its 95% interval spans a factor of {span:.1f}.",
        remedy,
    )
