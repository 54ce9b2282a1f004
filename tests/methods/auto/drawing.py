"""Small drawn pages for the tests of `auto`."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli.methods.auto import steps
from tests.support import noise, to_bytes

SHAPE = 360, 520
ROWS, COLUMNS = np.indices(SHAPE)
PAPER, INK = 225, 35
NOTHING = np.zeros(SHAPE, bool)


def letters(words, left, top, size=28, scale=1):
    image = Image.new("L", (SHAPE[1] * scale, SHAPE[0] * scale))
    font = ImageFont.load_default(size * scale)
    ImageDraw.Draw(image).text((left * scale, top * scale), words, 255, font, stroke_width=scale)
    return np.asarray(image) > 127


def text(tops=range(40, 310, 45), scale=1):
    return np.any(
        [letters("Quay 17.50 of winter barley, signed", 35, y, scale=scale) for y in tops], 0
    )


def small_print(pitch):
    image, words = Image.new("L", SHAPE[::-1]), "winter barley signed 17.50 of the ledger " * 4
    for top in range(0, SHAPE[0], pitch):
        ImageDraw.Draw(image).text((-3 * (top % 31), top), words, 255, ImageFont.load_default(14))
    return np.asarray(image) > 127


def box(top, bottom, left, right):
    return (top <= ROWS) & (bottom > ROWS) & (left <= COLUMNS) & (right > COLUMNS)


def blurred(mask, sigma=0.7):
    return ndimage.gaussian_filter(mask.astype(float), sigma)


def printed(mask, ink=INK, on=PAPER, blur=0.7):
    return on + (ink - on) * blurred(mask, blur)


def shadow(depth=0.65, width=12):
    return 1 - depth / (1 + np.exp((280 + 0.3 * (ROWS - 180) - COLUMNS) / width))


def tinted(mask, colour, on=(PAPER,) * 3):
    """As `printed`, in RGB."""
    return on + (np.array(colour) - on) * blurred(mask)[..., None]


def scan(page, sigma=3):
    return to_bytes(page + noise(page.shape, sigma))


def binarize(grey, offset):
    outcome = steps.binarize(grey, None, offset)
    return outcome.white, outcome.measured


def black(grey, offset=0):
    return ~binarize(grey, offset)[0]


def agreement(found, wanted):
    """The lower of the F-measures for black and for white."""
    pairs = (found, wanted), (~found, ~wanted)
    return min(200 * (a & b).sum() / (a.sum() + b.sum()) for a, b in pairs)


TEXT = text()
BODY = text(range(175, 310, 45))
