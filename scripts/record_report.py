"""Records a report page's views as a GIF."""

import argparse
from pathlib import Path

from browser import launch, picture
from PIL import Image
from playwright.sync_api import sync_playwright


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--frames", type=int, nargs=2, default=[0, 150], metavar=("FIRST", "END"))
    options = parser.parse_args()
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 700, "height": 700})
        page.goto(options.report.resolve().as_uri())
        frames = []
        for frame in range(options.frames[0], options.frames[1], 2):
            page.fill("#scrub", str(frame))
            frames.append(picture(page, ".views"))
    palette = frames[0].quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(options.output, save_all=True, append_images=rest, duration=70, loop=0)


if __name__ == "__main__":
    main()
