"""Every notebook runs, and what is committed is what a run gives."""

import ast
import re
import symtable
from importlib.metadata import version
from io import BytesIO

import matplotlib.image
import nbformat
import numpy as np
import pandas as pd
import pytest

from serialss.presentation.exercises import Solution
from serialss.presentation.handout import without_solutions
from serialss.presentation.parameters import PARAMETERS
from serialss.presentation.report import pages, records
from tests.support.programs import NOTEBOOKS, ROOT
from tests.support.solutions import outcomes, reproduce_with_solutions, solutions

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


@each_notebook
def test_a_notebook_is_saved_from_one_clean_run(path):
    notebook = read(path)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    outputs = [output for cell in code for output in cell.outputs]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert records.declared(notebook)
    assert str(ROOT) not in path.read_text(encoding="utf-8")


def code_cells(path):
    return [cell for cell in read(path).cells if cell.cell_type == "code"]


@each_notebook
def test_parameters_are_the_books_own_and_are_checked_first(path):
    declared = records.declared(read(path))
    assert declared == {name: PARAMETERS[name].default for name in declared}
    first, *rest = code_cells(path)
    assert "parameters" in first.metadata.tags
    code = "\n".join(cell.source for cell in rest)
    body = [s for s in ast.parse(code).body if not isinstance(s, ast.Import | ast.ImportFrom)]
    assert ast.unparse(body[0]) == "book.check_parameters(globals())"
    symbols = symtable.symtable(code, path.name, "exec").get_symbols()
    assert [s.get_name() for s in symbols if s.is_assigned() and s.get_name() in declared] == []
    used = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    assert declared.keys() <= used
    assert "../examples" not in code


@each_chapter
def test_a_chapter_names_its_results_and_leaves_the_numbers_of_each_table(path):
    notebook = read(path)
    assert len(records.recorded(notebook, "results")) == 1
    for cell in code_cells(path):
        shown = ["".join(output.get("data", {}).get("text/html", "")) for output in cell.outputs]
        kept = records.recorded(nbformat.v4.new_notebook(cells=[cell]), "table")
        assert sum("<table" in html for html in shown) <= len(kept), cell.source


@each_chapter
def test_a_chapter_breaks_into_slides_at_each_heading(path):
    for cell in read(path).cells:
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        assert kind, cell.source
        if cell.cell_type == "markdown":
            assert not re.search("\n## ", cell.source)
            assert kind == "slide" or not re.match("##? ", cell.source)


@each_chapter
def test_a_handout_holds_no_solution(path):
    handout = nbformat.reads(without_solutions(path).decode(), as_version=4)
    nbformat.validate(handout)
    tags = [tag for cell in handout.cells for tag in cell.metadata.get("tags", ())]
    blocks = solutions(read(path))
    assert [tag for tag in tags if tag in ("starter", "check")] == ["starter", "check"] * len(
        blocks
    )
    text = "\n".join(cell.source for cell in handout.cells)
    assert "Solution</summary>" not in text
    assert [block for block in blocks if Solution.read(block).working in text] == []


@each_notebook
def test_links_lead_to_files_and_headings_that_exist(path):
    prose = "\n".join(cell.source for cell in read(path).cells)
    links = re.findall(r"\]\(([\w./-]*\.(?:ipynb|md|csv))(?:#(\S+?))?\)", prose)
    assert links
    for name, anchor in links:
        target = path.parent / name
        assert target.is_file(), name
        if anchor and target.suffix == ".ipynb":
            text = "\n".join(c.source for c in read(target).cells if c.cell_type == "markdown")
            assert anchor in [h.replace(" ", "-") for h in re.findall("^#+ (.*)", text, re.M)]


def test_the_overview_and_the_contents_put_each_chapter_in_the_same_part():
    overview = "\n".join(cell.source for cell in read(NOTEBOOKS[0]).cells)
    rows = re.findall(r"^\| (?:\*\*(.*?)\*\*|\[.*?\]\((.*?)\.ipynb\)) \|", overview, re.M)
    chapters = [pages.Chapter(p.stem, headings=[(1, p.stem, "")]) for p in NOTEBOOKS[1:]]
    page = pages.page("report.html", chapters=chapters, checks={}, parameters={}, versions={})
    entries = re.findall(r'<li class="part">(.*?)</li>|<a href="#(.*?)"></a>', page)
    assert rows == entries[:-1]  # The contents end with a part for the scorecard.


@pytest.mark.parametrize(
    ("quoted", "number", "computed"),
    [
        ("7 of the 15 cost gaps", 5, "But **7 of the 15 gaps**"),
        ("or 3 on a fairer test", 5, "such studies, **3 of the 15 gaps**"),
        ("costs 2% to 13% more", 5, "2% to 13% more on reading B"),
        ("a median of 12% with two products", 13, "With two products it loses 12%"),
        ("5% with six", 13, "with six on the same parts only 5%"),
    ],
)
def test_the_overview_quotes_what_the_chapters_compute(quoted, number, computed):
    assert quoted in "\n".join(cell.source for cell in read(NOTEBOOKS[0]).cells)
    shown = [output.get("data", {}) for output, _ in records.outputs(read(NOTEBOOKS[number]))]
    assert computed in " ".join(" ".join(data.get("text/markdown", "") for data in shown).split())


def test_the_figures_folder_holds_what_the_saved_notebooks_show():
    folder = ROOT / "figures"
    shown = records.figures(map(read, NOTEBOOKS), folder)
    assert sorted(shown) == sorted(folder.glob("[!s]*.png"))  # A sweep may have left its own.
    assert [path.name for path, image in shown.items() if image != path.read_bytes()] == []


@pytest.mark.book
def test_reproduce_runs_every_notebook_and_shows_progress(book):
    out, done = book
    page = (out / "report.html").read_text(encoding="utf-8")
    for path in NOTEBOOKS:
        assert path.stem in done.stderr
        assert f'id="{path.stem}"' in page
    marks = ["How much safety stock", "<nav", 'href="#checks-1"', 'id="00-overview"']
    places = [page.index(mark) for mark in (*marks, 'id="checks-1"', "seed = 0</code>")]
    assert places == sorted(places)
    assert "FAILS" not in page and str(ROOT) not in page


@pytest.mark.book
def test_a_fresh_run_draws_the_committed_figures(book):
    fresh = {path.name: path.read_bytes() for path in (book[0] / "figures").iterdir()}
    assert sorted(fresh) == sorted(path.name for path in (ROOT / "figures").glob("[!s]*.png"))
    if f"matplotlib=={version('matplotlib')}\n" not in (ROOT / "constraints.txt").read_text():
        pytest.skip("the committed figures were drawn by another version of Matplotlib")
    for name, image in fresh.items():
        new, old = map(matplotlib.image.imread, (BytesIO(image), ROOT / "figures" / name))
        # Another processor may smooth an edge differently; a changed digit is far more than this.
        assert new.shape == old.shape and np.abs(new - old).max() < 0.25, f"{name}: make notebooks"


@pytest.mark.book
def test_every_figure_and_table_links_to_numbers_of_its_own(book):
    out = book[0]
    links = re.findall(r'href="data/(.*?)"', (out / "report.html").read_text(encoding="utf-8"))
    assert sorted(links) == sorted(path.name for path in (out / "data").iterdir())
    assert {f"{path.stem}.csv" for path in (out / "figures").iterdir()} < set(links)
    assert [name for name in links if pd.read_csv(out / "data" / name).empty] == []


@each_chapter
def test_a_chapter_has_a_solution_in_code_and_each_ends_by_checking_itself(path):
    blocks = solutions(read(path))
    assert blocks
    assert [code for code in blocks if not isinstance(ast.parse(code).body[-1], ast.Assert)] == []
    assert [code for code in blocks if not Solution.read(code).blanks()] == []


@pytest.mark.book
@each_chapter
def test_solutions_run(path, request, tmp_path):
    """Shares the book's one run. Chosen alone (-k "solutions_run and 05"), it runs its chapter."""
    if any("book" in item.fixturenames for item in request.session.items):
        out = request.getfixturevalue("book")[0]
    else:
        reproduce_with_solutions(out := tmp_path, [path])
    found = outcomes(out, path)
    assert found == ["passed"] * len(solutions(read(path))), "\n".join(found)
