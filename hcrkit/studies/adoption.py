"""Which value each reference point takes: given, the source's, the model's own, or assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import lacking, multiple, resolved, spr_level
from hcrkit.keys.plan import Plan
from hcrkit.keys.reference_points import POINTS
from hcrkit.models import AgeModel, equilibrium
from hcrkit.studies import fallbacks, point_checks
from hcrkit.studies.ices_points.estimation import Estimation
from hcrkit.studies.ices_points.estimator import Estimator
from hcrkit.studies.points import PointBasis, ReferencePoint, multiple_label, point_label
from hcrkit.studies.reference import model_values, spr_values
from hcrkit.studies.source_points import source_points, unused_source_points

AT_MSY = ("bmsy", "fmsy", "msy")
NOT_POINTS = ("last_catch", "natural_mortality")  # though a setting may be a multiple of them


@dataclass(frozen=True, eq=False)
class PointsInUse:
    """`values` are the numbers behind every name that a setting may use.

    `fixed` holds those of Bmsy, Fmsy and MSY that take the place of each model's and each draw's
    own. `limit` is Blim: one biomass, or a multiple of each model's own point.
    """

    points: dict[str, ReferencePoint]
    values: dict[str, float]
    fixed: dict[str, float]
    limit: float | str
    cautions: list[Caution]
    estimation: Estimation | None


def points_in_use(stock: ConditionedStock, p: Plan) -> PointsInUse:
    """Every reference point of a study, checked for its unit and against the others."""
    own = model_values(stock)
    own |= spr_values(stock, p.points_named)
    resolver = Resolver(stock, p, own)
    names = dict.fromkeys([*POINTS, "fmsy_uncapped", "msy", *own])
    points = {name: resolver.point(name) for name in names if resolver.has(name)}

    # Blim has its place after the model's equilibria, in the tables that are written from these.
    values = {name: own[name] for name in stock.points} | {"blim": points["blim"].value} | own
    values |= {name: point.value for name, point in points.items()}
    points = {name: point for name, point in points.items() if name not in NOT_POINTS}
    fixed = {name: values[name] for name in AT_MSY if name not in resolver.left_to_each_model}

    limit: float | str = values["blim"]
    if p.limit is not None:
        point_checks.check_limit(p.limit, values)
        _, multiplied = multiple(p.limit) or (p.limit, None)
        if multiplied not in fixed:
            limit = p.limit

    cautions = unused_source_points(stock, p) + resolver.estimator.cautions()
    if p.reference_points is not None:
        cautions += point_checks.order_cautions(points, resolver.typed)
    return PointsInUse(points, values, fixed, limit, cautions, resolver.estimator.estimation)


class Resolver:
    """Works out each point when it is first asked for, since one may rest on another."""

    def __init__(self, stock: ConditionedStock, p: Plan, own: Mapping[str, float]) -> None:
        self.stock = stock
        self.plan = p
        self.own = own
        self.typed = p.reference_points.typed if p.reference_points else {}
        self.of_source = source_points(stock, p)
        self.estimator = Estimator(stock, p, self.of_source, self.point)
        self.left_to_each_model: set[str] = set()
        self._found: dict[str, ReferencePoint] = {}
        self._waiting: list[str] = []

    def has(self, name: str) -> bool:
        always = ("blim", "bpa", "btrigger") if self.plan.reference_points else ("blim",)
        if name in (*always, *self.typed, *self.of_source, *self.own):
            return True
        return self.estimator.finds(name)

    def point(self, name: str) -> ReferencePoint:
        if name in self._waiting:
            circle = [*self._waiting[self._waiting.index(name) :], name]
            raise InputError(
                f"`reference_points` go round in a circle: {' needs '.join(circle)}. Give one of "
                "them as a number."
            )
        if name not in self._found:
            self._waiting.append(name)
            self._found[name] = replace(self._by_precedence(name), model_value=self.own.get(name))
            self._waiting.pop()
        return self._found[name]

    def _by_precedence(self, name: str) -> ReferencePoint:
        if name == "blim" and self.plan.limit is not None:
            return self._from_limit(self.plan.limit)
        if name in self.estimator.names:
            return self.estimator.point(name)
        if name in self.typed:
            return self._given(name, self.typed[name])
        if name in self.of_source:
            return self.of_source[name]
        if name in AT_MSY:
            return self._at_msy(name)
        if name in self.own:
            how = "per recruit" if spr_level(name) or name in ("f01", "fmax") else "the model's own"
            return ReferencePoint(self.own[name], PointBasis.ESTIMATED, how)
        return self._assumed_biomass(name)

    def _given(self, name: str, typed: float | str) -> ReferencePoint:
        key = f"`reference_points.{name}`"
        if found := multiple(typed):
            given = self._multiple(key, *found)
        else:
            assert self.plan.reference_points is not None
            source = self.plan.reference_points.source or "the parameter file"
            given = ReferencePoint(float(typed), PointBasis.GIVEN, source)
        point_checks.check_size(name, typed, given.value, self.stock)
        return given

    def _multiple(self, key: str, factor: float, name: str) -> ReferencePoint:
        require(self.has(name), f"{key}: {lacking(name, self.own)}")
        other = self.point(name)
        basis = PointBasis.ASSUMED if other.assumed else PointBasis.GIVEN
        return ReferencePoint(factor * other.value, basis, multiple_label(factor, name))

    def _from_limit(self, limit: float | str) -> ReferencePoint:
        """A multiple under `limit` is a convention, and no council's Blim."""
        found = multiple(limit)
        if found is None:
            return ReferencePoint(float(limit), PointBasis.GIVEN, "the parameter file")
        factor, name = found
        known = {name: self.point(name).value} if self.has(name) else self.own
        value = resolved(limit, known)
        return ReferencePoint(value, PointBasis.ASSUMED, multiple_label(factor, name))

    def _at_msy(self, name: str) -> ReferencePoint:
        """The model's own, unless its Fmsy is no estimate."""
        really = fallbacks.why_no_msy(self.stock)
        if really and self.plan.reference_points is not None:
            return self._in_place_of_msy(name)
        self.left_to_each_model.add(name)
        value = self.own[name]
        if really:
            return ReferencePoint(
                value, PointBasis.ASSUMED, really if name == "fmsy" else f"at {really}"
            )
        if fallbacks.steepness_is_assumed(self.stock):
            return ReferencePoint(value, PointBasis.ASSUMED, "from an assumed steepness")
        return ReferencePoint(value, PointBasis.ESTIMATED, "the model's own")

    def _in_place_of_msy(self, name: str) -> ReferencePoint:
        if name == "fmsy":
            return fallbacks.fmsy_proxy(self.own)
        assert isinstance(self.stock.model, AgeModel)
        settled = equilibrium(self.stock.model, self.point("fmsy").value)
        value = settled.ssb if name == "bmsy" else settled.catch
        return ReferencePoint(value, PointBasis.ASSUMED, "equilibrium at the Fmsy in use")

    def _assumed_biomass(self, name: str) -> ReferencePoint:
        """Blim from the history, and Bpa and the trigger from Blim, as ICES's follow from it."""
        if name == "btrigger":
            return ReferencePoint(self.point("bpa").value, PointBasis.ASSUMED, "Bpa")
        margin = fallbacks.bpa_over_blim(self.stock)
        stated = self._stated_above_blim()
        if name == "bpa":
            bpa = margin * self.point("blim").value
            if bpa > stated.get("btrigger", bpa):
                return ReferencePoint(stated["btrigger"], PointBasis.ASSUMED, "Btrigger")
            return ReferencePoint(bpa, PointBasis.ASSUMED, f"{margin:.3g} × Blim")
        blim = fallbacks.blim_from_history(self.stock)
        # A guess must not contradict what was adopted.
        for above, value in stated.items():
            if blim.value >= value:
                how = f"{point_label(above)} / {margin:.3g}"
                blim = ReferencePoint(value / margin, PointBasis.ASSUMED, how)
        return blim

    def _stated_above_blim(self) -> dict[str, float]:
        """Bpa and the trigger, where they are adopted as plain numbers."""
        stated = {}
        for name in ("bpa", "btrigger"):
            is_number = isinstance(self.typed.get(name), float)
            from_source = name in self.of_source and name not in self.typed
            if is_number or from_source:
                stated[name] = self.point(name).value
        return stated
