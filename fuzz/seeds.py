"""Small, sound inputs for the fuzzer to start from."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

from otsu_cli.formats.destination import FORMATS
from tests.formats.making import exif, noise, png, png_chunk, saved, tiff

RGBA = noise(6, 5, 4)
GREY, RGB = RGBA[..., 0], RGBA[..., :3]
NAMES = ["a.png", "scans/b c.tif", "café.jpg"]


def tiffs() -> Iterator[bytes]:
    storage = (
        {"rowsperstrip": 2, "resolution": (300, 200)},
        {"byteorder": ">", "bigtiff": True, "compression": "zlib"},
        {"tile": (16, 16), "compression": "zlib"},
    )
    for dtype, options in product(("u1", "u2", "i2", "f4"), storage):
        yield tiff(GREY.astype(dtype), photometric="miniswhite", **options)
        yield tiff(RGBA.astype(dtype), photometric="rgb", extrasamples=[1], **options)
    yield tiff(np.moveaxis(RGB, 2, 0), photometric="rgb", planarconfig="separate")
    yield tiff(GREY.astype("u2"), compression="zlib", predictor=True)
    yield tiff(RGB, photometric="ycbcr", subsampling=(1, 1))
    yield tiff(np.stack([GREY, GREY]), imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    yield saved(GREY.astype("f4"), "TIFF", compression="tiff_lzw", tiffinfo={317: 3})
    for mode in "P", "LA", "CMYK", "LAB":
        yield saved(Image.fromarray(RGB).convert(mode), "TIFF", compression="packbits")
    for compression, options in product(("group3", "group4", "tiff_ccitt"), ({}, {292: 5, 266: 2})):
        yield saved([GREY > 99, GREY < 99], "TIFF", compression=compression, tiffinfo=options)
    yield saved(RGB, "TIFF", compression="jpeg")


def pngs() -> Iterator[bytes]:
    for mode in "1", "L", "LA", "P", "RGB", "RGBA":
        frames = [Image.fromarray(frame).convert(mode) for frame in (RGBA, ~RGBA, RGBA // 2)]
        yield saved(frames[0], "PNG", dpi=(300, 200), exif=exif(orientation=6), compress_level=0)
        disposal = [0, 1, 2] if mode == "RGBA" else 0
        yield saved(frames, "PNG", disposal=disposal, blend=1, default_image=mode == "L")
    for colour_type, channels in (0, 1), (4, 2), (2, 3), (6, 4):
        key = png_chunk(b"tRNS", bytes(2 * channels)) if channels % 2 else b""
        yield png(RGBA[..., :channels].astype(">u2"), 5, 16, colour_type, key)
    yield png(GREY, 20, 2, 0, png_chunk(b"tRNS", b"\0\1"))


def pnms() -> Iterator[bytes]:
    yield b"P1 3 2\n101 0 1 0"
    yield b"P2 # A comment\n2 2 1000\n0 10 500 1000\n"
    yield b"P3 1 2 15\n1 2 3 4 5 6\n"
    yield saved(GREY > 99, "PPM") * 2
    yield saved(GREY, "PPM") + saved(RGB, "PPM")
    yield b"P6 5 6 1023\n" + RGB.astype(">u2").tobytes()
    yield b"P7\nWIDTH 5\nHEIGHT 6\nDEPTH 4\nMAXVAL 255\nENDHDR\n" + RGBA.tobytes()
    yield b"Pf 5 6 -1.0\n" + GREY.astype("<f4").tobytes()
    yield b"PF 5 6 1\n" + RGB.astype(">f4").tobytes()


def results() -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        for format in FORMATS:
            pages = saved(GREY, "PPM") * (2 if format in ("tiff", "pdf") else 1)
            (source := Path(folder, "page.pgm")).write_bytes(pages)
            output = source.with_suffix(f".{format}")
            options = ["-qo", str(output), "--tones", "gray" if format == "jpeg" else "bw"]
            subprocess.run([sys.executable, "-m", "otsu_cli", source, *options], check=True)
            yield output.read_bytes()


def file_lists() -> Iterator[bytes]:
    encodings = "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"
    for encoding, gap in product(encodings, ("\n", "\r\n", "\0")):
        yield gap.join([*NAMES, ' "scans\\b c.tif" ']).encode(encoding)
