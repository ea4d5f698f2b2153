"""Save the README's picture of a report: `photograph_report.py PAGE.html PICTURE.png`. It needs Chromium."""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

_COLUMNS = (("header", "#verdict", "#cleaning table"), ("#wavefields",))
_GAP = 24  # pixels


def photograph(page_path: Path) -> Image.Image:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True, viewport={"width": 860, "height": 900}).new_page()
        page.goto(page_path.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        columns = [[Image.open(io.BytesIO(page.locator(part).screenshot())) for part in parts] for parts in _COLUMNS]
    width = max(part.width for parts in columns for part in parts) + _GAP
    height = max(sum(part.height + _GAP for part in parts) for parts in columns)
    picture = Image.new("RGB", (len(columns) * width + _GAP, height + _GAP), "white")
    for across, parts in enumerate(columns):
        top = _GAP
        for part in parts:
            picture.paste(part, (_GAP + across * width, top))
            top += part.height + _GAP
    return picture


if __name__ == "__main__":
    photograph(Path(sys.argv[1])).save(sys.argv[2], optimize=True)
