"""Small assessments in other programs' formats, simulated here without hcrkit."""

import gzip
import struct
from collections import defaultdict
from itertools import product

import numpy as np

FIRST, M, R0, STEEPNESS = 2001, {1: 0.2, 2: 0.3}, 1000.0, 0.75


def weight(sex, ages):
    return (0.2 + ages / ages[-1]) * (1 if sex == 1 else 0.8)


def selectivity(fleet, ages):
    return np.minimum(ages / (1 + fleet), 1)


def fecundity(ages):
    return weight(1, ages) * (ages >= 2)


def report_sso(years=6, ages=6, seasons=1, areas=1, kept=1.0, eggs=1.0, spawning_month=1):
    """Two sexes, and two fleets an area. Fleet 1 lands the share `kept`; its discards die."""
    age, step = np.arange(ages), 1 / seasons
    fleets = {2 * area - 2 + gear: (area, gear) for area in range(1, areas + 1) for gear in (1, 2)}
    rows = defaultdict(list)

    def add(section, *cells, values=()):
        rows[section].append(" ".join([*map(str, cells), *(f"{v:.6g}" for v in values)]))

    def rate(gear, year):
        return 0.1 * gear * (1 + (year % 3) / 2) * selectivity(gear, age)

    n = {}
    for area, sex in product(range(1, areas + 1), M):
        n[area, sex] = R0 / 2 / areas * np.exp(-M[sex] * age)
        n[area, sex][-1] /= 1 - np.exp(-M[sex])
        add("N", area, 1, sex, sex, FIRST - 2, 1, "B", "VIRG", values=n[area, sex])
    spawning_season, gone = divmod((spawning_month - 1) / 12, step)
    b0 = areas * eggs * n[1, 1] @ fecundity(age) * np.exp(-M[1] * (spawning_month - 1) / 12)
    for year in range(FIRST, FIRST + years + 1):
        era = "TIME" if year < FIRST + years else "FORE"
        for season, area in product(range(1, seasons + 1), range(1, areas + 1)):
            totals, ssb = {fleet: np.zeros(2) for fleet in fleets}, "_"
            for sex in M:
                start, z = n[area, sex], M[sex] + rate(1, year) + rate(2, year)
                add("N", area, 1, sex, sex, year, season, "B", era, values=start)
                middle = start * np.exp(-z * step / 2)
                add("N", area, 1, sex, sex, year, season, "M", era, values=middle)
                if sex == 1 and season == spawning_season + 1:
                    ssb = eggs * (start * np.exp(-z * gone)) @ fecundity(age)
                for fleet in (2 * area - 1, 2 * area):
                    dead = start * rate(fleets[fleet][1], year) / z * (1 - np.exp(-z * step))
                    add("C", area, fleet, "dead", sex, year, season, era, values=dead)
                    totals[fleet] += dead @ weight(sex, age), dead.sum()
                n[area, sex] = start * np.exp(-z * step)
            columns = []
            for fleet, (biomass, number) in totals.items():
                share = kept if fleet == 1 else 1
                columns += [biomass, biomass, biomass * share, number, number * share, 0.1]
            add("T", area, year, era, season, ssb, values=columns)
        for cell, left in n.items():
            n[cell] = np.r_[R0 / 2 / areas, left[:-2], left[-2:].sum()]

    add("S", "Fecund", "NA", FIRST - 3, 1, 1, values=eggs * fecundity(age))
    for season, sex in product(range(1, seasons + 1), M):
        add("W", sex, FIRST - 3, season, values=weight(sex, age))
        for each in age:
            add("B", season, sex, each, M[sex])
        for fleet, (_, gear) in fleets.items():
            add("S", "F", fleet, FIRST - 3, season, sex, values=gear * selectivity(gear, age))
            add("S", "bodywt", fleet, FIRST - 3, season, sex, values=weight(sex, age))
    heads = " ".join(map(str, age))
    names = ("sel(B)", "dead(B)", "retain(B)", "dead(N)", "retain(N)", "F")
    by_fleet = " ".join(f"{name}:_{fleet}" for fleet in fleets for name in names)
    sections = [
        ["#V3.30.20.00", "X Dynamic_Bzero"],
        [
            "DEFINITIONS",
            "Season_Durations:" + f" {step}" * seasons,
            f"Spawn_month: {spawning_month}",
        ],
        ["PARAMETERS", "1 SR_LN(R0) 6.9", f"2 SR_BH_steep {STEEPNESS}", "3 SR_sigmaR 0.6"],
        [
            "DERIVED_QUANTITIES",
            "F_report_basis: (F)/(Fmsy);_with_F=Z-M;_for_ages_2_4",
            "Label Value StdDev",
            f"SSB_Virgin {b0} 1",
            f"SSB_{FIRST} 100 15",
            f"Recr_Virgin {R0} 1",
        ],
        ["TIME_SERIES Continuous_F", f"Area Yr Era Seas SpawnBio {by_fleet}", *rows["T"]],
        ["SPAWN_RECRUIT Function: 3"],
        ["INDEX_2", "Fleet Fleet_name Yr Seas Time Obs Use"]
        + [f"9 Trawl {FIRST + n} 1 {FIRST + n}.25 {5 + n} {1 if n else -1}" for n in range(3)],
        ["INDEX_1", "Fleet Num=0/Bio=1", "9 1"],
        ["AGE_SELEX", f"Factor Fleet Yr Seas Morph {heads}", *rows["S"]],
        ["NUMBERS_AT_AGE", f"Area Bio_Pattern Sex Morph Yr Seas Beg/Mid Era {heads}", *rows["N"]],
        ["CATCH_AT_AGE", f"Area Fleet Type Morph Yr Seas Era {heads}", *rows["C"]],
        ["BIOLOGY", "GP Bin Wt_F Fec", f"1 1 1 {eggs}"],
        ["Biology_at_age_in_endyr", "Seas Morph int_Age M", *rows["B"]],
        ["MEAN_BODY_WT(Begin)", f"Morph Yr Seas {heads}", *rows["W"]],
        ["Z_AT_AGE_Annual_2 With_fishery"],
    ]
    return "\n\n".join(map("\n".join, sections)) + "\n"


def _integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def _text(text):
    return _integers(9 | 8 << 12, len(text.encode())) + text.encode()


def _named(pairs):
    tagged = (_integers(2 | 1 << 10, 1) + _text(name) + value for name, value in pairs.items())
    return b"".join(tagged) + _integers(254)


def r(value, **attributes):
    """A value as R serialises it: None is an S4 object, and a tuple is a list."""
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, tuple):
        kind, body = 19, _integers(len(value)) + b"".join(value)
    elif isinstance(value, list):
        kind, body = 16, _integers(len(value)) + b"".join(_text(str(each)) for each in value)
    else:
        kind, body = 14, _integers(value.size) + value.astype(">f8").tobytes(order="F")
    if not attributes:
        return _integers(kind) + body
    return _integers(kind | 1 << 9) + body + _named(attributes)


def save_r(path, value=None, **workspace):
    start = b"X\n" + _integers(2, 0x40300, 0x20300)
    path.write_bytes(
        gzip.compress(start + value if value else b"RDX2\n" + start + _named(workspace))
    )
    return path


def flquant(values, units="NA", ages=None):
    """`values` is shaped (age, year, unit, season, area, iteration)."""
    labels = [list(range(1, size + 1)) for size in values.shape]
    labels[:2] = ages or labels[0], [FIRST - 1 + year for year in labels[1]]
    names = r(["age", "year", "unit", "season", "area", "iter"])
    dimnames = r(tuple(map(r, labels)), names=names)
    slots = {"dimnames": dimnames, "units": r([units]), "class": r(["FLQuant"])}
    return r(values, dim=r(np.array(values.shape)), **slots)


def flrange(**limits):
    return r(np.array(list(limits.values())), names=r(list(limits)))


def flstock(
    units=1, seasons=1, iterations=1, grams=False, harvest="f", forecast=0, changed=None, **more
):
    """Three ages and three years. Numbers are 100, 50 and 20, times the iteration."""
    shape = (3, 3 + forecast, units, seasons, 1, 1)

    def by_age(*values):
        return np.reshape(values, (-1, 1, 1, 1, 1, 1)) * np.ones(shape)

    n, w = by_age(100, 50, 20), by_age(1, 2, 3) * (1000 if grams else 1)
    f = by_age(0.1, 0.3, 0.5) * np.arange(1, units + 1).reshape(-1, 1, 1, 1)
    caught = n * f / (f + 0.2) * (1 - np.exp(-f - 0.2))
    caught[:, 3:] = np.nan
    slots = {"stock.n": flquant(n * np.arange(1, iterations + 1), "1000")}
    for name, share in {
        "catch": 1,
        "landings": by_age(0, 1, 1),
        "discards": by_age(1, 0, 0),
    }.items():
        total = (caught * share * by_age(1, 2, 3)).sum(axis=0, keepdims=True)
        slots[name] = flquant(total, "t", ["all"])
        slots[f"{name}.n"] = flquant(caught * share, "1000")
    for name in ("stock", "catch", "landings", "discards"):
        slots[f"{name}.wt"] = flquant(w, "g" if grams else "kg")
    for name, values in {
        "m": [0.2],
        "mat": [0, 0.5, 1],
        "m.spwn": [0.5],
        "harvest.spwn": [0],
    }.items():
        slots[name] = flquant(by_age(*values))
    limits = flrange(min=1, max=3, plusgroup=3, minfbar=2, maxfbar=3)
    slots["harvest"] = flquant(f, harvest)
    for name, values in (changed or {}).items():
        slots[name] = flquant(by_age(*values), "1000" if name.endswith(".n") else "NA")
    return r(None, range=limits, **slots, **more, **{"class": r(["FLStock"])})


def a4a_fit(numbers, f):
    """Like a stock, it has stock.n and harvest. Like an index, it has index and range."""
    ones = np.ones((3, 3, 1, 1, 1, 1))
    slots = {"stock.n": numbers, "harvest": f}
    slots = {name: flquant((ones.T * values).T) for name, values in slots.items()}
    index = r((flquant(ones),), names=r(["Trawl"]))
    return r(None, **slots, index=index, range=flrange(min=1), **{"class": r(["a4aFitSA"])})


def r_list(**members):
    return r(tuple(members.values()), names=r(list(members)))


def r_sequence(length):
    """1:length, as R stores it."""
    name = _integers(2, 1) + _text("compact_intseq") + _integers(254)
    return _integers(238) + name + r(np.array([length, 1, 1])) + _integers(254)


def r_function():
    """A compiled function, with each thing in a saved fit that stops rdata's own parser."""
    nil = _integers(254)
    plain = _integers(0) + nil  # in bytecode, an ordinary object follows a 0
    instructions = _integers(13, 1, 12)
    call = _integers(244, 0, 6) + nil + _integers(0, 1) + _text("stop") + plain
    inner = _integers(3, 21, 1) + instructions + _integers(0)
    inner = inner[:4] + nil + inner[4:]  # a function with no arguments, and its own repeats
    constants = [call, _integers(243, 0), _integers(3) + inner]
    body = _integers(21, 2) + instructions + _integers(len(constants)) + b"".join(constants)
    package = _integers(248, 0, 1) + _text("package:stats")
    odd = [package, _integers(252), _integers(24, 3) + b"raw", *[nil] * 3000]
    arguments = b"".join(_integers(2) + each for each in odd) + nil
    return _integers(3 | 1 << 10, 250) + arguments + body


def sam_fit(covariance, estimated_maturity=None, **more):
    """Two ages, 2001-2004, and no catch in 2004. Two fleets fish, and the second only age 2."""

    def array(values):
        values = np.asarray(values, float)
        return r(values, dim=r(np.array(values.shape)))

    def each(years, *values):
        return array([values] * years)

    def arrays(**members):
        return {name: array(values) for name, values in members.items()}

    years = np.arange(FIRST, FIRST + 4)
    seen = [(year, fleet, age) for year in years for fleet in (1, 2, 3) for age in (1, 2)]
    seen = [cell for cell in seen if cell[0] < years[-1] or cell[1] == 3]
    data = arrays(years=years, fleetTypes=[0, 0, 2], sampleTimes=[0, 0, 0.25], aux=seen)
    data |= arrays(logobs=np.log([10 * fleet / age for _, fleet, age in seen]))
    data |= {"propMat": each(4, 0, 1), "stockMeanWeight": each(4, 1, 2)}
    data |= {"natMor": each(4, 0.2, 0.2), "propM": each(4, 0, 0), "propF": each(4, [0, 0], [0, 0])}
    data |= {"landFrac": each(3, [1, 1], [1, 1]), "catchMeanWeight": each(3, [1, 9], [2, 6])}
    conf = arrays(minAge=[1], maxAge=[2], maxAgePlusGroup=[1, 1, 1], fbarRange=[2, 2])
    conf |= arrays(keyLogFsta=[[0, 1], [-1, 2], [-1, -1]], keyQpow=-np.ones((3, 2)))
    conf |= arrays(noScaledYears=[0], stockRecruitmentModelCode=[0])
    pl = arrays(logN=np.log([[100] * 4, [50] * 4]), logF=np.log([[0.1] * 4, [0.3] * 4, [0.1] * 4]))
    if estimated_maturity is not None:
        conf |= arrays(matureModel=[1])
        pl["logitMO"] = each(6, *np.log(estimated_maturity / (1 - estimated_maturity)))
    names = ["logssb"] * 4 + ["logfbar"] * 4 + ["logR"] * 4
    sdrep = arrays(sd=np.repeat([0.2, 0.1, 0.5], 4), covY=covariance)
    sdrep["value"] = r(np.log(np.repeat([100, 0.4, 100], 4)), names=r(names))
    parts = {"data": data, "conf": conf, "pl": pl, "sdrep": sdrep}
    members = more | {name: r_list(**part) for name, part in parts.items()}
    return r(tuple(members.values()), names=r(list(members)), **{"class": r(["sam"])})


def flindices():
    at_age = flquant(np.ones((2, 4, 1, 1, 1, 1))), flrange(plusgroup=2, startf=0.5, endf=0.75)
    total = flquant(np.ones((1, 3, 1, 1, 1, 1)), ages=["all"]), flrange(min=2, max=3)
    indices = tuple(r(None, index=index, range=limits) for index, limits in (at_age, total))
    return r(indices, names=r(["Beam trawl", "Acoustic"]))
