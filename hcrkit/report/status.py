"""The state of the stock, in phrases for a notebook's sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
from IPython.display import Markdown

from hcrkit.keys.multiples import points_named
from hcrkit.report.exhibits.caveats import biomass_points, measures_status, symbol
from hcrkit.report.exhibits.labels import biomass_name, ssb_unit
from hcrkit.report.markup import literal
from hcrkit.report.saying import Say
from hcrkit.studies.assumptions import READ_BY_METRIC, assumed_caution
from hcrkit.studies.points import PointBasis, point_label

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


class Status:
    """The stock against its reference points, leaving out any from which nothing follows.

    Those are the assumed points, and the deterministic Bmsy and Fmsy of a stock-recruit curve.

    Parameters
    ----------
    study : GeneralStudy
        The study to describe.

    Examples
    --------
    >>> from hcrkit.report import Status
    >>> from hcrkit.starter import example_study
    >>> status = Status(example_study())
    >>> status.against, status.assumed_in_verdicts
    (['blim', 'btrigger', 'bmsy', 'fmsy'], [])
    """

    def __init__(self, study: GeneralStudy) -> None:
        self._study = study
        self._say = Say(ssb_unit(study))
        self._ssb = study.stock.ssb.iloc[:, -1]

    @property
    def against(self) -> list[str]:
        """The names of the points against which status may be stated."""
        names = [*biomass_points(self._study), "fmsy"]
        return [name for name in names if measures_status(self._study, name)]

    @property
    def biomass(self) -> str:
        """What the model's biomass is called: biomass, spawning biomass or spawning output."""
        return biomass_name(self._study)

    @property
    def year(self) -> int:
        """That of the last spawning biomass."""
        return int(self._study.stock.ssb.columns[-1])

    @property
    def fishing_mortality(self) -> float:
        """The median in the last year of data."""
        stock = self._study.stock
        return float(stock.fishing_mortality[stock.last_year].median())

    @property
    def below_blim(self) -> str:
        """The chance, such as "12%". Empty if Blim or the error of the biomass is assumed."""
        if self._study.points["blim"].assumed or not self._study.stock.ssb_cv:
            return ""
        return self._say.chance(self._ssb.to_numpy() < self._study.blim)

    @property
    def side_of_blim(self) -> str:
        """Either "below" or "not below". Empty if Blim is assumed, or a chance can be given."""
        if self._study.points["blim"].assumed or self.below_blim:
            return ""
        depleted = self._ssb.to_numpy() < self._study.blim
        return "below" if depleted.mean() > 0.5 else "not below"

    @property
    def cautions(self) -> list[str]:
        """The study's notes, but for that on assumed points, which a paper words for itself."""
        study = self._study
        assumed = assumed_caution(
            study.points, study.assumed_in_advice, study.stock, study.parameters
        )
        left_out = [caution.text for caution in assumed]
        return [note for note in study.notes if note not in left_out]

    @property
    def urgent(self) -> list[str]:
        """Those of the `cautions` that an abstract repeats."""
        return [note for note in self.cautions if note in self._study.urgent]

    def weight(self, biomass: float) -> str:
        """A spawning biomass with its unit, which may be eggs."""
        return self._say.weight(biomass)

    @property
    def ssb(self) -> str:
        """The last spawning biomass with its unit, and its interval if it was estimated."""
        ssb = self._say.weight(self._ssb)
        if self._study.stock.ssb_cv is None:
            return ssb
        return f"{ssb} (90% interval {self._say.interval(self._ssb)})"

    @property
    def ratios(self) -> Markdown:
        """Such as "biomass at 1.20 times Blim (500 t), and F at 0.80 times Fmsy (0.250)"."""
        parts = []
        if biomasses := [self._ratio(name) for name in self.against if name != "fmsy"]:
            parts.append(f"{biomass_name(self._study)} at {self._say.listed(biomasses)}")
        if "fmsy" in self.against:
            parts.append(f"$F$ at {self._ratio('fmsy')}")
        return Markdown(", and ".join(parts))

    @property
    def basis(self) -> str:
        """Where those points come from, such as "ICES advice for 2021"."""
        by_origin: dict[str, list[str]] = {}
        for name in self.against:
            by_origin.setdefault(self._origin(name), []).append(point_label(name))
        if len(by_origin) == 1:
            return next(iter(by_origin))
        listed = self._say.listed
        return "; ".join(f"for {listed(names)}, {origin}" for origin, names in by_origin.items())

    @property
    def assumed_in_verdicts(self) -> list[str]:
        """The assumed points against which risk or an objective is measured, as text names them."""
        names = {"blim"}
        for objective in self._study.objectives.values():
            names.update(READ_BY_METRIC.get(objective.metric.lower(), ()))
            _, level_point = objective.level or (None, None)
            if level_point:
                names.add(level_point)
        for keys in (self._study.parameters.objectives or {}).values():
            names.update(points_named([keys.level, keys.threshold]))
        points = self._study.points
        return [point_label(name) for name in points if name in names and points[name].assumed]

    @property
    def assumed_in_advice(self) -> list[str]:
        """The same for the points on which the chosen rule's TAC rests."""
        return [point_label(name) for name in self._study.assumed_in_advice]

    def _ratio(self, name: str) -> str:
        say = self._say
        value = self._study.points[name].value
        amount = say(value) if name == "fmsy" else literal(say.weight(value))
        ratio = self._draws_over(name)
        if name == "bmsy" and self._study.stock.ssb_cv:
            amount += f"; the ratio's 90% interval is {say.interval(ratio, 2)}"
        return f"{say(ratio, 2)} times {symbol(name)} ({amount})"

    def _draws_over(self, name: str) -> pd.Series:
        stock = self._study.stock
        if name == "fmsy":
            return stock.pressure[stock.last_year]
        if name == "bmsy":
            return stock.status.iloc[:, -1]
        return self._ssb / self._study.points[name].value

    def _origin(self, name: str) -> str:
        point = self._study.points[name]
        if point.basis is PointBasis.ESTIMATED:
            return "estimated here"
        if point.basis is PointBasis.SOURCE:
            return f"{point.how} (not confirmed as adopted)"
        keys = self._study.parameters.reference_points
        if keys is not None and keys.source and name in keys.typed:
            return keys.source.strip().removesuffix(".")
        return "given by the authors"
