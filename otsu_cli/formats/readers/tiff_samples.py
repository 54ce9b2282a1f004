"""The TIFF samples that Pillow misreads or refuses: deep, signed, float, planar, with extras.

tifffile cannot take this over: it needs the very large imagecodecs for LZW, for packed bits and
for the floating-point predictor.
"""

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.formats.readers.tiff_layout import (
    FLOAT,
    PACKBITS,
    SIGNED,
    UNCOMPRESSED,
    Band,
    Layout,
    unsupported,
)
from otsu_cli.formats.readers.tiff_segments import plane_bytes
from otsu_cli.formats.tags import Tag

_COMPLEX = (5, 6)


def band_samples(layout: Layout, band: Band) -> Array:
    """Rows by columns by samples."""
    planes = [_plane(layout, numbers, band.height) for numbers in band.segments]
    return planes[0] if len(planes) == 1 else np.concatenate(planes, axis=2)


def _plane(layout: Layout, numbers: range, height: int) -> Array:
    """Rows by columns by the samples that this plane holds."""
    samples = _samples(plane_bytes(layout, numbers), layout)
    if layout.is_tiled:
        tiles = samples.reshape(-1, layout.across, layout.segment_height, *samples.shape[1:])
        samples = tiles.swapaxes(1, 2).reshape(len(samples) // layout.across, -1, samples.shape[2])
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
