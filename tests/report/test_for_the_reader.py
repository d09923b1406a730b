"""A document holds what its reader needs, and the terminal what its author needs."""

import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hcrkit.build.views.references import _by_pandoc
from hcrkit.report import plot_kobe
from hcrkit.report.exhibits.tacs import _by_series, _rounded_note
from tests.report.reading import RENDERERS, squeezed, text_of
from tests.report.test_markup import write

WORKS = """
@techreport{a, author={Ng, B.}, year=2020, title={Cod in {3M} {[cited second-hand]}},
  institution={NAFO}}
@techreport{b, author={Li, D.}, year=2021, title={[{An} assessment; not seen]}, institution={SPC}}
@techreport{c, author={Ek, A.}, year=2022, title={Hake}, institution={ICES}, note={Not seen}}
"""


@pytest.mark.parametrize("renderer", RENDERERS)
def test_a_note_follows_its_reference_and_is_no_title(tmp_path, renderer):
    (tmp_path / "works.bib").write_text(WORKS, encoding="utf-8")
    write(tmp_path, renderer, ["html"], "[@a; @b; @c]", bibliography=tmp_path / "works.bib")
    in_lab = _by_pandoc(("[@a; @b; @c]",), (WORKS,))[1].replace("\\", "")
    for text in (text_of(tmp_path / "a b.html"), squeezed(in_lab)):
        assert squeezed("Cod in 3M") in text
        assert squeezed("NAFO. [cited second-hand]") in text
        assert squeezed("SPC. [An assessment; not seen]") in text
        assert squeezed("ICES. [Not seen]") in text
        assert text.count("[") == 3


def test_rules_at_one_point_of_a_kobe_plot_all_show():
    status = xr.DataArray([[1.2], [1.2], [0.5], [1.2]], {"rule": list("abcd"), "replicate": [0]})
    points = plot_kobe(status, 1 / status).axes[0].collections[-1]
    assert list(np.sqrt(points.get_sizes())) == [18, 12, 6, 6]
    assert list(points.get_offsets()[:, 0]) == [1.2, 1.2, 0.5, 1.2]


def test_a_working_names_each_term_and_its_years_once():
    working = pd.DataFrame({"Term": ["Slope [A]", "Slope [B]", "Slope"], "Value": ["1", "3", "2"]})
    rows = [["Slope", "A", "1"], ["", "B", "3"], ["Slope", "", "2"]]
    assert _by_series(working).to_numpy().tolist() == rows
    note = _rounded_note("2018: 1.88421, 2019: 12345.6; dropped 2017 (missing)")
    assert note == "2018, 2019: 1.884, 12346; dropped 2017 (missing)"


def test_a_remedy_is_printed_at_each_build_and_is_in_no_document(tmp_path):
    code = """
from hcrkit.report import Parameters, Report, exhibits
from hcrkit.studies import ConditioningChecks
report = Report(Parameters, parameter_file, overrides)
report.show(exhibits.checks(ConditioningChecks().with_source(ssb=(2, 1))))
"""
    keys = nbformat.v4.new_code_cell("parameter_file = ''\noverrides = {}")
    keys.metadata.tags = ["parameters"]
    book = nbformat.v4.new_notebook(cells=[keys, nbformat.v4.new_code_cell(code)])
    nbformat.write(book, tmp_path / "cod.ipynb")
    (tmp_path / "cod.yml").write_text("{format: 1, notebook: cod.ipynb}", encoding="utf-8")
    command = [sys.executable, "-m", "hcrkit", "report", "cod.yml", "--to", "html", "--out", "out"]
    for state in ("built", "up to date"):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert state in done.stdout, done.stderr
        assert done.stderr.count("2 times its source's. Check the weights") == 1
    text = text_of(tmp_path / "out" / "cod" / "cod.html")
    assert squeezed("spawning biomass is 2 times") in text
    assert squeezed("Check the weights") not in text
