"""Times a slider in real JupyterLab: from the move of the mouse to the new figure on the screen.

Run it with `make bench-slider`. It uses the fixtures of the tests, and is not one of them.
"""

import statistics
from collections import Counter
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import Page
from support import SLIDER, Lab, live_figure, new_notebook
from test_gateway import gateway  # noqa: F401

MOVES = 30

# Makes window.delay the promise of the milliseconds from the next move of the mouse to a new chart.
STOPWATCH = """() => {
    window.delay = new Promise(resolve => addEventListener("mousemove", ({timeStamp}) => {
        const live = new MutationObserver(changes => {
            if (!changes.some(({target}) => target.isConnected && target.dataset.live)) return
            live.disconnect()
            // A task that a frame's callback posts runs once that frame is painted.
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)))
        })
        const output = document.querySelector(".widget-output")
        live.observe(output, {subtree: true, attributeFilter: ["data-live"]})
    }, {once: true, capture: true}))
}"""


def cpu_seconds() -> Counter[str]:
    """Returns the CPU time of the programs that take part, by name, and of all others."""
    seconds = Counter()
    for process in psutil.Process().children(recursive=True):
        seconds[process.name()] += sum(process.cpu_times()[:2])
    machine = psutil.cpu_times()
    seconds["the rest"] = machine.user + machine.nice + machine.system - seconds.total()
    return seconds


@pytest.mark.parametrize("route", ["direct", "gateway"])
def test_slider(
    route: str,
    request: pytest.FixtureRequest,
    page: Page,
    tmp_path: Path,
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    arguments = []
    if route == "gateway":
        server = request.getfixturevalue("gateway")
        monkeypatch.setenv("JUPYTER_GATEWAY_AUTH_TOKEN", server.token)
        arguments = [f"--gateway-url={server.url}"]
    with Lab(tmp_path, "--log-level=ERROR", *arguments) as lab:
        lab.open(page, "slider.ipynb", new_notebook(SLIDER))
        lab.command(page, "notebook:run-all-cells")
        live_figure(page, "r is 1;")
        track = page.locator(".noUi-base").bounding_box()
        page.locator(".noUi-handle").hover()
        page.mouse.down()
        delays, before = [], cpu_seconds()
        for move in range(MOVES):
            page.evaluate(STOPWATCH)
            page.mouse.move(track["x"] + track["width"] * move / MOVES, track["y"])
            delays.append(page.evaluate("window.delay"))
        spent = cpu_seconds() - before
    print(f"\n{route}: median {statistics.median(delays):.0f} ms, longest {max(delays):.0f} ms")
    shares = (f"{name} {1000 * seconds / MOVES:.0f} ms" for name, seconds in spent.most_common())
    print("CPU time for each move:", ", ".join(shares))
