"""The general study on our own catch-at-age fit: tables at age, and surveys of every kind."""

import numpy as np
import pandas as pd
import pytest
import yaml

from hcrkit.conditioning.fit_inputs import read_fit_inputs
from hcrkit.conditioning.series import read_series
from hcrkit.errors import InputError
from hcrkit.io import read_lowestoft
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy


def keys_of(folder, data, **keys):
    path = folder.write("catch_at_age", **keys)
    written = yaml.safe_load(path.read_text(encoding="utf-8")) | {"data": data}
    path.write_text(yaml.safe_dump(written, sort_keys=False), encoding="utf-8")
    return load(GeneralInputs, path, {})[0]


def inputs_of(folder, data, **keys):
    p = keys_of(folder, data, **keys)
    return read_fit_inputs(p, read_series(p.data))


@pytest.fixture
def tables(folder, truth):
    truth.sampled.to_csv(folder.path / "caught.csv")
    truth.survey.to_csv(folder.path / "trawl.csv")
    return {
        "catch_numbers": "caught.csv",
        "surveys": {"Trawl": {"file": "trawl.csv", "timing": 0}},
        "natural_mortality": truth.m,
        "stock_weight": "weights.csv",
        "maturity": truth.maturity.tolist(),
    }


def test_tables_give_the_data_of_the_lowestoft_files(folder, tables):
    ours, theirs = (inputs_of(folder, d).data for d in (tables, {"lowestoft": "lowestoft"}))
    for name in ("catch_numbers", "stock_weight", "catch_weight", "maturity", "natural_mortality"):
        assert getattr(ours, name).to_numpy() == pytest.approx(getattr(theirs, name).to_numpy())
    assert ours.surveys[0].index.to_numpy() == pytest.approx(theirs.surveys[0].index.to_numpy())
    assert ours.surveys[0].timing == (0, 0)


def test_a_plus_group_is_marked_by_its_header_or_a_key_and_else_suspected(folder, tables, truth):
    pooled = truth.survey.loc[:, :3].assign(**{"4+": truth.survey.loc[:, 4:].sum(axis=1) + 50})
    pooled.to_csv(folder.path / "trawl.csv")
    assert inputs_of(folder, tables).data.surveys[0].plus_group
    pooled.rename(columns={"4+": 4}).to_csv(folder.path / "trawl.csv")
    unmarked = inputs_of(folder, tables)
    assert not unmarked.data.surveys[0].plus_group
    assert "plus_groups" in " ".join(note.remedy for note in unmarked.notes)
    named = inputs_of(folder, tables, catch_at_age={"plus_groups": "trawl"})
    assert named.data.surveys[0].plus_group
    assert "plus_groups" not in " ".join(note.remedy for note in named.notes)


def test_an_index_in_the_tables_is_fitted_or_named_as_not(folder, tables, truth):
    (truth.ssb / 10).rename("Eggs").to_csv(folder.path / "eggs.csv")
    data = tables | {"tables": "eggs.csv"}
    assert "Rules can read Eggs" in " ".join(note.text for note in inputs_of(folder, data).notes)
    named = inputs_of(folder, data, catch_at_age={"biomass_indices": "Eggs"})
    alone = inputs_of(folder, data | {"surveys": None})
    assert list(named.data.biomass_indices) == list(alone.data.biomass_indices) == ["Eggs"]


def test_what_the_fit_cannot_use_of_a_survey_is_named(folder, tables, truth):
    survey = truth.survey.reindex(range(1991, 2023), columns=range(7)).fillna(5)
    survey.rename_axis("year").to_csv(folder.path / "trawl.csv")
    notes = " ".join(note.text for note in inputs_of(folder, tables).notes)
    assert "Trawl after 2021 were left out" in notes
    assert "Trawl was left out below age 1" in notes


@pytest.mark.parametrize(
    ("cut", "message"),
    [(np.s_[:-1, :], "years 1991 to 2019, but"), (np.s_[:, :-1], "ages 1 to 5, but")],
)
def test_biology_must_cover_the_catch(folder, tables, cut, message):
    path = folder.path / "weights.csv"
    pd.read_csv(path, index_col="year").iloc[cut].to_csv(path)
    with pytest.raises(InputError, match=f"weights.csv has the {message}"):
        inputs_of(folder, tables)


def test_a_survey_at_age_among_the_tables_is_one_survey(folder, shared_data):
    faults = shared_data / "faults"
    n, f = (pd.read_csv(faults / f"{name}.csv", index_col="year") for name in "nf")
    (n * f / (f + 0.2) * (1 - np.exp(-f - 0.2))).dropna().to_csv(folder.path / "caught.csv")
    data = {
        "catch_numbers": "caught.csv",
        "tables": str(faults / "survey_at_age.csv"),
        "natural_mortality": 0.2,
        "stock_weight": [0.3, 0.7, 1.2, 1.8, 2.4, 3.0],
        "maturity": [0, 0.2, 0.6, 1, 1, 1],
    }
    fitted = inputs_of(folder, data).data
    assert [list(survey.index) for survey in fitted.surveys] == [[3, 4, 5, 6, 7, 8]]
    assert fitted.biomass_indices.empty


@pytest.mark.slow
def test_a_later_survey_and_later_weights_are_used_on_the_same_lag(folder, tables, truth):
    truth.sampled.loc[:2019].to_csv(folder.path / "caught.csv")
    pooled = truth.survey.loc[:, :3].assign(**{"4+": truth.survey.loc[:, 4:].sum(axis=1)})
    pooled.to_csv(folder.path / "trawl.csv")
    study = GeneralStudy(keys_of(folder, tables))
    stock = study.stock
    assert stock.fit.residuals()["year"].max() == 2020
    assert (stock.last_year, stock.indices.index[-1], study.year) == (2019, 2019, 2021)
    assert stock.ssb[2019].median() == pytest.approx(truth.ssb[2019], rel=0.15)
    assert stock.ages.source.forecast["stock_weight"].index.tolist() == [2020]
    assert (stock.indices["Trawl"] / (truth.survey @ truth.weight)).median() == pytest.approx(
        1, abs=0.05
    )


@pytest.mark.slow
def test_arctic_haddock(folder, shared_data):
    data = {"lowestoft": str(shared_data / "lowestoft" / "nea_haddock")}
    stock = GeneralStudy(keys_of(folder, data, ages={"fbar": [4, 7]})).stock
    assert 0.3e6 < stock.ssb[2018].median() < 0.6e6
    assert stock.fishing_mortality[2018].median() < 0.5  # 0.57 without the survey of 2019
    assert stock.last_year == 2018


@pytest.mark.slow
def test_mackerel_gives_rules_its_egg_survey_and_its_recruit_index(folder, shared_data):
    data = {"lowestoft": str(shared_data / "lowestoft" / "mackerel")}
    recruits = "R-idx(sqrt transf)"
    study = GeneralStudy(keys_of(folder, data))
    indices = study.stock.indices
    assert indices.loc[1992, "SSB-egg-based-survey"] == 4_936_042
    assert indices.loc[1998, recruits] == pytest.approx(0.015720899)
    assert study.stock.indicators["juvenile_index"][0].equals(indices[recruits])
    assert np.isfinite(study.scores[["risk", "mean_catch"]]).all(axis=None)
    source = study.stock.ages.source
    assert source.landed_fraction is None  # lf.dat holds only ones
    assert source.forecast["stock_weight"].index.tolist() == [2016]


@pytest.mark.slow
def test_north_sea_cod_keeps_its_landings_apart(folder, shared_data):
    path = shared_data / "lowestoft" / "nscod"
    stock, files = (
        GeneralStudy(keys_of(folder, {"lowestoft": str(path)})).stock,
        read_lowestoft(path),
    )
    landed = (files.catch_numbers * files.landed_fraction * files.landing_weight).sum(axis=1)
    assert stock.landings[2014] == pytest.approx(landed[2014], rel=0.01)
    assert stock.landings[2014] < 0.9 * stock.catch[2014]
