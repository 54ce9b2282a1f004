"""How often the warning `faint-lost` is missing, and how often it is raised for nothing.

Each SET holds `images/` and `truth/` files of the same stems. A pixel of the truth's ink is lost if
no black lies within 2 pixels of it. Prints a Markdown table.
"""

import argparse
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

from otsu_cli import binarize, read_pages
from otsu_cli.checks import writing

RUNS = {
    "`otsu`": ("otsu", {}),
    "`sauvola -k 0.2`": ("sauvola", {"k": 0.2}),
    "`sauvola -k 0.5`": ("sauvola", {"k": 0.5}),
    "`auto`": ("auto", {}),
}
RUINED, GOOD = 0.1, 0.02
"""Shares of lost ink. Between the two, either answer will do."""


def lost_share(white: np.ndarray, ink: np.ndarray) -> float:
    distances = cv2.distanceTransform(white.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return float((distances[ink] > 2).mean()) if ink.any() else 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+", metavar="SET")
    parser.add_argument("--weights", type=Path, default=writing.WEIGHTS, help="of the network")
    arguments = parser.parse_args()
    writing.WEIGHTS = arguments.weights
    counts = {name: Counter[str]() for name in [*RUNS, "all"]}
    for image in (path for folder in arguments.sets for path in sorted(folder.glob("images/*"))):
        [truth] = read_pages(next(image.parent.parent.glob(f"truth/{image.stem}.*")))
        for name, (method, options) in RUNS.items():
            result = binarize(image, method, **options)
            lost, warned = (
                lost_share(result.white, truth.grey < 128),
                "faint-lost" in result.warnings,
            )
            for row in counts[name], counts["all"]:
                row.update(ruined=int(lost > RUINED), missing=int(lost > RUINED and not warned))
                row.update(good=int(lost < GOOD), raised=int(lost < GOOD and warned))

    print("| method | missing, where over 10% is lost | raised, where under 2% is |")
    print("| --- | ---: | ---: |")
    for name, row in counts.items():
        print(
            f"| {name} | {row['missing']} of {row['ruined']} | {row['raised']} of {row['good']} |"
        )


if __name__ == "__main__":
    main()
