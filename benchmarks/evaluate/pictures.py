"""Draws the pages that changed most: the input, the old and the new result, and what differs."""

import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from benchmarks.evaluate.baseline import BASELINE, ROOT
from benchmarks.evaluate.samples import as_shown

PANEL, CAPTION, GAP = 1400, 40, 12
"""In pixels: a panel's longer side, the height of a line of text, and the space between panels."""
DIFFERENCE_COLOURS = np.uint8([(190, 190, 190), (230, 0, 0), (0, 70, 255), (255, 255, 255)])
"""By twice the old white plus the new: black in both, lost, added, white in both."""


class ChangedPage(NamedTuple):
    set_name: str
    source: Path
    before: Path
    after: Path
    caption: str


def draw_all(pages: list[ChangedPage], data: Path, work: Path) -> list[Path]:
    shutil.rmtree(folder := work / "changed", ignore_errors=True)
    folder.mkdir(parents=True)
    if missing := [page for page in pages if not page.before.exists()]:
        _redo_baseline(missing, data, work)
    files = [folder / f"{n:02}-{p.set_name}-{p.source.stem}.png" for n, p in enumerate(pages, 1)]
    for page, file in zip(pages, files, strict=True):
        _drawn(page).save(file, compress_level=1)
    return files


def _redo_baseline(pages: list[ChangedPage], data: Path, work: Path) -> None:
    """No picture of the data is committed, so the commit that holds the baseline makes them."""
    git = ["git", "-C", str(ROOT)]
    try:
        commit = subprocess.check_output([*git, "log", "-1", "--format=%H", BASELINE], text=True)
        files = subprocess.check_output([*git, "archive", commit.strip()])
    except (OSError, subprocess.CalledProcessError):
        return
    names = [f"{page.set_name}/{page.source.stem}" for page in pages]
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(files)) as tar:
        tar.extractall(folder, filter="data")
        options = ["--work", folder, "--pictures", "0", "--jobs", "1", "--pages", *names]
        command = [sys.executable, "-m", "benchmarks.evaluate", data, *options]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=False)
        for page, name in zip(pages, names, strict=True):
            # On another processor a few pixels differ, so the digest need not be the baseline's.
            if (made := Path(folder, "latest", f"{name}.png")).exists():
                shutil.copy(made, page.before)


def _drawn(page: ChangedPage) -> Image.Image:
    after = Image.open(page.after)
    panels = {"input": as_shown(page.source), "after": after}
    if page.before.exists():
        panels = {"input": panels["input"], "before": (before := Image.open(page.before))} | panels
        if np.allclose(before.size, after.size, rtol=0.002):
            kinds = 2 * np.uint8(before.resize(after.size)) + np.uint8(after)
            panels["red: lost, blue: added"] = Image.fromarray(DIFFERENCE_COLOURS[kinds])
    panels = {
        title: ImageOps.contain(image.convert("RGB"), (PANEL, PANEL))
        for title, image in panels.items()
    }
    width, height = np.add(np.max([each.size for each in panels.values()], axis=0), (GAP, CAPTION))
    sheet = Image.new("RGB", (2 * width, CAPTION + (len(panels) + 1) // 2 * height), "khaki")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(CAPTION * 0.7)
    pen.text((GAP, 0), f"{page.set_name}/{page.caption}", "black", font)
    for index, (title, image) in enumerate(panels.items()):
        left, top = index % 2 * width, CAPTION + index // 2 * height
        pen.text((left + GAP, top), title, "black", font)
        sheet.paste(image, (left, top + CAPTION))
    return sheet
