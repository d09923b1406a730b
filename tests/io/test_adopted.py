"""The reference points, advice and TACs that an assessment's files hold."""

import numpy as np
import pytest

from hcrkit.io import read_assessment


def flpar(made, units=("NA",), **points):
    """Each point is a number, or a list of iterations."""
    values = np.array([np.atleast_1d(value) for value in points.values()], dtype=float)
    labels = (made.r(list(points)), made.r(list(range(1, values.shape[1] + 1))))
    slots = {
        "dim": made.r(np.array(values.shape)),
        "dimnames": made.r(labels, names=made.r(["params", "iter"])),
        "units": made.r(list(units)),
        "class": made.r(["FLPar"]),
    }
    return made.r(values, **slots)


def vector(made, values):
    return made.r(np.array(list(values.values()), dtype=float), names=made.r(list(values)))


def read(made, tmp_path, **workspace):
    return read_assessment(made.save_r(tmp_path / "a.RData", **workspace))


def test_points_are_read_in_each_form_that_r_saves(made, tmp_path):
    points = {"Blim": 60, "MSY Btrigger": 90, "F_MSY": 0.3}
    members = tuple(made.r(np.array([value])) for value in points.values())
    as_list = made.r(members, names=made.r(list(points)))
    for held in (flpar(made, **points), vector(made, points), as_list):
        in_slot = read(made, tmp_path, stock=made.flstock(refpts=held))
        beside = read(made, tmp_path, stock=made.flstock(), refpts=held)
        for history in (in_slot, beside):
            assert history.adopted == {"blim": 60, "btrigger": 90, "fmsy": 0.3}
            assert history.adopted_basis == "the file's refpts"


def test_points_in_a_file_of_their_own_have_iterations_and_units(made, tmp_path):
    made.save_r(tmp_path / "stock.rds", made.flstock())
    points = flpar(made, ("kg", "f"), Blim=[5e4, 6e4, 9e4], Fmsy=[0.1, 0.3, 0.4])
    made.save_r(tmp_path / "agreed.rds", points)
    assert read_assessment(tmp_path).adopted == {"blim": 60, "fmsy": 0.3}


def test_points_that_cannot_be_used_are_named(made, tmp_path):
    points = flpar(made, Blim=60_000, Bpa=80, Fmsy=-1, Flim=np.nan, F05=0.4)
    history = read(made, tmp_path, stock=made.flstock(), refpts=points)
    assert history.adopted == {"bpa": 80}
    assert history.assumed[-1] == (
        "Not used from 'refpts': Blim (60000 cannot be in the unit of SSB), Fmsy (it is -1), F05."
    )


def test_the_stocks_own_slot_comes_first_and_a_curve_is_no_set_of_points(made, tmp_path):
    stock = made.flstock(benchmark=flpar(made, Blim=60))
    history = read(made, tmp_path, stock=stock, old=flpar(made, Blim=50), sr=flpar(made, a=1, b=2))
    assert history.adopted == {"blim": 60}
    assert "points or TACs in 'old'." in history.assumed[-1]


def test_what_may_belong_to_another_stock_is_not_taken(made, tmp_path):
    workspace = {"cod": made.flstock(), "sole": made.flstock(), "refpts": flpar(made, Blim=60)}
    path = made.save_r(tmp_path / "a.RData", **workspace, tac=vector(made, {"2004": 40}))
    history = read_assessment(path, stock="cod")
    assert not history.adopted
    assert not history.tacs
    assert "in 'refpts', 'tac'." in history.assumed[-1]


def test_tacs_need_their_years(made, tmp_path):
    in_kg = made.flquant(np.reshape([4e4, np.nan, 0], (1, 3, 1, 1, 1, 1)), "kg", ["all"])
    assert read(made, tmp_path, stock=made.flstock(), tac=in_kg).tacs == {2001: 40, 2003: 0}
    undated = read(made, tmp_path, stock=made.flstock(), TAC=made.r(np.array([40.0])))
    assert not undated.tacs
    assert "Not used: 'TAC'" in undated.assumed[-1]


def test_the_soles_points_and_tac(shared_data):
    history = read_assessment(shared_data / "ices/fits/sole_with_points.rda")
    biomasses = {"blim": 30_828, "bpa": 42_838, "btrigger": 42_838}
    rates = {"fmsy": 0.2072, "flower": 0.1231, "fupper": 0.311, "fpa": 0.311, "flim": 0.4196}
    assert history.adopted == pytest.approx(biomasses | rates, rel=1e-3)
    assert history.tacs == pytest.approx({2023: 4289}, abs=0.5)
    assert "Not used from 'refpts': F05, F05noAR." in history.assumed


@pytest.mark.parametrize(
    ("name", "basis", "bmsy", "ofl"),
    [
        ("aleutian_cod", "proxy, F40%", 79_628.3, {"OFL in 2026": 20_317}),
        ("proxy_msy", "proxy, B50%", 8_703.82, {"OFL in 2008": 592.484}),
        ("horse_mackerel", "estimate of MSY", 625_836, {"OFL in 2020": 288_947}),
    ],
)
def test_stock_synthesis_has_its_own_basis_and_ofl(shared_data, name, basis, bmsy, ofl):
    history = read_assessment(shared_data / "synthesis" / name)
    assert history.adopted_basis == f"the source's {basis}"
    assert history.adopted["bmsy"] == bmsy
    assert ofl.items() <= history.source_advice.items()


def test_fmsy_from_the_spr_is_the_files_own_where_that_is_a_plain_mean(shared_data):
    history = read_assessment(shared_data / "assessments/ss3_herring")
    assert history.adopted["fmsy"] == pytest.approx(0.664874, rel=0.01)  # its annF_MSY
