"""Debian's Chromium, headless, with WebGL in software."""

import io
import shutil

from PIL import Image
from playwright.sync_api import Browser, Page, Playwright


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(
        executable_path=shutil.which("chromium"),
        args=["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
    )


def picture(page: Page, selector: str) -> Image.Image:
    """Of the first such element, once it has been drawn again."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return Image.open(io.BytesIO(page.locator(selector).first.screenshot())).convert("RGB")
