"""The TIFF pages that Pillow misreads or refuses: deep, signed, float, planar, extra samples.

libtiff undoes the compression and NumPy reads the samples. tifffile cannot take this over: it
needs the very large imagecodecs for LZW, packed bits and the floating-point predictor.
"""

import io
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.arrays import Array
from otsu_cli.formats.grey import grey_of_image, grey_of_samples, map_image, stretched, white_of
from otsu_cli.formats.readers import libtiff
from otsu_cli.formats.readers.tiff_layout import (
    ALPHA,
    FLOAT,
    PREMULTIPLIED,
    SIGNED,
    UNCOMPRESSED,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.tags import HEADER, LONG, Field, Tag, pack_directory

_BAND_PIXELS = 1 << 19
_PACKBITS = 32773
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def read_grey(layout: Layout, gray: str) -> Array:
    """The page as stored, not yet turned upright."""
    grey, top = None, 0
    for samples in _bands(layout):
        part = _grey(samples, layout, gray)
        if grey is None:
            grey = np.empty((layout.height, layout.width), part.dtype)
        grey[top : top + len(part)] = part
        top += len(part)
    assert grey is not None
    if layout.colours == Colours.MIN_IS_WHITE and layout.sample_format == FLOAT:
        np.subtract(white_of(grey), grey, out=grey)  # Only the whole page tells what white is.
    return grey


def _bands(layout: Layout) -> Iterator[Array]:
    """Rows by columns by samples, a few rows of segments at a time."""
    step = max(1, _BAND_PIXELS // (layout.width * layout.segment_height))
    for first in range(0, layout.down, step):
        band = range(first, min(first + step, layout.down))
        planes = [_read_band(layout, plane, band) for plane in range(layout.planes)]
        yield planes[0] if len(planes) == 1 else np.concatenate(planes, axis=2)


def _read_band(layout: Layout, plane: int, band: range) -> Array:
    height = min(band.stop * layout.segment_height, layout.height)
    height -= band.start * layout.segment_height
    first = (plane * layout.down + band.start) * layout.across
    segments = range(first, first + len(band) * layout.across)
    rows = len(segments) * layout.segment_height if layout.is_tiled else height
    channels = layout.samples // layout.planes
    row_bytes = -(-layout.segment_width * channels * layout.bits // 8)
    samples = _samples(_decompress(layout, segments, rows, row_bytes), layout, channels)
    if layout.is_tiled:
        tiles = samples.reshape(len(band), layout.across, layout.segment_height, -1)
        samples = tiles.swapaxes(1, 2).reshape(len(band) * layout.segment_height, -1, channels)
    return samples[:height, : layout.width]


def _decompress(layout: Layout, segments: range, rows: int, row_bytes: int) -> Array:
    """The bytes of these segments, one below the other."""
    if layout.compression == UNCOMPRESSED:
        tops = range(0, rows, layout.segment_height)
        sizes = [min(layout.segment_height, rows - top) * row_bytes for top in tops]
    else:
        sizes = [layout.sizes[segment] for segment in segments]
    offsets = layout.offsets[segments.start : segments.stop]
    data = b"".join(map(layout.tags.file.read, offsets, sizes))
    if layout.tags.integer(Tag.FILL_ORDER) == 2:
        data = data.translate(_REVERSED_BITS)
    if layout.compression == UNCOMPRESSED:
        return np.frombuffer(data, np.uint8).reshape(rows, row_bytes)

    # Pillow reaches libtiff's codecs only through a file, so they become strips of 8-bit grey.
    fields = {
        Tag.WIDTH: Field(LONG, [row_bytes]),
        Tag.HEIGHT: Field(LONG, [rows]),
        Tag.BITS: Field(LONG, [8]),
        Tag.COMPRESSION: Field(LONG, [layout.compression]),
        Tag.PHOTOMETRIC: Field(LONG, [Colours.MIN_IS_BLACK]),
        Tag.ROWS_PER_STRIP: Field(LONG, [layout.segment_height]),
        Tag.STRIP_BYTES: Field(LONG, sizes),
        Tag.STRIP_OFFSETS: Field(LONG, sizes),
    }
    start = len(HEADER + pack_directory(fields, len(HEADER)))
    fields[Tag.STRIP_OFFSETS] = Field(LONG, list(accumulate(sizes[:-1], initial=start)))
    data = HEADER + pack_directory(fields, len(HEADER)) + data
    image = TiffImageFile(io.BytesIO(data))
    # Made here, as Pillow would count every byte against the limit on pixels.
    image.im = Image.new("L", image.size, None).im
    libtiff.load(image)
    return map_image(image)


def _samples(data: Array, layout: Layout, channels: int) -> Array:
    """Rows of bytes as rows by columns by channels."""
    shape = len(data), layout.segment_width, channels
    kind = {SIGNED: "i", FLOAT: "f"}.get(layout.sample_format, "u")
    size, order = layout.bits // 8, layout.tags.file.order
    has_predictor = layout.compression not in (UNCOMPRESSED, _PACKBITS)
    predictor = layout.tags.integer(Tag.PREDICTOR, 1) if has_predictor else 1
    if layout.sample_format in (5, 6):
        raise unsupported("complex samples")
    if predictor > 3:
        raise unsupported(f"predictor {predictor}")
    if layout.bits not in (8, 16, 32, 64):
        if kind != "u" or layout.bits > 32 or predictor > 1:
            raise unsupported(f"such {layout.bits}-bit samples")
        return _unpack_bits(data, layout, layout.segment_width * channels).reshape(shape)
    if predictor == 3:  # Differences of bytes, with each row's most significant bytes first.
        data = data.reshape(len(data), -1, channels).cumsum(axis=1, dtype=np.uint8)
        data = np.ascontiguousarray(data.reshape(len(data), size, -1).swapaxes(1, 2))
        return data.view(f">{kind}{size}").reshape(shape)
    if predictor == 2:  # Differences of samples.
        steps = data.view(f"{order}u{size}").reshape(shape)
        return steps.cumsum(axis=1, dtype=f"u{size}").view(f"{kind}{size}")
    return data.view(f"{order}{kind}{size}").reshape(shape)


def _unpack_bits(data: Array, layout: Layout, count: int) -> Array:
    if layout.bits == 24 and layout.tags.file.order == "<":
        data = data.reshape(len(data), count, 3)[..., ::-1].reshape(data.shape)
    values = np.zeros((len(data), count), np.min_scalar_type(2**layout.bits - 1))
    for row, packed in zip(values, data, strict=True):
        bits = np.unpackbits(packed, count=count * layout.bits).reshape(count, layout.bits)
        row[:] = bits @ (1 << np.arange(layout.bits)[::-1]).astype(values.dtype)
    return values


def _grey(samples: Array, layout: Layout, gray: str) -> Array:
    channels = layout.colours.channels
    if layout.samples < channels:
        raise OSError("it has too few channels for its colours")
    # Old programs write RGBA without saying what the fourth sample is.
    extras = layout.tags.integers(Tag.EXTRA_SAMPLES) or [ALPHA] * (channels == 3)
    extras = extras[: layout.samples - channels]
    alphas = [channels + at for at, kind in enumerate(extras) if kind in (ALPHA, PREMULTIPLIED)]
    premultiplied = bool(alphas) and extras[alphas[0] - channels] == PREMULTIPLIED

    white = (
        1
        if layout.sample_format == FLOAT
        else 2 ** (layout.bits - (layout.sample_format == SIGNED)) - 1
    )
    colour = samples[..., :channels]
    opacity = samples[..., alphas[:1]] / white
    colour, white = _shown(colour, layout, white, gray)
    if alphas:
        alpha = opacity * white if colour.dtype.kind == "f" else np.rint(opacity * white)
        colour = np.dstack([colour, alpha.astype(colour.dtype)])
    return grey_of_samples(colour, gray, white, premultiplied)


def _shown(colour: Array, layout: Layout, white: int, gray: str) -> tuple[Array, int]:
    """The greys or RGB that the samples stand for, and the value of white among those."""
    if layout.colours == Colours.PALETTE:
        palette = np.array(layout.tags.integers(Tag.COLOUR_MAP)).reshape(3, 1, -1).T
        if palette.max() > 255:  # Old programs store 8-bit colours as they are.
            palette >>= 8
        return grey_of_samples(palette.astype(np.uint8), gray)[colour, 0], 255
    if layout.colours in (Colours.LAB, Colours.YCBCR):
        if layout.bits < 8 or layout.sample_format == FLOAT:
            raise unsupported(f"such {layout.colours.name} samples")
        mode = "LAB" if layout.colours == Colours.LAB else "YCbCr"
        data = (colour >> (layout.bits - 8)).astype(np.uint8).tobytes()
        return grey_of_image(Image.frombytes(mode, colour.shape[1::-1], data), gray), 255
    if layout.bits < 8:
        colour, white = stretched(colour, white), 255
    if layout.colours == Colours.CMYK:
        rgb = (white - colour[..., :3]) * (1 - colour[..., 3:] / white)
        return (rgb if colour.dtype.kind == "f" else np.rint(rgb)).astype(colour.dtype), white
    if layout.colours == Colours.MIN_IS_WHITE and colour.dtype.kind != "f":
        return (~colour if colour.dtype.kind == "i" else white - colour), white
    return colour, white
