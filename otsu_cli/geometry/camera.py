"""The pinhole camera behind a photo, and what it tells of a rectangle in it."""

import math
from typing import NamedTuple, Self

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.core.transform import Projection, Size

FILM = math.hypot(36, 24)
"""The diagonal in millimetres for which a file states its focal length."""
USUAL_FOCUS = 0.7
"""A phone's focal length, in diagonals of its picture."""
USUAL_DEVIATION, STATED_DEVIATION = 0.2, 0.05
"""Of the logarithm of a focal length."""
FRAMES, CROPPED = (1, 4 / 3, 3 / 2, 16 / 9), 1.3
"""A picture of another shape was cropped, which makes its lens about so much longer."""
CORNER_DEVIATION = 0.003
"""How far a found corner is from that of a flat sheet, as a share of the sheet's diagonal."""
FORESHORTENING = 2.5
"""The most that a slanted view changes a sheet's proportions. More means a cut-out picture."""
LEAST_ASIDE = 0.15
"""In radians. A side that passes nearer to the foot of the camera shows nothing of its slant."""


class Camera(NamedTuple):
    """It points at the middle of its picture."""

    picture: Size
    focus: float = USUAL_FOCUS
    deviation: float = USUAL_DEVIATION

    @classmethod
    def of(cls, picture: Size, millimetres: float | None) -> Self:
        """With the lens that a file states, or else a phone's."""
        if not millimetres:
            return cls(picture)
        if any(abs(max(picture) / min(picture) / frame - 1) < 0.01 for frame in FRAMES):
            return cls(picture, millimetres / FILM, STATED_DEVIATION)
        return cls(picture, CROPPED * millimetres / FILM)

    @property
    def matrix(self) -> FloatArray:
        """Takes a direction in space to its place in the picture."""
        (width, height), focus = self.picture, self.focus * math.hypot(*self.picture)
        return np.array([[focus, 0, width / 2], [0, focus, height / 2], [0, 0, 1]])

    def rays(self, points: Array) -> FloatArray:
        """The direction in space of each place."""
        return np.asarray(np.insert(points, 2, 1, axis=-1) @ np.linalg.inv(self.matrix).T)

    def vanishing_point(self, side: Array, before: Array, after: Array) -> FloatArray | None:
        """Where a rectangle's side meets the opposite one, from its line and its neighbours'."""
        plane, *others = np.array([side, before, after]) @ self.matrix
        across = np.cross(*others)
        along = np.cross(plane / np.linalg.norm(plane), across / np.linalg.norm(across))
        return self.matrix @ along if np.linalg.norm(along) > LEAST_ASIDE else None

    def true_size(self, corners: Array) -> Size:
        """The rectangle's width and height, in as many pixels as its nearest side has.

        Its sides are at right angles for only one focal length (Zhang and He, 2007). That says
        little when two of them look parallel, and a bent sheet or a wrong corner can make it
        anything. So it is weighed against the expected lens, with long tails on both.
        """
        sides = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
        longer = np.linspace(-1, 1.6, 261)
        aspects, cosines = self._rectangles(corners, longer)
        nudges = np.eye(8).reshape(8, 4, 2) * CORNER_DEVIATION * math.hypot(*sides[:2])
        changes = [self._rectangles(corners + nudge, longer)[1] - cosines for nudge in nudges]
        noise = np.linalg.norm(changes, axis=0)
        odds = _long_tailed(cosines / noise, 2) / noise * _long_tailed(longer / self.deviation, 6)
        top, right, bottom, left = sides
        seen = (top + bottom) / (left + right)
        aspect = aspects[np.searchsorted(odds.cumsum(), odds.sum() / 2)]
        aspect = np.clip(aspect, seen / FORESHORTENING, seen * FORESHORTENING)
        height = max(left, right, top / aspect, bottom / aspect)
        return max(round(height * aspect), 1), max(round(height), 1)

    def _rectangles(self, corners: Array, longer: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The width over the height and the cosine of the corner, for lenses e^longer as long."""
        axes = Projection.from_corners((1, 1), self.rays(corners)[:, :2]).matrix[:, :2].T
        across, down = axes[:, None] * np.exp(np.outer(longer, (0, 0, 1)))
        widths, heights = np.linalg.norm([across, down], axis=2)
        return widths / heights, (across * down).sum(axis=1) / (widths * heights)


def _long_tailed(deviations: FloatArray, freedom: int) -> FloatArray:
    """Student's density, but for a factor."""
    return np.asarray((1 + deviations**2 / freedom) ** (-(freedom + 1) / 2))
