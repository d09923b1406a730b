"""A Lowestoft folder that holds its own numbers and F."""

import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hcrkit.commands.init import init
from hcrkit.conditioning.fit_inputs import read_fit_inputs
from hcrkit.conditioning.series import read_series
from hcrkit.errors import InputError
from hcrkit.io import read_assessment
from hcrkit.io.history import with_files_used
from hcrkit.io.kinds import kind_of
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy


def lowestoft(code, rows, last=2002):
    return f"Title\n1 {code}\n2001 {last}\n1 2\n{rows}\n"


NUMBERS = "1\n100 50\n80 60"
F = "2\n0.1 0.3"
INPUTS = {
    "cn.dat": lowestoft(2, "1\n9 12\n7 14"),
    "cw.dat": lowestoft(3, "2\n1 2"),
    "sw.dat": lowestoft(4, "2\n1 2", last=2003),
    "nm.dat": lowestoft(5, "3\n0.2"),
    "mo.dat": lowestoft(6, "2\n0.5 1"),
}


def write(folder, files):
    for name, text in (INPUTS | files).items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    "files",
    [
        {"N.txt": lowestoft(2, NUMBERS), "F.txt": lowestoft(2, F)},
        {"cod-N.txt": lowestoft(13, NUMBERS), "cod-F.txt": lowestoft(12, F)},
        {"abundance.dat": lowestoft(28, NUMBERS), "mortality.dat": lowestoft(27, F)},
        {"n.csv": "year,1,2\n2001,100,50\n2002,80,60", "f.txt": "year 1 2\n2001 .1 .3\n2002 .1 .3"},
    ],
)
def test_numbers_and_f_are_known_by_name_or_code(tmp_path, files):
    history = read_assessment(write(tmp_path, files | {"notes.txt": "Final run"}))
    assert kind_of(tmp_path) == "assessment"
    assert_allclose(history.ssb, [[50 + 100, 40 + 120]])
    assert_allclose(history.fishing_mortality[0, -1], [0.1, 0.3])
    assert history.reported["catch"].loc[:2002].tolist() == [33, 35]
    assert "Not used: notes.txt." in history.assumed
    assert history.unused_files == ("notes.txt",)
    assert with_files_used(history, ["other.txt"]).assumed == history.assumed
    rest = tuple(text for text in history.assumed if "notes.txt" not in text)
    assert with_files_used(history, ["notes.txt"]).assumed == rest


def test_catch_numbers_and_shares_of_f_are_no_estimates(tmp_path):
    write(tmp_path, {"catch.n.txt": lowestoft(2, NUMBERS), "prop.f.txt": lowestoft(2, F)})
    assert kind_of(tmp_path) == "lowestoft"


def test_survivors_and_the_landings_that_flr_writes(tmp_path):
    files = {"N.txt": lowestoft(13, NUMBERS + "\n70 65", last=2003), "F.txt": lowestoft(12, F)}
    files["cod-LANUM.txt"] = lowestoft(2, "1\n3 12\n3.5 14")
    history = read_assessment(write(tmp_path, files))
    assert_allclose(history.survivors, [[70, 65]])
    assert_allclose(history.landed_fraction[0], [[1 / 3, 1], [0.5, 1]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"F.txt": lowestoft(12, F, last=2001)}, "F.txt has no row for 2002"),
        ({"F.txt": "\n1 12\n2001 2002\n1 3\n3\n0.2"}, "same plus group"),
        ({"N.dat": lowestoft(13, NUMBERS)}, "several files of numbers"),
    ],
)
def test_estimates_that_do_not_suit_the_inputs(tmp_path, changes, message):
    files = {"N.txt": lowestoft(13, NUMBERS), "F.txt": lowestoft(12, F)}
    with pytest.raises(InputError, match=message):
        read_assessment(write(tmp_path, files | changes))


@pytest.mark.slow
def test_north_sea_cod_keeps_the_accepted_fit(tmp_path, shared_data):
    folder = shutil.copytree(
        shared_data / "lowestoft/nscod", tmp_path / "cod", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    for name, code in {"n": 13, "f": 12}.items():
        table = pd.read_csv(folder / f"sam_fit_{name}_at_age.csv", index_col="year")
        rows = table.to_csv(sep=" ", header=False, index=False)
        head = f"SAM\n1 {code}\n1963 {table.index[-1]}\n1 6\n1\n"
        (folder / f"{name.upper()}.txt").write_text(head + rows)
    init(tmp_path / "new", data=[folder])
    file = tmp_path / "new/stock.yml"
    stock = GeneralStudy(load(GeneralInputs, file, {})[0]).stock
    assert stock.fit is None
    assert stock.ssb[2014].median() == pytest.approx(123_422, abs=1)
    assert stock.indices.shape[1] == 2

    refit = {"model": "catch_at_age", "data": "{lowestoft: data/cod}"}
    p = load(GeneralInputs, file, refit)[0]
    caution = read_fit_inputs(p, read_series(p.data)).notes[0]
    assert "(N.txt, F.txt) are not used" in caution.text
