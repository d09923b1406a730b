"""The starter as a paper to adapt: its sections, and the passages that `init` writes."""

import re

import nbformat
import pytest
from pypdf import PdfReader

from hcrkit.commands.init import init
from hcrkit.commands.init_notebook import NOTEBOOK, notebook_for
from hcrkit.errors import InputError
from hcrkit.report.passages import OF_MODEL, subjects
from tests import notebook_style, reports
from tests.notebook_style import sections

SMALL = {"replicates": 20, "years": 5}


@pytest.mark.parametrize("model", OF_MODEL)
def test_with_passages_left_out_a_section_needs_only_the_set_up(model):
    cells = nbformat.reads(notebook_for(subjects(model)).decode(), 4).cells
    assert list(notebook_style.ties_between_sections(cells)) == []


@pytest.mark.slow
@pytest.mark.parametrize("model", ["production", "assessment"])
def test_each_section_runs_alone_and_only_the_appendix_is_cited_by_another(folder, model):
    keys = {key: folder.starter[key] for key in ("objectives", "reference_set", "scenarios")}
    tuned = folder.starter["rules"]["Tuned stick"] | {"settings": {"btrigger": "bmsy"}}
    rules = {"Tuned stick": tuned, "Slope": "index_slope"}
    path = folder.write(model, rules=rules, **keys, **SMALL)
    set_up, parts = sections(nbformat.read(NOTEBOOK, 4).cells)
    label = r"((?:fig|tbl|eq|sec)-\w+(?:-\w+)*)"
    dangling = {}
    with reports._writing_to(folder.path, draw=False) as shown:
        book = nbformat.v4.new_notebook(cells=set_up)
        _, shared = reports._execute(book, {"parameter_file": str(path)}, shown)
        for name, cells in parts.items():
            book = nbformat.v4.new_notebook(cells=cells)
            markdown, _ = reports._execute(book, {}, shown, shared)
            text = "\n".join(reports._passages(markdown))
            cited = set(re.findall(f"@{label}", text))
            if lost := cited - set(re.findall(f"#{label}", text)):
                dangling[name] = lost
    assert dangling == {"data-heading": {"tbl-data"}}


def edit(path, change):
    book = nbformat.read(path, 4)
    change(book.cells)
    nbformat.write(book, path)


def before_the_methods(cell):
    def change(cells):
        cells.insert([each.source for each in cells].index("# Methods"), cell)

    return change


def delete(name):
    def change(cells):
        for cell in sections(cells)[1][name]:
            cells.remove(cell)

    return change


@pytest.mark.slow
def test_a_build_names_a_dangling_reference(folder):
    folder.write("assessment", **SMALL)
    edit(folder.path / "stock.ipynb", delete("appendix-heading"))
    assert "tbl-data" in folder.build("--to=html", status=1)


@pytest.mark.slow
def test_a_users_citation_falls_into_the_same_list(folder):
    work = "@book{mine, author = {Example, A.}, year = {2020}, title = {Invented for a test}}"
    (folder.path / "mine.bib").write_text(work, encoding="utf-8")
    folder.write("assessment", document={"bibliography": "mine.bib"}, **SMALL)
    sentence = nbformat.v4.new_markdown_cell("See @mine.")
    edit(folder.path / "stock.ipynb", before_the_methods(sentence))
    pages = PdfReader(folder.build("--to=pdf") / "stock.pdf").pages
    works = "".join(page.extract_text() for page in pages).rpartition("References")[2]
    places = [works.index(author) for author in ("Andrés", "Doonan", "Example", "Kumar", "Nishida")]
    assert places == sorted(places)
    assert "albacore" not in works  # it is in stock.bib, and is not cited


@pytest.mark.slow
def test_under_a_tenth_of_plaices_words_do_not_apply(tmp_path, shared_data, run_notebook):
    init(tmp_path, data=[shared_data / "assessments/flr_plaice"])
    run = run_notebook(tmp_path / "stock.yml")
    cells = notebook_style.read(tmp_path / "stock.ipynb")
    words = notebook_style.words_by_use(cells, run.variables)
    assert 0 < words[False] / sum(words.values()) < 0.1


def test_the_simulated_starter_has_no_passages_on_ages(tmp_path):
    init(tmp_path)
    text = (tmp_path / "stock.ipynb").read_text(encoding="utf-8")
    assert "Tomlinson" in text
    assert "Baranov" not in text


@pytest.mark.slow
def test_a_change_of_model_is_noticed_and_mended_without_losing_edits(folder, run_notebook):
    notebook = folder.path / "stock.ipynb"
    notebook.write_bytes(notebook_for(subjects("production")))
    edit(notebook, before_the_methods(nbformat.v4.new_markdown_cell("My own words.")))
    edit(notebook, delete("discussion-heading"))
    edited = notebook.read_bytes()
    path = folder.write("assessment", **SMALL)
    with pytest.raises(InputError, match=r"assessment, ages.*`hcrkit init \. --update stock\.yml`"):
        run_notebook(path)

    init(folder.path, update=path)
    assert notebook.read_bytes() == edited
    with pytest.raises(InputError, match="never overwrites"):
        init(folder.path, update=path)
    (folder.path / "stock-updated.ipynb").replace(notebook)
    text = run_notebook(path).text
    assert "My own words." in text
    assert text.index("The operating model is") < text.index("Baranov") < text.index("## Reference")
    assert "seldom well determined" not in text  # a passage of the deleted Discussion
    with pytest.raises(InputError, match="has every passage"):
        init(folder.path, update=path)
