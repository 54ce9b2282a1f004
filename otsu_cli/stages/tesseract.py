"""Runs the `tesseract` program, and reads its hOCR."""

import os
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from statistics import fmean
from xml.etree.ElementTree import Element, ParseError, fromstring

from otsu_cli.core.arrays import ByteArray
from otsu_cli.core.errors import UsageError
from otsu_cli.core.stopping import if_stopped
from otsu_cli.formats.encoded import Word

PROGRAM = "tesseract"
TIME_LIMIT = 180
"""In seconds, for one run. A dense page takes about ten."""
FIND_LAYOUT, ONE_BLOCK = "3", "6"
"""Its modes of page segmentation."""
FEW_WORDS = 10
"""With fewer, a page is read again as one block: layout analysis takes some for pictures."""
LEAST_CONFIDENCE = 50
"""Of 100. Told that it is a block of text, Tesseract finds words in a photograph too."""
LEAST_OF_A_LINE = 30
"""A line that it is less sure of is mostly show-through, a rule or the edge of the next page."""

Lines = tuple[tuple[Word, ...], ...]


def check_installed(languages: str) -> None:
    """Raise a UsageError that says what to install."""
    if not (path := shutil.which(PROGRAM)):
        raise UsageError("--ocr needs the program tesseract; on Debian, install tesseract-ocr")
    installed = _languages(path, os.environ.get("TESSDATA_PREFIX"))
    for name in languages.split("+"):
        if name not in installed:
            package = "tesseract-ocr-" + name.lower().replace("_", "-").replace("/", "-")
            raise UsageError(
                f"Tesseract has no language {name}; on Debian, install {package}"
                f" (it has {', '.join(installed) or 'none'})"
            )


@cache
def _languages(path: str, folder: str | None) -> list[str]:
    """`folder` reaches the program through the environment, and is here for the cache."""
    listing = _run([path, "--list-langs"], b"") or b""
    return [name for name in listing.decode(errors="replace").splitlines()[1:] if name != "osd"]


def read_lines(grey: ByteArray, languages: str) -> Lines | None:
    """The page's words in reading order; None if Tesseract fails."""
    image = b"P5 %d %d 255\n" % grey.shape[::-1] + grey.tobytes()
    found: Lines = ()
    for mode in FIND_LAYOUT, ONE_BLOCK:
        options = ["-l", languages, "--psm", mode, "--dpi", "300", "-c", "tessedit_create_hocr=1"]
        try:
            lines, confidences = _parsed(_run([PROGRAM, "-", "-", *options], image) or b"")
        except (ParseError, ValueError, KeyError):
            return found or None
        is_better = len(confidences) > 2 * sum(map(len, found))
        if mode == FIND_LAYOUT or (is_better and fmean(confidences) >= LEAST_CONFIDENCE):
            found = lines
        if len(confidences) >= FEW_WORDS:
            break
    return found


def _run(command: list[str], data: bytes) -> bytes | None:
    """Its output, if it succeeds in time. The workers fill the cores, so it gets one thread."""
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    with (
        suppress(OSError, subprocess.TimeoutExpired),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere, env=environment) as run,
        if_stopped(run.kill),
    ):
        try:
            output, _ = run.communicate(data, TIME_LIMIT)
        finally:
            run.kill()
        return None if run.returncode else output
    return None


def _parsed(hocr: bytes) -> tuple[Lines, list[float]]:
    lines, confidences = [], []
    for line in fromstring(hocr).iter():
        own = [
            (each, "".join(each.itertext()).strip())
            for each in line.findall("*[@class='ocrx_word']")
        ]
        if own := [(each, text) for each, text in own if text]:
            confidences += (sure := [_numbers(each)["x_wconf"][0] for each, _ in own])
            if fmean(sure) >= LEAST_OF_A_LINE:
                lines.append(tuple(_word(text, _numbers(it), _numbers(line)) for it, text in own))
    return tuple(lines), confidences


def _numbers(element: Element) -> dict[str, list[float]]:
    entries = (each.split() for each in element.attrib["title"].split(";"))
    return {name: [float(value) for value in values] for name, *values in entries}


def _word(text: str, own: dict[str, list[float]], line: dict[str, list[float]]) -> Word:
    x0, y0, x1, y1 = own["bbox"]
    left, top, right, bottom = line["bbox"]
    match line.get("textangle"):
        case [90]:
            return Word(text, (right, y1), (right, y0), right - left)
        case [180]:
            return Word(text, (x1, top), (x0, top), bottom - top)
        case [270]:
            return Word(text, (left, y0), (left, y1), right - left)
    height = min(*line.get("x_size", [bottom - top]), bottom - top)
    slope, offset = line.get("baseline", [0, 0])
    if abs(slope) > 1 or ("baseline" not in line and bottom - top > 2 * (right - left)):
        return Word(text, (x0, y0), (x0, y1), min(height, right - left))  # It runs downwards.
    start, end = ((x, bottom + offset + slope * (x - left)) for x in (x0, x1))
    return Word(text, start, end, height)
