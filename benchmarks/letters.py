"""How many letters `auto` loses on ordinary pages, as they are and when spoilt on purpose.

The letters are the connected marks in the words that Tesseract reads with confidence, so they are
model-labelled. Their boxes are kept in PAGES_DIR/words.tsv, which is written if it is missing.
Prints a Markdown table.
"""

import argparse
import csv
import io
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageFilter, ImageOps

from otsu_cli import binarize

Box = tuple[int, ...]
CONFIDENT = 90
LEAST_DIFFERENCE = 0.15
"""A letter is lost when its share of white is this close to that of its background."""
SPOILT_PAGES = 24
FLAWS: dict[str, Callable[[Image.Image], Image.Image]] = {
    "faded to 30% contrast": lambda page: page.point(lambda grey: 160 + 0.3 * grey),
    "blurred by σ 1": lambda page: page.filter(ImageFilter.GaussianBlur(1)),
    "overexposed": lambda page: page.point(lambda grey: min(255, 40 + 1.1 * grey)),
}


def upright(path: Path) -> Image.Image:
    page = ImageOps.exif_transpose(Image.open(path)).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", page.size, "white"), page).convert("RGB")


def confident_words(path: Path) -> Iterator[list[str]]:
    upright(path).save(file := io.BytesIO(), "PPM")
    table = subprocess.check_output(["tesseract", "-", "-", "tsv"], input=file.getvalue())
    for *_, left, top, width, height, confidence, word in (
        line.split("\t") for line in table.decode().splitlines()[1:]
    ):
        if float(confidence) >= CONFIDENT and len(word.strip()) > 2:
            yield [path.name, left, top, width, height]


def word_boxes(folder: Path) -> dict[Path, list[Box]]:
    if not (file := folder / "words.tsv").exists():
        pages = sorted(p for p in folder.iterdir() if p.suffix in Image.registered_extensions())
        rows = [["page", "left", "top", "width", "height"]]
        rows += [row for page in pages for row in confident_words(page)]
        file.write_text("".join("\t".join(row) + "\n" for row in rows))
    boxes = defaultdict(list)
    for name, *box in list(csv.reader(file.read_text().splitlines(), delimiter="\t"))[1:]:
        boxes[folder / name].append(tuple(map(int, box)))
    return boxes


def differences(grey: np.ndarray, white: np.ndarray, box: Box) -> np.ndarray:
    """For each letter of a word, how much its share of white differs from its background's."""
    left, top, width, height = box
    word = np.s_[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
    light = cv2.threshold(grey[word], 0, 1, cv2.THRESH_OTSU)[1]
    marks = light ^ np.uint8(np.mean([light[0], light[-1]]) > 0.5)  # The rim is background.
    _, labels, stats, _ = cv2.connectedComponentsWithStats(marks)
    areas, size = stats[:, cv2.CC_STAT_AREA], min(width, height)
    shares = np.bincount(labels.ravel(), white[word].ravel()) / areas.clip(1)
    is_letter = (stats[:, cv2.CC_STAT_HEIGHT] >= size / 2) & (areas >= max(8, size**2 / 30))
    return np.abs(shares - shares[0].round())[1:][is_letter[1:]]


def row(name: str, pages: dict[Path, list[Box]], flaw: Callable = Image.Image.copy) -> str:
    found = []
    for path, boxes in pages.items():
        page = upright(path)
        grey, white = np.asarray(page.convert("L")), binarize(flaw(page), "auto").white
        found += [each for box in boxes for each in differences(grey, white, box)]
    lost = sum(each < LEAST_DIFFERENCE for each in found)
    return f"| {name} | {len(pages)} | {len(found):,} | {lost} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages_dir", type=Path)
    pages = word_boxes(parser.parse_args().pages_dir)
    print("| state | pages | letters | lost |\n| --- | ---: | ---: | ---: |")
    print(row("as they are", pages))
    wordiest = dict(sorted(pages.items(), key=lambda page: -len(page[1]))[:SPOILT_PAGES])
    for name, flaw in FLAWS.items():
        print(row(name, wordiest, flaw))


if __name__ == "__main__":
    main()
