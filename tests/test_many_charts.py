"""A notebook of many charts is small, and stays live offline when cells are deleted."""

import copy

import nbclient
import nbconvert
import nbformat
import pytest
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect
from support import TIMEOUT, need_program, new_notebook

CHARTS = 18
CHART = """x := plot.Linspace(0.1, 0.9, 9)
plot.New("Chart %d").Labels("concentration $c$", "$f$").
    ErrorBars("simulation", x, x, plot.Linspace(0.01, 0.05, 9)).
    Curve("$\\\\sqrt c$", 0, 1, math.Sqrt).Curve("sine", 0, 1, math.Sin, plot.Dashed)"""
LIVE = ".tracerlab-figure[data-live]"


def carries(outputs):
    return "application/gzip" in str(outputs)


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    need_program("npm")  # which installs ECharts
    notebook = new_notebook(*(CHART % i for i in range(CHARTS)))
    return nbclient.execute(notebook, cwd=tmp_path_factory.mktemp("many"), kernel_name="tracerlab")


def test_two_cells_carry_the_library(executed):
    assert len(nbformat.writes(executed).encode()) < 2_000_000
    assert [carries(c.outputs) for c in executed.cells] == [True] * 2 + [False] * (CHARTS - 2)


def test_markdown_shows_the_stills(executed):
    text, resources = nbconvert.MarkdownExporter().from_notebook_node(executed)
    assert len(resources["outputs"]) == CHARTS and "<" not in text
    assert all(f"![png]({name})" in text for name in resources["outputs"])


def test_live_with_one_carrier_deleted_and_the_other_last(executed, page, tmp_path):
    notebook = copy.deepcopy(executed)
    notebook.cells = [*notebook.cells[2:5], notebook.cells[1]]
    html, _ = nbconvert.HTMLExporter().from_notebook_node(notebook)
    (tmp_path / "page.html").write_text(html, encoding="utf-8")
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator(LIVE)).to_have_count(4, timeout=TIMEOUT * 1000)


def test_live_in_jupyterlab_with_no_carrier(executed, lab, page):
    notebook = copy.deepcopy(executed)
    notebook.cells = notebook.cells[2:4]
    NotebookNotary().sign(notebook)
    lab.open(page, "no-carrier.ipynb", notebook)
    expect(page.locator(LIVE)).to_have_count(2, timeout=TIMEOUT * 1000)


def test_a_lost_copy_is_replaced(kernel):
    need_program("npm")

    def run(cell, code='plot.New("").Size(2, 2)', deleted=()):
        metadata = {"cellId": cell, "deletedCells": deleted}
        return carries(
            kernel.request("execute_request", {"code": code}, metadata=metadata).messages
        )

    assert [run("a"), run("b"), run("c"), run("a")] == [True, True, False, True]
    assert [run("c", deleted=["a"]), run("d")] == [True, False]
    assert [run("b", code="1"), run("d")] == [False, True]
