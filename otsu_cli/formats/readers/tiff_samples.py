"""The TIFF samples that Pillow misreads or refuses: deep, signed, float, planar, with extras.

tifffile cannot take this over: it needs the very large imagecodecs for LZW, for packed bits and
for the floating-point predictor.
"""

import numpy as np
from PIL import Image

from otsu_cli.arrays import Array
from otsu_cli.formats.grey import on_white, shown_strips, stretched
from otsu_cli.formats.pixels import Part
from otsu_cli.formats.readers.tiff_layout import (
    FLOAT,
    PACKBITS,
    SIGNED,
    UNCOMPRESSED,
    Band,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.readers.tiff_segments import plane_bytes
from otsu_cli.formats.tags import Tag

_PREMULTIPLIED, _ALPHA = 1, 2
_COMPLEX = (5, 6)


def band_samples(layout: Layout, band: Band) -> Part:
    """The band as shown. Min-is-white floats are left as they are: they have no known white."""
    planes = [_plane(layout, numbers, band.height) for numbers in band.segments]
    samples = planes[0] if len(planes) == 1 else np.concatenate(planes, axis=2)
    channels = layout.colours.channels
    colour, white = _shown(samples[..., :channels], layout)

    # Old programs write RGBA without saying what the fourth sample is.
    extras = layout.tags.integers(Tag.EXTRA_SAMPLES) or [_ALPHA] * (channels == 3)
    for channel, kind in zip(range(channels, layout.samples), extras, strict=False):
        if kind in (_ALPHA, _PREMULTIPLIED):
            colour = _as_samples(colour)
            alpha = _like(colour, samples[..., channel] * (white / layout.highest))
            return on_white(np.dstack([colour, alpha]), white, kind == _PREMULTIPLIED)
    return colour


def _as_samples(part: Part) -> Array:
    if isinstance(part, Image.Image):
        return np.vstack([np.asarray(strip.convert("RGB")) for strip in shown_strips(part)])
    return part


def _plane(layout: Layout, numbers: range, height: int) -> Array:
    """Rows by columns by the samples that this plane holds."""
    rows = len(numbers) * layout.segment_height if layout.is_tiled else height
    samples = _samples(plane_bytes(layout, numbers, rows), layout)
    if layout.is_tiled:
        tiles = samples.reshape(-1, layout.across, layout.segment_height, *samples.shape[1:])
        samples = tiles.swapaxes(1, 2).reshape(rows // layout.across, -1, samples.shape[2])
    return samples[:height, : layout.width]


def _samples(data: Array, layout: Layout) -> Array:
    rows, channels = len(data), layout.samples // layout.planes
    shape = rows, layout.segment_width, channels
    kind = {SIGNED: "i", FLOAT: "f"}.get(layout.sample_format, "u")
    size, order = layout.bits // 8, layout.tags.file.order
    has_predictor = layout.compression not in (UNCOMPRESSED, PACKBITS)
    predictor = layout.tags.integer(Tag.PREDICTOR, 1) if has_predictor else 1
    if layout.sample_format in _COMPLEX:
        raise unsupported("complex samples")
    if predictor > 3:
        raise unsupported(f"predictor {predictor}")
    if layout.bits not in (8, 16, 32, 64):
        if kind != "u" or layout.bits > 32 or predictor > 1:
            raise unsupported(f"such {layout.bits}-bit samples")
        return _unpack_bits(data, layout, layout.segment_width * channels).reshape(shape)
    if predictor == 3:  # Differences of bytes, with each row's most significant bytes first.
        data = data.reshape(rows, -1, channels).cumsum(axis=1, dtype=np.uint8)
        data = np.ascontiguousarray(data.reshape(rows, size, -1).swapaxes(1, 2))
        return data.view(f">{kind}{size}").reshape(shape)
    if predictor == 2:  # Differences of samples.
        steps = data.view(f"{order}u{size}").reshape(shape)
        return steps.cumsum(axis=1, dtype=f"u{size}").view(f"{kind}{size}")
    return data.view(f"{order}{kind}{size}").reshape(shape)


def _unpack_bits(data: Array, layout: Layout, count: int) -> Array:
    if layout.bits == 1:
        return np.unpackbits(data, axis=1, count=count)
    if layout.bits == 24 and layout.tags.file.order == "<":
        data = data.reshape(len(data), count, 3)[..., ::-1].reshape(data.shape)
    values = np.empty((len(data), count), np.min_scalar_type(layout.highest))
    weights = (1 << np.arange(layout.bits)[::-1]).astype(values.dtype)
    for row, packed in zip(values, data, strict=True):
        row[:] = np.unpackbits(packed, count=count * layout.bits).reshape(count, -1) @ weights
    return values


def _shown(colour: Array, layout: Layout) -> tuple[Part, int]:
    """The greys or RGB that the samples stand for, and the value of white among those."""
    white = layout.highest
    if layout.colours == Colours.PALETTE:
        palette = np.array(layout.tags.integers(Tag.COLOUR_MAP)).reshape(3, -1).T
        if palette.max() > 255:  # Old programs store 8-bit colours as they are.
            palette >>= 8
        if layout.bits > 8 or len(palette) != 1 << layout.bits or colour.dtype != np.uint8:
            return palette.astype(np.uint8).take(colour[..., 0], axis=0), 255
        image = Image.fromarray(colour[..., 0])  # It comes to greys without a detour by RGB.
        image.putpalette(palette.astype(np.uint8).tobytes())
        return image, 255
    if layout.colours in (Colours.LAB, Colours.YCBCR):
        if layout.bits < 8 or layout.sample_format == FLOAT:
            raise unsupported(f"such {layout.colours.name} samples")
        mode = "LAB" if layout.colours == Colours.LAB else "YCbCr"
        data = (colour >> (layout.bits - 8)).astype(np.uint8).tobytes()
        return Image.frombytes(mode, colour.shape[1::-1], data), 255
    if layout.bits < 8:
        colour, white = stretched(colour, white), 255
    if layout.colours == Colours.CMYK:
        return _like(colour, (white - colour[..., :3]) * (1 - colour[..., 3:] / white)), white
    if layout.colours == Colours.MIN_IS_WHITE and colour.dtype.kind != "f":
        return (~colour if colour.dtype.kind == "i" else white - colour), white
    return colour, white


def _like(samples: Array, values: Array) -> Array:
    return (values if samples.dtype.kind == "f" else np.rint(values)).astype(samples.dtype)
