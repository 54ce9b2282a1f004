"""How well Tesseract reads a result."""

import re
from collections import Counter

import numpy as np

from benchmarks.evaluate import ink, shapes, tesseract
from benchmarks.evaluate.samples import Outcome, Sample, as_shown

WORD, AMOUNT = r"[a-z0-9]+", r"\d+\.\d\d"
SURE = 80
FULL_PAGE = 100
"""Under so many words, a share of them says little."""


def scan(sample: Sample, language: str, with_layout: bool) -> Outcome:
    [result], wanted = sample.results("auto"), text_of(sample)
    modes = {"word_f1": tesseract.BLOCK} | ({"layout_f1": tesseract.LAYOUT} if with_layout else {})
    figures = {
        name: word_f1(read(result.white, sample, language, mode), wanted)
        for name, mode in modes.items()
    }
    return Outcome(figures, [result])


def form(sample: Sample) -> Outcome:
    [result] = sample.results("auto", scale="auto")
    grey = np.asarray(as_shown(sample.path).convert("L"))
    figures = {
        "word_f1": word_f1(read(result.white, sample, "eng", tesseract.SPARSE), text_of(sample)),
        "rules_lost": ink.rules_lost(grey, result.white),
    }
    return Outcome(figures, [result])


def invoice(sample: Sample) -> Outcome:
    [result], wanted = sample.results(preset="photo"), text_of(sample)
    found = read(result.white, sample, "eng", tesseract.SPARSE)
    figures = {
        "word_f1": word_f1(found, wanted),
        "amounts": _bag(wanted, AMOUNT).total(),
        "amounts_right": (_bag(found, AMOUNT) & _bag(wanted, AMOUNT)).total(),
    }
    return Outcome(figures | shapes.a4_figures(result), [result])


def spread(sample: Sample) -> Outcome:
    """The truth is the number of sure words in the greys of each half."""
    halves = sample.results(preset="book")
    counts = [sure_words(half.white, sample, "rus", tesseract.BLOCK, "[а-яё]") for half in halves]
    figures: dict[str, float] = {"sure_words": sum(counts), "greys_words": sum(sample.truth)}
    pairs = zip([*counts, 0], sample.truth, strict=False)  # A half that was not cut off has none.
    if shares := [100 * ours / theirs for ours, theirs in pairs if theirs >= FULL_PAGE]:
        figures["weaker_half"] = min(shares)
    return Outcome(figures, halves)


def curled(sample: Sample) -> Outcome:
    [result] = sample.results("auto", scale="auto", crop=True, flatten=True)
    figures = {"bend": shapes.bend_of(result.white), "sure_words": sure_words(result.white, sample)}
    return Outcome(figures, [result])


def text_of(sample: Sample) -> str:
    return sample.path.with_suffix(".txt").read_text("utf-8")


def read(pixels: np.ndarray, sample: Sample, language: str, mode: int) -> str:
    return " ".join(word for word, _ in tesseract.words(pixels, sample.work, language, mode))


def sure_words(
    pixels: np.ndarray,
    sample: Sample,
    language: str = "eng",
    mode: int = tesseract.LAYOUT,
    letter: str = r"\S",
) -> int:
    """The words of three letters or more that Tesseract is sure of."""
    found = tesseract.words(pixels, sample.work, language, mode)
    return sum(sure >= SURE and _bag(word, letter).total() >= 3 for word, sure in found)


def word_f1(found: str, wanted: str) -> float:
    ours, theirs = _bag(found, WORD), _bag(wanted, WORD)
    words = ours.total() + theirs.total()
    return 200 * (ours & theirs).total() / words if words else 100


def _bag(text: str, pattern: str) -> Counter[str]:
    return Counter(re.findall(pattern, text.lower()))
