"""`illegible`: what must be taken again, and what need not."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.checks.legibility import is_illegible
from tests.support import SAMPLES, Run, ink, noise, sample, save, small_pages, to_bytes

SHAPE = 880, 640
TEXT = ink("the ferry left with 17 tons of barley and copper wire at noon", SHAPE, 22, rows=25)
HEADING = ink("Harbour news", SHAPE, 90, rows=1)


def scanned(cover):
    return to_bytes(225 - 190 * cover + noise(cover.shape, 2))


def blurred(sigma, cover=TEXT):
    return ndimage.gaussian_filter(cover, sigma)


def resized(page, factor):
    size = [round(side * factor) for side in page.shape[::-1]]
    return np.asarray(Image.fromarray(page).resize(size, Image.Resampling.LANCZOS))


ILLEGIBLE = {
    "blurred": scanned(blurred(4)),
    "blurred, at a high resolution": resized(scanned(blurred(4)), 3),
    "shaken": scanned(ndimage.uniform_filter1d(TEXT, 19, axis=1)),
    "a thumbnail": resized(scanned(TEXT), 0.16),
    "an enlarged thumbnail": resized(resized(scanned(TEXT), 0.16), 5),
    "light on dark": ~scanned(blurred(4)),
    "all but its heading": scanned(blurred(4, HEADING + TEXT * (np.arange(880) > 140)[:, None])),
}
LEGIBLE = {
    "sharp": scanned(TEXT),
    "soft": scanned(blurred(1.2)),
    "small": resized(scanned(TEXT), 0.45),
    "a fax": resized(scanned(TEXT), 0.6) // 160 * np.uint8(255),
    "large and soft": resized(scanned(blurred(1)), 3),
    "pale": scanned(0.12 * blurred(0.7)),
    "with show-through": scanned(
        np.maximum(TEXT * (np.arange(880) < 250)[:, None], 0.15 * blurred(3)[:, ::-1])
    ),
    "one word": scanned(HEADING),
    "grains, and no writing": sample("noise"),
    "discs, and no writing": sample("faint"),
    "squared paper": scanned(0.3 * blurred(0.7, 1.0 * (np.indices(SHAPE) % 24 < 2).any(axis=0))),
}


@pytest.mark.parametrize("turns", [0, 1])
@pytest.mark.parametrize("name", [*ILLEGIBLE, *LEGIBLE])
def test_the_verdict(name, turns):
    page = np.ascontiguousarray(np.rot90((ILLEGIBLE | LEGIBLE)[name], turns))
    assert is_illegible(page) == (name in ILLEGIBLE)


@pytest.mark.parametrize(
    ("options", "is_raised"),
    [
        ({"method": "auto"}, True),
        ({"method": "auto", "scale": 4}, True),
        ({"tones": "gray"}, True),
        ({"tones": "original"}, True),
        ({}, False),
        ({"method": "sauvola"}, False),
    ],
)
def test_only_auto_and_tones_look(options, is_raised):
    assert ("illegible" in binarize(ILLEGIBLE["a thumbnail"], **options).warnings) == is_raised


def test_a_result_that_was_asked_to_be_small_is_not_the_inputs_fault():
    assert binarize(LEGIBLE["sharp"], tones="gray", max_side=150).warnings == []


def test_only_what_is_cut_out_is_judged():
    both = np.hstack([LEGIBLE["sharp"], ILLEGIBLE["blurred"]])
    for left, warnings in (0, []), (640, ["illegible"]):
        corners = [(left, 0), (left + 640, 0), (left + 640, 880), (left, 880)]
        assert binarize(both, tones="original", corners=corners).warnings == warnings


def test_a_photo_of_a_sheet_on_a_desk():
    photo = Image.open(SAMPLES / "photos/letter.jpg")
    assert binarize(photo, tones="original").warnings == []
    photo.thumbnail((200, 200))
    photo.save(thumbnail := io.BytesIO(), "JPEG")
    assert binarize(thumbnail.getvalue(), tones="original").warnings == ["illegible"]


def test_it_can_fail_a_run(here):
    run = Run(save("a.png", ILLEGIBLE["a thumbnail"]), "-m", "auto", "--fail-on", "illegible")
    assert (run.code, "too blurred or too small" in run.err) == (3, True)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(small_pages(side=30))
def test_no_page_is_too_odd_and_a_few_pixels_are_no_writing(grey):
    assert not is_illegible(grey[:1]) and not is_illegible(grey[:, :1])
    is_illegible(grey)
