"""The manual's worked example, followed as its reader would."""

import re
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from pypdf import PdfReader


@pytest.mark.slow
def test_the_worked_example_gives_what_it_says(root, shared_data, tmp_path):
    page = (root / "docs/own-stock.md").read_text(encoding="utf-8")
    page = page.partition("\n## A worked example\n")[2]
    shutil.copytree(shared_data / "assessments/flr_plaice", tmp_path, dirs_exist_ok=True)

    def run(line, *more):
        command = [sys.executable, "-m", *shlex.split(line), *more]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return " ".join(done.stdout.split())

    start, build = re.findall(r"```sh\n(.*?)\n```", page, re.S)
    assert "Bmsy lies above any past spawning biomass" in run(start)
    keys = "".join(re.findall(r"```yaml\n(.*?)```", page, re.S))
    (tmp_path / "plaice/stock.yml").write_text(keys, encoding="utf-8")
    run(build, "--to=pdf", "--renderer=embedded")

    report = tmp_path / "reports/stock"
    values, verdicts = (
        pd.read_csv(report / f"tables/{name}.csv", index_col=[0, 1, 2])[column].sort_index()
        for name, column in (("objectives", "value"), ("verdicts", "verdict"))
    )
    for rule in values.index.unique("rule"):
        value, verdict = values["Reference set", rule], verdicts["Reference set", rule]
        assert (
            f"| {rule} | {value['Precautionary']:.1%}, {verdict['Precautionary']} "
            f"| {value['Stable']:.0%}, {verdict['Stable']} | {round(value['Yield'], -3):,.0f} |"
        ) in page
    safe = verdicts.xs("Precautionary", level="objective").unstack()
    doubts = safe["Capped Fmax"].loc[lambda verdict: verdict != "met"]
    assert doubts.to_dict() == {"Creep and bias": "too close to call"}
    assert set(safe["Highest F"][["Creep and bias", "Unreported catch"]]) == {"not met"}
    effects = pd.read_csv(report / "tables/effects.csv", index_col=0)
    assert effects["mean_catch"]["productivity"] == pytest.approx(0.25, abs=0.02)
    text = " ".join(
        " ".join(p.extract_text() for p in PdfReader(report / "stock.pdf").pages).split()
    )
    assert "Risk depends most on productivity" in text
