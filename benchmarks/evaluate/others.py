"""The same measures for the classic methods and for other programs, which the docs compare."""

import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.evaluate import ink, reading, shapes, tesseract
from benchmarks.evaluate.samples import Outcome, Sample
from benchmarks.peers import doxa
from otsu_cli import binarize, read_pages
from otsu_cli.methods.registry import all_methods

Contender = Callable[[np.ndarray], np.ndarray]
DOXAPY = "Bataineh Bernsen Gatos ISauvola NICK Sauvola Su TRSingh Wan Wolf"


def classic_methods(sample: Sample) -> Outcome:
    from skimage import filters

    contenders: dict[str, Contender] = {
        f"`{method.name}`": partial(_ours, method.name)
        for method in all_methods()
        if method.name != "auto" and not any(each.required for each in method.options.values())
    }
    contenders |= {
        "`fixed --threshold 50%`": partial(_ours, "fixed", threshold="50%"),
        "`local-otsu --guard 0`": partial(_ours, "local-otsu", guard=0),
        "scikit-image Otsu": lambda grey: grey > filters.threshold_otsu(grey),
        "scikit-image Sauvola (31, 0.2)": lambda grey: grey > filters.threshold_sauvola(grey, 31),
        **{f"doxapy {name}": partial(_doxapy, name) for name in DOXAPY.split()},
    }
    grey, truth = _grey(sample), ink.ink_of(sample)
    return Outcome(
        {f"f:{name}": ink.f_measure(~run(grey), truth) for name, run in contenders.items()}
    )


def before_ocr(sample: Sample, language: str, with_layout: bool) -> Outcome:
    grey, wanted = _grey(sample), reading.text_of(sample)
    pictures = {
        "no binarization": np.asarray(sample.image()),
        "`otsu`": _ours("otsu", grey),
        "`sauvola -k 0.1`": _ours("sauvola", grey, k=0.1),
        "doxapy ISauvola": _doxapy("ISauvola", grey),
    }
    measure, mode = ("layout_f1", tesseract.LAYOUT) if with_layout else ("word_f1", tesseract.BLOCK)
    texts = {name: reading.read(each, sample, language, mode) for name, each in pictures.items()}
    return Outcome(
        {f"{measure}:{name}": reading.word_f1(text, wanted) for name, text in texts.items()}
    )


def contour_recipe(sample: Sample) -> Outcome:
    """Of the five largest contours of Canny's edges, the first that has four corners."""
    grey = _grey(sample)
    factor = 500 / len(grey)
    small = cv2.resize(grey, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
    edges = cv2.Canny(cv2.GaussianBlur(small, (5, 5), 0), 75, 200)
    contours, _ = cv2.findContours(edges, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    largest = sorted(contours, key=cv2.contourArea, reverse=True)[:5]
    polygons = (cv2.approxPolyDP(each, 0.02 * cv2.arcLength(each, True), True) for each in largest)
    outlines = ((each[:, 0] + 0.5) / small.shape[::-1] for each in polygons if len(each) == 4)
    return Outcome({"iou": shapes.overlap(next(outlines, shapes.WHOLE_PICTURE), sample.truth)})


def tesseract_turns(sample: Sample) -> Outcome:
    pages = shapes.four_turns(sample)
    answers = (tesseract.answer(page, sample.work, "--psm", "0", may_fail=True) for page in pages)
    found = (re.search(r"Rotate: (\d+)", answer) for answer in answers)
    return Outcome(shapes.turn_figures([int(each[1]) if each else 0 for each in found]))


def page_dewarp(sample: Sample) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["page-dewarp", sample.path], cwd=folder, capture_output=True, check=True)
        [result] = Path(folder).glob("*.png")
        white = np.asarray(Image.open(result).convert("L")) >= 128
    return Outcome({"bend": shapes.bend_of(white), "sure_words": reading.sure_words(white, sample)})


def _grey(sample: Sample) -> np.ndarray:
    [page] = read_pages(sample.path)
    return np.ascontiguousarray(page.grey)


def _ours(method: str, grey: np.ndarray, **options: object) -> np.ndarray:
    return binarize(grey, method, **options).levels > 0


def _doxapy(algorithm: str, grey: np.ndarray) -> np.ndarray:
    return doxa(algorithm.upper(), grey) > 0
