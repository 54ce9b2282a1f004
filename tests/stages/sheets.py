"""Drawn sheets for the steps that prepare a page."""

from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from tests.support import noise, to_bytes

WORDS = ["the", "ferry", "left", "with", "barley", "copper", "and", "post", "before", "noon", "fog"]
SHAPE = 560, 440


@cache
def print_on(shape=SHAPE, size=14, columns=1):
    """How much of each pixel ragged lines cover. A second column's are half a line lower."""
    random, image, font = np.random.default_rng(1), Image.new("L", shape[::-1]), _font(size)
    pitch, width = size * 3 // 2, (shape[1] - 80) // columns
    for column in range(columns):
        for top in range(40 + column * pitch // 2, shape[0] - 40 - size, pitch):
            words = list(random.choice(WORDS, 40))
            while font.getlength(" ".join(words)) > width - size:
                words.pop()
            ImageDraw.Draw(image).text((40 + column * width, top), " ".join(words), 255, font)
    return np.asarray(image) / 255


def drawn(draw, shape=SHAPE):
    image = Image.new("L", shape[::-1])
    draw(ImageDraw.Draw(image))
    return np.asarray(image) / 255


def written(text, place, size=14):
    return drawn(lambda pen: pen.text(place, text, 255, _font(size)))


def turned(cover, degrees):
    """Anticlockwise, by Pillow."""
    image = Image.fromarray(to_bytes(255 * cover))
    return np.asarray(image.rotate(degrees, Image.Resampling.BICUBIC, expand=True)) / 255


def softened(cover, sigma):
    image = Image.fromarray(to_bytes(255 * cover))
    return np.asarray(image.filter(ImageFilter.GaussianBlur(sigma))) / 255


def scanned(cover, contrast=190, paper=228):
    return to_bytes(paper - contrast * cover + noise(cover.shape, 1.5))


def _font(size):
    return ImageFont.load_default(size)
