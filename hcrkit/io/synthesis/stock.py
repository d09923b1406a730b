"""A Report.sso as one history at age."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import InputError
from hcrkit.io.assemble import assemble
from hcrkit.io.combine import counted, interleaved, ratio
from hcrkit.io.history import Assessment
from hcrkit.io.packed import beginning
from hcrkit.io.synthesis import management
from hcrkit.io.synthesis.benchmark import PerRecruit
from hcrkit.io.synthesis.fleets import FleetCatch, read_surveys
from hcrkit.io.synthesis.population import Population, entering
from hcrkit.io.synthesis.recruitment import departures, read_curve, recruits_cv
from hcrkit.io.synthesis.report import ReportFile
from hcrkit.io.synthesis.yearly import Yearly, mend_forecast, read_yearly
from hcrkit.models import Biology

# Output over weight, at its highest, if it is a weight: half the fish may be counted, or all.
_LIKE_A_WEIGHT = (0.3, 1.5)
LEAST_CATCH = 0.1  # as a share of the last one
SHARE_DIGITS = 4


def is_synthesis_report(file: Path) -> bool:
    start = beginning(file, 4096).replace(b"\0", b"")  # UTF-16 has a zero byte beside each letter
    return bool(re.search(rb"(#V|SS-V)\d\.\d\d|Stock_Synthesis", start))


def read_synthesis(paths: list[Path]) -> Assessment:
    [path] = paths
    report = ReportFile(path)
    try:
        return _history(report)
    except InputError:
        raise
    except (KeyError, IndexError, ValueError, TypeError) as error:
        raise InputError(
            f"{path} is damaged, or its tables are not laid out as Stock Synthesis "
            f"{report.version} writes them ({str(error)[:80]}). Give it as it was written."
        ) from error


def _history(report: ReportFile) -> Assessment:
    fish = Population(report)
    assumed = ["Weights are taken to be in kg and numbers in thousands, as is usual."]
    cautions = departures(fish)
    if "MEAN_BODY_WT" not in report.sections:
        assumed.append("The file has no stock weights, so the fleets' mean weights stand in.")
    catch = FleetCatch(fish, assumed, cautions)
    whole = read_yearly(fish, catch)
    groups = {} if fish.changes_sex else fish.groups()
    if len(groups) == 1:
        groups = {}
    apart = [read_yearly(group, catch) for group in groups.values()]
    mend_forecast(apart, fish)
    if mended := mend_forecast([whole], fish):
        assumed.append(
            f"From {mended[0]}, the file's Fecund rows do not give its own SSB. Maturity "
            f"is that of {fish.last}, scaled to give that SSB from the file's numbers and weights."
        )
    per_weight = np.max([ratio(part.output, part.weight) for part in apart or [whole]], axis=(0, 2))
    eggs = _in_eggs(report, float(np.median(per_weight)))
    scale = max(per_weight.max(), 1) if eggs else 1

    first_age = int(fish.numbers()[0].nonzero()[0][0])
    ages = fish.start.columns[first_age:]
    fbar, reported = _reported(fish, ages)
    history = assemble(
        _tables([whole], first_age, scale),
        years=fish.years,
        ages=ages,
        last_catch=fish.last,
        reported=reported,
        source=str(report.path),
        names={},
        assumed=assumed,
        program=f"Stock Synthesis {report.version}",
        fbar_ages=fbar,
        unit="t",
        ssb_unit="eggs" if eggs else "t",
        recruitment=read_curve(fish, first_age, assumed),
        surveys=read_surveys(fish, assumed),
        reference_points=management.reference_points(report),
        adopted=management.adopted_points(report),
        adopted_basis=management.adopted_basis(report),
        source_advice=management.source_advice(fish),
        combined=_combined(fish, eggs, scale),
    )
    if projection := history.projection:
        # A forecast of next to no catch may be one fleet's bycatch, which is no guide to a TAC.
        fished = projection.catch > LEAST_CATCH * reported["catch"][fish.last]
        pattern = projection.fishing_mortality[fished]
        history = replace(history, forecast={**history.forecast, "selectivity": pattern})
    if fish.changes_sex:
        cautions.append(
            "The source's fish change sex. The operating model keeps the recent share of each sex "
            "at age, and takes its reference points from recent years."
        )
        return replace(history, cautions=(*history.cautions, *cautions))

    remarks: list[str] = []
    per_recruit = PerRecruit(fish, catch.areas, remarks)
    joined = per_recruit.joined(fish)
    f = pd.Series(joined["selectivity"][first_age:], ages)
    unit_f = f.loc[fbar[0] : fbar[1]].mean() if fbar else f.max()
    if history.adopted and per_recruit.reaches_spr_msy:
        # The file's own Fmsy may be a harvest rate, or a sum over fleets. Its SPR has one meaning.
        history = replace(history, adopted={**history.adopted, "fmsy": float(unit_f)})
    history = replace(
        history,
        benchmark=_benchmark([joined], first_age, scale, unit_f),
        assumed=(*history.assumed, *remarks),
        cautions=(*history.cautions, *cautions),
    )
    if not groups:
        return history
    recruits = entering(fish.virgin)[[first_age]]
    settled = pd.Series({name: group.own(recruits).sum().item() for name, group in groups.items()})
    # The file's six digits would make runs of one model differ, and a reference set refuse them.
    settled = (settled / settled.sum()).round(SHARE_DIGITS)
    shares = (settled / settled.sum()).to_dict()
    joined_groups = [per_recruit.joined(group) for group in groups.values()]
    biology = _benchmark(joined_groups, first_age, scale, unit_f, shares)
    by_group = _by_group(history, _tables(apart, first_age, scale), fish.years, len(groups))
    return replace(history, by_group=replace(by_group, benchmark=biology))


def _tables(parts: Sequence[Yearly], first_age: int, scale: float) -> dict[str, Floats]:
    """As `assemble` takes them. Each age has a column for each part."""
    each = []
    for part in parts:
        weight, maturity = _weight_and_maturity(part.weight * scale, part.output)
        each.append(part.others | {"stock_weight": weight, "maturity": maturity})
    return {name: interleaved([t[name][None, :, first_age:] for t in each]) for name in each[0]}


def _by_group(
    history: Assessment, tables: dict[str, Floats], years: pd.Index, count: int
) -> Assessment:
    """The same history, with these tables in place of its own."""
    ages = history.ages.repeat(count)
    later = years > history.years[-1]
    arrays: dict[str, Any] = {name: table[:, ~later] for name, table in tables.items()}
    named = tables | {"selectivity": tables["fishing_mortality"]}
    forecast = {
        name: pd.DataFrame(named[name][0], years, ages).loc[rows.index]
        for name, rows in history.forecast.items()
    }
    survivors = None if history.survivors is None else tables["numbers"][:, later][:, 0]
    return replace(
        history, ages=ages, survivors=survivors, forecast=forecast, projection=None, **arrays
    )


def _benchmark(
    parts: Sequence[dict[str, Floats]],
    first_age: int,
    scale: float,
    unit_f: float,
    shares: dict[str, float] | None = None,
) -> Biology:
    values = {name: interleaved([part[name][first_age:] for part in parts]) for name in parts[0]}
    weight, maturity = _weight_and_maturity(values["weight"] * scale, values["output"])
    return Biology(
        weight=weight,
        maturity=maturity,
        natural_mortality=values["natural_mortality"],
        selectivity=values["selectivity"] / unit_f,
        catch_weight=values["catch_weight"],
        first_age=first_age,
        groups=shares,
    )


def _weight_and_maturity(weight: Floats, output: Floats) -> tuple[Floats, Floats]:
    """Spawners may weigh more than the stock's mean, but maturity cannot be above 1."""
    weight = np.fmax(weight, output)
    return weight, ratio(output, weight)


def _in_eggs(report: ReportFile, highest: float) -> bool:
    """Whether a mature female's output differs from her weight. `highest` is their top ratio."""
    by_age = report.setting("Empirical_wt_at_age(0,1)") == [1] or report.setting("Maturity") == [4]
    if not by_age and "BIOLOGY" in report.sections:
        table = report.table("BIOLOGY", "(?:GP|Bin)").apply(pd.to_numeric, errors="coerce")
        weight = table.filter(regex="^wt_").iloc[:, 0]
        # It is each row's last value: with one sex, version 3.24 has a heading too many.
        fecundity = table.ffill(axis=1).iloc[:, -1][weight.notna()]
        if fecundity.any():
            return bool(((weight - fecundity).abs() > 1e-3 * weight).any())
    # The output was given by age, so only its size shows what it is.
    return not _LIKE_A_WEIGHT[0] < highest < _LIKE_A_WEIGHT[1]


def _reported(fish: Population, ages: pd.Index) -> tuple[tuple[int, int] | None, pd.DataFrame]:
    """The ages of Fbar, and the source's own series."""
    report = fish.report
    years = fish.years
    catch, landings = (
        report.by_fleet(rf"{n}\(b\)").groupby("yr").sum() for n in ("dead", "retain")
    )
    table = pd.DataFrame({"catch": catch, "landings": landings, "discards": catch - landings})
    table["ssb"] = report.ssb
    table["ssb_cv"] = report.cv("ssb", years)
    table["recruits_cv"] = recruits_cv(fish).shift(int(ages[0]))
    basis = re.search(r"\nF_\w+basis:(.*ages_\D*(\d+)_(\d+))", report.text("DERIVED_QUANTITIES"))
    if not basis or int(basis[2]) not in ages or int(basis[3]) not in ages:
        return None, table
    # Other bases are ratios, or means weighted by numbers.
    if "abs_F" in basis[1] and "unweighted" in basis[1]:
        table["fbar"] = report.derived["value"].reindex([f"f_{y}" for y in years]).set_axis(years)
    return (int(basis[2]), int(basis[3])), table


def _combined(fish: Population, eggs: bool, scale: float) -> tuple[str, ...]:
    sexes = fish.sexes.nunique()
    areas = len(fish.start.index.unique("area"))
    seasons = len(fish.calendar.durations)
    fleets = (fish.report.by_fleet(r"dead\(b\)").groupby("fleet").sum() > 0).sum()
    several = counted(
        fleets=fleets,
        sexes=sexes,
        growth_patterns=fish.patterns.nunique(),
        areas=areas,
        seasons=seasons,
    )
    sentences = {
        f"The source's {several} are combined in the history: numbers and catches at age are "
        "added up, and F and M are the yearly rates that give the same catch and "
        "survivors.": several,
        "The operating model keeps the sexes apart, and SSB is that of females, as in the "
        "source.": sexes > 1 and not fish.changes_sex,
        "The operating model keeps growth patterns and platoons apart.": len(fish.groups()) > sexes
        and not fish.changes_sex,
        f"SSB is that of females, {fish.female_share:.0%} of the fish, as in the "
        "source.": fish.female_share < 0.995,
        "SSB is the source's spawning output, in eggs or the like, and not a weight.": eggs,
        f"Stock weights are multiplied by {scale:.4g} to carry that output.": scale > 1,
        "Fish that settle later in the year are counted with that year's recruits.": seasons > 1,
        f"For reference points, fish are spread over the areas as in {fish.last}.": areas > 1,
    }
    return tuple(sentence for sentence, applies in sentences.items() if applies)
