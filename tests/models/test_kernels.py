"""The compiled years against the equations written out in NumPy."""

import runpy
import subprocess
import sys

import numpy as np
import pytest

from hcrkit.models import Biology, Pulse
from hcrkit.models.kernels import Gear, baranov_year, solve_baranov

REPLICATES = 1100  # over two tiles, and not a whole number of them


def aged(survivors):
    older = np.vstack([0 * survivors[0], survivors[:-1]])
    older[-1] += survivors[-1]
    return older


def test_deaths_are_exact_from_tiny_to_huge_mortality():
    f, one = np.geomspace(1e-9, 1e3, REPLICATES), np.ones(2)
    _, catch, _ = baranov_year(np.ones((2, len(f))), np.array([f, f]), Gear.of(one, one), f=f)
    assert catch == pytest.approx(-np.expm1(-2 * f), rel=1e-13, abs=0)


@pytest.mark.parametrize("shared", [True, False])
def test_f_takes_the_catch_in_awkward_stocks(shared):
    stream, shape = np.random.default_rng(1), (6, REPLICATES)
    numbers = stream.lognormal(0, 3, shape) * 10 ** stream.uniform(-200, 12, REPLICATES)
    mortality = stream.lognormal(-2, 1.5, shape)
    selectivity, weight = stream.lognormal(-1, 2, (2, 6, 1 if shared else REPLICATES))

    def by_hand(f):
        z = mortality + selectivity * f
        catch = (weight * numbers * selectivity * f / z * -np.expm1(-z)).sum(axis=0)
        return catch, aged(numbers * np.exp(-z))

    true = np.append(0, stream.lognormal(-1, 2, REPLICATES - 1))
    given = numbers, mortality, selectivity, weight
    gear = Gear.of(selectivity, weight)
    f, catch, older = baranov_year(numbers, mortality, gear, catch=by_hand(true)[0], max_f=3)
    assert catch == pytest.approx(by_hand(np.minimum(true, 3))[0], rel=2e-11, abs=0)
    assert f.max() == 3
    assert catch == pytest.approx(by_hand(f)[0], rel=1e-12, abs=0)
    assert (abs(older - by_hand(f)[1]) <= 1e-13 * numbers.sum(axis=0)).all()
    alone = [np.ascontiguousarray(values[:, -1:]) for values in given]
    assert solve_baranov(*alone, catch=by_hand(true)[0][-1], max_f=3) == f[-1]


@pytest.mark.parametrize("ages", [2, 5, 11])
def test_a_pulse_year_is_the_same_when_it_overwrites(ages):
    stream = np.random.default_rng(1)
    weight, m, selected = stream.uniform(0.1, 1, (3, ages))
    biology = Biology(weight=weight, natural_mortality=m, maturity=1, selectivity=selected)
    numbers, rate = stream.uniform(size=(ages, REPLICATES)), stream.uniform(0, 0.7, REPLICATES)
    season = Pulse().take(biology, numbers, m, rate * (weight * selected @ numbers))
    assert season.ssb == pytest.approx(weight @ (numbers * (1 - np.outer(selected, rate) / 2)))
    expected = aged(numbers * (1 - np.outer(selected, rate)) * np.exp(-m)[:, None])
    assert season.aged() == pytest.approx(expected)
    assert season.aged(overwrite=True) == pytest.approx(expected)


@pytest.mark.slow
def test_the_baranov_loop_agrees_with_one_written_apart(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    benchmark = runpy.run_path(str(root / "benchmarks" / "baranov.py"))
    # Their draws differ. A replicate's mean has a CV of up to 0.25, so this is 3.5 errors.
    assert benchmark["library"](2000) == pytest.approx(benchmark["baseline"](2000), rel=0.028)


@pytest.mark.slow
def test_the_models_load_without_numba():
    script = "import sys, hcrkit.models; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
