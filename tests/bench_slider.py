"""Times a slider in real JupyterLab: from the move of the mouse to the new figure on the screen.

Run it with `make bench-slider`. It uses the fixtures of the tests, and is not one of them.
"""

import statistics
from pathlib import Path

import pytest
from playwright.sync_api import Page
from support import SLIDER, Lab, live_figure, new_notebook
from test_gateway import gateway  # noqa: F401

MOVES = 30

# Sets window.delay, in ms, once a new live chart has been painted after a move of the mouse.
STOPWATCH = """() => {
    const chart = () => document.querySelector(".widget-output .tracerlab-figure[data-live]")
    const old = chart()
    window.delay = null
    addEventListener("mousemove", ({timeStamp}) => {
        const painted = () => { window.delay = performance.now() - timeStamp }
        // A task that a frame's callback posts runs after that frame.
        const check = () => chart() && chart() !== old ? setTimeout(painted) : next()
        const next = () => requestAnimationFrame(check)
        next()
    }, {once: true, capture: true})
}"""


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
        delays = []
        for move in range(MOVES):
            page.evaluate(STOPWATCH)
            page.mouse.move(track["x"] + track["width"] * move / MOVES, track["y"])
            delays.append(page.wait_for_function("window.delay").json_value())
    print(f"\n{route}: median {statistics.median(delays):.0f} ms, longest {max(delays):.0f} ms")
