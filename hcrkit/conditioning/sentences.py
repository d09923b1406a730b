"""The words for what conditioning finds: a stock's `basis`, and the text of its cautions.

The other modules work out the facts, and decide what is urgent. Nothing reads these sentences
back, so any of them may be reworded. A finding that the user can act on is a whole `Caution`, with
its remedy apart from its text.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import Caution, CurveSpread, IndexUse, Resampling
from hcrkit.rules.windows import spans
from hcrkit.wording import listed

# The yearly tables


def blanks_in_catch(columns: Iterable[object], years: list[int]) -> str:
    return f"The catch adds up {listed(columns)}, and a blank counts as 0 in {spans(years)}."


def guessed_column(column: object, role: str) -> str:
    what = "TAC" if role == "tac" else role
    return f"The column {column} is taken to be this stock's {what}."


def unread_columns(columns: Sequence[str]) -> str:
    return f"The tables also hold {listed(columns)}, which the study does not read."


def holds_proportions(table: str) -> str:
    return f"{table} is not used: it holds proportions at age."


def no_catch_in_last_year(year: int) -> Caution:
    return Caution(
        f"The catch of {year} is 0, and is taken as a year with no fishing.",
        urgent=True,
        remedy=f"If it is not yet known, leave it blank or set data_until to {year - 1}.",
    )


def later_rows_unused(newest: int, last: int) -> str:
    return (
        f"The tables run to {newest}, but the data by age end in {last}, so later catches and "
        "indices were not used."
    )


def later_tacs_unused(advice_year: int, years: Sequence[int]) -> str:
    late = ", ".join(map(str, years))
    return f"The advice is for {advice_year}, so TACs given for {late} were not used."


def source_tacs_used(tacs: Mapping[int, float]) -> str:
    return f"TACs are taken from the assessment's file: {_tacs(tacs)}."


def source_tacs_replaced(tacs: Mapping[int, float]) -> str:
    return f"The TACs given come first, so the assessment's own are not used: {_tacs(tacs)}."


def source_tacs_unused(tacs: Mapping[int, float], *, urgent: bool) -> Caution:
    return Caution(
        f"The TACs in the assessment's file are not used: {_tacs(tacs)}.",
        urgent=urgent,
        remedy="To use them, give them in data.tacs.",
    )


def _tacs(tacs: Mapping[int, float]) -> str:
    amounts = {year: f"{tac:,.0f}" if tac >= 100 else f"{tac:.3g}" for year, tac in tacs.items()}
    return "; ".join(f"{amount} for {year}" for year, amount in amounts.items())


def tacs_raised(shares: pd.Series, advice_year: int) -> str:
    return (
        "The TACs given are for landings. Each is raised to total catch by its year's landed "
        f"share, and from {shares.index[-1]} by the {shares.iloc[-1]:.0%} expected in "
        f"{advice_year}."
    )


TACS_COVER_DISCARDS = Caution(
    "The TACs given are taken to cover discards too.",
    remedy="If they are for landings, set data.tacs_are to landings.",
)


def catch_mismatch(ratio: float) -> str:
    text = f"The catch given is typically {ratio:.0%} of what the data by age give"
    if ratio < 1:
        text += ", so it is taken to be the landings, and the rest to be discards"
    return f"{text}. Catches, advice and MSY are all the total catch of the data by age."


# An assessment that is given as plain tables


def later_numbers_unused(last: int) -> str:
    return f"Numbers after {last} are not used: the model carries the stock on from that year."


def taken_for_forecast(last: int, end: int) -> str:
    return (
        f"The history ends with the catch of {last}. Numbers and F up to {end} are taken to be a "
        "forecast, and not history, as no catches are given for those years."
    )


# Our own fits

NO_CATCH_WEIGHT = "No catch weights are given, so the stock weights are used."


def estimates_unused(files: Sequence[str], *, complete: bool) -> Caution:
    """`complete` says that the folder has both numbers and F."""
    names = ", ".join(files)
    if not complete:
        return Caution(f"Not used: {names}. An accepted assessment needs both numbers and F.")
    return Caution(
        f"The folder's own numbers and F ({names}) are not used, as the model is refitted.",
        remedy="To take them as they are, set model to assessment and name the folder under "
        "data.assessment.",
    )


def survey_untimed(survey: str) -> Caution:
    return Caution(
        f"{survey} is taken to see the year's mean numbers.",
        remedy="Give its timing under data.surveys.",
    )


def survey_too_late(survey: str, last: int) -> str:
    return f"Values of {survey} after {last + 1} were left out, as the catch ends in {last}."


def survey_too_young(survey: str, first_age: int) -> str:
    return f"{survey} was left out below age {first_age}, where the catch starts."


def likely_plus_group(survey: str, age: int) -> Caution:
    return Caution(
        f"{survey} finds more fish at age {age} than at the age before, but that age is not "
        "fitted as a plus group.",
        remedy="If it is one, name the survey in catch_at_age.plus_groups.",
    )


def indices_unfitted(names: Sequence[str]) -> Caution:
    return Caution(
        f"Rules can read {', '.join(names)}, which the fit does not use.",
        remedy="To fit an index of biomass, name it in catch_at_age.biomass_indices.",
    )


def not_converged(r_hat: float) -> str:
    return f"The chains did not converge (R-hat {r_hat:.2f}), so the fit is not reliable."


def fitted_catch_shown(years: int) -> str:
    return f"Years without a full catch at age ({years} in all) show the fitted catch."


def on_fit(fit: AgeFit) -> list[str]:
    last = fit.data.last_catch_year
    basis = [f"Selectivity is flat from age {fit.flat_selectivity_from}."]
    for name in fit.data.biomass_indices:
        basis.append(f"{name} is fitted as an index of spawning biomass.")
    if fit.data.years[-1] > last:
        basis.append(
            f"Survey values of {last + 1} are fitted. Rules read the surveys to {last}, so that "
            "the advice has the same lag as in the simulation."
        )
    return basis


def filter_strained(years: Iterable[int]) -> str:
    return (
        f"The model can hardly explain the indices of {listed(years)}, so its state and the risks "
        "that follow are in doubt."
    )


# The indices that rules read


def on_index(use: IndexUse) -> list[str]:
    if use.ages_unknown:
        return [f"{use.name} was left out: which of the stock's ages it counts is not known."]
    if use.fewer_than:
        whole = " that have every age" if use.by_age else ""
        return [f"{use.name} was left out: it has fewer than {use.fewer_than} values{whole}."]
    notes = []
    if use.lost_ages:
        notes.append(
            f"Rules read {use.name} without these ages, which are mostly missing or lie outside "
            f"the assessment's: {', '.join(map(str, use.lost_ages))}."
        )
    if use.taken_for_ssb:
        notes.append(f"{use.name} is taken to follow SSB, as its selectivity is not known.")
    return notes


# Where a model by age starts

SSB_IN_EGGS = "The source counts SSB in eggs, so SSB and its reference points are not weights."
RECENT_YEARS_UNUSED = "The source's own biology is projected, and not a mean of recent years."
FORECAST_TABLES = {
    "stock_weight": "stock weights",
    "catch_weight": "catch weights",
    "maturity": "maturity",
    "natural_mortality": "natural mortality",
    "selectivity": "selectivity",
}


def on_start(history: AgeHistory) -> list[str]:
    source = history.source
    basis = []
    if history.starts_after_the_data:
        year = history.years[-1] + 1
        basis.append(f"The projection starts from the source's numbers at the start of {year}.")
    if len(history.numbers) > len(source.numbers) and not history.assumed_cv:
        cv = source.reported["ssb_cv"].dropna().iloc[-1]
        basis.append(
            f"The source's CV of SSB ({cv:.2f} at the end) gives the draws: each multiplies the "
            "numbers of all ages by one lognormal error, and divides F by it."
        )
    by_span: dict[str, list[str]] = {}
    for name, table in source.forecast.items():
        if years := table.index[table.any(axis=1)].tolist():
            by_span.setdefault(spans(years), []).append(FORECAST_TABLES[name])
    for span, names in by_span.items():
        basis.append(f"For {span}, the projection uses the forecast {listed(names)} of the data.")
    return basis


def on_young_fish(year: int, unseen: Sequence[int], log_sds: dict[int, float]) -> list[str]:
    """`unseen` are ages, and `log_sds` holds the errors of the other young ages."""
    basis = []
    if unseen:
        basis.append(
            f"Fish aged {listed(unseen)} in {year} are taken as not yet seen. Their numbers vary "
            "as recruitment does, and the simulated assessments take those ages from the curve."
        )
    if log_sds:
        errors = listed(f"{sd:.2f} at age {age}" for age, sd in log_sds.items())
        basis.append(
            f"The source knows the young fish of {year} with a log sd of {errors}. The "
            "simulated assessments know those ages no better."
        )
    return basis


def cv_assumed(cv: float) -> str:
    return (
        f"The source gives no error for its estimates, so a CV of {cv:.2f} is assumed, as for the "
        "simulated assessments. Every interval and risk rests on it."
    )


def no_draws(year: int) -> str:
    return (
        f"There are no draws for {year}, so every replicate starts from the same numbers and "
        "early risks are understated."
    )


# Recruitment and reference points

STEEPNESS_ON_A_BOUND = "The data do not determine steepness: it is at the limit of its range."
NO_PEAK = "Catch never peaks as F rises, so Fmsy is only the model's cap on F."
UNSEEN_BMSY = "Bmsy lies above any past spawning biomass, so it is an extrapolation."
ERRATIC_RECRUITMENT = (
    "Recruitment is so erratic that rare year classes carry the mean yield, and the stock is "
    "often low whatever the catch."
)
NOT_RESAMPLED = "Past year classes hardly vary, so future ones are lognormal and not resampled."


def high_curve(height: float) -> str:
    return (
        f"The stock-recruit curve rises to {height:.1f} times mean past recruitment, and its "
        "height is an assumption more than an estimate."
    )


def poor_recruitment(since: int, share: float) -> str:
    return (
        f"Recruitment since {since} has been only {share:.0%} of what the simulation assumes. If "
        "that lasts, the risks are understated."
    )


def on_drawn_years(
    biology_years: tuple[int, int], selectivity_years: tuple[int, int], fixed_years: list[int]
) -> list[str]:
    basis = [
        f"Each simulated year draws one year from {biology_years[0]} to {biology_years[1]} for "
        f"weights, maturity and natural mortality, and one from {selectivity_years[0]} to "
        f"{selectivity_years[1]} for selectivity and the landed share.",
        "Those years are scaled so that their mean is the projected biology, which the advice and "
        "the reference points use. So they add variation, but no trend and no run of poor years.",
    ]
    if fixed_years:
        basis.append(f"Nothing is drawn in {spans(fixed_years)}, which the source forecasts.")
    return basis


def on_curves(spread: CurveSpread) -> list[str]:
    moved = " and centred on the source's curve" if spread.centred_on_source else ""
    if spread.only_height:
        varies = "only its height varies"
    else:
        name = "the break" if spread.of_break else "steepness"
        varies = (
            f"{name} lies from {_rounded(spread.low)} to {_rounded(spread.high)} in 90% of them"
        )
    return [
        "Each replicate has its own stock-recruit curve, fitted to a block bootstrap of the "
        f"years{moved}: {varies}.",
        "Reference points are those of the central curve.",
    ]


def on_resampling(resampling: Resampling | None) -> list[str]:
    if resampling is None:
        return [NOT_RESAMPLED]
    basis = [
        f"Year-class strengths are resampled from those of {resampling.first_year} to "
        f"{resampling.last_year}, with their autocorrelation."
    ]
    if resampling.newest is not None:
        basis.append(
            f"They continue from the newest year class, which is {np.exp(resampling.newest):.2f} "
            "times what the curve gives."
        )
    if resampling.widened_to is not None:
        basis.append(
            f"Their log sd of {resampling.sd:.2f} is widened to the source's "
            f"{resampling.widened_to:.2f}."
        )
    return basis


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value > 100 else f"{value:.2f}"
