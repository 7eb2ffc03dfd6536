"""Films and crystals in real JupyterLab, in a Chromium with no network."""

import pytest
from playwright.sync_api import expect
from support import ROOT, TIMEOUT, new_notebook

expect.set_options(timeout=TIMEOUT * 1000)

TITLE = "</script><b id=injected>"
FILM = f"""gas := lattice.Gas{{Lattice: lattice.Square(), Concentration: 0.4}}
gas.TracerRate, gas.CrowderRate = 1, 1
frames := must(engine.TakeSnapshots(ctx, gas, plot.Linspace(0, 20, 21), engine.Options{{}}))
plot.Film(frames).Title("{TITLE}").FrameRate(25)"""
SNAPSHOT = """gas.Lattice = lattice.HCP()
must(engine.TakeSnapshot(ctx, gas, 2, engine.Options{Size: 4}))"""


@pytest.fixture(scope="module")
def figures(lab, browser):
    """The figures of one notebook, which the tests share since JupyterLab is slow to load."""
    page = browser.new_page(viewport={"width": 1200, "height": 2200})
    page.set_default_timeout(TIMEOUT * 1000)
    lab.open(page, "models.ipynb", new_notebook(FILM, "lattice.FCC()", SNAPSHOT))
    lab.command(page, "notebook:run-all-cells")
    live = page.locator(".tracerlab-figure[data-live]")
    expect(live).to_have_count(3)
    yield live
    page.screenshot(path=ROOT / ".cache" / "screenshots" / "test_models.png")
    page.close()


def picture(figure):
    """Returns the pixels of a figure once the browser has painted what is due."""
    return figure.locator("canvas[role=img]").evaluate(
        "async canvas => { await new Promise(requestAnimationFrame); return canvas.toDataURL() }"
    )


def test_play_and_scrub_a_film(figures):
    film = figures.nth(0)
    expect(film).to_contain_text(TITLE)
    clock, slider = film.locator("output"), film.get_by_role("slider")
    expect(clock).to_have_text("t = 20.0")
    end = picture(film)
    slider.fill("5")
    expect(clock).to_have_text("t = 5.0")
    assert picture(film) != end
    film.get_by_role("button", name="Play").click()
    expect(clock).to_have_text("t = 20.0")
    expect(film.get_by_role("button")).to_have_text("Play")
    assert picture(film) == end


@pytest.mark.parametrize(("index", "cell"), [(1, "face-centred cubic"), (2, "hexagonal")])
def test_turn_a_crystal(figures, index, cell):
    crystal, page = figures.nth(index), figures.page
    expect(crystal).to_contain_text(cell)
    canvas = crystal.locator("canvas[role=img]")
    canvas.hover()
    box, before = canvas.bounding_box(), picture(crystal)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 60, box["y"] + box["height"] / 2 + 20)
    page.mouse.up()
    turned = picture(crystal)
    assert turned != before
    page.keyboard.press("ArrowUp")
    assert picture(crystal) != turned
    canvas.dblclick()
    assert picture(crystal) == before
