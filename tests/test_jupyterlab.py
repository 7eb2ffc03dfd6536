"""Real JupyterLab, nbclient and nbconvert, with a Chromium that has no network."""

import shutil
import subprocess
import sys

import nbclient
import nbformat
import pytest
from playwright.sync_api import expect
from support import ROOT, need_program, new_notebook

SQUARE = ROOT / "notebooks" / "square-lattice.ipynb"
TITLE = "</script><b id=injected>__f__alert(1)__f__"
FIGURE = f'plot.New("{TITLE}").Line("__f__", []float64{{0, 1, 2}}, []float64{{1, 3, 2}})'
STILL = 'img[src^="data:image"]'

# Each call of simulate lasts long enough for a bar, however fast the machine.
SIMULATION = """gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5}
gas.TracerRate, gas.CrowderRate = 1, 1
simulate := func() {
    limited, cancel := context.WithTimeout(ctx, 2*time.Second)
    defer cancel()
    _, _ = engine.Simulate(limited, gas, engine.Options{Size: 16, Trajectories: 1 << 24})
}"""

expect.set_options(timeout=120_000)


def live_chart(page):
    """Waits for a chart with something drawn on it, and returns its canvas."""
    canvas = page.locator("[_echarts_instance_] canvas").first
    canvas.scroll_into_view_if_needed()
    page.wait_for_function(
        """canvas => {
            const {width, height} = canvas
            const rgba = canvas.getContext("2d").getImageData(0, 0, width, height).data
            let coloured = 0
            for (let i = 0; i < rgba.length; i += 4)
                coloured += rgba[i + 3] > 200 && Math.abs(rgba[i] - rgba[i + 2]) > 80
            return coloured > 400
        }""",
        arg=canvas.element_handle(),
    )
    return canvas


@pytest.fixture
def drawn_text(page):
    """Returns the strings that the page has drawn on any canvas. No dialog may open."""
    need_program("npm")  # which installs ECharts
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    page.add_init_script("""
        window.drawnText = []
        const fillText = CanvasRenderingContext2D.prototype.fillText
        CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
            window.drawnText.push(text)
            return fillText.call(this, text, ...rest)
        }""")
    yield lambda: page.evaluate("window.drawnText")
    assert dialogs == [] and page.locator("#injected").count() == 0


def execute(notebook, folder):
    return nbclient.execute(notebook, cwd=folder, kernel_name="tracerlab")


@pytest.fixture(scope="module")
def figure_notebook(tmp_path_factory):
    """A notebook that has been run elsewhere, and so is untrusted."""
    return execute(new_notebook(FIGURE), tmp_path_factory.mktemp("figure"))


def test_square_lattice_in_jupyterlab(lab, page, drawn_text):
    shutil.copy(SQUARE, lab.root)
    lab.open(page, SQUARE.name)
    lab.command(page, "notebook:clear-all-cell-outputs")
    lab.command(page, "notebook:run-all-cells")
    assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0
    live_chart(page)
    assert any("first order" in text.lower() for text in drawn_text())


def test_square_lattice_with_nbclient(tmp_path):
    notebook = execute(nbformat.read(SQUARE, as_version=4), tmp_path)
    nbformat.validate(notebook)
    bundles = [o.data for c in notebook.cells for o in c.get("outputs", []) if "data" in o]
    assert any(
        "image/png" in b and "tracerlab-figure" in b["application/javascript"] for b in bundles
    )
    assert all(b and "<progress" not in b.get("text/html", "") for b in bundles)


def test_title_stays_text_in_jupyterlab(lab, page, drawn_text):
    lab.open(page, "title.ipynb", new_notebook(FIGURE))
    lab.command(page, "notebook:run-all-cells")
    live_chart(page)
    assert TITLE in drawn_text()


def test_figure_is_live_in_nbconvert_html(figure_notebook, page, drawn_text, tmp_path):
    nbformat.write(figure_notebook, tmp_path / "figure.ipynb")
    command = [sys.executable, "-m", "nbconvert", "--to", "html", tmp_path / "figure.ipynb"]
    subprocess.run(command, check=True)
    # Online, the page loads require.js, which a plain script would register with.
    page.add_init_script("window.define = () => {}; window.define.amd = {}")
    page.goto((tmp_path / "figure.html").as_uri())
    live_chart(page)
    assert TITLE in drawn_text()


def test_untrusted_notebook_shows_the_still(figure_notebook, lab, page):
    lab.open(page, "untrusted.ipynb", figure_notebook)
    still = page.locator(f".jp-OutputArea {STILL}")
    expect(still).to_be_visible()
    assert still.evaluate("async img => { await img.decode(); return img.naturalWidth }") > 300
    assert page.locator(".jp-OutputArea canvas, #injected").count() == 0


def test_completion_and_help(lab, page):
    lab.open(page, "assist.ipynb", new_notebook(""))
    editor = page.locator(".jp-Cell .cm-content")
    editor.click()
    page.keyboard.type("theory.FirstO")
    page.keyboard.press("Tab")
    page.locator(".jp-Completer-item", has_text="FirstOrderAt").click()
    expect(editor).to_have_text("theory.FirstOrderAt")
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("FirstOrderAt(gas lattice.Gas")


def test_progress_bar_and_interrupt(lab, page):
    endless = 'fmt.Println("before")\nfor {\n    simulate()\n}'
    lab.open(page, "progress.ipynb", new_notebook(SIMULATION, endless, 'fmt.Println("aborted")'))
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(page.locator(".jp-OutputArea progress")).to_be_visible()
    expect(page.locator(".jp-OutputArea-output", has_text=" left")).to_be_visible()
    page.screenshot(path=ROOT / ".cache" / "screenshots" / "progress_bar.png")
    page.locator('[data-command="notebook:interrupt-kernel"]').click()
    expect(page.locator(".jp-OutputArea-output", has_text="nterrupted")).to_be_visible()

    lab.command(page, "docmanager:save")
    cells = nbformat.read(lab.root / "progress.ipynb", as_version=4).cells
    assert [o.get("text", o.output_type) for o in cells[1].outputs] == ["before\n", "error"]
    assert (cells[2].outputs, cells[2].execution_count) == ([], None)


def test_progress_leaves_nothing_with_nbclient(tmp_path):
    notebook = execute(new_notebook(SIMULATION, 'simulate()\nfmt.Print("after")'), tmp_path)
    assert [o.get("text") for o in notebook.cells[1].outputs] == ["after"]


def test_input_in_the_page(lab, page):
    lab.open(page, "input.ipynb", new_notebook("var n int\nfmt.Scan(&n)\n2 * n"))
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
    page.locator(".jp-Stdin-input").fill("21")
    page.keyboard.press("Enter")
    expect(page.locator(".jp-OutputArea-executeResult")).to_contain_text("42")
