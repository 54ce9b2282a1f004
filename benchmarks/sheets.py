"""How well and how fast `--crop` finds a sheet, beside OpenCV's usual contour recipe.

PHOTO_DIR holds JPEGs and `corners.tsv`, whose columns are `name` and `x1`, `y1` to `x4`, `y4`, in
shares of the width and height. Prints a Markdown table. The times leave out reading the photo.
"""

import argparse
import csv
import time
from pathlib import Path

import cv2
import numpy as np

from otsu_cli.core.page import Page
from otsu_cli.core.transform import Transform, corners_of
from otsu_cli.geometry.quadrilaterals import filled
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.registry import make_method
from otsu_cli.stages.base import StagedPage
from otsu_cli.stages.crop import Crop

LARGE = 3000, 4000
"""The size to which a photo is enlarged for the last column."""


def ours(page: Page) -> np.ndarray | None:
    staged = StagedPage(
        **vars(page), greys=Greys.of(page.grey), transform=Transform(page.grey.shape[::-1])
    )
    [cropped] = Crop(make_method("otsu", {}), crop=True).apply(staged)
    return cropped.facts.get("corners")


def contour_recipe(page: Page) -> np.ndarray | None:
    """Of the five largest contours of Canny's edges, the first that has four corners."""
    factor = 500 / len(page.grey)
    small = cv2.resize(page.grey, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
    edges = cv2.Canny(cv2.GaussianBlur(small, (5, 5), 0), 75, 200)
    contours, _ = cv2.findContours(edges, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    for contour in sorted(contours, key=cv2.contourArea, reverse=True)[:5]:
        corners = cv2.approxPolyDP(contour, 0.02 * cv2.arcLength(contour, True), True)
        if len(corners) == 4:
            return (corners[:, 0] + 0.5) / factor
    return None


FINDERS = {"`--crop`": ours, "OpenCV's contour recipe": contour_recipe}


def overlap(found: np.ndarray | None, truth: np.ndarray, size: tuple[int, int]) -> float:
    """Intersection over union. Where nothing was found, the whole photo is the result."""
    shares = corners_of((1, 1)) if found is None else np.divide(found, size)
    one, other = (filled(1000 * each, (1000, 1000)) for each in (shares, truth))
    return float((one & other).sum() / (one | other).sum())


def page_of(rgb: np.ndarray) -> Page:
    return Page(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), colour=rgb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photo_dir", type=Path)
    folder = parser.parse_args().photo_dir
    cv2.setNumThreads(1)
    overlaps, seconds = ({name: [] for name in FINDERS} for _ in range(2))
    for row in csv.DictReader((folder / "corners.tsv").read_text().splitlines(), delimiter="\t"):
        rgb = cv2.cvtColor(cv2.imread(str(folder / f"{row['name']}.jpg")), cv2.COLOR_BGR2RGB)
        truth = np.array([[float(row[axis + corner]) for axis in "xy"] for corner in "1234"])
        large = page_of(cv2.resize(rgb, LARGE if len(rgb) > rgb.shape[1] else LARGE[::-1]))
        for name, find in FINDERS.items():
            overlaps[name].append(overlap(find(page_of(rgb)), truth, rgb.shape[1::-1]))
            began = time.process_time()
            find(large)
            seconds[name].append(time.process_time() - began)
    print("| | mean IoU | worst | photos under 0.9 | time for 12 million pixels |")
    print("| --- | --- | --- | --- | --- |")
    for name, found in overlaps.items():
        poor = sum(each < 0.9 for each in found)
        cells = f"{np.mean(found):.3f}", f"{min(found):.2f}", f"{poor} of {len(found)}"
        print(f"| {name} | {' | '.join(cells)} | {1000 * np.median(seconds[name]):.0f} ms |")


if __name__ == "__main__":
    main()
