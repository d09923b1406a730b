"""A value worked by hand on each branch and boundary of every rule."""

from math import exp, log, sqrt

import numpy as np
import pytest

from hcrkit.rules import RULES

NAN = np.nan
CASES = []


def cases(rule, common, *rows):
    """Each row is the expected advice, and the arguments that differ from the common ones."""
    for place, (expected, own) in enumerate(rows):
        CASES.append(pytest.param(rule, common | own, expected, id=f"{rule}-{place}"))


def step(ratio):
    """An index whose 2-over-3 ratio is this. Thirds of 0.3 bring rounding error to boundaries."""
    return {"index": [0.3, 0.3, 0.3, 0.3 * ratio, 0.3 * ratio]}


def trend(slope, years=7):
    return [5 * exp(slope * year) for year in range(years)]


def crab(fishery, survey):
    return {"indices": [[9, 0.7 * fishery, 0.7 * fishery], [9, 3 * survey, 3 * survey]]}


safe = {"overfishing": False}
cases(
    "ices_simple",
    {"catch": [999, 90, 100, 110]},
    (70, step(0.7) | safe),
    (100, step(0.9) | safe),
    (100, step(1.1) | safe),
    (130, step(1.3) | safe),
    (56, step(0.7)),  # 0.7 × 0.8
    (80, step(0.9)),
    (80, step(1.1)),
    (100, step(1.3)),
    (52.5, step(1) | {"extra_cut": 0.5, "catch_years": 2}),
)
cases(
    "ices_annex_iv",
    {"previous": 100},
    (85, step(0.79)),
    (100, step(0.8)),
    (100, step(1)),
    (100, step(1.2)),
    (115, step(1.21)),
    (107.5, step(1.1) | {"inside": "linear"}),  # 1 + 0.15 / 0.2 × 0.1
    (85, step(0.8) | {"inside": "linear"}),
    (115, step(2) | {"inside": "linear"}),
)
cases(
    "ices_catch_only",
    {"catch": [200, 90, 100, 110]},
    (80, {}),
    (100, {"window": 4}),  # 125 × 0.8
    (100, {"buffer": 0}),
    (0, {"depleted": True}),
)
cases(
    "index_slope",
    {"previous": 100},
    (103, {"indices": trend(0.03)}),
    (100, {"indices": trend(0)}),
    (96, {"indices": trend(-0.02)}),
    (105, {"indices": trend(0.2)}),
    (95, {"indices": trend(-0.2)}),
    (102, {"indices": [trend(0.06), trend(-0.02)]}),  # the gain follows the mean slope
    (75, {"indices": trend(-0.2), "gain_up": 1.25, "gain_down": 1.25, "cap": None}),
    (0, {"indices": trend(-0.6), "cap": None}),
    (100 * (1 + 0.2 * log(2)), {"indices": [99, 1, 1, 1, 1, 2], "cap": None}),  # 2 ln 2 / 10
)
cases(
    "spanner_crab_ratio",
    {"previous": 1000, "targets": [0.7, 3]},
    (1150, crab(1.2, 1.4)),
    (650, crab(1.2, 1.4) | {"form": "printed"}),
    (1000, crab(1.1, 1.4)),
    (1000, crab(0.9, 0.9)),
    (900, crab(0.8, 1)),
    (900, crab(1, 0.8)),
    (1000, crab(0.8, 1.6)),
    (2000, crab(4, 4)),
    (450, crab(0.8, 1) | {"base": 500}),
    (180, crab(0.8, 1) | {"base": "catch", "catch": [1, 200]}),
)
cases(
    "spanner_crab_matrix",
    {"previous": 1, "targets": [0.7, 3], "base_quota": 1000},
    (1000, crab(0.5, 1.1)),  # survey high
    (1000, crab(1.09, 1.5)),
    (1050, crab(1.1, 1.1)),
    (1200, crab(1.3, 1.5)),
    (925, crab(0.9, 0.95)),  # survey in the middle
    (1000, crab(0.5, 1)),
    (1000, crab(0.91, 0.91)),
    (1000, crab(1.5, 1.09)),
    (900, crab(0.9, 0.9)),  # survey low
    (510, crab(0.42, 0.6)),
    (0, crab(0.4, 0.6)),
    (925, crab(0.95, 0.9)),
    (475, crab(0.95, 0)),  # only the corner cell closes the fishery
    (1000, crab(1, 0.5)),
    (1000, crab(1.1, 0.5)),
    (1000, crab(1.1, 1.1) | {"previous": 1000}),  # 1,050 is on the edge of the dead band
    (1000, crab(1, 1) | {"previous": 1000, "base_quota": 950}),
    (949, crab(1, 1) | {"previous": 1000, "base_quota": 949}),
    (2000, crab(4, 4)),
    (2000, crab(1, 1) | {"previous": 2100, "base_quota": 2050}),
)
cases(
    "sessf_tier3",
    {"catch": [999, 80, 90, 110, 120], "natural_mortality": 0.2},
    *[
        (advice, {"total_mortality": z})
        for advice, zs in {
            120: [0.1, 0.29, 0.3],
            110: [0.301, 0.345, 0.35],
            100: [0.351, 0.4],
            90: [0.401, 0.45],
            80: [0.451, 0.5],
            50: [0.501, 0.6],
            0: [0.601],
        }.items()
        for z in zs
    ],
    (80, {"fishing_mortality": 0.3}),
    (100, {"total_mortality": [0.2, 0.6], "window": 2}),
)
cases(
    "sessf_tier4_slope",
    {"catch": [999, 80, 90, 110, 120]},
    (110, {"index": trend(0.1)}),
    (80, {"index": trend(-0.1), "gain": 2}),
    (60, {"index": trend(-0.1), "gain_down": 4}),
    (110, {"index": trend(0.1), "gain_down": 4}),
    (0, {"index": trend(-0.3), "gain": 4}),
)
cases(
    "sessf_tier4_target",
    {"previous": 100, "target_catch": 100, "target": 3, "limit": 1},
    (75, {"index": [99, 2, 2, 3, 3]}),
    (100, {"index": 3.19}),
    (110, {"index": 3.2}),  # a change of just 10% is made
    (90, {"index": 2.8}),
    (150, {"index": 9}),
    (50, {"index": 0.5}),
    (0, {"index": 0.5, "cap": None}),
    (0, {"index": 1, "cap": None, "dead_band": 0, "previous": None}),
    (75, {"index": 2.55, "limit": None}),  # (2.55 − 1.2) / 1.8
    (75, {"index": 2.5, "previous": 0}),  # a closed fishery may reopen
)
cases(
    "survey_growth",
    {"index": [7, 1, 2, 1, 1], "tac": [999, 90, 100, 110]},
    (350 / 3, {}),  # (2 + 0.5 + 1) / 3
    (78.75, {"window": 2, "tac_years": 2}),
    # Variances 0.05 and 0.2 give weights 0.8 and 0.2.
    (60, {"window": 2, "weights": "inverse_variance", "cv": [0.1, 0.2, 0.4]}),
    (350 / 3, {"weights": "inverse_variance", "cv": 0.3}),
    (75, {"index": [NAN, 2, 1, 1]}),
    (105, {"interim": True, "previous": 60}),  # the TACs are 100, 110 and 60
)
cases(
    "index_ratio",
    {"previous": 100},
    (150, {"index": [9, 2, 3]}),
    (100, {"index": [2, 2]}),
    (0, {"index": [2, 0]}),
)
cases(
    "bluefin_trend",
    {"previous": 100},
    (130, {"index": trend(0.1)}),
    (100, {"index": trend(0), "exponent": 2}),
    (85, {"index": trend(-0.1)}),
    (98.5, {"index": trend(-0.1), "exponent": 2}),
    (130, {"index": trend(0.1), "exponent": 2}),
    (103, {"index": trend(0.1), "exponent": 2, "form": "kell"}),
    (98.5, {"index": trend(-0.1), "exponent": 2, "form": "kell"}),
    (0, {"index": trend(-1)}),
)
tuna = {"previous": 10_000, "target_catch": 12_800, "target": 2, "juvenile_target": 3}
cases(
    "bluefin_target",
    tuna | {"index": 2, "juvenile_index": [99, 1, 2, 3, 4, 5]},
    (11_400, {}),
    (56_200, {"index": 32}),  # 16^0.75 = 8
    (5_200, {"index": 0.125}),  # 16^−1.25 = 1/32
    (17_800, {"juvenile_index": 48}),  # 16^0.25 = 2
    (5_050, {"juvenile_index": 3 / 16}),  # 16^−1.75 = 1/128
    (5_000, {"index": 0}),
)
cases(
    "bali",
    tuna | {"index": [2] * 7, "juvenile_index": 3},
    (10_700, {}),
    (9_950, {"index": [2 * exp(-0.1 * y) for y in range(-6, 1)], "min_change": 0}),
    (10_000, {"target_catch": 10_396}),
    (10_100, {"target_catch": 10_400}),
    (13_000, {"target_catch": 50_000}),
    (17_000, {"target_catch": 0, "previous": 20_000}),
)
cases(
    "two_over_three",
    {"previous": 100},
    (110, step(1.1)),
    (100, step(1)),
    (120, step(1.2)),
    (120, step(2)),
    (80, step(0.5)),
    (64, step(0.5) | {"buffer": 0.2}),
    (96, step(2) | {"buffer": True}),
    (120, step(2) | {"buffer": False}),
    (120, step(2) | {"cap": None, "base": "catch", "catch": [1, 60]}),
    (200, {"index": [99, 1, 3, 4], "recent": 1, "earlier": 2, "cap": None}),
)
cases(
    "survey_interval",  # both series have mean 2 and sd 2, so a standard error of 1
    {"previous": 100},
    (75, {"index": [1, 1, 5, 1]}),
    (100, {"index": [1, 1, 5, 1], "z_low": -1}),
    (105, {"index": [1, 1, 1, 5]}),
    (100, {"index": [1, 1, 1, 5], "z_high": 3}),
    (100, {"index": [0.1] * 6}),
    (45, {"index": [1, 1, NAN, 5, 1], "base": "catch", "catch": 60}),
)
cases(
    "length_ratio",
    {"previous": 100, "lc": 20, "linf": 100},
    (90, {"mean_length": [50, 36]}),
    (100, {"mean_length": 40}),
    (107.5, {"mean_length": [50, 36], "window": 2}),
    (72, {"mean_length": 36, "reference_length": 50}),
    (45, {"mean_length": 36, "base": "catch", "catch": 50}),
)
rising = {"indices": [100, 100, 107, 109]}  # Z = 0, 0, 0.7, 0.9 and θ⁺ = 0, 0, 0.2, 0.6
falling = {"indices": [100, 92, 93, 94]}  # θ⁻ = 0, −0.3, −0.5, −0.6
both = {"juvenile_index": [10, 14], "large_fish_index": [0.5, 0.55]}  # Z = 0.4 and 0.5
cases(
    "di_cusum",
    {"tac": [10, 20, 30, 40], "previous": 50, "mean": 100, "sd": 10, "cap": None},
    (50, {"indices": [100, 100, 104, 110]}),  # θ⁺ = h is in control
    (54, rising),  # 30 × (1 + 0.6 / 2 + 0.5)
    (57, rising | {"estimator": "taguchi"}),
    (57, rising | {"estimator": "grubbs"}),
    (43, rising | {"estimator": "grubbs", "h": 0.1}),  # 20 × (1 + 0.7 + 0.9 / 2)
    (9, falling),  # 30 × (1 − 0.6 / 3 − 0.5)
    (35, falling | {"cap": 0.3}),
    (65, {"indices": [100, 100, 100, 150], "cap": 0.3}),
    (0, {"indices": [100, 100, 100, 50]}),
    (66, {"indices": [100, 100, 100, 150], "winsorise": 1.2}),
    (54, {"indices": [100, 107, NAN, 109]}),
    (25, {"indices": [115] * 4}),  # never in control: 10 × (1 + 4 / 4 + 0.5)
    # Both alarms: θ⁺ = 2 after two years and θ⁻ = −1 after one, so 20 × (1 + 1.5 − 1.5).
    (20, {"indices": [100, 100, 145, 85]}),
    (30 * (1 + sqrt(3)), {"indices": [NAN, 100, 100, 130], "sd": None, "tac": 30}),  # sd √300
    (57, both | {"indicators": "both", "mean": [10, 0.5], "sd": [10, 0.1], "h": 0.3}),
    (50, both | {"indicators": "juvenile", "mean": 10, "sd": 10, "h": 0.3}),
    (60, both | {"indicators": "large_fish", "mean": 0.5, "sd": 0.05, "h": 0.3}),
)
mortality = {"total_mortality": [0.2, 0.3, 0.3, 0.4, 0.5]}
cases(
    "pid",
    {"previous": 100, "index": [1, 2, 4, 6], "juvenile_index": [9, 10, 8]},
    (0, {"signal": 0}),
    (100, {"signal": 1}),
    (150, {}),
    (100 * sqrt(1.5), {"kp": 0.5}),
    (300, {"kp": 0, "ki": 1, "memory": 1}),  # 2 × 1.5
    (600, {"kp": 0, "ki": 1}),  # three of the five years have a signal
    (75, {"kp": 0, "kd": 1}),  # 1.5 / 2
    (
        100 * exp(0.48 * log(1.5) + 0.069 * log(6) + 0.84 * log(0.75)),
        {"kp": 0.48, "ki": 0.069, "kd": 0.84},
    ),
    (110, {"cap": 0.1}),
    (112.5, {"signal": 3, "alarm_below": 9}),
    (150, {"signal": 3, "alarm_below": 8}),
    (120, {"signal": 4}),
    (110, {"signal": 4, "index": [10, 11]}),
    (80, {"signal": 4, "index": [10, 1]}),
    (120, {"signal": 5}),
    (80, mortality | {"signal": 6, "z_limit": 0.4}),
    (50, mortality | {"signal": 6, "z_limit": 0.4, "juvenile_z_limit": 1, "juvenile_mortality": 2}),
    (80, mortality | {"signal": 6, "z_limit": 0.4, "juvenile_z_limit": 4, "juvenile_mortality": 2}),
    (80, mortality | {"signal": 7}),
    (125, mortality | {"signal": 7, "form": "printed"}),
    (100 / 1.2, mortality | {"signal": 8}),
    (120, mortality | {"signal": 8, "form": "printed"}),
)
second = {"category": 2, "biomass": 1000, "natural_mortality": 0.2}
cases(
    "ices_msy",
    {"fmsy": 0.3, "btrigger": 100, "close_below": 10},
    (0.3, {"ssb": 150}),
    (0.3, {"ssb": 100}),
    (0.15, {"ssb": 50}),
    (0.03, {"ssb": 10}),
    (0, {"ssb": 9}),
    (600 * (1 - exp(-0.5)), second | {"ssb": 150, "previous": 230}),
    (120, second | {"ssb": 150, "previous": 100}),
    (400, second | {"ssb": 150, "previous": 500}),
    (0, second | {"ssb": 9, "previous": 500}),
)
cases(
    "ices_f_adjusted",
    step(1.1) | {"catch": [1, 100], "fishing_mortality": 0.5, "f_proxy": 0.4},
    (88, {}),
    (96.8, {"transition": 0.6}),  # F goes to 0.44
    (88, {"transition": 0.6, "band": 0.25}),
    (80, {"f_proxy": 0.1}),
    (120, {"f_proxy": 1}),
)
cases(
    "dcac",  # the windfall is 0.4 / (0.4 × 0.2) = 5 years
    {"catch": [400, NAN, 300, 100, 100, 100], "natural_mortality": 0.2, "decline": 0.4},
    (100, {}),
    (200, {"decline": 0, "cap": None}),
    (250, {"decline": -0.08, "cap": None}),
    (120, {"decline": 0}),
    (80, {"fmsy_over_m": 0.25}),  # 1000 / 25 = 40
    (64, {"fmsy_over_m": 0.25, "transition": 0.6, "cap": None}),
    (87.5, {"year": range(2001, 2007), "reference_years": [2001, 2003], "decline": 0.48}),
)
ramp = {"ssb": 52.5, "bmsy": 100, "b40": 100}  # (0.525 − 0.05) / 0.95 = 0.5
ofl = {"output": "ofl"}
cases(
    "alaska_tier",
    {"f35": 0.5, "f40": 0.4},
    (0.15, ramp | {"tier": 1, "fmsy": [0.2, 0.6]}),
    (0.2, ramp | {"tier": 1, "fmsy": [0.2, 0.6]} | ofl),
    (0.15, ramp | {"tier": 1, "fmsy": 0.4, "fmsy_harmonic": 0.3}),
    (0.12, ramp | {"tier": 2, "fmsy": 0.3}),
    (0.15, ramp | {"tier": 2, "fmsy": 0.3} | ofl),
    (0.2, ramp | {"tier": 3}),
    (0.25, ramp | {"tier": 3} | ofl),
    *[(f, ramp | {"tier": 3, "ssb": b}) for b, f in [(1, 0), (5, 0), (100, 0.4), (200, 0.4)]],
    (0.4, {"tier": 4}),
    (0.5, {"tier": 4} | ofl),
    (150, {"tier": 5, "biomass": 1000, "natural_mortality": 0.2}),
    (75, {"tier": 6, "catch": [999, *[90, 110] * 9, 999], "year": range(1977, 1997)}),
    (200, {"tier": 6, "catch": [100, 200, 300], "reference_years": None} | ofl),
)
cases(
    "catch_triggers",
    {},
    (40, {"catch": [100, 40]}),
    (200, {"catch": [100, 60, 200]}),
    (0, {"catch": [100, 60, 201]}),
    (0, {"catch": 101, "highest": 50}),
    (0, {"catch": [10, 100, 21], "year": [2001, 2002, 2003], "reference_years": [2001, 2001]}),
)
cases(
    "albacore_one_phase",
    {"base_catch": 100, "target": 1.49},
    (100, {"index": 1.49, "gain": 1.7}),
    (134, {"index": 1.788, "gain": 1.7}),
    (0, {"index": 0.149, "gain": 1.7}),
    (115, {"index": 2.98, "cap": 0.15, "previous": 100}),
    (170, {"index": 1.49, "cap": 0.15, "previous": 200}),
    (200, {"index": [99, 99, 1, 2, 3], "window": 3, "target": 1}),
)
cases(
    "albacore_two_phase",
    {"base_catch": 100, "target": 0.7},
    (130, {"index": [0.85] * 5}),
    (100, {"index": [0.84] * 5}),
    (100, {"index": [0.56] * 5}),
    (70, {"index": [0.55] * 5}),
    (114, {"index": [0.56, 0.63, 0.7, 0.77, 0.84], "gain": 1.4}),
    (74, {"index": [0.56, 0.63, 0.7, 0.77, 0.84], "gain": 1.4, "form": "printed"}),
    (63, {"index": [0.42, 0.35, 0.28], "window": 3}),
    (0, {"index": [1.4, 0.7, 0], "window": 3, "gain": 2}),
)
cases(
    "albacore_mean_length",
    {"base_catch": 100, "limit": 80, "target": 100},
    (100, {"mean_length": 100, "exponent": 1.5}),
    (75, {"mean_length": [1, 80, 90, 100]}),
    (120, {"mean_length": 117.6, "exponent": 0.5}),
    (50, {"mean_length": 80}),
    (40.5, {"mean_length": 72}),
    (30, {"mean_length": 72, "below_limit": "linear"}),
    (0, {"mean_length": 50, "below_limit": "linear", "exponent": 0.5}),
)
cases(
    "acoustic_fraction",
    {"index": [1, 78_000], "catch": [1, 10_000], "xi": 0.2},
    (14_600, {}),
    (25_000, {"q": 0.6}),
    (13_600, {"catch_share": 1}),
    (0, {"index": 5000}),
    (0, {"index": 4000}),
)
cases(
    "nafo_leaf",
    {"blim": 100, "btrigger": 200, "ftarget": 0.4},
    *[(f, {"ssb": b}) for b, f in [(0, 0), (100, 0), (150, 0.2), (200, 0.4), (900, 0.4)]],
    (0.2, {"ssb": 125, "x50": 0.25}),
    (0.3, {"ssb": 150, "x50": 0.25}),
    (0.1, {"ssb": 150, "x50": 0.75}),
)
cases(
    "ices_rfb",  # the trigger is 1.4 × 0.1
    {"previous": 100, "lc": 20, "linf": 100, "mean_length": 40, "k": 0.1, "trigger": 0.14},
    (95, step(1)),
    (90, step(1) | {"k": 0.2}),
    (85.5, step(1) | {"mean_length": 36}),
    (120, step(2)),
    (70, step(0.5)),
    (70, step(0.5) | {"trigger": 0.15}),  # b is just 1, so the limit holds
    (23.75, step(0.5) | {"trigger": 0.3}),
    (47.5 / 1.4, step(0.5) | {"trigger": None}),
    (95, {"index": [0, 1, 2, 2, 2, 2, 2], "trigger": None}),
)
cases(
    "ices_rb",
    {"previous": 100, "trigger": 0.1},
    (100, step(2)),
    (120, step(3)),
    (70, step(1)),
    (50, step(1) | {"cap": None}),
    (25, step(1) | {"trigger": 0.6}),
)
chosen = {"catch": [100, 800, 300, 900], "mean_length": [41, 40, 45, NAN], "reference_length": 40}
cases(
    "ices_chr",
    {"previous": 100, "index": [1, 4, 2, 2], "trigger": 1},
    (90, {"harvest_rate": 90}),
    (120, {"harvest_rate": 500}),
    (70, {"harvest_rate": 10}),
    (5, {"harvest_rate": 10, "trigger": 4}),
    (125, chosen | {"cap": None}),  # the mean of 100 and 150
    (100, chosen | {"year": range(1, 5), "reference_years": [1, 2]}),
)
plain = {"target_scale": 1, "slope_offset": 0, "multiplier": 1}
cases(
    "target_and_slope",
    {"previous": 100},
    (96.3 * (2 + 0.0056) / 2, {"indices": [0.972] * 5, "targets": 1}),
    (107.5, plain | {"indices": [2] * 5, "targets": 1}),
    (110, plain | {"indices": [9] * 5, "targets": 1}),
    (105, plain | {"indices": trend(0.1), "targets": 1, "target_gain": 0}),
    (95, plain | {"indices": trend(-0.05), "targets": 1, "target_gain": 0}),
    (90, plain | {"indices": trend(-0.5), "targets": 1, "target_gain": 0}),
    # Weights 0.8 and 0.2 give J = 1.2.
    (101.5, plain | {"indices": [[1] * 5, [2] * 5], "targets": [1, 1], "sigma": [0.1, 0.2]}),
    (107.5, plain | {"indices": [9] + [1] * 5 + [2] * 5, "year": range(2010, 2021)}),
)


@pytest.mark.parametrize(("rule", "arguments", "expected"), CASES)
def test_hand_worked_value(rule, arguments, expected):
    assert RULES[rule](**arguments).value == pytest.approx(expected, abs=1e-9)


def test_every_rule_has_cases():
    assert {case.values[0] for case in CASES} == set(RULES)


@pytest.mark.parametrize(
    ("catch", "trigger", "word"),
    [
        (0.15, 0, "no"),
        (0.16, 1, "explore"),
        (0.3, 1, "explore"),
        (0.6, 2, "make"),
        (0.7, 3, "stop"),
    ],
)
def test_catch_triggers_name_the_action(catch, trigger, word):
    steps = RULES["catch_triggers"](catch, highest=0.3).steps
    assert (steps["trigger"], steps["action"].split()[0]) == (trigger, word)
