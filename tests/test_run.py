"""`tracerlab run` and `tracerlab lab`, against nbformat, jupytext, a terminal and a browser."""

import json
import os
import subprocess
import urllib.request

import jupytext
import nbformat
import pexpect
from nbformat.v4 import new_markdown_cell, new_raw_cell
from support import ROOT, TIMEOUT, need_program, new_notebook, wait_for_jupyter

DOT = "R0lGODlhAQABAIAAAAAAAP///ywAAAAAAQABAAACAUQAOw=="
SIMULATE = """gas := lattice.Gas{Lattice: lattice.Square(), Concentration: c}
gas.TracerRate, gas.CrowderRate = 1, 1
run := must(engine.Simulate(ctx, gas, engine.Options{Size: 8, Trajectories: %s, Seed: 1}))
run"""


def study():
    notebook = new_notebook(
        "c := 0.5 // the crowders' share",
        SIMULATE % 256,
        "plot.MSD(run)",
        'plot.New("</script> stays text").Line("a", []float64{0, 1}, []float64{c, 0})',
    )
    notebook.cells[0].metadata.update(tags=["parameters"], note={"kept": [1, 2.5]})
    text = r"""# A tracer at $c = 1/2$

$$f = \frac{1 - \beta}{1 + \beta}, \qquad \langle r^2 \rangle = \sum_{k=1}^\infty a_k t$$

![dot](attachment:dot.gif) <script>document.title = "ran"</script>"""
    notebook.cells.insert(0, new_markdown_cell(text, attachments={"dot.gif": {"image/gif": DOT}}))
    notebook.cells.append(new_raw_cell("raw"))
    notebook.metadata.authors = [{"name": "β"}]
    return notebook


def run(tracerlab, source, out, *flags, status=0):
    """Runs with no program on PATH, and returns what was saved."""
    command = [tracerlab, "run", source, "-o", source.with_name(out), *flags]
    done = subprocess.run(command, env={**os.environ, "PATH": ""}, timeout=TIMEOUT, check=False)
    assert done.returncode == status
    return source.with_name(out).read_text()


def strictly(text):
    """Reads a notebook that must be valid 4.5 as it stands, with no repair."""
    raw = json.loads(text)
    assert (raw["nbformat"], raw["nbformat_minor"]) == (4, 5)
    assert list(nbformat.validator.iter_validate(raw)) == []
    return nbformat.reads(text, 4)


def test_saved_notebook_is_valid_faithful_and_repeatable(tracerlab, tmp_path):
    before, source = study(), tmp_path / "study.ipynb"
    nbformat.write(before, source)
    text = run(tracerlab, source, "first.ipynb", "-p", "c=0.25")
    after = strictly(text)
    for old, new in zip(before.cells, after.cells, strict=True):
        for key in ("id", "cell_type", "source", "metadata", "attachments"):
            assert old.get(key) == new.get(key)
    assert after.metadata.authors == before.metadata.authors
    assert [c.get("execution_count") for c in after.cells] == [None, 1, 2, 3, 4, None]
    assert "c = 0.25" in after.cells[1].outputs[0].data["text/plain"]
    assert run(tracerlab, tmp_path / "first.ipynb", "second.ipynb", "-p", "c=0.25") == text
    assert run(tracerlab, source, "a.html") == run(tracerlab, source, "b.html")
    assert "<script" not in run(tracerlab, source, "still.html", "--static")


def test_old_and_failing_notebook_is_saved_valid(tracerlab, tmp_path):
    old = new_notebook("fmt.Println(1)", 'must(os.Open("missing"))', "2")
    old.nbformat_minor = 0
    for cell in old.cells:
        del cell["id"]
    old.cells[0]["stray"] = True
    (tmp_path / "old.ipynb").write_text(json.dumps(old))
    saved = strictly(run(tracerlab, tmp_path / "old.ipynb", "new.ipynb", status=1))
    assert [[o.output_type for o in c.outputs] for c in saved.cells] == [["stream"], ["error"], []]


def test_script_from_jupytext_has_the_notebooks_cells(tracerlab, tmp_path):
    notebook = new_notebook("c := 0.5\n\n\nd := c", "%who", "// !not a command\n// %d\nc + d", "")
    notebook.cells[0].metadata.update(tags=["parameters", "x y"], title="Inputs", n={"a": [1]})
    notebook.cells.append(new_markdown_cell("# Text\n\n![a](b)\n!not run\n```\n%% c\n```\n  // d"))
    notebook.cells.append(new_raw_cell("raw\n\ntext"))
    jupytext.write(notebook, tmp_path / "s.go", fmt="go:percent")
    saved = strictly(run(tracerlab, tmp_path / "s.go", "s.ipynb"))
    assert saved.metadata.kernelspec == notebook.metadata.kernelspec
    for key in ("cell_type", "source", "metadata"):
        assert [c[key] for c in saved.cells] == [c[key] for c in notebook.cells]


def test_page_works_offline(tracerlab, tmp_path, page):
    need_program("npm")  # which puts ECharts in the cache
    nbformat.write(study(), tmp_path / "study.ipynb")
    html = run(tracerlab, tmp_path / "study.ipynb", "study.html")
    assert len(html) < 850_000  # one copy of ECharts has 442 KB
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "study.html").as_uri())
    page.wait_for_function("document.querySelectorAll('.tracerlab-figure[data-live]').length == 2")
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [page.url]
    assert errors == []
    assert page.title() == "A tracer at c = 1/2"
    assert page.get_by_alt_text("dot").evaluate("image => image.naturalWidth") == 1
    above, below = (row.bounding_box() for row in page.locator("mfrac > *").all())
    assert above["y"] + above["height"] <= below["y"]
    colour = "element => getComputedStyle(element).color"
    assert page.locator(".number").first.evaluate(colour) != page.locator("body").evaluate(colour)


def test_terminal_gets_progress_and_ctrl_c(tracerlab, tmp_path):
    script = tmp_path / "long"
    script.write_text(f"""#!/usr/bin/env -S tracerlab run
c := must(strconv.ParseFloat(must(display.Input("c? ")), 64))
{SIMULATE % "1 << 26"}
""")
    script.chmod(0o755)
    env = {**os.environ, "PATH": str(tracerlab.parent), "TERM": "xterm"}
    out = tmp_path / "out.ipynb"
    terminal = pexpect.spawn(str(script), ["-o", str(out)], env=env, timeout=TIMEOUT)
    terminal.expect_exact("c? ")
    terminal.sendline("0.5")
    terminal.expect(r"\d+ ?%")
    terminal.sendintr()
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 130
    prompt, error = strictly(out.read_text()).cells[0].outputs
    assert (prompt.text, error.ename) == ("c? ", "Interrupted")


def test_lab_serves_the_bundled_notebooks_with_the_kernel(tracerlab, tmp_path):
    env = {**os.environ, "JUPYTER_RUNTIME_DIR": str(tmp_path), "JUPYTER_DATA_DIR": str(tmp_path)}
    command = [tracerlab, "lab", "--dir", tmp_path / "work", "--no-browser", "--ip=127.0.0.1"]
    with subprocess.Popen([*command, "--port=0"], env=env) as process:
        try:
            server = wait_for_jupyter(process, tmp_path)

            def get(path):
                url = f"{server['url']}api/{path}?token={server['token']}"
                with urllib.request.urlopen(url, timeout=TIMEOUT) as response:
                    return json.load(response)

            specs = get("kernelspecs")
            assert specs["kernelspecs"][specs["default"]]["spec"]["language"] == "go"
            served = {entry["name"] for entry in get("contents")["content"]}
            assert served == {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}
        finally:
            process.terminate()
