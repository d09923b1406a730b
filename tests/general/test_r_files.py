"""Real R files, and tables with a blemish, from `hcrkit init --data` through a study."""

from pathlib import Path

import numpy as np
import pytest

from hcrkit.commands.init import init
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

ICES = Path(__file__).resolve().parents[3] / "shared" / "data" / "ices"
FILES = [
    file.relative_to(ICES).as_posix()
    for folder in ("fits", "stocks")
    for file in sorted((ICES / folder).glob("*.[Rr][Dd]*"))
]


def study_of(path, folder):
    init(folder, data=[path])
    return GeneralStudy(load(GeneralInputs, folder / "stock.yml", {"replicates": 20})[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_a_study_runs_with_no_edit(shared_data, tmp_path, name):
    study = study_of(shared_data / "ices" / name, tmp_path)
    stock = study.stock
    reported = stock.ages.source.reported["ssb"][stock.last_year]
    assert stock.ssb[stock.last_year].median() == pytest.approx(reported, rel=1e-3)
    assert study.scores["risk"].between(0, 1).all()
    assert np.isfinite(study.scores["mean_catch"]).all()


def test_zero_weights_are_missing_values(shared_data, tmp_path):
    stock = study_of(shared_data / "faults" / "zero_weights", tmp_path).stock
    assert stock.points["msy"].median() == pytest.approx(5352, abs=0.5)
    assert "In stock_weight.csv, the weight is 0" in " ".join(stock.notes)
