"""Draw the sample pages and their truths. Run it again and the same pictures come out."""

import textwrap
from pathlib import Path

import cv2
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
POSTSCRIPT = (
    "The return crossing is set for Friday at first light, if the wind has dropped by then. "
    "Please have the empty casks on the quay the night before, with a list of their marks, and "
    "tell the carter that the lower road is closed at the bridge until the end of the month."
)
PHOTO, SHEET = (1500, 2000), (1240, 1754)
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


def typed_sheet() -> Image.Image:
    """A letter on A4."""
    sheet, top = Image.new("RGB", SHEET, (244, 241, 232)), 150
    for text, size in (TITLE, 64), (BODY, 40), (POSTSCRIPT, 40), ("Yours, the harbour master", 40):
        for line in textwrap.wrap(text, 50):
            ImageDraw.Draw(sheet).text((140, top), line, (35, 35, 45), ImageFont.load_default(size))
            top += size * 8 // 5
        top += 64
    return sheet


def photo() -> Image.Image:
    """The letter on a wooden desk, from a phone that is held askew and casts a shadow."""
    random, (width, height) = np.random.default_rng(1979), PHOTO
    turn = cv2.Rodrigues(np.array([-0.36, 0.12, 0.13]))[0]
    lens = np.array([[1750, 0, width / 2], [0, 1750, height / 2], [0, 0, 1]])
    place = turn @ (-SHEET[0] / 2, -SHEET[1] / 2, 0) + (0, -70, 2200)
    camera = lens @ np.column_stack([turn[:, 0], turn[:, 1], place])
    sheet = cv2.warpPerspective(np.float32(typed_sheet().convert("RGBA")), camera, PHOTO)
    cover = sheet[..., 3:] / 255

    def grain(*cells: int) -> FloatArray:
        return cv2.resize(random.normal(size=cells), PHOTO, interpolation=cv2.INTER_CUBIC)

    wood = 1 + 0.09 * np.sin(9 * grain(14, 3)) + 0.08 * grain(400, 12) + 0.04 * grain(900, 90)
    wood[np.arange(height) % 470 > 463] = 0.35
    wood *= 1 - 0.5 * np.roll(cv2.GaussianBlur(cover, (0, 0), 9), (9, 6), (0, 1))
    down, across = np.ogrid[:height, :width]
    light = 0.97 - 0.45 / (1 + np.exp((np.hypot(down - 1900, across - 1350) - 850) / 45))
    scene = (wood[..., None] * (150, 104, 66) * (1 - cover) + sheet[..., :3]) * light[..., None]
    scene = cv2.GaussianBlur(scene, (0, 0), 0.7) + random.normal(0, 1.5, (height, width, 1))
    return Image.fromarray(scene.round().clip(0, 255).astype("u1"))


def main() -> None:
    (HERE / "photos").mkdir(exist_ok=True)
    photo().save(HERE / "photos" / "letter.jpg", quality=80, optimize=True)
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
