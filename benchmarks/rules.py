"""How much of the rules of some forms `auto` loses, also with `--scale auto`.

A rule is a thin dark line, level or upright, that is at least a twentieth of the page long. It is
found on the form itself, by morphology. Prints a Markdown table.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np

from otsu_cli import binarize, read_pages

LEAST_CONTRAST = 0.12
LEAST_LENGTH = 0.05
WIDEST = 7


def level_rules(grey: np.ndarray) -> np.ndarray:
    """The darkest pixel in each column of each level rule."""
    background = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((WIDEST, 1), np.uint8))
    darkest = grey == cv2.erode(grey, np.ones((3, 1), np.uint8))
    centres = (darkest & (grey < (1 - LEAST_CONTRAST) * background)).astype(np.uint8)
    run = np.ones((1, int(LEAST_LENGTH * max(grey.shape)) | 1), np.uint8)
    slanting = cv2.dilate(centres, np.ones((2, 1), np.uint8))
    return centres & cv2.morphologyEx(slanting, cv2.MORPH_OPEN, run) > 0


def share_lost(rules: np.ndarray, white: np.ndarray) -> float:
    """Of the rules' pixels, those with no black beside them."""
    black = cv2.resize(np.float32(~white), rules.shape[::-1], interpolation=cv2.INTER_AREA)
    return float(np.mean(cv2.dilate(black, np.ones((3, 3), np.uint8))[rules] < 0.25))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", type=Path, nargs="+")
    forms = parser.parse_args().forms
    print("| form | lost | with `--scale auto` |\n| --- | ---: | ---: |")
    for path in forms:
        [page] = read_pages(path)
        grey = np.ascontiguousarray(page.grey)
        rules = level_rules(grey) | level_rules(grey.T.copy()).T
        results = binarize(path, "auto"), binarize(path, "auto", scale="auto")
        shares = (f"{share_lost(rules, result.white):.1%}" for result in results)
        print(f"| {path.stem} |", " | ".join(shares), "|")


if __name__ == "__main__":
    main()
