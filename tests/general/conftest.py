"""A folder as `hcrkit init` writes it, with a simulated stock by age in each form of input."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from hcrkit.commands.init import init
from hcrkit.commands.init_notebook import NOTEBOOK
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

YEARS, AGES = np.arange(1991, 2021), np.arange(1, 7)
WEIGHT = np.array([0.2, 0.6, 1.2, 2.0, 2.8, 4.0])
MATURITY = np.array([0, 0.2, 0.8, 1, 1, 1])
SELECTIVITY = np.array([0.1, 0.5, 1, 1, 1, 1])
M = 0.2
ASSESSMENT = {
    "numbers": "numbers.csv",
    "fishing_mortality": "f.csv",
    "natural_mortality": M,
    "stock_weight": "weights.csv",
    "maturity": MATURITY.tolist(),
}
WAYS = {
    "production": {"tables": "simulated.csv"},
    "catch_at_age": {"lowestoft": "lowestoft"},
    "assessment": ASSESSMENT,
}


def by_age(values):
    return pd.DataFrame(values * np.ones((len(YEARS), 1)), pd.Index(YEARS, name="year"), AGES)


@pytest.fixture(scope="session")
def truth():
    """Written out here, so that it shares no code with the models."""
    random = np.random.default_rng(1)
    f = np.outer(np.interp(YEARS, [1991, 2005, 2020], [0.2, 0.7, 0.25]), SELECTIVITY)
    numbers = np.empty_like(f)
    numbers[0] = 10_000 * np.exp(-0.35 * (AGES - 1))
    for year in range(1, len(YEARS)):
        alive = numbers[year - 1] * np.exp(-f[year - 1] - M)
        numbers[year] = [10_000 * random.lognormal(0, 0.3), *alive[:4], alive[4:].sum()]
    caught = numbers * f / (f + M) * (1 - np.exp(-f - M))
    return SimpleNamespace(
        numbers=by_age(numbers),
        f=by_age(f),
        caught=by_age(caught),
        ssb=by_age(numbers) @ (MATURITY * WEIGHT),
        catch=by_age(caught) @ WEIGHT,
        sampled=by_age(caught * random.lognormal(0, 0.1, f.shape)),
        survey=by_age(0.01 * numbers * random.lognormal(0, 0.15, f.shape)),
        weight=WEIGHT,
        maturity=MATURITY,
        selectivity=SELECTIVITY,
        m=M,
    )


class Folder:
    def __init__(self, path, truth):
        self.path, self.truth = path, truth
        init(path)
        shutil.copy(NOTEBOOK, path)  # with the passages for every model
        self.starter = yaml.safe_load((path / "stock.yml").read_text(encoding="utf-8"))
        self.table = pd.read_csv(path / "simulated.csv", comment="#", index_col="year")
        for name, table in {"numbers": truth.numbers, "f": truth.f, "weights": WEIGHT}.items():
            by_age(table).to_csv(path / f"{name}.csv")
        self.lowestoft()

    def lowestoft(self, survey="Trawl", **changed):
        folder = self.path / "lowestoft"
        folder.mkdir(exist_ok=True)
        tables = {"cn": self.truth.sampled, "cw": WEIGHT, "sw": WEIGHT, "mo": MATURITY}
        for name, table in (tables | {"nm": M * np.ones(6)} | changed).items():
            rows = by_age(table).to_csv(sep=" ", header=False, index=False)
            (folder / f"{name}.dat").write_text(f"{name}\n1 2\n1991 2020\n1 6\n1\n{rows}")
        rows = self.truth.survey.set_axis([1] * len(YEARS)).to_csv(sep=" ", header=False)
        text = f"Surveys\n101\n{survey}\n1991 2020\n1 1 0 0\n1 6\n{rows}"
        (folder / "survey.dat").write_text(text, encoding="utf-8")

    def write(self, model="production", data=None, **keys):
        """`data` adds to what the model needs; other keys replace the starter's."""
        small = {"replicates": 50, "years": 8, "rules": {"Slope": "index_slope"}, "scenarios": None}
        data = data if "assessment" in (data or {}) else WAYS[model] | (data or {})
        small |= {"objectives": None, "reference_set": None, "shortcut": {}}
        # The starter's invented points belong to its own stock, and its biology varies.
        small["ages"] = {"recruitment": self.starter["ages"]["recruitment"]}
        if "reference_points" not in keys:
            small |= {"reference_points": None, "limit": "0.5 bmsy"}
        keys = self.starter | small | {"model": model, "data": data} | keys
        text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True)
        (self.path / "stock.yml").write_text(text, encoding="utf-8")
        return self.path / "stock.yml"

    def study(self, *model, own=None, **keys):
        return GeneralStudy(load(GeneralInputs, self.write(*model, **keys), {})[0], own)

    def build(self, *options, status=0):
        command = [sys.executable, "-m", "hcrkit", "report", "stock.yml", "--renderer", "embedded"]
        done = subprocess.run(
            [*command, *options], cwd=self.path, capture_output=True, encoding="utf-8", timeout=600
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else self.path / "reports" / "stock"


@pytest.fixture
def folder(tmp_path, truth):
    return Folder(tmp_path / "my stock é", truth)
