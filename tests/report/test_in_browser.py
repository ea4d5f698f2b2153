"""The page in real Chromium. `.ci/check-browser` runs these; `make test` leaves them out."""

import shutil
import subprocess

import numpy as np
import pytest

from tests.files import read_csv
from tests.report.survey import DEPTHS, VELOCITY, one_reflector
from vspsep_cli.commands.main import run
from vspsep_cli.report import chapters

pytestmark = pytest.mark.browser

MARGINS = {"left": 58, "right": 12, "top": 10, "bottom": 42}  # of a viewer's canvas
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def opened(browser, folder):
    """Makes a report and opens its page offline. Any error in the page, or request from it, fails the test."""
    faults = []

    def open_page():
        one_reflector().write("raw.sgy")
        assert run(["report", "raw.sgy", "-o", "job"]) == 0
        page = browser.new_context(offline=True, viewport={"width": 1100, "height": 800}).new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type != "error" or faults.append(message.text))
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request)
        )
        page.goto((folder / "job/index.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    assert not faults


def state(viewer, key):
    return float(viewer.get_attribute(f"data-{key}"))


def point(viewer, depth, time):
    """Where that is on the screen."""
    canvas = viewer.locator("canvas.section")
    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    left, right, top, bottom = (state(viewer, key) for key in MARGINS)
    width, height = (
        box["width"] - MARGINS["left"] - MARGINS["right"],
        box["height"] - MARGINS["top"] - MARGINS["bottom"],
    )
    x, y = width * (depth - left) / (right - left), height * (time - top) / (bottom - top)
    return box["x"] + MARGINS["left"] + x, box["y"] + MARGINS["top"] + y


def colour(viewer, depth, time):
    x, y = point(viewer, depth, time)
    script = """(canvas, [x, y]) => {
        const box = canvas.getBoundingClientRect();
        return [...canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data];
    }"""
    return viewer.locator("canvas.section").evaluate(script, [x, y])[:3]


def drag(page, viewer, start, end):
    page.mouse.move(*point(viewer, *start))
    page.mouse.down()
    page.mouse.move(*point(viewer, *end), steps=3)
    page.mouse.up()


def test_zoom_gain_and_flip(opened):
    page = opened()
    viewer, direct = page.locator("[data-viewer=wavefields]"), (DEPTHS[8], DEPTHS[8] / VELOCITY)
    drag(page, viewer, (380, 0.1), (500, 0.3))
    assert [state(viewer, key) for key in MARGINS] == pytest.approx([380, 500, 0.1, 0.3], rel=0.03)
    assert viewer.get_attribute("data-layer") == "Upgoing"
    assert min(colour(viewer, *direct)) > 200  # nearly white, since the direct wave is gone
    viewer.get_by_role("button", name="Flip").click()
    assert (viewer.get_attribute("data-layer"), colour(viewer, *direct)) == ("Input", [103, 0, 31])
    before = state(viewer, "full-scale")
    viewer.get_by_label("Gain").fill("12")
    assert before / state(viewer, "full-scale") == pytest.approx(10 ** (12 / 20))
    viewer.get_by_role("button", name="Zoom out").click()
    assert state(viewer, "bottom") == pytest.approx(0.798)
    assert page.pdf().count(b"/Subtype /Image") >= 8  # each layer, and the figures


@pytest.mark.parametrize("held_in_page", [True, False])
def test_a_moved_pick_is_saved_and_make_uses_it(opened, folder, monkeypatch, held_in_page):
    monkeypatch.setattr(chapters, "_LONGEST_PICKS", 10**6 * held_in_page)
    page = opened()
    viewer, before = page.locator("[data-viewer=picks]"), read_csv("job/picks.csv")
    drag(page, viewer, (330, 0.13), (450, 0.19))
    viewer.get_by_role("button", name="Correct picks").click()
    page.mouse.click(*point(viewer, DEPTHS[7], 0.17))
    viewer.get_by_role("button", name="Undo").click()
    page.mouse.click(*point(viewer, DEPTHS[5], before["time"][5] + 0.001))
    page.on("filechooser", lambda chooser: chooser.set_files(folder / "job/picks.csv"))
    with page.expect_download() as download:
        viewer.get_by_role("button", name="Save picks.csv").click()
    assert download.value.suggested_filename == "picks.csv"
    download.value.save_as("job/picks.csv")
    after = read_csv("job/picks.csv")
    assert list(after) == list(before)
    np.testing.assert_allclose(after["time"] - before["time"], 0.001 * (np.arange(24) == 5), atol=2e-4)
    subprocess.run(["make", "-s", "-C", "job", "velocities.csv"], check=True)
    assert read_csv("job/velocities.csv")["residual"][5] > 5e-4
