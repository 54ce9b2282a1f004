"""How well Tesseract reads pages after each method: the mean F1 of their bags of words.

DATA_DIR, or its subfolder `ocr`, holds one folder for each set, where every image has its text in
a `.txt` file of the same stem. Prints a Markdown table. Needs `tesseract` and the extra `bench`.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np
from peers import doxa
from PIL import Image

from otsu_cli import binarize, read_pages


def grey(path: Path) -> np.ndarray:
    [page] = read_pages(path)
    return np.ascontiguousarray(page.grey)


CONTENDERS: dict[str, Callable[[Path], np.ndarray]] = {
    "no binarization": lambda path: np.asarray(Image.open(path).convert("RGB")),
    "`otsu`": lambda path: binarize(path, method="otsu").white,
    "`sauvola`": lambda path: binarize(path, method="sauvola").white,
    "`sauvola -k 0.1`": lambda path: binarize(path, method="sauvola", k=0.1).white,
    "doxapy ISauvola": lambda path: doxa("ISAUVOLA", grey(path)) > 0,
    "`auto`": lambda path: binarize(path, method="auto").white,
    "`auto --scale auto --deskew`": lambda path: (
        binarize(path, method="auto", scale="auto", deskew=True).white
    ),
}


# Tesseract's layout analysis would tear a receipt's prices from its items.
OPTIONS = {"receipts": ["--psm", "6"], "typescripts": ["-l", "fra"]}


def read_text(pixels: np.ndarray, options: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder, "page.png")
        Image.fromarray(pixels).save(image, compress_level=1)
        command = ["tesseract", image, "-", "--dpi", "300", *options]
        # The pool already fills the cores.
        environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
        done = subprocess.run(command, capture_output=True, check=True, env=environment)
    return done.stdout.decode()


def word_f1(found: str, wanted: str) -> float:
    ours, theirs = (Counter(re.findall("[a-z0-9]+", text.lower())) for text in (found, wanted))
    words = ours.total() + theirs.total()
    return 200 * (ours & theirs).total() / words if words else 100


def score_page(image: Path) -> list[float]:
    wanted = image.with_suffix(".txt").read_text(encoding="utf-8")
    options = OPTIONS.get(image.parent.name, [])
    return [word_f1(read_text(run(image), options), wanted) for run in CONTENDERS.values()]


def find_sets(root: Path) -> dict[str, list[Path]]:
    sets: dict[str, list[Path]] = {}
    for path in sorted((root / "ocr" if (root / "ocr").is_dir() else root).glob("*/*.*")):
        if path.suffix != ".txt" and path.with_suffix(".txt").is_file():
            sets.setdefault(path.parent.name, []).append(path)
    return sets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", type=Path)
    if not (sets := find_sets(parser.parse_args().data_dir)):
        parser.error("found no SET/NAME.txt with an image beside it there")
    if not shutil.which("tesseract"):
        parser.error("tesseract is not installed")
    with ProcessPoolExecutor() as pool:
        scores = [list(pool.map(score_page, images)) for images in sets.values()]
    print("| method |", " | ".join(f"{name} ({len(sets[name])})" for name in sets), "|")
    print("| --- |" + " ---: |" * len(sets))
    for row, name in enumerate(CONTENDERS):
        means = (fmean(page[row] for page in pages) for pages in scores)
        print(f"| {name} |", " | ".join(f"{mean:.1f}" for mean in means), "|")


if __name__ == "__main__":
    main()
