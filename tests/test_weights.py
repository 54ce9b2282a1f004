"""What the shipped weights must keep, without the data folder and through the public API alone.

There is a drawn page for each kind that some weights have lost. New weights that fail here are
worse, whatever they gain elsewhere.
"""

import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli import binarize, score
from tests.support import SAMPLES, noise, to_bytes

SHAPE, FINE = (420, 640), 3
DOWN, ACROSS = np.indices(SHAPE)
AROUND = np.ones((3, 3), bool)
PROSE = "the ferry left with barley and copper wire before noon, while fog lay on the sound "


def lines(words=PROSE, size=24, pitch=1.6, left=24, top=20):
    """How much of each pixel they cover."""
    image = Image.new("L", (SHAPE[1] * FINE, SHAPE[0] * FINE))
    for row, y in enumerate(range(top, SHAPE[0] - top - size, round(size * pitch))):
        text, font = (words * 4)[7 * row % len(words) :], ImageFont.load_default(size * FINE)
        ImageDraw.Draw(image).text((left * FINE, y * FINE), text, 255, font)
    return np.asarray(image.reduce(FINE)) / 255 * (SHAPE[1] - left > ACROSS)


def soft(cover, sigma=0.7):
    return ndimage.gaussian_filter(cover.astype(float), sigma)


def photo(page, sigma=2.5):
    Image.fromarray(to_bytes(page + noise(page.shape, sigma))).save(
        file := io.BytesIO(), "JPEG", quality=88
    )
    return file.getvalue()


def box(top, bottom, left, right):
    return (top <= DOWN) & (bottom > DOWN) & (left <= ACROSS) & (right > ACROSS)


def share_kept(black, marks):
    """Of the connected marks, those of which half has black beside it."""
    labels, count = ndimage.label(marks, AROUND)
    near = ndimage.binary_dilation(black, AROUND)
    return np.mean(ndimage.mean(near, labels, range(1, count + 1)) >= 0.5)


TEXT, RIGHT = lines(), ACROSS > 400
AMOUNTS, DENSE = lines("18.20 4.29 minimum 1.6 limit 0.22 ", 17), lines(PROSE, 14, 1, 0, 0)
BAR = box(170, 250, 20, 620)
RULES = box(14, 400, 14, 626) & ((DOWN % 38 == 18) | (ACROSS % 152 == 14))
SHAPES = box(320, 350, 60, 110) | (np.hypot(DOWN - 340, ACROSS % 160 - 140) < 16)
UPPER = TEXT * (DOWN < 280)

LOST_ONCE = {
    "pale filled shapes": (225 - 50 * soft(UPPER + SHAPES), (UPPER > 0.5) | SHAPES),
    "blurred letters": (225 - 170 * soft(TEXT, 1.7), TEXT > 0.5),
    "soft words at the edge": (
        215 - 165 * np.where(RIGHT, 0.75 * soft(TEXT, 1.6), soft(TEXT)),
        (TEXT > 0.5) & RIGHT,
    ),
    "a pale column": (228 - soft(TEXT) * np.where(RIGHT, 50, 200), (TEXT > 0.5) & RIGHT),
    "a wholly pale page": (190 - 22 * soft(TEXT, 1), TEXT > 0.5),
    "points and dots": (220 - 160 * soft(AMOUNTS, 0.6), AMOUNTS > 0.5),
    "print that fills the page": (225 - 180 * soft(DENSE, 0.5), DENSE > 0.5),
    "pale rules": (230 - np.maximum(190 * soft(TEXT), 70 * soft(RULES, 0.6)), RULES),
}


@pytest.mark.parametrize(
    ("name", "least"), [("clean", 95), ("faint", 97), ("noise", 83), ("shadow", 95), ("stain", 95)]
)
def test_each_sample_page(name, least):
    result = binarize(SAMPLES / f"images/{name}.png", "auto")
    assert score(result, SAMPLES / f"truth/{name}.png").f_measure >= least
    assert result.warnings == []


@pytest.mark.parametrize("kind", LOST_ONCE)
def test_what_was_once_lost_is_kept(kind):
    page, marks = LOST_ONCE[kind]
    black = ~binarize(photo(page), "auto").white
    assert share_kept(black, marks) >= 0.97
    assert ndimage.binary_dilation(black, AROUND)[marks].mean() >= 0.95
    assert black[soft(page, 1) > np.percentile(page, 90) - 3].mean() < 0.02


@pytest.mark.parametrize(
    ("bar", "ink"),
    [
        ((150, 105, 60), (30, 25, 20)),
        ((45, 50, 70), (235, 235, 235)),
    ],
    ids=["dark on brown", "light on a dark header"],
)
def test_writing_on_a_bar_can_be_read(bar, ink):
    words = lines(size=20, pitch=1.9) * box(172, 248, 40, 400)
    on_bar = bar + np.subtract(ink, bar) * soft(words)[..., None]
    page = np.where(BAR[..., None], on_bar, (228 - 190 * soft(TEXT))[..., None])
    white = binarize(photo(page), "auto").white
    ground = white[ndimage.binary_erosion(BAR & (soft(words, 1) < 0.02), AROUND, 2)].mean()
    assert not 0.05 < ground < 0.95
    assert abs(white[words > 0.7].mean() - ground) > 0.85
