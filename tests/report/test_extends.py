"""A parameter file that holds only what differs."""

import pickle
from typing import Any

import pytest

from hcrkit.commands.report import _parameter_files
from hcrkit.errors import InputError
from hcrkit.keys.reference_set import SetKeys
from hcrkit.parameters.file import read_parameters
from hcrkit.parameters.schema import InputFile, InputFolder, Parameters
from hcrkit.parameters.validation import load

BASE = "format: 1\nnotebook: book.ipynb\n"


class Inputs(Parameters):
    catch: InputFile | None = None
    survey: InputFile | None = None
    run: InputFolder | None = None
    rules: dict[str, Any] | None = None
    reference_set: SetKeys | None = None


@pytest.fixture
def write(tmp_path):
    def files(texts):
        for name, text in ({"common/book.ipynb": ""} | texts).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path / "low.yml"

    return files


def test_mappings_merge_and_all_else_is_replaced(write):
    base = "a: {x: 1, y: [1, 2], z: 3, w: 4}\nb: {x: 1}\nc: 5\nd: 6"
    child = "extends: mid.yml\na: {y: [3], z: !remove , v: 0}\nb: !replace {y: 2}\nc: null"
    file = write({"base.yml": base, "mid.yml": "extends: base.yml\nd: 7", "low.yml": child})
    keys = read_parameters(file, {"a.w": "9"}).plain()
    assert keys == {"a": {"x": 1, "y": [3], "w": 9, "v": 0}, "b": {"y": 2}, "c": None, "d": 7}
    assert list(keys["a"]) == ["x", "y", "w", "v"]


def test_the_same_text_names_a_file_beside_each_parameter_file(write, tmp_path):
    file = write(
        {
            "common/base.yml": BASE + "catch: data.csv\nrun: 2020\nrules: {a: b}",
            "common/data.csv": "",
            "common/2020/x": "",
            "data.csv": "",
            "low.yml": "extends: common/base.yml\nsurvey: data.csv",
        }
    )
    p, inputs = load(Inputs, file, {})
    assert (p.catch, p.survey) == (tmp_path / "common/data.csv", tmp_path / "data.csv")
    assert p.run == tmp_path / "common/2020"
    assert str(tmp_path / "common/base.yml") in inputs
    assert type(pickle.loads(pickle.dumps(p.rules["a"]))) is str
    assert load(Inputs, file, {"catch": "data.csv"})[0].catch == tmp_path / "data.csv"


@pytest.mark.parametrize(
    "keys", ["assessment: [a, b]", "assessment: {a: 1, b: 2}", "table: models.csv"]
)
def test_a_parents_reference_set_finds_its_runs(write, tmp_path, keys):
    texts = {"common/base.yml": BASE + f"reference_set: {{{keys}}}", "common/a": "", "common/b": ""}
    texts |= {"common/models.csv": "assessment\na\nb\n", "low.yml": "extends: common/base.yml"}
    inputs = load(Inputs, write(texts), {})[1]
    assert {str(tmp_path / "common/a"), str(tmp_path / "common/b")} <= inputs.keys()


@pytest.mark.parametrize(
    ("base", "child", "message"),
    [
        ("seed: x", "", r"base.yml, line 3: `seed`"),
        ("seed: 1", "seed: x", r"low.yml, line 2: `seed`"),
        ("document: {titel: a}", "document: {date: b}", r"base.yml, line 3: `document.titel`"),
        ("catch: no.csv", "", r"base.yml, line 3: `catch`: .*common.no.csv does not exist"),
        ("extends: ../low.yml", "", r"circular: .*low.yml extends .*base.yml extends .*low.yml"),
        ("extends: base.yml", "", r"base.yml, line 3: `extends` is circular"),
        ("extends: gone.yml", "", r"base.yml, line 3: `extends`: .*gone.yml is not a file"),
        ("extends: [a.yml, b.yml]", "", "should name one parameter file"),
        ("", "sead: !remove", r"low.yml, line 2: `sead` cannot be removed"),
        ("seed: 2", "seed: !remov", "!remov is not known"),
        ("seed: 2", "seed: !remove 2", "with nothing after it"),
    ],
)
def test_a_fault_names_its_own_file_and_line(write, base, child, message):
    file = write({"common/base.yml": BASE + base, "low.yml": f"extends: common/base.yml\n{child}"})
    with pytest.raises(InputError, match=message):
        load(Inputs, file, {})


def test_a_parent_of_a_newer_format_is_refused(write):
    file = write({"base.yml": "format: 2", "low.yml": "extends: base.yml\nformat: 1"})
    with pytest.raises(InputError, match=r"base\.yml: format 2 is newer"):
        read_parameters(file, {})


def test_a_folder_builds_children_and_the_parents_that_are_reports(write, tmp_path):
    texts = {"house.yml": "format: 1\nseed: 2", "base.yml": "extends: house.yml\nnotebook: a.ipynb"}
    write(texts | {"low.yml": "extends: base.yml", "loop.yml": "extends: loop.yml"})
    assert [file.stem for file in _parameter_files(tmp_path)] == ["base", "loop", "low"]
