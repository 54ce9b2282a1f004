"""Pages to test on, and the command as a real process."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_images"
COMMAND = [sys.executable, "-m", "otsu_cli"]


def sample(name, folder="images"):
    return np.asarray(Image.open(SAMPLES / folder / f"{name}.png").convert("L"))


def to_bytes(values):
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)


def noise(shape, sigma, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, shape)


def ink(text="Quay 17 of barley", shape=(60, 160), size=16, rows=2):
    """How much of each pixel some lines of text cover."""
    image = Image.new("L", shape[::-1])
    for row in range(rows):
        place = 8, 8 + row * size * 3 // 2
        ImageDraw.Draw(image).text(place, text, 255, ImageFont.load_default(size))
    return np.asarray(image) / 255


def page(seed=0, shape=(60, 160)):
    """A small, clean scan; each seed gives other bytes."""
    return to_bytes(225 - 190 * ink(shape=shape) + noise(shape, 3, seed))


def save(path, pixels=None, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(page() if pixels is None else pixels).save(path, **options)
    return Path(path)


def save_pages(path, pages):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    first, *rest = map(Image.fromarray, pages)
    first.save(path, save_all=True, append_images=rest)
    return Path(path)


def white_of(path, frame=0):
    with Image.open(path) as image:
        image.seek(frame)
        return np.asarray(image.convert("L")) > 127


def files_below(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def small_pages(top=255, side=12, dtype=np.uint8):
    """A strategy for pages of at least two levels; a low `top` makes ties common."""
    shapes = npst.array_shapes(min_dims=2, max_dims=2, max_side=side)
    arrays = npst.arrays(dtype, shapes, elements=st.integers(0, top), fill=st.nothing())
    return arrays.filter(lambda grey: grey.min() < grey.max())


def environment(**changes):
    unset = ("NO_COLOR", "FORCE_COLOR", "COLUMNS", "LC_ALL", "PYTHONIOENCODING")
    kept = {name: value for name, value in os.environ.items() if name not in unset}
    return kept | {"PYTHONPATH": str(ROOT), "LANG": "C.UTF-8", "TERM": "xterm-256color"} | changes


class Run:
    """One finished run of the command."""

    def __init__(self, *arguments, input=b"", env=None, **options):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            input=input,
            capture_output=True,
            env=environment(**(env or {})),
            timeout=120,
            **options,
        )
        self.code, self.bytes = done.returncode, done.stdout
        self.out, self.err = done.stdout.decode(errors="replace"), done.stderr.decode()

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def errors(self):
        return [line for line in self.err.splitlines() if line.startswith("otsu: error:")]

    def column(self, key):
        return [record[key] for record in self.records]
