"""PNG streams that end early, and the frames of an animation."""

import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsu_cli.core.errors import InputError
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.reading import page_from_image
from tests.formats.making import GREY, RGB, luma, noise, png_chunk, read, read_all, saved

COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
ADAM7 = np.array(
    [
        [1, 6, 4, 6, 2, 6, 4, 6],
        [7] * 8,
        [5, 6] * 4,
        [7] * 8,
        [3, 6, 4, 6] * 2,
        [7] * 8,
        [5, 6] * 4,
        [7] * 8,
    ]
)
KEEP, CLEAR, RESTORE = range(3)


def stream(samples, interlaced=False, lost_rows=0):
    height, width = samples.shape[:2]
    passes = np.tile(ADAM7, (height, width))[:height, :width] if interlaced else 1
    passes = np.broadcast_to(passes, (height, width))
    stored = samples.astype(samples.dtype.newbyteorder(">"))
    rows = [row[mask == n] for n in range(1, 8) for row, mask in zip(stored, passes, strict=True)]
    rows = [b"\0" + row.tobytes() for row in rows if row.size]
    return zlib.compress(b"".join(rows[: len(rows) - lost_rows]))


def file(samples, chunks, interlaced=False):
    height, width, channels = np.atleast_3d(samples).shape
    kind = 8 * samples.itemsize, COLOUR_TYPES[channels]
    header = png_chunk(b"IHDR", struct.pack(">IIBB2x?", width, height, *kind, interlaced))
    return b"\x89PNG\r\n\x1a\n" + header + chunks + png_chunk(b"IEND", b"")


def animation(frames, interlaced=False, at=(0, 0), disposal=KEEP, blends=False, lost_rows=0):
    """The options hold for the second frame."""
    chunks, sequence = png_chunk(b"acTL", struct.pack(">II", len(frames), 0)), iter(range(99))
    for index, frame in enumerate(frames):
        how = (*at, disposal, blends) if index == 1 else (0, 0, KEEP, False)
        control = struct.pack(">5I4xB?", next(sequence), *frame.shape[1::-1], *how)
        data = stream(frame, interlaced, lost_rows * (index == 1))
        chunks += png_chunk(b"fcTL", control)
        if index:
            data = next(sequence).to_bytes(4) + data
        chunks += png_chunk(b"fdAT" if index else b"IDAT", data)
    return file(frames[0], chunks, interlaced)


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("channels", COLOUR_TYPES)
@pytest.mark.parametrize("level", [0, 255])
@pytest.mark.parametrize("shape", [(5, 3), (2, 9)])
def test_a_stream_must_reach_the_last_row(shape, level, channels, dtype, interlaced):
    samples = np.full((*shape, channels), level, dtype)
    whole, short = (png_chunk(b"IDAT", stream(samples, interlaced, lost)) for lost in (0, 1))
    assert read(file(samples, whole, interlaced)).grey.shape == shape
    with pytest.raises(InputError, match="missing"):
        read(file(samples, short, interlaced))


def test_a_long_black_stream_in_many_chunks():
    black = np.zeros((900, 700), np.uint8)
    chunks = b"".join(png_chunk(b"IDAT", bytes([byte])) for byte in stream(black))
    assert_array_equal(read(file(black, chunks)).grey, black)


def test_a_frame_must_reach_its_last_row():
    with pytest.raises(InputError, match="missing"):
        read_all(animation([GREY, GREY], lost_rows=1))


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535)])
@pytest.mark.parametrize("channels", COLOUR_TYPES)
def test_frames_keep_their_depth(channels, dtype, white, interlaced):
    frames = noise(3, 9, 11, channels, dtype=dtype, top=white)
    if channels in (2, 4):
        frames[..., -1] = white
    data = animation(frames, interlaced)
    expected = luma(frames[..., :3]) if channels > 2 else frames[..., 0]
    assert_allclose([page.grey for page in read_all(data)], expected, atol=1)


def test_a_later_frame_of_a_pillow_image_keeps_its_depth():
    frames = noise(2, 9, 11, 3, dtype="u2")
    (image := Image.open(io.BytesIO(animation(frames)))).seek(1)
    assert_allclose(page_from_image(image, ReadOptions()).grey, luma(frames[1]), atol=0.6)


@pytest.mark.parametrize(("disposal", "left"), [(KEEP, 50), (CLEAR, 255), (RESTORE, 100)])
def test_frames_are_blended_and_disposed_of(disposal, left):
    ground, veil = np.full((2, 3, 2), [100, 255], "u1"), np.array([[[0, 128]]], "u1")
    data = animation([ground, veil, ground[:1, :1]], at=(2, 1), disposal=disposal, blends=True)
    pages = [page.grey.tolist() for page in read_all(data)]
    assert pages == [[[100] * 3, [100, 100, corner]] for corner in (100, 50, left)]


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB"])
def test_frames_as_pillow_writes_them(mode):
    frames = [Image.fromarray(x).convert(mode) for x in (RGB, RGB[::-1], RGB[:, ::-1])]
    pages = read_all(saved(frames, "PNG", default_image=True, dpi=(204, 196)))
    for page, frame in zip(pages, frames, strict=True):
        assert_array_equal(page.grey, frame.convert("L"))
        assert page.dpi == (204, 196)


def test_frames_must_all_be_there_and_inside_the_picture():
    three, two = (png_chunk(b"acTL", struct.pack(">II", count, 0)) for count in (3, 2))
    for data in animation([GREY] * 2).replace(two, three), animation([GREY] * 2, at=(1, 0)):
        with pytest.raises(InputError, match="cut off"):
            read_all(data)
