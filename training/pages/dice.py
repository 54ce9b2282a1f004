"""Seeded random numbers, colours and fields."""

import math
from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray

T = TypeVar("T")
Shape = tuple[int, ...]

_NOISE = np.random.default_rng(0).standard_normal((1536, 1536), np.float32)
"""Cutting noise out of this is many times faster than making it."""


class Dice:
    """Every choice that a page is made of."""

    def __init__(self, *seed: int) -> None:
        self.generator = np.random.default_rng(seed)

    def chance(self, share: float) -> bool:
        return self.generator.random() < share

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.generator.random()

    def scale(self, low: float, high: float) -> float:
        """A number whose logarithm is even, so that small values are as well covered as large."""
        return math.exp(self.between(math.log(low), math.log(high)))

    def whole(self, low: float, high: float) -> int:
        """From `low` up to and including `high`."""
        return int(self.between(int(low), int(max(low, high)) + 1) // 1)

    def pick(self, items: Sequence[T]) -> T:
        return items[self.whole(0, len(items) - 1)]

    def weighted(self, odds: dict[T, float]) -> T:
        ends = np.cumsum(list(odds.values()))
        return list(odds)[int(np.searchsorted(ends, self.between(0, ends[-1])))]

    def colour(self, low: float = 0, high: float = 1) -> FloatArray:
        return self.generator.uniform(low, high, 3).astype(np.float32)

    def cut(self, image: Array, shape: Shape, mirror: bool = True) -> Array:
        """A part of an image, which is mirrored, or else repeated, to be large enough."""
        more = [max(0, want - have) for want, have in zip(shape[:2], image.shape, strict=False)]
        if any(more):
            border = cv2.BORDER_REFLECT if mirror else cv2.BORDER_WRAP
            image = cv2.copyMakeBorder(image, 0, more[0], 0, more[1], border)
        top, left = (self.whole(0, image.shape[axis] - shape[axis]) for axis in (0, 1))
        return image[top : top + shape[0], left : left + shape[1]]

    def noise(self, shape: Shape, grain: float = 1, stretch: float = 1) -> FloatArray:
        """Noise with a deviation near 1, in blobs `grain` high and `stretch` times as wide."""
        if grain * stretch <= 1:
            return self.cut(_NOISE, shape)
        coarse = int(shape[0] / max(grain, 1)) + 3, int(shape[1] / max(grain * stretch, 1)) + 3
        fine = cv2.resize(self.cut(_NOISE, coarse), shape[1::-1], interpolation=cv2.INTER_CUBIC)
        return np.asarray(fine, np.float32)

    def clouds(self, shape: Shape, grain: float) -> FloatArray:
        """Noise with finer detail on it."""
        return self.noise(shape, grain) + self.noise(shape, grain / 4) * self.between(0, 0.4)

    def slope(self, shape: Shape) -> FloatArray:
        """The signed distance from a random line through the page."""
        angle = self.pick([0, 1, 2, 3]) * math.pi / 2
        angle += self.pick([0, self.between(-0.05, 0.05), self.between(-0.8, 0.8)])
        down, across = (np.arange(n, dtype=np.float32) - self.between(0, n) for n in shape[:2])
        return down[:, None] * math.sin(angle) + across * math.cos(angle)


def blurred(image: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(image, (0, 0), sigma) if sigma > 0.25 else image


def resized(image: Array, factor: float) -> Array:
    size = [max(1, round(side * factor)) for side in image.shape[1::-1]]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC)


def dilated(image: Array, side: int) -> Array:
    """The greatest value in the square around each pixel."""
    return cv2.dilate(image, np.ones((side, side), np.uint8))


def step(distance: FloatArray, width: float) -> FloatArray:
    """From 0 to 1, over about `width` around a distance of 0."""
    return 0.5 + 0.5 * np.tanh(distance * (2 / width))
