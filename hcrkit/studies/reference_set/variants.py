"""The stock conditioned again at a model's levels: refitted where that can be, or else imposed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.age_model import age_model
from hcrkit.conditioning.age_stock import stock_from
from hcrkit.conditioning.from_files import from_files
from hcrkit.conditioning.from_lowestoft import from_lowestoft
from hcrkit.conditioning.known_model import KnownModel
from hcrkit.conditioning.mortality import mortality_factor, scaled_start, with_mortality
from hcrkit.conditioning.remembered import Condition
from hcrkit.conditioning.series import read_series
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.year_classes import with_year_classes
from hcrkit.errors import InputError, require
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.levels import span

Levels = Mapping[str, Any]
EachModel = Callable[[dict[str, Any]], KnownModel]
IMPOSED_ON_KNOWN = ("natural_mortality", "curve", "steepness", "productivity")


@dataclass(frozen=True, eq=False)
class FromFiles:
    """Called with a model's levels. Models that share a fit or a curve have it worked out once."""

    p: GeneralInputs
    base: ConditionedStock
    made: dict[tuple[Any, ...], ConditionedStock] = field(default_factory=dict)

    def __call__(self, levels: Levels) -> ConditionedStock:
        steps = {
            ("assessment", "shape"): self._other_fit,
            ("natural_mortality",): self._other_mortality,
            ("curve", "regime", "steepness"): self._other_curve,
        }
        stock = self.base
        so_far: tuple[Any, ...] = ()  # the levels that have been applied, which key `made`
        for factors, step in steps.items():
            so_far += tuple((name, levels[name]) for name in factors if name in levels)
            if so_far and so_far not in self.made:
                self.made[so_far] = step(stock, levels)
            stock = self.made.get(so_far, stock)
        return stock

    @cached_property
    def _shared(self) -> GeneralInputs:
        """The keys with the base case's ages of Fbar, so that one F means one thing in all."""
        if self.base.ages is None:
            return self.p
        ages = self.p.ages.model_copy(update={"fbar": self.base.ages.fbar_ages})
        return self.p.model_copy(update={"ages": ages})

    def _other_fit(self, base: ConditionedStock, levels: Levels) -> ConditionedStock:
        p = self._shared
        if "assessment" in levels:
            data = p.data.model_copy(update={"assessment": [Path(levels["assessment"])]})
            p = p.model_copy(update={"data": data})
        else:
            production = p.production.model_copy(update={"shape": levels["shape"]})
            p = p.model_copy(update={"production": production})
        same = (p.data, p.production) == (self.p.data, self.p.production)
        return base if same else from_files(p, p.data_until)

    def _other_mortality(self, stock: ConditionedStock, levels: Levels) -> ConditionedStock:
        p = self._shared
        factor = mortality_factor(levels["natural_mortality"], stock)
        if factor == 1:
            return stock
        yearly = read_series(p.data, needs_index=False)
        if p.model == "catch_at_age":
            stock = from_lowestoft(p, yearly, p.data_until, mortality_factor=factor)
        else:
            history = _history(stock)
            source, start = with_mortality(history.source, history.start, factor)
            stock = stock_from(source, p, yearly, start=start)
        return with_year_classes(stock, p.ages.recruitment, p.seed)

    def _other_curve(self, stock: ConditionedStock, levels: Levels) -> ConditionedStock:
        given = self.p.ages.recruitment
        history = _history(stock)
        changes = {name: levels[name] for name in ("curve", "steepness") if name in levels}
        if "regime" in levels:
            require(not given.r0, "a regime would change nothing, as `ages.recruitment` gives r0.")
            changes["years"] = span(levels["regime"]) or (history.years[0], history.years[-1])
        own = given.model_copy(update=changes)
        model, basis = age_model(history, self.p.ages.model_copy(update={"recruitment": own}))
        return with_year_classes(
            replace(stock, model=model, recruitment_basis=basis), own, self.p.seed
        )


def _history(stock: ConditionedStock) -> AgeHistory:
    assert stock.ages is not None  # the keys refuse these factors for a production model
    return stock.ages


@dataclass(frozen=True, eq=False)
class FromKnown:
    """A notebook's model for each row, or else its one model with the levels imposed."""

    known: Condition
    base: ConditionedStock
    until: int | None
    each_model: EachModel | None = None

    def __call__(self, levels: Levels) -> ConditionedStock:
        if self.each_model:
            own_model = self.each_model(dict(levels))
            return own_model(self.until)
        if levels.keys() == {"productivity"}:
            return self.base
        if not isinstance(self.known, KnownModel):
            raise InputError("give the study an `each_model` for this set.")
        model = self.known.model
        changes = {name: levels[name] for name in ("curve", "steepness") if name in levels}
        require(
            not (changes and model.recruitment.curves),
            "replicates follow the model's own `curves`, so another curve or steepness would "
            "change nothing. Give the study an `each_model` for this set.",
        )
        model = replace(model, recruitment=replace(model.recruitment, **changes))
        if "natural_mortality" in levels:
            factor = mortality_factor(levels["natural_mortality"], self.base)
            forecast = model.forecast_biology.items()
            model = replace(
                model,
                biology=model.biology.scaled(natural_mortality=factor),
                forecast_biology={y: own.scaled(natural_mortality=factor) for y, own in forecast},
                initial=scaled_start(model.initial, factor),
            )
        changed = replace(self.known, model=model)
        return changed(self.until)
