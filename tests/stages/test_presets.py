"""The presets, from a picture to a page."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otsu_cli import binarize, binarize_pages
from otsu_cli.stages.settings import Settings
from tests.support import SAMPLES, Run, noise, page, to_bytes

PHOTO = {"crop": True, "rotate": "auto", "flatten": True, "deskew": True, "scale": "auto"}
SIDES = st.sampled_from([1, 2, 3, 17, 33, 70, 900])


def test_a_preset_is_its_options_and_a_given_one_overrules_it():
    def stamp(*method, **options):
        return Settings(*method, **options).for_stamp()

    assert stamp(preset="photo") == stamp("auto", **PHOTO)
    assert stamp("li", preset="photo", scale=2) == stamp("li", **PHOTO | {"scale": 2})
    assert stamp(preset="photo", threshold=99)["method"] == "fixed"
    assert stamp(preset="book").items() >= stamp("auto", split=True, **PHOTO).items()
    for name in PHOTO:
        without = stamp("auto", **PHOTO | {name: None})
        assert stamp(preset="photo", **{f"no_{name}": True}) == without
    assert stamp(preset="photo", crop=False) == stamp(preset="photo", no_crop=True)


def test_the_sample_photo_becomes_an_upright_a4_page_with_clean_margins(here):
    run = Run(
        SAMPLES / "photos/letter.jpg", "-o", "out/", "--preset", "photo", "--no-scale", "--json"
    )
    [record] = run.records
    assert record["height"] / record["width"] == pytest.approx(297 / 210, rel=0.02)
    assert (record["rotation"], record["scale"], record["warnings"]) == (0, None, [])
    black = ~binarize("out/letter.png").white
    assert black[40:-40, 40:-40].sum() == black.sum() > 0.03 * black.size


@settings(max_examples=25)
@given(SIDES, SIDES, st.booleans())
def test_a_picture_of_any_shape_without_a_sheet_stays_whole(height, width, in_colour):
    picture = to_bytes(128 + noise((height, min(width, 9000 // height)) + (3,) * in_colour, 60))
    [result] = binarize_pages(picture, preset="book", scale=1)
    assert result.corners is None
    assert result.white.size >= picture.shape[0] * picture.shape[1]


def test_corners_far_from_the_middle_of_a_long_strip_keep_about_their_shape():
    result = binarize(np.tile(page(), (1, 220)), corners="0,0,50,2,48,60,-3,58")
    assert 0.3 < result.width / result.height < 3
