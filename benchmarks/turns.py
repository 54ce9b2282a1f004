"""How often `--rotate auto` and Tesseract's orientation detection put a page upright.

Each of the upright PAGES is given to both in all four turns, at most 2,400 pixels long. Prints a
Markdown table, with the processor time of the detection for a page. Needs `tesseract` with `osd`.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from otsu_cli.geometry.orientation import PIXELS, quarter_turns
from otsu_cli.imaging.resize import factor_for, shrink


def ours(page: np.ndarray) -> int:
    return quarter_turns(shrink(page, factor_for(page, PIXELS)))


def tesseract(page: np.ndarray) -> int:
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(page).save(image := Path(folder, "page.pgm"))
        command = ["tesseract", image, "-", "--psm", "0", "--dpi", "300"]
        said = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(r"Rotate: (\d+)", said)
    return int(found[1]) // 90 if found else 0


def row(detect: Callable[[np.ndarray], int], pages: list[np.ndarray]) -> str:
    began = sum(os.times()[:4])
    found = np.array([[detect(np.rot90(page, n).copy()) for n in range(4)] for page in pages])
    seconds, right = (sum(os.times()[:4]) - began) / found.size, found == range(4)
    spoilt = np.count_nonzero(~right[:, 0])
    return f"{right[:, 1:].mean():.1%} | {spoilt} of {len(pages)} | {seconds:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="+", metavar="PAGES")
    parser.add_argument("--alone", action="store_true", help="leave out Tesseract")
    arguments, pages = parser.parse_args(), []
    for path in arguments.pages:
        image = ImageOps.exif_transpose(Image.open(path)).convert("L")
        image.thumbnail((2400, 2400))
        pages.append(np.asarray(image))
    print(
        "| | turned pages put right | upright pages turned | seconds |\n| --- | --- | --- | --- |"
    )
    print("| `--rotate auto` |", row(ours, pages), flush=True)
    if not arguments.alone:
        print("| Tesseract |", row(tesseract, pages))


if __name__ == "__main__":
    main()
