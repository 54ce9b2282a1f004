"""Sheets on a desk and open books, made with Pillow and a pinhole camera."""

import numpy as np
from PIL import Image, ImageDraw

from tests.stages.sheets import print_on, scanned
from tests.support import noise, to_bytes

PHOTO = 720, 960
SHEET = 594, 420
"""Rows and columns."""


def seen_corners(aspect, tilt=(0.0, 0.0), turn=0.0, distance=1.2, focus=0.7, size=PHOTO, aside=0.0):
    """Of a sheet one unit high. The angles are in degrees, and `focus` in diagonals."""
    points = np.array([(-aspect, -1, 0), (aspect, -1, 0), (aspect, 1, 0), (-aspect, 1, 0)]) / 2
    for axes, degrees in ([0, 1], turn), ([1, 2], tilt[0]), ([0, 2], tilt[1]):
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        points[:, axes] = points[:, axes] @ [[cos, sin], [-sin, cos]]
    points += aside, 0, distance
    return points[:, :2] / points[:, 2:] * focus * np.hypot(*size) + np.divide(size, 2)


def desk(colour=(120, 85, 55), size=PHOTO):
    grain = Image.fromarray(to_bytes(128 + noise((size[1] // 5, 8), 12))).resize(size)
    return to_bytes(np.asarray(grain)[..., None] / 128 * colour)


def photo(corners, page=None, ground=None):
    """The page with its corners at these places on the desk."""
    page = scanned(print_on(SHEET)) if page is None else page
    picture, (height, width) = Image.fromarray(desk() if ground is None else ground), page.shape[:2]
    flat = (0, 0), (width, 0), (width, height), (0, height)
    rows = [
        row
        for (x, y), (u, v) in zip(corners, flat, strict=True)
        for row in ([x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y])
    ]
    how = Image.Transform.PERSPECTIVE, np.linalg.solve(rows, np.ravel(flat)).tolist()
    sheet = Image.fromarray(page).convert("RGBA")
    sheet = sheet.transform(picture.size, *how, Image.Resampling.BICUBIC)
    picture.paste(sheet, mask=sheet)
    return np.asarray(picture)


def with_thumb(picture, tip):
    """Reaching in from the left."""
    image, (x, y) = Image.fromarray(picture), tip
    ImageDraw.Draw(image).rounded_rectangle((-60, y - 28, x, y + 28), 28, (170, 115, 90))
    return np.asarray(image)


def spread(shadow=0.5, left=420, right=420):
    """The left page has smaller print than the right."""
    cover = np.hstack([print_on((594, left), 11), print_on((594, right), 15)])
    away = abs(np.arange(left + right) + 0.5 - left)
    return to_bytes(scanned(cover) * (1 - shadow * np.exp(-away / 12)))


def on_glass(page, lid=20, border=40):
    return np.pad(page, border, constant_values=lid)


def rim_of(black, share=0.04):
    """The black pixels near the edge, where the drawn pages have none."""
    rim = int(share * min(black.shape))
    return int(black.sum() - black[rim:-rim, rim:-rim].sum())
