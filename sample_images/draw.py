"""Draw the sample pages and their truths. Run it again and the same pictures come out."""

import textwrap
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli.core.arrays import Array, FloatArray

HERE = Path(__file__).parent
WIDTH, HEIGHT, DPI = 640, 400, 150
OVERSAMPLING = 4
TITLE = "Harbour Office, 14 March"
BODY = (
    "The ferry left at 6.40 with 212 sacks of barley, nine coils of copper wire and the week's "
    "post. Fog lay on the sound until noon, so the pilot kept close to the north shore and "
    "rang the bell at every buoy. Two parcels were wet on arrival; both were opened, dried and "
    "signed for. Dues of 48.50 were paid in full, and receipt 1907 went back with the mate."
)
DOWN, ACROSS = np.mgrid[:HEIGHT, :WIDTH]


def letter() -> FloatArray:
    """How much of each pixel is covered by ink."""
    sheet = Image.new("L", (WIDTH * OVERSAMPLING, HEIGHT * OVERSAMPLING))
    lines = [(TITLE, 36, 28)]
    lines += [(line, 23, 98 + 36 * row) for row, line in enumerate(textwrap.wrap(BODY, 50))]
    for text, size, top in lines:
        font = ImageFont.load_default(size * OVERSAMPLING)
        place = 42 * OVERSAMPLING, top * OVERSAMPLING
        ImageDraw.Draw(sheet).text(place, text, 255, font, stroke_width=2)
    return np.asarray(sheet.reduce(OVERSAMPLING)) / 255


def clouds(random: np.random.Generator, size: float) -> FloatArray:
    """Smooth noise with a deviation of 1."""
    field = ndimage.gaussian_filter(random.normal(size=(HEIGHT, WIDTH)), size)
    return field / field.std()


def discs(random: np.random.Generator, radii: tuple[int, int], spacing: int) -> list[FloatArray]:
    """Discs near the points of a grid, so that none touch."""
    found = []
    for top in range(spacing // 2, HEIGHT, spacing):
        for left in range(spacing // 2, WIDTH, spacing):
            radius = random.uniform(*radii)
            y, x = (top, left) + random.uniform(-1, 1, 2) * (spacing / 2 - radius - 3)
            found.append(np.clip(radius + 0.5 - np.hypot(DOWN - y, ACROSS - x), 0, 1))
    return found


def printed(random: np.random.Generator, light: FloatArray | float, ink: FloatArray) -> FloatArray:
    """Ink on paper under this light, as a scanner's lens and sensor see it."""
    page = light * (228 + 1.5 * clouds(random, 12)) * (1 - 0.82 * ink)
    return ndimage.gaussian_filter(page, 0.6) + random.normal(0, 2, page.shape)


def pages() -> dict[str, tuple[Array, Array]]:
    """Each page's greys, and where its truth is black."""
    random, ink = np.random.default_rng(1979), letter()
    shadow = 1 - 0.66 / (1 + np.exp(-(ACROSS + 0.45 * DOWN - 470) / 26))
    distance = np.hypot(DOWN - 225, ACROSS - 410) + 9 * clouds(random, 22)
    stain = 1 - 0.5 / (1 + np.exp((distance - 125) / 9)) * (1 + 0.1 * clouds(random, 14))
    grains = sum(discs(random, (18, 34), 80))
    cells = discs(random, (14, 26), 80)
    depths = random.permutation(np.geomspace(45, 170, len(cells)))
    dye = ndimage.gaussian_filter(sum(map(np.multiply, cells, depths)), 0.7)
    return {
        "clean": (printed(random, 1.0, ink), ink > 0.5),
        "shadow": (printed(random, shadow, ink), ink > 0.5),
        "stain": (printed(random, stain, ink), ink > 0.5),
        "noise": (170 - 85 * grains + random.normal(0, 28, ink.shape), grains > 0.5),
        "faint": (220 - dye + random.normal(0, 3, ink.shape), sum(cells) > 0.5),
    }


def main() -> None:
    for name, (greys, black) in pages().items():
        for folder, pixels in (
            ("images", greys.round().clip(0, 255).astype("u1")),
            ("truth", ~black),
        ):
            (HERE / folder).mkdir(exist_ok=True)
            Image.fromarray(pixels).save(
                HERE / folder / f"{name}.png", dpi=(DPI, DPI), optimize=True
            )


if __name__ == "__main__":
    main()
