"""The extension, from an installed wheel, in real JupyterLab in a real browser."""

import subprocess

import lxml.html
import nbformat
import pytest
import yaml

from tests.report import lab

ODD = '<img src=x onerror="window.hacked=1"> *a* $b$ \\(c\\) [d](e) www.f.org @g'
# Added to the starter. No copy is kept of `box`, so only a run in turn can find it at 1.
BEFORE = f"import types\nbox = types.SimpleNamespace(n=1)\nquota = 1250\nodd = {ODD!r}"
SENTENCE = "Probe: `{python} box.n` and `{python} quota`."
PASSAGE = 'Odd: `{python} odd`\n\n::: {when="`{python} quota < 0`"}\nNot so.'
AFTER = "box.n = 2\nquota = 0"
# The time from Shift-Enter until the text is in the page, by the browser's clock.
STOPWATCH = """text => { window.took = new Promise(done => {
    let start;
    window.addEventListener('keydown', () => { start = performance.now() }, true);
    const has = () => [...document.querySelectorAll('.jp-MarkdownOutput p')]
        .some(paragraph => paragraph.textContent === text);
    new MutationObserver(() => has() && done(performance.now() - start))
        .observe(document.body, {childList: true, subtree: true});
    setTimeout(() => done(Infinity), 60000);
}) }"""


def words(text):
    return " ".join(text.split())


def abstract_of_document(path):
    heading = lxml.html.fromstring(path.read_text(encoding="utf-8")).get_element_by_id(
        "scr-abstract"
    )
    parts = []
    for block in heading.itersiblings():
        if block.tag in ("nav", "h1", "h2") or block.xpath(".//nav"):
            break
        for maths in block.xpath(".//math"):
            maths.drop_tree()
        parts.append(block.text_content())
    return words(" ".join(parts))


def abstract_in(page):
    """Without its maths, which MathJax draws, and its folded passages."""
    page.wait_for_function(
        "() => ![...document.querySelectorAll('.hcrkit-abstract')]"
        ".some(part => /[$@]/.test(part.innerText))"
    )
    script = """parts => parts.map(part => {
        const copy = part.cloneNode(true);
        copy.querySelectorAll('details, mjx-container').forEach(each => each.remove());
        return copy.textContent }).join(' ')"""
    return words(page.locator(".hcrkit-abstract").evaluate_all(script))


def retype(page, text):
    cell = page.locator(".jp-MarkdownCell", has_text="Probe:")
    cell.locator(".jp-MarkdownOutput").dblclick()
    assert "`{python} box.n`" in cell.locator(".cm-content").inner_text()
    cell.locator(".cm-content").fill(text)


@pytest.fixture
def stock(root, tmp_path):
    """The wheel's Python, and a function that runs its `hcrkit` in a small starter's folder."""
    python = lab.install_wheel(root, tmp_path)
    folder = tmp_path / "stock"

    def hcrkit(*arguments, cwd=folder):
        command = [python, "-m", "hcrkit", *arguments]
        subprocess.run(command, cwd=cwd, env=lab.environment(tmp_path), check=True)

    hcrkit("init", folder, cwd=tmp_path)
    keys = yaml.safe_load((folder / "stock.yml").read_text(encoding="utf-8"))
    keys |= {"replicates": 50, "years": 12, "scenarios": {}}
    keys["rules"] = {name: keys["rules"][name] for name in ("Hockey stick", "Survey slope")}
    (folder / "stock.yml").write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    book = nbformat.read(folder / "stock.ipynb", 4)
    code = nbformat.v4.new_code_cell
    prose = nbformat.v4.new_markdown_cell
    book.cells += [code(BEFORE), prose(SENTENCE), prose(PASSAGE), code("print('unwanted')")]
    book.cells += [prose("Nor so.\n:::"), code(AFTER)]
    nbformat.write(book, folder / "stock.ipynb")
    other = nbformat.v4.new_notebook(cells=[code("x = 1"), prose("Other: `{python} x`")])
    nbformat.write(other, folder / "other.ipynb")
    return python, folder, hcrkit


def start_kernel(page):
    page.evaluate(
        """async () => {
            const session = jupyterapp.shell.currentWidget.sessionContext;
            await (await session.changeKernel({name: 'python3'})).info }"""
    )


def has_kernel(page):
    return page.evaluate("() => !jupyterapp.shell.currentWidget.sessionContext.hasNoKernel")


def save_and_stop(page):
    lab.run(page, "docmanager:save")
    page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.shutdown()")


@pytest.mark.slow
@pytest.mark.skipif(not lab.BROWSER, reason="needs Chromium on PATH")
def test_the_notebook_is_the_paper(stock, tmp_path):
    python, folder, hcrkit = stock
    build = ["report", ".", "--out", "reports", "--to", "html", "--renderer", "embedded"]
    hcrkit(*build)
    document = folder / "reports" / "stock" / "stock.html"
    abstract = abstract_of_document(document)
    assert len(abstract.split()) > 50

    with lab.jupyterlab(python, folder, tmp_path) as open_notebook:
        page = open_notebook("reports/stock/stock.ipynb")
        page.get_by_text("Probe: 1 and 1250.").wait_for()
        assert abstract_in(page) == abstract
        assert not has_kernel(page)

        open_notebook("stock.ipynb")
        start_kernel(page)
        lab.run(page, "notebook:run-all-cells")
        page.get_by_text("Probe: 1 and 1250.").wait_for()
        page.wait_for_selector(".hcrkit-left-out:has-text('unwanted')")
        assert abstract_in(page) == abstract
        assert page.locator(".hcrkit-error").all_inner_texts() == []

        odd = page.locator(".jp-MarkdownOutput p", has_text="Odd:")
        assert odd.inner_text() == f"Odd: {ODD}"
        assert odd.locator(":not(span)").count() == 0
        folded = page.locator(".jp-MarkdownOutput details", has_text="Nor so.")
        assert not folded.locator("p").is_visible()
        folded.locator("summary").click()
        assert folded.locator("p").is_visible()

        retype(page, "Probe: `{python} box.n`, then `{python} quota * 2`.")
        page.evaluate(STOPWATCH, "Probe: 1, then 2500.")
        page.keyboard.press("Shift+Enter")
        milliseconds = page.evaluate("() => window.took")
        print(f"The edited sentence took {milliseconds:.0f} ms.")
        assert milliseconds < 1000

        retype(page, "Probe: `{python} box.n`, then `{python} qouta`.")
        page.keyboard.press("Shift+Enter")
        mark = page.locator("p:has-text('Probe: 1, then') .hcrkit-error")
        assert "NameError: name 'qouta' is not defined" in mark.inner_text()

        retype(page, "Probe: `{python} box.n`, at last `{python} quota`.")
        page.keyboard.press("Shift+Enter")
        page.get_by_text("Probe: 1, at last 1250.").wait_for()
        save_and_stop(page)

        open_notebook("other.ipynb")
        start_kernel(page)
        lab.run(page, "notebook:run-all-cells")
        assert page.locator(".jp-MarkdownOutput p").inner_text() == "Other: {python} x"
        save_and_stop(page)
        assert not any(
            "hcrkit" in c.metadata for c in nbformat.read(folder / "other.ipynb", 4).cells
        )

        open_notebook("stock.ipynb")
        page.get_by_text("Probe: 1, at last 1250.").wait_for()
        assert abstract_in(page) == abstract
        assert not has_kernel(page)

    # The saved values reach no document, and no notebook that a build writes.
    saved = (folder / "stock.ipynb").read_text(encoding="utf-8")
    assert "at last 1250" in saved
    edited = saved.replace("quota = 1250", "quota = 999")
    (folder / "stock.ipynb").write_text(edited, encoding="utf-8")
    hcrkit(*build)
    for path in (document, document.with_suffix(".ipynb")):
        assert "at last 999" in path.read_text(encoding="utf-8")
        assert "at last 1250" not in path.read_text(encoding="utf-8")
