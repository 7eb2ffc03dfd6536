"""Live figures on a plain page, in Chromium with no network."""

import re
import subprocess

import pytest
from playwright.sync_api import expect
from support import ROOT, need_program

TITLE = '__f__</script><img src=x onerror="window.broken=1">__f__'
CHART = "echarts.getInstanceByDom(document.querySelectorAll('[_echarts_instance_]')[{}])"
LIBRARY = re.compile(r'<script type="application/gzip".*?</script>')


@pytest.fixture(scope="module")
def html():
    need_program("npm")
    command = ["go", "run", "./stdlib/plot/testdata/page"]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout.decode()


@pytest.fixture
def live(page, html):
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    # As require.js does on the pages of nbconvert.
    amd = "<script>define = () => { throw 'define was called' }; define.amd = {}</script>"
    page.set_content(html.replace("<body>", "<body>" + amd))
    expect(page.locator(".tracerlab-figure[data-live]")).to_have_count(5, timeout=120_000)
    yield page
    assert complaints == []


def test_one_library_draws_every_figure(live, html):
    assert len(LIBRARY.findall(html)) == 1
    assert live.locator("[_echarts_instance_]").count() == 8
    assert live.locator(".tracerlab-still:visible").count() == 0


def test_titles_stay_text_and_functions_run(live):
    for chart in (0, 6):
        assert live.evaluate(CHART.format(chart) + ".getOption().title[0].text") == TITLE
    assert live.evaluate(CHART.format(6) + ".getOption().yAxis[0].axisLabel.formatter(2)") == "2 nm"
    assert live.evaluate("window.broken") is None


def test_tooltip_and_zoom(live):
    box = live.locator("canvas").first.bounding_box()

    def position(exponent, y):
        dx, dy = live.evaluate(CHART.format(0) + f".convertToPixel('grid', [{exponent}, {y}])")
        return box["x"] + dx, box["y"] + dy

    live.mouse.move(*position(1, 3), steps=3)
    expect(live.get_by_text("t = 10")).to_have_text(f"{TITLE} t = 10 β = 3 ± 0.25", timeout=60_000)
    assert live.evaluate("window.broken") is None

    # The exponent at the pixel where t = 1 was, near the left edge.
    left = CHART.format(0) + f".convertFromPixel('grid', [{position(0, 2)[0] - box['x']}, 0])[0]"
    live.mouse.move(*position(0.5, 3.2))
    live.mouse.down()
    live.mouse.move(*position(1.5, 2.5), steps=3)
    live.mouse.up()
    live.wait_for_function(f"Math.abs({left} - 0.537) < 0.02")
    live.mouse.dblclick(*position(1, 2.8))
    live.wait_for_function(f"Math.abs({left}) < 0.01")


def drawn(page, chart):
    """Returns the texts of a chart, with their fonts and their places on its canvas."""
    return page.evaluate(
        CHART.format(chart)
        + """.getZr().storage.getDisplayList(true).filter(e => e.type === "tspan").map(e => {
            const [x, y] = e.transformCoordToGlobal(e.style.x, e.style.y)
            return {text: e.style.text, font: e.style.font, x, y}
        })"""
    )


def test_maths_a_short_log_axis_and_the_legend(live):
    texts = {t["text"]: t for t in drawn(live, 7)}
    assert {" for $5", "$5 or $6", "3", "5", "7", "10"} <= texts.keys()
    assert not any("\\" in text or "_" in text or "^" in text for text in texts)
    beta, x = texts["β"], texts["x"]
    assert "italic" in beta["font"] and x["x"] > beta["x"] and x["y"] > beta["y"]
    assert live.get_by_role("img", name="1/2", exact=True).is_visible()

    # A click in the legend hides the series of that name, and another shows them.
    canvas = live.locator("[_echarts_instance_]").nth(7)
    name = texts["="]
    hidden = CHART.format(7) + ".getOption().legend[0].selected['$r=1$'] === false"
    for want in (True, False):
        canvas.click(position={"x": name["x"], "y": name["y"]})
        assert live.evaluate(hidden) == want


def test_follows_the_theme(live):
    colour = CHART.format(0) + ".getOption().series[0].color"
    assert live.evaluate(colour) == "#0072b2"
    live.evaluate("document.body.style = 'color: white; background: #111'")
    live.wait_for_function(f"{colour} === '#56b4e9'")


def test_still_stays_without_the_library(page, html):
    with page.expect_console_message(lambda message: "stays a still" in message.text):
        page.set_content(LIBRARY.sub("", html))
    assert page.locator(".tracerlab-still img:visible").count() == 4
