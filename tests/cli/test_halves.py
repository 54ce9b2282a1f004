"""Pages that give two results: their names, records, stamps and sizes on paper."""

import os
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest

from otsu_cli import OtsuError, binarize, binarize_pages
from otsu_cli.batch import spool
from otsu_cli.core.transform import Projection, corners_of
from otsu_cli.documents import read_stamps
from otsu_cli.stages.base import Phase, Stage
from otsu_cli.stages.settings import Settings
from tests.batch.running import run
from tests.support import files_below, noise, page, save, save_pages, to_bytes, white_of

pytestmark = pytest.mark.usefixtures("here")
PAPER = to_bytes(228 + noise((60, 160), 2))


class Halve(Stage):
    """Cuts a wide page in its middle, so that these tests do not depend on finding a gutter."""

    phase = Phase.PLACE
    splits = True

    def apply(self, page):
        width, height = page.transform.size
        if width < 300:
            return [page]
        size = width // 2, height
        outlines = (corners_of(size) + np.array([left, 0]) for left in (0, size[0]))
        return [
            replace(page.moved(Projection.from_corners(size, outline)), part=part, outline=outline)
            for part, outline in enumerate(outlines, 1)
        ]


def halving(**options):
    settings = Settings(**options)
    settings.stages.insert(0, Halve(settings.method))
    return settings


def spread(left=None, right=None):
    return np.hstack([page(1) if left is None else left, page(2) if right is None else right])


def fates(heard):
    return [(each.page, each.as_json()["part"], each.status, each.output) for each in heard]


def test_halves_get_a_file_each_and_a_whole_page_keeps_its_name():
    save("s.png", spread()), save("cover.png"), save_pages("t.tif", [page(), spread()])
    run("s.png", "cover.png", "t.tif", format="png", settings=halving())
    names = ["cover", "s-a", "s-b", "t-001", "t-002a", "t-002b"]
    assert files_below("out") == [f"{name}.png" for name in names]
    assert np.array_equal(white_of("out/s-b.png"), binarize(page(2)).white)


@pytest.mark.parametrize("output", ["out", "all.tif", "all.pdf"])
def test_resuming_repeats_each_half_and_each_dropped_one(output):
    names = ["a.png", "b.png", "c.png", "d.png"]
    for name, pixels in zip(
        names, [spread(PAPER), page(), spread(), spread(None, PAPER)], strict=True
    ):
        save(name, pixels)
    first, again = (
        run(*names, output=output, settings=halving(blank="drop"), resume=True) for _ in "12"
    )
    assert first.statuses == ["dropped", "ok", "ok", "ok", "ok", "ok", "dropped"]
    assert fates(again) == [(n, p, s.replace("ok", "skipped"), o) for n, p, s, o in fates(first)]


def test_a_missing_half_is_made_again():
    save("s.png", spread())
    run("s.png", settings=halving()), os.remove("out/s-b.png")
    assert run("s.png", settings=halving(), resume=True).statuses == ["ok", "ok"]


def test_neither_half_is_written_if_one_would_replace_someones_file():
    save("s.png", spread()), save("out/s-b.png")
    assert run("s.png", settings=halving()).statuses == ["failed", "failed"]
    assert files_below("out") == ["s-b.png"]


def test_a_half_does_not_take_another_inputs_name():
    save("s.png", spread()), save("s-a.jpg")
    assert run("s.png", "s-a.jpg", settings=halving()).statuses == ["ok"] * 3
    assert files_below("out") == ["s-a.png", "s.png-a.png", "s.png-b.png"]


@pytest.mark.parametrize("output", [None, "in"])
def test_a_second_run_does_not_take_halves_for_inputs(output):
    save("in/s.jpg", spread())
    for _ in "12":
        assert run("in", output=output, settings=halving()).statuses == ["ok", "ok"]
    assert len(files_below("in")) == 3


def test_pages_beyond_the_memory_limit_wait_in_a_file(monkeypatch):
    save_pages("a.tif", [spread(), page(), spread(PAPER)])
    run("a.tif", output="held.tif", settings=halving(blank="drop"))
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 3000)
    run("a.tif", output="spooled.tif", settings=halving(blank="drop"))
    assert read_stamps("spooled.tif") == read_stamps("held.tif")
    assert [
        np.array_equal(white_of("spooled.tif", n), white_of("held.tif", n)) for n in range(4)
    ] == [True] * 4


def test_a_books_pages_of_nearly_one_size_get_exactly_one():
    shapes = [(200, 150), (208, 144), (194, 153), (200, 290)]
    names = [str(save(f"{n}.png", page(shape=each), dpi=(72, 72))) for n, each in enumerate(shapes)]
    undone = {
        f"no_{name}": True for name in ("crop", "rotate", "flatten", "deskew", "scale", "split")
    }
    run(*names, output="book.pdf", settings=Settings("otsu", preset="book", **undone))
    with pypdfium2.PdfDocument("book.pdf") as book:
        *upright, sideways = (each.get_size() for each in book)
    assert upright == [sideways[::-1]] * 3
    assert upright[0] == pytest.approx((150, 200), abs=5)


def test_python_gives_every_page_of_every_source():
    save_pages("a.tif", [page(), page(1), page(2)])
    results = list(binarize_pages(["a.tif", page(3)], pages="1,3"))
    assert [each.page for each in results] == [1, 3, 1]
    assert np.array_equal(results[1].white, binarize(page(2)).white)
    with pytest.raises(OtsuError, match="no method"):
        binarize_pages("a.tif", "none")
