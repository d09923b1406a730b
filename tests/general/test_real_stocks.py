"""Other people's files, as they are, with the starter's rules."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.io import read_yearly
from hcrkit.mse import simulate

pytestmark = pytest.mark.slow


def study_of(folder, model, data, **keys):
    keys |= {name: folder.starter[name] for name in ("rules", "objectives")}
    keys["reference_points"] = {}
    study = folder.study(model, data=data, **keys)
    assert np.isfinite(study.scores[["risk", "mean_catch"]]).all(axis=None)
    assert (study.advice_table[["advice", "earlier"]] > 0).all(axis=None)
    return study


def test_swordfish(folder, shared_data):
    files = [str(shared_data / "swordfish" / f"{name}SWO_SA.csv") for name in ("Catch", "cpue")]
    study = study_of(folder, "production", {"tables": files})
    assert (study.year, study.stock.indices.shape[1]) == (2017, 8)
    assert study.candidates["Survey slope"].indices == ["SPA_LL2", "JPN_LL2", "SA_LL"]
    fit, same = study.stock.fit, {"same": lambda previous: previous}
    assert fit.converged and (fit.residuals.std() < 0.5).all()
    run = simulate(fit.scenario(), same, years=2, replicates=50, seed=1)
    assert list(run["year"]) == [2016, 2017]
    assert run["tac"].to_numpy() == pytest.approx(read_yearly(files[0])["catch"][2015])


def test_plaice(folder, shared_data):
    files = [str(shared_data / "plaice_7e" / f"ple7e_{name}.csv") for name in ("catch", "idx")]
    study = study_of(folder, "production", {"tables": files})
    index = pd.read_csv(files[1], index_col="year")["index"]
    assert index.loc[2020:].mean() / index.loc[2017:2019].mean() < 0.8
    assert study.advice["Two over three"].tac == pytest.approx(0.8 * 1742)  # on the 2022 advice


def test_north_sea_cod(folder, shared_data):
    study = study_of(folder, "catch_at_age", {"lowestoft": str(shared_data / "lowestoft/nscod")})
    assert study.stock.ssb[2014].median() == pytest.approx(123_422, rel=0.2)  # SAM's
    assert study.reference["msy"] < study.stock.catch.max()
    assert "extrapolation" in " ".join(study.stock.notes)


def test_greenland_cod(folder, shared_data):
    files = shared_data / "lowestoft" / "cod_greenland_inshore"
    study = study_of(folder, "catch_at_age", {"lowestoft": str(files)})
    assert (study.year, sorted(study.stock.live)) == (2018, ["ungtorsk (1B)", "ungtorsk (1D)"])


def test_3m_cod(folder, shared_data):
    names = {"numbers": "natage", "fishing_mortality": "fatage", "natural_mortality": "natmort"}
    names |= {"stock_weight": "wstock", "catch_weight": "wcatch", "maturity": "maturity"}
    names |= {"tables": "catch"}
    data = {key: str(shared_data / "cod_3m" / f"{name}.csv") for key, name in names.items()}
    study = study_of(folder, "assessment", data, ages={"fbar": [3, 5]})
    assert study.stock.ssb[2017][0] == pytest.approx(99_194, rel=0.01)  # the printed summary
    assert study.stock.fishing_mortality[2017][0] == pytest.approx(0.059, abs=0.001)
