"""Plays a baked character in the three.js example, in headless Chromium, and leaves a screenshot."""

import argparse
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
from browser import launch, picture
from playwright.sync_api import Page, Route, sync_playwright

ROOT = Path(__file__).resolve().parents[2]


def check_example(page: Page, query: str, allowed: float) -> None:
    page.goto(f"http://localhost/example/index.html{query}")
    page.wait_for_function("window.example || document.getElementById('error').textContent")
    assert not page.inner_text("#error"), page.inner_text("#error")
    standing = np.array(picture(page, "canvas"), dtype=int)
    page.select_option("#clip", "run")
    for scale in (2, 1):
        miss, motion = page.evaluate(f"import('/tests/three_measure.js').then((js) => js.measure({scale}))")
        print(f"three.js{query}, at scale {scale}: within {miss / motion:.2%} of {motion:.3f} m of motion")
        assert motion > 0.02 and miss < allowed * motion
    assert (np.abs(np.array(picture(page, "canvas")) - standing).max(axis=2) > 30).mean() > 0.005, (
        "nothing moves"
    )
    assert page.evaluate("import('/tests/three_measure.js').then((js) => js.findsRenamedJoints())")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bake", type=Path, help="the folder of the example character's bake")
    parser.add_argument("screenshot", type=Path)
    parser.add_argument(
        "--three", type=Path, default=Path("/usr/share/javascript/three"), help="default: Debian's"
    )
    arguments = parser.parse_args()
    folders = {
        "/example/three/": arguments.three,
        "/example/model": arguments.bake / "model",
        "/example/clips": arguments.bake / "clips",
        "/tests/": ROOT / "tests/bindings",
        "/": ROOT / "out/js",
    }

    def serve(route: Route) -> None:
        path = urlparse(route.request.url).path
        start = next(start for start in folders if path.startswith(start))
        route.fulfill(path=str(folders[start]) + path[len(start.rstrip("/")) :])

    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 700, "height": 700})
        faults: list[str] = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.route("**", serve)
        check_example(page, "?morphs", 0.03)
        check_example(page, "", 0.15)
        page.screenshot(path=arguments.screenshot)
        assert not faults, faults


if __name__ == "__main__":
    main()
