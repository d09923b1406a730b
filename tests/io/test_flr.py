import gzip
import struct

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.io import read_assessment

SSB = (50 * 2 * 0.5 + 20 * 3) * np.exp(-0.1)


def test_iterations_are_draws_and_grams_are_converted(made, tmp_path):
    made.save_r(tmp_path / "stock.rds", made.flstock(iterations=3, grams=True, forecast=2))
    made.save_r(tmp_path / "tuning.RData", indices=made.flindices())
    history = read_assessment(tmp_path)
    np.testing.assert_allclose(history.ssb, SSB * np.outer([1, 2, 3], [1, 1, 1]))
    assert (history.unit, history.fbar_ages) == ("t", (2, 3))
    assert history.reported["ssb_cv"][2003] == pytest.approx(0.5)
    assert history.landed_fraction[0, 0].tolist() == [0, 1, 1]
    assert history.survivors[:, 0].tolist() == [100, 200, 300]
    assert list(history.forecast["stock_weight"].index) == [2004, 2005]
    trawl, acoustic = history.surveys
    assert (trawl.name, trawl.timing, trawl.plus_group) == ("Beam trawl", 0.625, True)
    assert (acoustic.kind, acoustic.ages, acoustic.by_age) == ("biomass", (2, 3), False)


def test_units_are_joined_with_their_catch_and_ssb(made, tmp_path):
    history = read_assessment(made.save_r(tmp_path / "a.RData", stock=made.flstock(units=2)))
    np.testing.assert_allclose(history.ssb, 2 * SSB)
    np.testing.assert_allclose(history.catch[0], history.reported["catch"][:-1])
    assert "2 units" in history.combined[0]


def test_refusals_name_the_cause(made, tmp_path):
    stock = made.flstock()
    # 1:2000000000, as R stores it
    state = made.r(np.array([2e9, 1, 1]))
    name = struct.pack(">4i", 2, 1, 9 | 8 << 12, 14) + b"compact_intseq" + struct.pack(">i", 254)
    sequence = struct.pack(">i", 238) + name + state + struct.pack(">i", 254)
    for message, workspace in {
        "4 seasons": {"a": made.flstock(seasons=4)},
        "harvest rate": {"a": made.flstock(harvest="hr")},
        "several stocks: 'a', 'b'": {"a": stock, "b": stock},
        "holds no FLStock. Give": {"a": made.flindices()},
        "saved SAM": {"fit": made.r(np.ones(3))},
        "cut short": {"a": stock[: len(stock) // 2]},
        "sequence past the limit": {"a": stock, "b": sequence},
    }.items():
        with pytest.raises(InputError, match=message):
            read_assessment(made.save_r(tmp_path / "a.RData", **workspace))
    (tmp_path / "b.rds").write_bytes(gzip.compress((tmp_path / "a.RData").read_bytes()))
    with pytest.raises(InputError, match="or an R file"):
        read_assessment(tmp_path / "b.rds")


def test_plaice(shared_data):
    history = read_assessment(shared_data / "assessments" / "flr_plaice")
    assert (history.years[-1], history.fbar_ages, len(history.surveys)) == (2017, (2, 6), 6)
    assert history.ssb[0, -1] == pytest.approx(913_290, abs=1)
    assert history.reported["fbar"][2017] == pytest.approx(0.198709, abs=1e-6)
    np.testing.assert_allclose(history.catch[0], history.reported["catch"][:-1], rtol=1e-3)
    discards = history.caught * (1 - history.landed_fraction) * history.discard_weight
    np.testing.assert_allclose(discards[0].sum(axis=1), history.reported["discards"][:-1], 1e-3)
