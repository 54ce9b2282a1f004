"""Every way to hand a page to the API, and to take its result."""

import gzip
import io
import os
import traceback
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from otsu_cli import OtsuError, binarize, read_pages, score
from otsu_cli.cli.main import otsu
from otsu_cli.methods.registry import find_method
from tests.support import page, save, save_pages

pytestmark = pytest.mark.usefixtures("here")

RGB = np.dstack([page(), page(1), page(2) // 2])


def test_bytes_and_open_files_give_the_result_of_the_path():
    data = save("a.png", dpi=(200, 200)).read_bytes()
    binarize("a.png").save("wanted.png")
    Path("a.gz").write_bytes(gzip.compress(data))
    (written := io.BytesIO()).write(data)
    with open("a.png", "rb") as file, gzip.open("a.gz") as packed:
        for source in data, bytearray(data), memoryview(data), b"a.png", written, file, packed:
            binarize(source).save("got.png")
            assert Path("got.png").read_bytes() == Path("wanted.png").read_bytes()
            assert np.array_equal(next(read_pages(source)).grey, page())
        assert (file.tell(), written.tell()) == (0, len(data))
    assert score(Path("got.png").read_bytes(), "wanted.png").f_measure == 100


def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, save("a.png", page(shape=(9, 9))).read_bytes()), os.close(writing)
    with open(reading, "rb") as pipe:
        assert binarize(pipe).width == 9


@pytest.mark.parametrize("mode", ["rb", "r+b"])
def test_an_open_file_is_never_overwritten(mode):
    with open(save("a.png"), mode) as file, pytest.raises(OtsuError, match="never overwritten"):
        binarize(file).save("a.png", force=True)


def test_a_file_that_cannot_give_bytes_says_why():
    with open(save("a.png")) as text, pytest.raises(OtsuError, match="'rb'"):
        binarize(text)
    with open("a.png", "rb") as closed:
        pass
    with pytest.raises(OtsuError, match=r"a\.png.*closed"):
        binarize(closed)


@pytest.mark.parametrize("start", [b"", b"\0", b"\x89PNG\r\n\x1a\n", b"P5 ", b"%PDF-1.4 "])
@pytest.mark.parametrize("times", [1, 99_999])
def test_no_error_prints_the_bytes(start, times):
    data = start + b"private" * times
    for call in binarize, lambda source: list(read_pages(source)):
        with pytest.raises(OtsuError) as caught:
            call(data)
        assert "private" not in "".join(traceback.format_exception(caught.value))


def test_one_page_of_a_long_file_takes_little_memory():
    size = save_pages("a.tif", [page(shape=(500, 500))] * 60).stat().st_size
    binarize("a.tif", pages=1)
    tracemalloc.start()
    with open("a.tif", "rb") as file:
        binarize("a.tif", pages=2), binarize(file, pages=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 2


@pytest.mark.parametrize(("method", "mode"), [("otsu", "1"), ("multi-otsu", "L")])
def test_a_result_as_a_pillow_image_and_in_a_notebook(method, mode):
    result = binarize(page(), method, dpi=200)
    result.save("a.png")
    image = result.to_pil()
    assert (image.mode, image.info["dpi"]) == (mode, (200, 200))
    for each in image, Image.open(io.BytesIO(result._repr_png_())):
        assert np.array_equal(each.convert("L"), Image.open("a.png").convert("L"))
    assert "dpi" not in binarize(page()).to_pil().info


@pytest.fixture
def seen(monkeypatch):
    """Makes `yen` a method that sees colour, and notes the colour of each page that it gets."""
    method, colours = find_method("yen"), []

    def split(self, greys, offset, split=method.split):
        colours.extend([greys.colour] * (greys.levels.shape == RGB.shape[:2]))
        return split(self, greys, offset)

    monkeypatch.setattr(method, "sees_colour", True)
    monkeypatch.setattr(method, "split", split)
    return colours


def routes():
    path = save("a.png", RGB)
    return [path, path.read_bytes(), Image.open(path), RGB, next(read_pages(path))]


def test_colour_reaches_the_method_by_every_route(seen):
    results = [binarize(source, "yen") for source in routes()]
    for command in ["inspect", "-m", "yen"], ["compare", "-m", "otsu,yen"]:
        otsu.main([*command, "a.png", "--json"], standalone_mode=False)
    assert [np.array_equal(colour, RGB) for colour in seen] == [True] * 7
    assert all(np.array_equal(each.white, results[0].white) for each in results)


@pytest.mark.parametrize("gray", ["luma", "blue"])
def test_gray_turns_colour_off(seen, gray):
    assert len({binarize(source, "yen", gray=gray).threshold for source in routes()}) == 1
    assert seen == [None] * 5
    assert next(read_pages("a.png", gray=gray)).colour is None


def test_a_page_whose_greys_were_cropped_loses_its_colour():
    whole = routes()[-1]
    assert binarize(replace(whole, grey=whole.grey[:30]), "auto").height == 30
