"""`Report.abstract` gives the warnings that the first release's notebooks know nothing of."""

from types import SimpleNamespace

import pandas as pd
import pytest

from hcrkit.report import Parameters, Report, Table

FAILURE = "The fit has not converged"
CHECKS = pd.DataFrame({"status": ["fail"]}, pd.Index(["Convergence"], name="check"))
SCORES = pd.DataFrame({"worst_year_risk": [0.02, 0.106], "verdict": "within"}, ["A", "B"])


class Inputs(Parameters):
    risk: float = 0.05


@pytest.fixture
def report(tmp_path):
    (tmp_path / "cod.ipynb").touch()
    (tmp_path / "cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
    return Report(Inputs, tmp_path / "cod.yml")


def write_abstract(report, parameters):
    """As a notebook does, whose variables hold a study of these parameters."""
    checks = SimpleNamespace(failed=[FAILURE], table=CHECKS, remedies=[])
    study = SimpleNamespace(parameters=parameters, checks=checks)
    exec("report.abstract('Summary.')", {"report": report, "study": study})


def test_a_failed_check_is_boxed_once(report, capsys):
    write_abstract(report, report.parameters)
    write_abstract(report, report.parameters)
    assert capsys.readouterr().out.count(FAILURE) == 1


def test_a_notebook_that_shows_its_checks_gets_no_second_box(report, capsys):
    report.show(Table(CHECKS, "checks", "Checks."))
    write_abstract(report, report.parameters)
    assert FAILURE not in capsys.readouterr().out


def test_a_study_of_other_keys_is_left_alone(report, capsys):
    write_abstract(report, parameters=object())
    assert FAILURE not in capsys.readouterr().out


@pytest.mark.parametrize(("label", "warnings"), [("performance", 1), ("other", 0)])
def test_a_worse_year_in_the_performance_table_is_named_once(report, capsys, label, warnings):
    report.table(SCORES, label, "Scores.")
    report.abstract("First.")
    report.abstract("Second.")
    assert capsys.readouterr().out.count("under “B”") == warnings
