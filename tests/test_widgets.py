"""display.Interact, over the widgets protocol and in real JupyterLab."""

import nbclient
import nbformat
import pytest
from playwright.sync_api import expect
from support import SLIDER, TIMEOUT, live_figure, need_program, new_notebook

expect.set_options(timeout=TIMEOUT * 1000)

VIEW = "application/vnd.jupyter.widget-view+json"

ALL_KINDS = """display.Interact(func(c float64, n int, l *lattice.Lattice, on bool) string {
    return fmt.Sprint("got ", c, " ", n, " ", l.Dim(), " ", on, ";")
}, display.Slider("c", 0, 1, 0.3), display.Slider("n", 2, 9, 4),
    display.Menu("lattice", lattice.Square(), lattice.FCC()), display.Checkbox("<b>on", false))"""

MOODS = """display.Interact(func(given context.Context, mood string) (string, error) {
    fmt.Println("printed", mood)
    switch mood {
    case "error":
        return "", errors.New("no such gas")
    case "panic":
        _ = []int{}[len(mood)]
    case "loop":
        for {
        }
    case "wait":
        <-given.Done()
    case "crash":
        must(os.FindProcess(os.Getpid())).Kill()
        select {}
    }
    return fmt.Sprint("done ", ctx.Err()), nil
}, display.Menu("mood", moods))"""


class Panel:
    """A menu of moods, driven as a front end does."""

    def __init__(self, kernel, *moods, **metadata):
        self.kernel, self.moods = kernel, moods
        names = ", ".join(f'"{mood}"' for mood in moods)
        content = {"code": f"moods := []string{{{names}}}\n{MOODS}", "allow_stdin": True}
        self.result = kernel.request("execute_request", content, metadata=metadata)
        self.models = {c["data"]["state"]["_model_name"]: c for c in self.result.of("comm_open")}

    def choose(self, mood):
        data = {"method": "update", "state": {"index": self.moods.index(mood)}}
        comm = self.models["DropdownModel"]["comm_id"]
        sent = self.kernel.send("comm_msg", {"comm_id": comm, "data": data})
        (echo,) = self.kernel.broadcasts(sent)
        assert echo["content"]["data"]["method"] == "echo_update"

    def next(self, attribute):
        """Returns the next value that the kernel gives to an attribute of a widget."""
        while True:
            message = self.kernel.client.get_iopub_msg(timeout=TIMEOUT)
            assert message["msg_type"] in ("comm_msg", "status")  # nothing goes to a cell
            if attribute in (state := message["content"].get("data", {}).get("state", {})):
                return str(state[attribute])

    def await_slow_run(self):
        while "Computing" not in self.next("value"):
            pass


def test_failures_show_in_place(kernel):
    panel = Panel(kernel, "error", "panic", "fine")
    assert "no such gas" in panel.result.error and panel.result.of("error") == []
    printed, error = panel.models["OutputModel"]["data"]["state"]["outputs"]
    assert printed["text"] == "printed error\n" and "no such gas" in error["evalue"]
    panel.choose("panic")
    shown = panel.next("outputs")
    assert "printed panic" in shown and "out of range" in shown and "[]int{}[len(mood)]" in shown
    panel.choose("fine")
    assert "done <nil>" in panel.next("outputs")


@pytest.mark.parametrize("endless", ["loop", "wait"])
def test_a_new_value_cancels_the_old_run(kernel, endless):
    kernel.run('child := exec.Command("sleep", "600")\nchild.Start()')
    panel = Panel(kernel, "first", endless, "last")
    panel.choose(endless)
    panel.await_slow_run()
    panel.choose("last")
    shown = panel.next("outputs")
    assert "printed last" in shown and endless not in shown and "done <nil>" in shown
    # Unlike an interrupt, that sends no signal to the programs that cells have started.
    assert "killed" in kernel.run("child.Process.Kill()\nfmt.Sprint(child.Wait())").value
    panel.choose(endless)
    panel.await_slow_run()
    kernel.manager.interrupt_kernel()
    assert "interrupted" in panel.next("outputs")


def test_controls_that_outlive_their_function(own_kernel):
    panel = Panel(own_kernel, "first", "crash", "last", cellId="a")
    panel.choose("crash")
    assert "Fatal" in panel.next("outputs")
    assert own_kernel.run("1").reply["ename"] == "Fatal"
    panel.choose("last")
    assert "run their cell again" in panel.next("outputs")
    again = Panel(own_kernel, "first", cellId="a")
    old = {c["comm_id"] for c in panel.result.of("comm_open")}
    assert {c["comm_id"] for c in again.result.of("comm_close")} == old
    listed = own_kernel.request("comm_info_request", {}).reply["comms"]
    assert set(listed) == {c["comm_id"] for c in again.result.of("comm_open")}


def test_headless_run_shows_the_initial_values(tmp_path):
    notebook = nbclient.execute(new_notebook(ALL_KINDS), cwd=tmp_path, kernel_name="tracerlab")
    caption, value = (o.data for o in notebook.cells[0].outputs)
    assert caption["text/plain"] == "c = 0.3, n = 4, lattice = square, <b>on = false"
    assert "got 0.3 4 2 false;" in value["text/plain"]
    assert VIEW not in value and "widgets" not in notebook.metadata


def test_controls_in_jupyterlab(lab, page):
    need_program("npm")  # which installs ECharts
    lab.open(page, "controls.ipynb", new_notebook(ALL_KINDS, SLIDER))
    lab.command(page, "notebook:run-all-cells")
    text = page.locator(".widget-output").first
    before = live_figure(page, "r is 1;")
    lab.drag(page, "r", -0.1)
    assert live_figure(page, "r is 0.01;") != before
    expect(page.locator(".tracerlab-figure:visible")).to_have_count(1)

    expect(text).to_contain_text("got 0.3 4 2 false;")
    lab.drag(page, "c", 0.57)  # 57 steps of 0.01 add up to 0.5700000000000001
    lab.drag(page, "n", 1.1)
    page.locator(".widget-dropdown select").select_option("fcc")
    page.get_by_text("<b>on", exact=True).click()
    expect(text).to_contain_text("got 0.57 9 3 true;")

    lab.command(page, "docmanager:save")
    page.reload()
    expect(text).to_contain_text("got 0.57 9 3 true;")
    lab.drag(page, "r", 1.1)
    live_figure(page, "r is 100;")
    expect(page.locator(".tracerlab-figure:visible")).to_have_count(1)

    saved = nbformat.read(lab.root / "controls.ipynb", as_version=4)
    nbformat.validate(saved)
    _, caption, figure = (o.data for o in saved.cells[1].outputs)
    assert caption["text/plain"] == "r = 1" and "r is 1;" in figure["text/plain"]
    assert "image/png" in figure and VIEW not in figure
