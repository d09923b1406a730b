"""The starter's report, read as its readers would."""

import html
import re

import docx
import pandas as pd
import pypdf
import pytest

TITLE = "=Côd #1 $x_$ @home *b* _i_ <b>& \"q\" 'r' {{< meta title >}}"
AUTHOR = "Zoë O'Neil & <i>#2</i> @x"
SURVEY = '=SUM #1 $a^$ @b *c* _d_ <e> & "é"'
RULE = "_Règle #2 $_$ @r *s* <script>& 'x'"
SCENARIO = "=1+1 $ & <b>"
STICK = {"rule": "ices_msy", "settings": {"btrigger": "bmsy"}}


def texts(out):
    page = (out / "stock.html").read_text(encoding="utf-8")
    word = docx.Document(out / "stock.docx")
    found = {
        "html": html.unescape(re.sub("<[^>]*>", "", page)),
        "docx": "".join(word.element.body.xpath(".//w:t/text()")),
        "pdf": "".join(each.extract_text() for each in pypdf.PdfReader(out / "stock.pdf").pages),
    }
    return {name: squeezed(text) for name, text in found.items()}


def squeezed(text):
    return "".join(text.split())


def drawn(out, figure):
    """Matplotlib notes each label beside its glyphs, without the escapes that it consumed."""
    svg = (out / "figures" / f"{figure}.svg").read_text(encoding="utf-8")
    return squeezed(html.unescape("".join(re.findall("<!--(.*?)-->", svg)))).replace("\u200b", "")


@pytest.mark.slow
def test_users_text_appears_as_typed(folder):
    folder.lowestoft(survey=SURVEY)
    tuned = STICK | {"tune": {"setting": "fmsy", "bounds": ["0.1 fmsy", "4 fmsy"]}}
    folder.write(
        "catch_at_age",
        {"source": TITLE},  # it has no full stop
        document={"title": TITLE, "authors": [AUTHOR]},
        rules={RULE: {"rule": "index_slope", "indices": SURVEY}, "=F": tuned},
        scenarios={SCENARIO: {"lost": SURVEY}},
        catch_at_age={"peels": 1},
    )
    out = folder.build()
    sentences = (
        f"{TITLE}. The series",
        AUTHOR,
        f"The rules read {SURVEY} for",
        f"“{RULE}” gives",
        SCENARIO,
    )
    for name, text in texts(out).items():
        for typed in (*sentences, f"{TITLE}. We tested", "A statistical catch"):
            assert squeezed(typed) in text, (name, typed)
    assert "<script>&" not in (out / "stock.html").read_text(encoding="utf-8")
    labels = {"fit": SURVEY, "envelopes": SURVEY, "trade-off": RULE, "kobe": RULE}
    for figure, typed in (labels | {"trajectories-1": RULE}).items():
        assert squeezed(typed) in drawn(out, figure), figure

    def table(name):
        return pd.read_csv(out / "tables" / f"{name}.csv")

    # A leading apostrophe is how a spreadsheet is told that a cell is text.
    assert table("advice")["rule"].tolist() == [RULE, "'=F"]
    assert table("performance")["scenario"].unique().tolist() == ["Base", f"'{SCENARIO}"]
    assert f"'{SURVEY}" in table("data")
    assert (out / "figures" / "retrospective.png").exists()


def test_a_production_model_has_its_own_prose_and_figures(built):
    report = built("stock")
    assert "Tomlinson" in report.text and "Baranov" not in report.text
    assert {"surveys", "parameters", "residuals"} <= set(report.tables)
    assert not (report.folder / "figures" / "retrospective.png").exists()


def test_the_prose_follows_a_bare_assessment_and_a_rule_of_ones_own(folder, truth, run_notebook):
    truth.numbers.tail(1).to_csv(folder.path / "numbers.csv")
    rules = {"Greedy": {"rule": "constant_catch", "settings": {"level": 30_000}}}
    ages = {"recruitment": {"r0": 10_000, "sd": 0.3}}
    keys = {"rules": rules, "ages": ages, "lag": 1, "interval": 3}
    run = run_notebook(folder.write("assessment", {"unit": "t"}, **keys))
    for sentence in (
        f"Spawning biomass in 2020 is estimated at {truth.ssb[2020]:,.0f} t",
        "no rule clearly met every objective",
        "“Greedy” missed an objective",
        "gives a TAC of 30,000 t for 2021–2023.",
        "times the largest catch on record",
        "Exceptional circumstances could not be checked.",
    ):
        assert sentence in run.abstract
    assert "fails its checks" not in run.text
    assert "The objective is a risk of at most 5%." in run.text
    assert "That rule misses an objective." in run.abstract
    # The file has the key `limit`, and the assumption is stated once.
    assert len(re.findall("is assumed", run.abstract)) == 1
    assert "`reference_points`" not in run.text
    assert "steepness of 0.75 (assumed)" in run.text
    assert "cannot be repeated without 2020" in run.text


def test_a_borderline_rule_is_not_counted_among_those_within_the_risk(run_notebook):
    by_mean_risk = ["objectives", "reference_set", "scenarios", "rules.Tuned stick.tune.objective"]
    report = run_notebook("stock", dict.fromkeys(by_mean_risk) | {"shortcut.cv": 0.2})
    verdicts = report.table("performance").query("scenario == 'Base'").set_index("rule")["verdict"]
    assert verdicts["Tuned stick"] == "borderline"
    within = re.search("In the base case, (.*?) clearly met", report.abstract)[1]
    assert re.findall("“(.*?)”", within) == list(verdicts.index[verdicts == "within"])
    assert "too close to call for “Tuned stick”" in report.text


def test_the_starter_is_judged_by_prob3_over_its_reference_set(built):
    report = built("stock")
    assert report.table("models")["weight"].tolist() == [0.25, 0.5, 0.25]
    pooled = report.table("objectives").query("scenario == 'Reference set'")
    assert pooled.query("objective == 'Precautionary'")["threshold"].tolist() == [0.05] * 4
    assert "Catch depends most on productivity" in report.text


def test_a_rules_warning_stands_beside_its_advice(folder, run_notebook):
    rules = {"Slope": "index_slope"}
    run = run_notebook(folder.write("assessment", {"tacs": {2021: 0}}, rules=rules))
    warning, *_ = run.variables["study"].advised.warnings
    assert f"**Warnings.** “Slope”: {warning}" in run.text.partition("## Advice for 2022")[2]
    assert warning in run.abstract
