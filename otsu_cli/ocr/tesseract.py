"""Runs the `tesseract` program."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from statistics import fmean
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.core.errors import UsageError
from otsu_cli.core.stopping import if_stopped
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import Word
from otsu_cli.ocr.hocr import Lines, parse

PROGRAM = "tesseract"
TIME_LIMIT = 180
"""In seconds, for one run. A dense page takes about ten."""
LONGEST_SIDE = 32_000
"""Its coordinates have 16 bits."""
FIND_LAYOUT, ONE_BLOCK = "3", "6"
"""Its modes of page segmentation."""
VARIABLES = "tessedit_create_hocr=1", "tessedit_create_txt=1", "preserve_interword_spaces=1"
FEW_WORDS = 10
"""With fewer, a page is read again as one block: layout analysis takes some for pictures."""
LEAST_CONFIDENCE = 50
"""Of 100. Told that it is a block of text, Tesseract finds words in a photograph too."""


class Reading(NamedTuple):
    lines: Lines
    """In reading order."""
    failure: str | None = None
    """Why the page, or a part of it, was not read."""


class _Failed(Exception):
    """What a run did wrong, as the rest of a sentence that starts with the program's name."""


def check_installed(languages: str) -> None:
    """Raise a UsageError that says what is missing or broken."""
    if not (path := shutil.which(PROGRAM)):
        raise UsageError(f"--ocr needs the program tesseract{_install('tesseract-ocr')}")
    _check(path, languages, os.environ.get("TESSDATA_PREFIX"))


@cache
def _check(path: str, languages: str, folder: str | None) -> None:
    """`folder` reaches the program through the environment, and is here for the cache."""
    try:
        listing, said = _run([path, "--list-langs", "-l", languages])
    except _Failed as error:
        raise UsageError(f"--ocr cannot be used: {path} {error}") from error
    names = listing.decode(errors="replace").replace("\\", "/").splitlines()[1:]
    for name in languages.split("+"):
        if name not in names:
            known = ", ".join(each for each in names if each != "osd") or "none"
            hint = _install("tesseract-ocr-" + name.lower().replace("_", "-"))
            raise UsageError(f"Tesseract has no language {name}, only {known}{hint}")
    if cause := _unloaded(said):
        raise UsageError(f"Tesseract {cause}")


def _install(package: str) -> str:
    """A hint, if this system has a package of that name."""
    with suppress(_Failed):
        if package.encode() in _run(["apt-cache", "pkgnames", package])[0].split():
            return f"; install {package}"
    return ""


def _unloaded(said: str) -> str | None:
    """Tesseract goes on without such a language, if it has another."""
    name = re.search("Failed loading language '(.*)'", said)
    return f"cannot load its file {name[1]}.traineddata, which may be damaged" if name else None


def read_lines(grey: ByteArray, languages: str) -> Reading:
    """The words of a page that is dark on white. A long one is read in parts."""
    if max(grey.shape) <= LONGEST_SIDE:
        return _read_part(grey, languages)
    axis = int(np.argmax(grey.shape))
    cut = _gap_near_middle(grey.mean(axis=1 - axis))
    first, second = (read_lines(part, languages) for part in np.split(grey, [cut], axis))

    def moved(word: Word) -> Word:
        start, end = ((x + cut * axis, y + cut * (1 - axis)) for x, y in (word.start, word.end))
        return word._replace(start=start, end=end)

    lines = first.lines + tuple(tuple(map(moved, line)) for line in second.lines)
    return Reading(lines, first.failure or second.failure)


def _gap_near_middle(lightness: FloatArray) -> int:
    start = len(lightness) * 2 // 5
    return start + int(np.convolve(lightness[start:-start], np.hanning(15), "same").argmax())


def _read_part(grey: ByteArray, languages: str) -> Reading:
    image = b"P5 %d %d 255\n" % grey.shape[::-1] + grey.tobytes()
    command = [PROGRAM, "-", "-", "-l", languages, "--dpi", "300"]
    command += [part for variable in VARIABLES for part in ("-c", variable)]
    found, count, failure = Lines(), 0, None
    for mode in FIND_LAYOUT, ONE_BLOCK:
        try:
            answer, said = _run([*command, "--psm", mode], image)
            (lines, confidences), failure = parse(answer), _unloaded(said)
        except (_Failed, ValueError) as error:
            cause = error if isinstance(error, _Failed) else "gave an answer that is not valid hOCR"
            return Reading(found, None if found else f"Tesseract {cause}")
        is_better = len(confidences) > 2 * count and fmean(confidences) >= LEAST_CONFIDENCE
        if mode == FIND_LAYOUT or is_better:
            found, count = lines, sum(map(len, lines))
        if len(confidences) >= FEW_WORDS:
            break
    return Reading(found, failure and f"Tesseract {failure}")


def _run(command: list[str], data: bytes = b"") -> tuple[bytes, str]:
    """Its output and its messages. The workers fill the cores, so it gets one thread."""
    environment, pipe = os.environ | {"OMP_THREAD_LIMIT": "1"}, subprocess.PIPE
    try:
        with (
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as run,
            if_stopped(run.kill),
        ):
            try:
                output, messages = run.communicate(data, TIME_LIMIT)
            finally:
                run.kill()
    except OSError as error:
        raise _Failed(f"cannot be started: {plain_cause(error)}") from error
    except subprocess.TimeoutExpired as error:
        raise _Failed(f"took more than {TIME_LIMIT:g} seconds") from error
    said = messages.decode(errors="replace").strip()
    if code := run.returncode:
        ending = f"was ended by signal {-code}" if code < 0 else f"exited with {code}"
        last = "".join(f": {line[:200]}" for line in said.splitlines()[-1:])
        raise _Failed(_unloaded(said) or ending + last)
    return output, said
