"""What the samples of a TIFF stand for: greys, RGB, a palette, inks, YCbCr or Lab, and alpha."""

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array
from otsu_cli.formats.grey import on_white, shown_strips, stretched
from otsu_cli.formats.pixels import Part
from otsu_cli.formats.readers.tiff_layout import FLOAT, Colours, Layout, unsupported
from otsu_cli.formats.tags import Tag

_PREMULTIPLIED, _ALPHA = 1, 2
_BT601 = (0.299, 0.587, 0.114)


def shown(samples: Array, layout: Layout) -> Part:
    """Rows as they look on white paper. Min-is-white floats stay so: they have no known white."""
    channels = layout.colours.channels
    colour, white = _opaque(samples[..., :channels], layout)

    # Old programs write RGBA without saying what the fourth sample is.
    extras = layout.tags.integers(Tag.EXTRA_SAMPLES) or [_ALPHA] * (channels == 3)
    kinds = zip(range(channels, layout.samples), extras, strict=False)
    channel, kind = next((x for x in kinds if x[1] in (_ALPHA, _PREMULTIPLIED)), (0, None))
    is_ink = layout.colours in (Colours.MIN_IS_WHITE, Colours.CMYK)
    if not kind or (is_ink and kind == _PREMULTIPLIED):  # Thinned ink is what shows on paper.
        return colour
    if isinstance(colour, Image.Image):
        colour = np.vstack([np.asarray(strip.convert("RGB")) for strip in shown_strips(colour)])
    alpha = _like(colour, samples[..., channel, None] * (white / layout.highest))
    if layout.colours == Colours.MIN_IS_WHITE and layout.sample_format == FLOAT:
        return np.asarray(colour * alpha.clip(0, 1))
    return on_white(np.dstack([colour, alpha]), white, kind == _PREMULTIPLIED)


def _opaque(colour: Array, layout: Layout) -> tuple[Part, int]:
    """The greys or RGB that the samples stand for, and the value of white among those."""
    white = layout.highest
    if layout.colours == Colours.PALETTE:
        return _looked_up(colour[..., 0], layout), 255
    if layout.colours in (Colours.LAB, Colours.YCBCR):
        if layout.bits < 8 or layout.sample_format == FLOAT:
            raise unsupported(f"such {layout.colours.name} samples")
        if layout.colours == Colours.YCBCR:
            return _ycbcr(colour, layout), 255
        return _image("LAB", colour >> (layout.bits - 8)), 255
    if layout.bits < 8:
        colour, white = stretched(colour, white), 255
    if layout.colours == Colours.CMYK and colour.dtype == np.uint8:
        return _image("CMYK", colour), white
    if layout.colours == Colours.CMYK:
        return _like(colour, (white - colour[..., :3]) * (1 - colour[..., 3:] / white)), white
    if layout.colours == Colours.MIN_IS_WHITE and colour.dtype.kind != "f":
        return (~colour if colour.dtype.kind == "i" else white - colour), white
    return colour, white


def _looked_up(indices: Array, layout: Layout) -> Part:
    palette = np.array(layout.tags.integers(Tag.COLOUR_MAP)).reshape(3, -1).T
    if palette.max() > 255:  # Old programs store 8-bit colours as they are.
        palette >>= 8
    palette = palette.astype(np.uint8)
    if indices.dtype != np.uint8 or len(palette) != 1 << layout.bits:
        return np.asarray(palette.take(indices, axis=0))
    image = Image.fromarray(indices)  # It comes to greys without a detour by RGB.
    image.putpalette(palette.tobytes())
    return image


def _ycbcr(codes: Array, layout: Layout) -> Image.Image:
    """With the page's own range of codes, and its own weights of red, green and blue."""
    levels = (codes >> (layout.bits - 8)).astype(np.uint8)
    if len(reference := layout.tags.numbers(Tag.REFERENCE_BLACK_WHITE)) == 6:
        for channel, (zero, span) in enumerate([(0, 255), (128, 127), (128, 127)]):
            black, white = reference[2 * channel : 2 * channel + 2]
            # Chroma that starts at 0 is RGB's default, written by mistake.
            if black != white and (black or not channel):
                scaled = zero + (codes[..., channel] - float(black)) * (span / (white - black))
                levels[..., channel] = np.rint(scaled).clip(0, 255)
    weights = layout.tags.numbers(Tag.LUMA_WEIGHTS)
    if len(weights) != 3 or min(weights) <= 0 or np.allclose(weights, _BT601, atol=0.002):
        return _image("YCbCr", levels)
    luma, to_blue, to_red = np.moveaxis(levels - np.array([0, 128, 128], np.float32), 2, 0)
    red, blue = luma + to_red * (2 - 2 * weights[0]), luma + to_blue * (2 - 2 * weights[2])
    green = (luma - weights[0] * red - weights[2] * blue) / weights[1]
    return _image("RGB", np.rint(np.dstack([red, green, blue])).clip(0, 255))


def _image(mode: str, levels: Array) -> Image.Image:
    return Image.frombytes(mode, levels.shape[1::-1], levels.astype(np.uint8).tobytes())


def _like(samples: Array, values: Array) -> Array:
    return (values if samples.dtype.kind == "f" else np.rint(values)).astype(samples.dtype)
