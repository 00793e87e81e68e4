"""Bakes a small scene and uses its three pages in headless Chromium, as a person would."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from browser import launch, picture
from commands import run
from numpy.typing import NDArray
from playwright.sync_api import Browser, Page, sync_playwright

HOSTILE_NAME = "<img src=x onerror=document.title='run'><!--<script>&amp;\"</script><b>.toml"
QUICK = [
    "motion.style='gestures'",
    "motion.frames=9000",
    "train.integrator_steps=1200",
    "controls.wind=4",
]


@contextmanager
def opened(browser: Browser, file: Path, screenshot: Path) -> Iterator[Page]:
    """Fails on any script error, and on any request for another file."""
    page = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True)
    faults: list[str] = []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on(
        "request", lambda request: None if request.is_navigation_request() else faults.append(request.url)
    )
    page.goto(file.as_uri())
    page.wait_for_timeout(500)
    assert page.inner_text("h1").endswith(HOSTILE_NAME) and page.title().endswith(HOSTILE_NAME), faults
    assert page.locator("img, b").count() == 0
    yield page
    page.screenshot(path=screenshot)
    page.close()
    assert not faults, faults


def pixels(page: Page, canvas: str) -> NDArray[np.int64]:
    return np.array(picture(page, canvas), dtype=np.int64)


def silhouette(page: Page, canvas: str) -> NDArray[np.bool_]:
    """The mesh is coloured, and all else is grey."""
    mask: NDArray[np.bool_] = np.ptp(pixels(page, canvas), axis=2) > 40
    assert mask.sum() > 500, f"{canvas} shows no mesh"
    return mask


def overlap(a: NDArray[np.bool_], b: NDArray[np.bool_]) -> float:
    width = min(a.shape[1], b.shape[1])  # thirds of a page may differ by a pixel
    a, b = a[:, :width], b[:, :width]
    return float((a & b).sum() / (a | b).sum())


def drag(page: Page, pixels_right: int) -> None:
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(300 + pixels_right, 300, steps=4)
    page.mouse.up()


def swing_during(page: Page, seconds: float) -> float:
    """The furthest that a coordinate gets from window.rest. Time is the page's, which lags under load."""
    swing: float = page.evaluate(
        """async (seconds) => {
            const nextFrame = () => new Promise(requestAnimationFrame);
            let swing = 0;
            for (const end = lissom.time + seconds; lissom.time < end; await nextFrame()) {
                lissom.positions.forEach((x, i) => swing = Math.max(swing, Math.abs(x - rest[i])));
            }
            return swing;
        }""",
        seconds,
    )
    return swing


def check_preview(page: Page) -> None:
    red, green, blue = np.moveaxis(pixels(page, "#rest"), 2, 0)
    assert ((red > 2 * green) & (red > 2 * blue)).sum() > 30, "no attached vertex is marked"
    assert overlap(silhouette(page, "#rest"), silhouette(page, "#settled")) < 0.9, "the tail does not sag"


def check_character_preview(page: Page) -> None:
    def grey_pixels(canvas: str) -> int:
        image = pixels(page, canvas)
        return int(((np.ptp(image, axis=2) < 12) & (image.max(axis=2) < 200)).sum())

    assert "leash_m" in page.inner_text("#facts")
    assert min(grey_pixels("#rest"), grey_pixels("#settled")) > 1000, "the body or its capsules are missing"
    assert grey_pixels("#rest") != grey_pixels("#settled")


def check_report(page: Page) -> None:
    assert page.inner_text("#verdict").startswith(("Good", "Fair"))
    assert "total_us" in page.inner_text("#timings")
    page.wait_for_function("document.getElementById('scrub').value > 3")
    page.fill("#scrub", "0")
    start = silhouette(page, "#model")
    page.fill("#scrub", "100")
    later = silhouette(page, "#model")
    assert page.inner_text("#frame") == "1.67 s"
    assert overlap(start, later) < 0.8 < overlap(later, silhouette(page, "#simulation"))
    drag(page, 120)
    assert overlap(later, silhouette(page, "#model")) < 0.8, "dragging one view does not orbit the other"
    for plot in ("#error", "#energy"):
        assert (np.ptp(pixels(page, plot), axis=2) > 40).sum() > 300, f"{plot} shows no curve"


def check_live(page: Page) -> None:
    page.wait_for_function("window.lissom")
    start = silhouette(page, "#view")
    page.evaluate("window.rest = window.lissom.positions.slice()")
    assert swing_during(page, 0.3) < 0.003
    for slider, value in (("Stiffness", "0.45"), ("Wind", "4")):
        page.fill(f"input[name={slider}]", value)
        assert swing_during(page, 1.5) > 0.01, f"{slider} does not move the tail"
        page.fill(f"input[name={slider}]", "0")
        swing_during(page, 3)
        assert swing_during(page, 0.2) < 0.008, f"the tail does not return when {slider} is undone"
    drag(page, 250)
    assert swing_during(page, 1) > 0.02 and page.evaluate("window.lissom.pose[0]") > 0.1
    assert overlap(start, silhouette(page, "#view")) < 0.5


def check_character_report(page: Page) -> None:
    assert page.locator("#clips button").count() >= 2
    page.fill("#scrub", "0")
    # One task presses both buttons, so no frame plays between them.
    page.locator("#clips button").last.evaluate(
        "(clip) => { clip.click(); document.getElementById('play').click(); }"
    )
    page.wait_for_function("document.getElementById('scrub').value > 0")
    first, last = int(page.input_value("#scrub")), int(page.evaluate("document.getElementById('scrub').max"))
    assert last / 2 <= first < last, "the button does not lead to the last clip"
    # A mean, since skinning is right at any instant when the skirt swings through its skinned shape.
    gains = []
    for frame in np.linspace(first, last, 6, dtype=int)[1:]:
        page.fill("#scrub", str(frame))
        skinned, simulated, played = (
            silhouette(page, view) for view in ("#skinning", "#simulation", "#model")
        )
        gains.append(overlap(played, simulated) - overlap(skinned, simulated))
    assert np.mean(gains) > 0.03, f"the model looks no closer to the simulation than skinning: {gains}"
    image = pixels(page, "#model")
    assert ((np.ptp(image, axis=2) < 12) & (image.max(axis=2) < 200)).sum() > 1000, "the body is missing"


def check_character_live(page: Page) -> None:
    page.wait_for_function("window.lissom")
    assert abs(page.evaluate("window.lissom.pose[2]")) < 0.1
    page.select_option("#clip", "run")
    page.wait_for_function("window.lissom.pose[2] > 2")
    drag(page, 160)
    page.wait_for_function("window.lissom.heading > 1.4 && window.lissom.pose[0] > 1")
    gap = page.evaluate("Math.hypot(...[0, 1, 2].map((i) => lissom.positions[i] - lissom.pose[i]))")
    assert gap < 0.25, "the skirt has left the hips"
    silhouette(page, "#view")


def main() -> None:
    screenshots = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        scene = Path(name) / HOSTILE_NAME  # its slash makes a folder
        folder = scene.parent
        Path(run("lissom", "example", "tail-slider", "-o", folder, "--json")["scene"]).rename(scene)
        run("lissom", "preview", scene, "-o", folder / "preview.html", "--json")
        run("lissom", "bake", scene, "-o", folder, "--json", *(f"--set={line}" for line in QUICK))
        Path(run("lissom", "example", "character", "-o", folder, "--force", "--json")["scene"]).replace(scene)
        run("lissom", "preview", scene, "-o", folder / "character.html", "--json")
        worn = folder / "worn"
        run("lissom", "bake", scene, "-o", worn, "--draft", "--set=motion.frames=5400", "--json")
        run("lissom", "eval", scene, "-o", worn, "--set=motion.frames=2400", "--json")
        for kind in ("report", "live"):
            (worn / f"{kind}.html").rename(folder / f"character-{kind}.html")
        browser = launch(playwright)
        for kind, check in (
            ("preview", check_preview),
            ("character", check_character_preview),
            ("report", check_report),
            ("live", check_live),
            ("character-report", check_character_report),
            ("character-live", check_character_live),
        ):
            with opened(browser, folder / f"{kind}.html", screenshots / f"{kind}.png") as page:
                check(page)
            print(f"The {kind} page works.")


if __name__ == "__main__":
    main()
