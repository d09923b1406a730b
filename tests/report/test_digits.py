"""A rule's working is rounded in the document, and nowhere else."""

from types import SimpleNamespace

import pandas as pd
import pytest

from hcrkit.report import exhibits, tables
from hcrkit.rules import index_slope, work_out


def printed(value, note=""):
    frame = pd.DataFrame({"Term": ["Slope"], "Value": [value], "Note": [note]})
    study = SimpleNamespace(
        advice={"A": SimpleNamespace(working=frame.copy())},
        candidates={"A": SimpleNamespace(assessed=False)},
        chosen="A",
        tunings={},
        searches={},
        calendar=SimpleNamespace(period=lambda: "2021"),
    )
    table = exhibits.working(study)
    pd.testing.assert_frame_equal(table.frame, frame)
    return [cell.text for cell in tables.lay_out(table.frame, formats=table.formats).body[0][1:]]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("-0.03947132", "−0.03947"),
        ("1.000004", "1.000"),
        ("16497.99", "16,498"),
        ("8100", "8,100"),
        ("999.9612", "1,000"),
        ("1.234567e-06", "1.235e−06"),
        ("14.1", "14.1"),
        ("0", "0"),
        ("2020", "2020"),
        ("cap", "cap"),
        ("", ""),
    ],
)
def test_a_value_has_four_figures_or_its_whole_number(value, shown):
    assert printed(value)[0] == shown


def test_a_note_rounds_its_data_and_keeps_its_words():
    note = "2018: 1.884204, 2019: 12345.67; dropped 2017 (missing) from Survey 1.23456"
    shown = "2018, 2019: 1.884, 12346; dropped 2017 (missing) from Survey 1.23456"
    assert printed("1", note)[1] == shown


def test_a_real_working_has_its_notes_rounded():
    data = pd.DataFrame({"index": [1.234567, 2.345678, 3.456789]}, index=[2001, 2002, 2003])
    notes = work_out(index_slope, data, previous=1, window=3).table["Note"]
    (note,) = notes[notes.str.contains("1.234567")]
    assert " ".join(printed("1", note)[1].split()) == "2001-2003: 1.235, 2.346, 3.457"
