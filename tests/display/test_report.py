"""The report as a file: what it holds, how large it is, and what it may replace."""

import base64
import io
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from otsu_cli import binarize
from tests.support import Run, files_below, noise, page, save, save_pages, to_bytes

pytestmark = pytest.mark.usefixtures("here")


def contents(path="r.html"):
    found = re.findall(
        r'application/json" id="(\w+)">(.*?)</script>', Path(path).read_text("utf-8"), re.S
    )
    return {id: json.loads(text) for id, text in found}


def pictures(side):
    """Of each page, or None."""
    held = contents()
    sources = (held.get(each.get(side), {}).get("src") for each in held["pages"][:-1])
    return [
        each and Image.open(io.BytesIO(base64.b64decode(each.split(",")[1]))) for each in sources
    ]


@pytest.mark.parametrize("output", ["out/", "x.pdf", "x.tif"])
@pytest.mark.parametrize("has_earlier", [False, True])
def test_skipped_pages_have_their_pictures(output, has_earlier):
    scans = [page(), page(1)[::-1], page(2)[:, ::-1]]
    line = save_pages("a.tif", scans), "-o", output, "--resume", "--json"
    Run(*line, *["--report", "r.html"] * has_earlier)
    assert Run(*line, "--report", "r.html").column("status") == ["skipped"] * 3
    for scan, before, after in zip(scans, pictures("before"), pictures("after"), strict=True):
        assert np.abs(np.asarray(before, int) - scan).mean() < 8
        assert np.array_equal(np.asarray(after.convert("L")) > 127, binarize(scan).white)


def test_a_changed_input_does_not_keep_the_earlier_reports_pictures():
    for scan in page(), page()[::-1]:
        Run(save("a.png", scan), "--resume", "--report", "r.html")
    assert np.abs(np.asarray(pictures("before")[0], int) - scan).mean() < 8
    assert np.array_equal(np.asarray(pictures("after")[0].convert("L")) > 127, binarize(scan).white)


@pytest.mark.parametrize("options", [["--color"], ["--tones", "color"]])
def test_a_result_is_shown_in_its_colours(options):
    rgb = np.dstack([np.tile(page(), (4, 2))] * 3)
    rgb[40:46, 20:300] = 200, 20, 20
    Run(save("a.png", rgb), "-o", "a.pdf", "--report", "r.html", *options)
    [shown] = pictures("after")
    red, green, _ = shown.resize((320, 240)).getpixel((150, 43))
    assert red > green + 60


def test_the_worst_pages_take_under_150_kb_each_and_the_result_is_the_same():
    grain = np.dstack([to_bytes(128 + noise((1500, 1100), 80, seed)) for seed in range(3)])
    names = [save(f"{n}.ppm", np.roll(grain, n, 0)) for n in range(4)]
    names.append(save("strip.png", np.tile(page(), (1200, 1))))
    Run(*names, "-o", "plain.tif", "--blank", "keep")
    assert Run(*names, "-o", "x.tif", "--blank", "keep", "--report", "r.html").code == 0
    assert os.path.getsize("r.html") < 150_000 * len(names) and all(pictures("before"))
    assert Path("x.tif").read_bytes() == Path("plain.tif").read_bytes()


@pytest.mark.parametrize(
    "name", ["mine.html", "empty.html", "folder.html", "a.png", "a.png/r.html"]
)
def test_only_a_report_is_replaced(name, here):
    save("a.png"), Path("mine.html").write_text("<!doctype html>"), os.mkdir("folder.html")
    Path("empty.html").touch()
    run = Run("a.png", "--report", name, "--force")
    assert (run.code, len(run.errors), name in run.err) == (2, 1, True)
    assert files_below(here) == ["a.png", "empty.html", "mine.html"]


def test_a_dry_run_writes_no_report(here):
    assert Run(save("a.png"), "--report", "new/r.html", "--dry-run").code == 0
    assert os.listdir() == ["a.png"]


def test_each_input_gets_the_shortest_name_that_matches_no_other(here):
    names = [save(name) for name in ("1.png", "a/1.png", "a/2.png")]
    Run(*names, "-o", "x.pdf", "--report", "r.html")
    assert [end for _, end in contents()["run"]["matches"]] == [
        f"{here.name}/1.png",
        "a/1.png",
        "2.png",
    ]
