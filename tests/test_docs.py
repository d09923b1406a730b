import re
import shlex
import subprocess
import sys

import pytest


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def run_examples(page):
    names = {"__name__": "__main__"}
    for block in examples(page):
        exec(block, names)
    return names


@pytest.fixture(autouse=True)
def in_the_checkout(root, monkeypatch):
    monkeypatch.chdir(root)


def test_the_readme_tests_a_rule_in_the_closed_loop(root, capsys):
    run = run_examples(root / "README.md")["run"]
    assert "smoothed" in capsys.readouterr().out
    # The TAC for 2026 uses the surveys to 2024.
    by_hand = (0.15 * (45_000 + 38_000 + 42_000) / 3 + 8_000) / 2
    assert run["tac"].sel(rule="smoothed", year=2026).values == pytest.approx(by_hand)
    assert (run["tac"].sel(rule="constant") == 8_000).all()


def test_the_simulation_page_starts_from_the_readmes_example(root):
    assert examples(root / "docs/simulation.md")[0] == examples(root / "README.md")[0]


def test_the_simulation_examples_tune_to_their_target(root):
    names = run_examples(root / "docs/simulation.md")
    assert list(names["run"].rule) == ["smoothed", "trend", "assessed"]
    assert abs(names["tuned"].achieved - 0.1) < names["tuned"].achieved_error


def test_the_studys_example_advises_two_years_on(root):
    assert run_examples(root / "docs/study.md")["history"].year == 2021


def test_the_production_example_converges(root):
    assert run_examples(root / "docs/models/production.md")["fit"].converged


def test_the_readmes_quick_commands_work(root, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (root / "README.md").read_text("utf-8"), re.S)
    lines = re.findall(r"^hcrkit (?!report).*", "".join(blocks), re.M)
    for line in lines:
        command = [sys.executable, "-m", *shlex.split(line, comments=True)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
    assert "Final advice" in done.stdout


def anchors(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_somewhere(root):
    for page in [root / "README.md", *(root / "docs").rglob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`|\$[^$\n]*\$", "", page.read_text("utf-8"), flags=re.S)
        for link, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", prose):
            target = page.parent / link if link else page
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {link}#{anchor}"
