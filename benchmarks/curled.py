"""How straight and how legible `--flatten` and page-dewarp make photos of curled pages.

The bend is the slope that nine in ten parts of a page's lines stay under. Words count if Tesseract
is 80% sure of them. Prints a Markdown table, with the processor time of each whole command. Needs
`tesseract`, and `page-dewarp` on the PATH for its row.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

OTSU = sys.executable, "-m", "otsu_cli", "-q", "-o", "out.png", "-m", "auto", "--scale", "auto"
CONTENDERS = {
    "`--deskew`": (*OTSU, "--deskew"),
    "`--crop --flatten`": (*OTSU, "--crop", "--flatten"),
    "page-dewarp": ("page-dewarp",),
}
DEGREES = np.linspace(-20, 20, 161)


def slope_of(ink: np.ndarray) -> float | None:
    """In degrees, by the sharpest projection; None if no direction stands out."""
    if not 0.03 < ink.mean() < 0.4:
        return None
    y, x = np.nonzero(ink)
    y = y + np.random.default_rng(0).random(len(y)) + ink.shape[1]  # Whole rows would favour 0.
    profiles = (np.bincount((y + x * s).astype(int) // 2) for s in np.tan(np.radians(DEGREES)))
    sharpness = np.array([np.square(np.diff(np.trim_zeros(each))).sum() for each in profiles])
    return abs(DEGREES[sharpness.argmax()]) if sharpness.max() > 3 * np.median(sharpness) else None


def bend_of(result: Path) -> float:
    ink = np.asarray(Image.open(result).convert("L")) < 128
    parts = [part for rows in np.array_split(ink, 6) for part in np.array_split(rows, 6, axis=1)]
    slopes = [slope for slope in map(slope_of, parts) if slope is not None]
    return float(np.quantile(slopes or DEGREES[-1:], 0.9))


def sure_words(result: Path) -> int:
    table = subprocess.check_output(["tesseract", result, "-", "--dpi", "300", "tsv"], text=True)
    words = (line.split("\t")[10:] for line in table.splitlines()[1:])
    return sum(float(sureness) >= 80 and len(word) > 2 for sureness, word in words)


def measure(command: tuple[str, ...], photo: Path) -> tuple[float, int, float]:
    with tempfile.TemporaryDirectory() as folder:
        began = sum(os.times()[2:4])
        subprocess.run([*command, photo.resolve()], cwd=folder, capture_output=True, check=True)
        seconds, [result] = sum(os.times()[2:4]) - began, Path(folder).glob("*.png")
        return bend_of(result), sure_words(result), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path, nargs="+", metavar="PHOTOS")
    photos = parser.parse_args().photos
    print("| | median bend | worst bend | words | seconds |\n| --- | --- | --- | --- | --- |")
    for name, command in CONTENDERS.items():
        if shutil.which(command[0]):
            bends, words, seconds = np.transpose([measure(command, photo) for photo in photos])
            figures = f"{np.median(bends):.1f}° | {bends.max():.1f}° | {words.sum():,.0f}"
            print(f"| {name} | {figures} | {seconds.mean():.1f} |", flush=True)


if __name__ == "__main__":
    main()
