"""A fit of SAM, the state-space assessment model, as R's `stockassessment` package saves it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io.assemble import assemble, cv_of, landed_share, split_catch
from hcrkit.io.combine import ratio
from hcrkit.io.history import Assessment, AssessmentSurvey
from hcrkit.io.r_objects import RValue
from hcrkit.io.sam_draws import SamErrors, with_draws

# SAM's codes for the types of fleet, and for what an index in total follows.
CATCH = 0
AT_AGE = 2
IN_TOTAL = 3
SUMMED_CATCH = 7
SSB = 0
FISHABLE_BIOMASS = 2
TOTAL_BIOMASS = 5
TOTAL_NUMBERS = 6
NAMES = {
    "numbers": "pl$logN",
    "fishing_mortality": "pl$logF",
    "natural_mortality": "data$natMor",
    "stock_weight": "data$stockMeanWeight",
    "catch_weight": "data$catchMeanWeight",
    "maturity": "data$propMat",
    "f_before_spawning": "data$propF",
    "m_before_spawning": "data$propM",
    "landing_weight": "data$landMeanWeight",
    "discard_weight": "data$disMeanWeight",
}
# Biology that a fit may estimate: its switch in `conf`, its place in `pl`, and its inverse link.
_ESTIMATED = {
    "stockMeanWeight": ("stockWeightModel", "logSW", np.exp),
    "catchMeanWeight": ("catchWeightModel", "logCW", np.exp),
    "propMat": ("matureModel", "logitMO", expit),
    "natMor": ("mortalityModel", "logNM", np.exp),
}
_HEAVIEST_KG = 50  # a mean weight at age above this may be in grams


@dataclass(frozen=True)
class _Fit:
    saved: RValue

    def has(self, part: str, name: str) -> bool:
        return part in self.saved.named and name in self.saved.named[part].named

    def get(self, part: str, name: str) -> Floats:
        """R's `fit$part$name`."""
        return self.saved.named[part].named[name].array

    @cached_property
    def years(self) -> pd.Index:
        return pd.Index(self.get("data", "years").astype(int), name="year")

    @cached_property
    def ages(self) -> pd.Index:
        first, last = (int(self.get("conf", name)[0]) for name in ("minAge", "maxAge"))
        require(last - first + 1 == len(self.get("pl", "logN")), "the SAM fit's ages disagree.")
        return pd.Index(range(first, last + 1), name="age")

    @cached_property
    def f_keys(self) -> np.ndarray:
        fishing = self.get("data", "fleetTypes") == CATCH
        return self.get("conf", "keyLogFsta")[fishing].astype(int)

    @cached_property
    def f_by_fleet(self) -> Floats:
        """Shaped (year, age, fleet)."""
        f = np.exp(self.get("pl", "logF"))[self.f_keys]
        return np.where(self.f_keys[..., None] >= 0, f, 0).T

    def estimates(self, name: str) -> bool:
        switch = _ESTIMATED[name][0] if name in _ESTIMATED else ""
        return self.has("conf", switch) and bool(self.get("conf", switch)[0] > 0)

    def biology(self, name: str) -> Floats:
        """Shaped (year, age, fleet), with NaN in the years after it ends."""
        values = self.get("data", name)
        if self.estimates(name):
            _, place, inverse = _ESTIMATED[name]
            values = inverse(self.get("pl", place))
        values = np.atleast_3d(values)[: len(self.years)]
        absent = len(self.years) - len(values)
        return np.pad(values, [(0, absent), (0, 0), (0, 0)], constant_values=np.nan)

    def derived(self, name: str, column: str = "value") -> pd.Series:
        """A yearly quantity of `sdrep`, or its sd. Catches may end a year early."""
        names = np.array(self.saved.named["sdrep"].named["value"].text("names"))
        values = self.get("sdrep", column)[names == name][: len(self.years)]
        return pd.Series(values, self.years[: len(values)]).reindex(self.years)

    def observed(self, fleet: int) -> pd.DataFrame:
        """By year and age. Fleets count from 0."""
        year, fleets, age = self.get("data", "aux")[:, :3].T
        own = fleets == fleet + 1
        cells = [year[own].astype(int), age[own].astype(int)]
        index = pd.MultiIndex.from_arrays(cells, names=["year", "age"])
        return pd.Series(np.exp(self.get("data", "logobs")[own]), index).unstack()


def read_sam(saved: RValue, source: str) -> Assessment:
    fit = _Fit(saved)
    tables = _tables(fit)
    first, last = map(int, fit.get("conf", "fbarRange"))
    unit, assumed = _assumptions(fit, tables)
    errors = SamErrors(
        ssb_sd=fit.derived("logssb", "sd"),
        recruits_sd=fit.derived("logR", "sd"),
        fbar_sd=fit.derived("logfbar", "sd"),
        last_year=_covariance(fit, "covY"),
        ssb_and_recruits=_ssb_and_recruits(fit),
        f_keys=fit.f_keys,
        f_by_fleet=fit.f_by_fleet[-1].T,
    )
    totals = {"ssb": "logssb", "fbar": "logfbar", "catch": "logCatch", "landings": "logLand"}
    reported = pd.DataFrame({name: np.exp(fit.derived(own)) for name, own in totals.items()})
    if "landed_fraction" in tables:
        reported["discards"] = (reported["catch"] - reported["landings"]).clip(lower=0)
    reported["ssb_cv"] = cv_of(errors.ssb_sd)
    reported["recruits_cv"] = cv_of(errors.recruits_sd)

    catching = np.flatnonzero(np.isin(fit.get("data", "fleetTypes"), [CATCH, SUMMED_CATCH]))
    caught = pd.concat(map(fit.observed, catching.tolist())).groupby("year").sum(min_count=1)
    caught = caught.reindex(columns=fit.ages).dropna(how="all")
    require(len(caught), f"{source}: the SAM fit has no catch in any year.")
    fleets = len(fit.f_keys)
    combined = f"The F of the fit's {fleets} fleets is added up, and weights are means by catch."
    return assemble(
        with_draws(tables, fit.years, fit.ages, (first, last), errors, assumed),
        years=fit.years,
        ages=fit.ages,
        last_catch=caught.index[-1],
        reported=reported,
        source=source,
        names=NAMES,
        surveys=_surveys(fit, assumed),
        assumed=assumed,
        cautions=_doubts(fit),
        program="SAM",
        fbar_ages=(first, last),
        catch_numbers=caught,
        unit=unit,
        ssb_unit=unit,
        combined=(combined,) if fleets > 1 else (),
    )


def _tables(fit: _Fit) -> dict[str, Floats]:
    """Each with one draw."""
    f = fit.f_by_fleet

    def mean(name: str, weights: Floats) -> Floats:
        values = fit.biology(name)[..., : f.shape[-1]]
        total = np.where(weights > 0, values * weights, 0).sum(axis=-1)
        return ratio(total, weights.sum(axis=-1), values[..., 0])[None]

    tables = {
        "numbers": np.exp(fit.get("pl", "logN")).T[None],
        "fishing_mortality": f.sum(axis=-1)[None],
        "natural_mortality": fit.biology("natMor")[None, ..., 0],
        "stock_weight": fit.biology("stockMeanWeight")[None, ..., 0],
        "maturity": fit.biology("propMat")[None, ..., 0],
        "m_before_spawning": fit.biology("propM")[None, ..., 0],
        "f_before_spawning": mean("propF", f),
        "catch_weight": mean("catchMeanWeight", f),
    }
    landed = fit.biology("landFrac")[..., : f.shape[-1]]
    if ((landed < 1) & (f > 0)).any():
        tables |= split_catch(
            landed_share(mean("landFrac", f), np.ones(tables["numbers"].shape)),
            mean("landMeanWeight", f * landed),
            mean("disMeanWeight", f * (1 - landed)),
            tables["catch_weight"],
        )
    return tables


def _covariance(fit: _Fit, name: str) -> Floats | None:
    return fit.get("sdrep", name) if fit.has("sdrep", name) else None


def _ssb_and_recruits(fit: _Fit) -> Floats | None:
    """With SSB first, whichever order the fit has them in."""
    covariance = _covariance(fit, "covSRpairs")
    if covariance is None or len(covariance) != 2 * len(fit.years):
        return None
    names = fit.saved.named["sdrep"].named["value"].text("names")
    if names.index("logR") < names.index("logssb"):
        return np.roll(covariance, len(fit.years), axis=(0, 1))
    return covariance


def _assumptions(fit: _Fit, tables: dict[str, Floats]) -> tuple[str, list[str]]:
    """The unit of biomass, and sentences."""
    unit = "t"
    assumed = ["SAM states no units. Numbers are taken to be in thousands, and weights in kg."]
    if (tables["stock_weight"] > _HEAVIEST_KG).any():
        unit = ""
        assumed = ["SAM states no units, and these weights may not be kg, so the unit is unknown."]
    if not fit.get("conf", "maxAgePlusGroup")[0]:
        assumed.append(f"The fit has no plus group. Age {fit.ages[-1]} is taken as one.")
    if estimated := [name for name in _ESTIMATED if fit.estimates(name)]:
        assumed.append(f"The fit estimates {', '.join(estimated)}. Its estimates are used.")
    if fit.get("conf", "noScaledYears")[0]:
        scaled = fit.get("conf", "keyScaledYears").astype(int)
        assumed.append(
            f"The fit scales the reported catch in {len(scaled)} years from {scaled.min()} to "
            f"{scaled.max()}. The history has its estimate of the whole catch."
        )
    if fit.get("conf", "stockRecruitmentModelCode")[0]:
        assumed.append("The fit's own stock-recruit curve is not read.")
    return unit, assumed


def _doubts(fit: _Fit) -> tuple[str, ...]:
    stopped = fit.has("opt", "convergence") and fit.get("opt", "convergence")[0] != 0
    no_minimum = fit.has("sdrep", "pdHess") and not fit.get("sdrep", "pdHess")[0]
    if stopped or no_minimum:
        return ("SAM reports that this fit did not converge, so its estimates may be wrong.",)
    return ()


def _surveys(fit: _Fit, assumed: list[str]) -> tuple[AssessmentSurvey, ...]:
    types = fit.get("data", "fleetTypes")
    names = fit.saved.named["data"].text("fleetNames")
    if len(set(names)) != len(types):
        names = [f"Fleet {number}" for number in range(1, len(types) + 1)]
    surveys = []
    left_out = []
    for fleet in np.flatnonzero(~np.isin(types, [CATCH, SUMMED_CATCH])).tolist():
        name = names[fleet].strip()
        survey = None
        if types[fleet] == AT_AGE:
            survey = _survey_at_age(fit, fleet, name)
        elif types[fleet] == IN_TOTAL:
            survey = _survey_in_total(fit, fleet, name)
        if survey is None:
            left_out.append(name)
            continue
        surveys.append(survey)
        if (fit.get("conf", "keyQpow")[fleet] >= 0).any():
            assumed.append(f"The fit gives {name} a power law. Here it is taken as proportional.")
    if left_out:
        assumed.append(
            f"Tags, and indices of larvae by stage, of catch or of F, are left out: "
            f"{', '.join(left_out)}."
        )
    return tuple(surveys)


def _survey_at_age(fit: _Fit, fleet: int, name: str) -> AssessmentSurvey:
    index = fit.observed(fleet)
    first = int(index.columns[0])
    last = int(index.columns[-1])
    plus_groups = fit.get("conf", "maxAgePlusGroup")
    # Older fits mark only the catch's plus group, which a survey of that age shares.
    marked = fleet < len(plus_groups) and plus_groups[fleet] == 1
    return AssessmentSurvey(
        name=name,
        index=index,
        kind="numbers",
        ages=(first, last),
        timing=float(fit.get("data", "sampleTimes")[fleet]),
        plus_group=bool(marked or last == fit.ages[-1]),
    )


def _survey_in_total(fit: _Fit, fleet: int, name: str) -> AssessmentSurvey | None:
    index = fit.observed(fleet).iloc[:, 0].to_frame("total")
    follows = fit.get("conf", "keyBiomassTreat")[fleet]
    timing = float(fit.get("data", "sampleTimes")[fleet])
    if follows == SSB:
        return AssessmentSurvey(name=name, index=index, kind="ssb")
    if follows == FISHABLE_BIOMASS:
        f = pd.DataFrame(fit.f_by_fleet.sum(axis=-1), fit.years, fit.ages).loc[index.index]
        pattern = f.div(f.sum(axis=1), axis=0).mean()
        return AssessmentSurvey(
            name=name, index=index, kind="biomass", timing=0.5, selectivity=pattern / pattern.max()
        )
    if follows in (TOTAL_BIOMASS, TOTAL_NUMBERS):
        return AssessmentSurvey(
            name=name,
            index=index,
            kind="biomass" if follows == TOTAL_BIOMASS else "numbers",
            ages=(int(fit.ages[0]), int(fit.ages[-1])),
            timing=timing,
        )
    return None
