import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import filters

import otsu_cli
from otsu_cli import OtsuError, binarize, read_pages
from otsu_cli.core.page_ranges import PageRanges
from tests.support import Run, page, sample, save, save_pages, to_bytes, white_of


def test_the_public_names():
    assert sorted(otsu_cli.__all__) == [
        "OtsuError",
        "binarize",
        "binarize_pages",
        "read_pages",
        "score",
    ]
    assert all(callable(getattr(otsu_cli, name)) for name in otsu_cli.__all__)


def test_every_kind_of_source_gives_the_same_result(here, capfd):
    path, limit = save("a.png"), Image.MAX_IMAGE_PIXELS
    sources = [path, "a.png", page(), Image.open(path), next(read_pages(path))]
    for source in [*sources, np.dstack([page()] * 3)]:
        assert np.array_equal(binarize(source).white, page() > filters.threshold_otsu(page()))
    assert capfd.readouterr() == ("", "")
    assert limit == Image.MAX_IMAGE_PIXELS


def test_save_writes_what_the_command_writes(here):
    save("a.png", dpi=(200, 200))
    binarize("a.png", method="niblack", window=21, k=-0.5).save("ours.pdf")
    Run("a.png", "-m", "niblack", "--window", 21, "-k", -0.5, "-o", "theirs.pdf")
    assert (here / "ours.pdf").read_bytes() == (here / "theirs.pdf").read_bytes()


def test_save_loses_nothing(here):
    result, before = binarize(save("a.png")), save("other.png").read_bytes()
    with pytest.raises(OtsuError, match="never overwritten"):
        result.save("a.png", force=True)
    with pytest.raises(OtsuError, match=r"other\.png: it exists"):
        result.save("other.png")
    with pytest.raises(OtsuError, match="JPEG"):
        result.save("b.jpg")
    assert (here / "a.png").read_bytes() == (here / "other.png").read_bytes() == before
    result.save("other.png", force=True)
    assert np.array_equal(white_of("other.png"), result.white)


def test_a_page_or_image_knows_the_file_that_it_came_from(here):
    before = save_pages("a.tif", [page(), page(1)]).read_bytes()
    for source in next(read_pages("a.tif")), Image.open("a.tif"):
        with pytest.raises(OtsuError, match="never overwritten"):
            binarize(source).save("a.tif", force=True)
    assert (here / "a.tif").read_bytes() == before


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: next(read_pages(None)),
        lambda: binarize(page(), ["otsu"]),
        lambda: binarize(page()).save(None),
        lambda: binarize(page()).save("folder/"),
        lambda: binarize(page()).save("a.png", format=3),
    ],
)
def test_misuse_raises_our_error(here, misuse):
    with pytest.raises(OtsuError):
        misuse()


def test_a_multi_page_path_is_not_guessed_at(here):
    save_pages("a.tif", [page(), 255 - page(), page()])
    with pytest.raises(OtsuError, match=r"a\.tif: it has 3 pages"):
        binarize("a.tif")
    assert [each.number for each in read_pages("a.tif", pages="2-")] == [2, 3]
    assert binarize("a.tif", pages=2).black_fraction > 0.5


@pytest.mark.parametrize("source", ["missing.png", 7, np.zeros(3), np.zeros((0, 4))])
def test_bad_sources_raise_our_error(source):
    with pytest.raises(OtsuError):
        binarize(source)


def test_invert_swaps_black_and_white():
    assert np.array_equal(binarize(page(), invert=True).white, ~binarize(page()).white)


def test_denoise_is_a_gaussian_blur_before_thresholding():
    grey = np.tile(sample("noise"), (3, 4))  # Several strips.
    blurred = to_bytes(filters.gaussian(grey, 1.5, mode="mirror", preserve_range=True))
    assert (binarize(grey, denoise=1.5).white != binarize(blurred).white).mean() < 1e-5


def test_despeckle_removes_black_specks_of_at_most_n_pixels():
    grey = np.full((12, 20), 255, np.uint8)
    grey[[1, 2, 3, 4], [1, 2, 3, 4]] = 0  # Four, joined only at their corners.
    grey[8, 1:4] = 0
    grey[2:9, 10:17], grey[5, 13] = 0, 255
    expected = grey > 0
    expected[8, 1:4] = True
    assert np.array_equal(binarize(grey, despeckle=3).white, expected)
    assert np.array_equal(binarize(255 - grey, despeckle=3, invert=True).white, expected)


@pytest.mark.parametrize(
    ("text", "chosen"),
    [("1-3,7", [1, 2, 3, 7]), ("8-", [8, 9]), ("-2", [1, 2]), ("3, 1,3-99", [1, *range(3, 10)])],
)
def test_page_ranges(text, chosen):
    assert PageRanges.of(text).among(9) == chosen


@given(st.text("0123456789,- ²", max_size=12) | st.text(max_size=5))
@settings(max_examples=300)
def test_any_text_is_a_page_range_or_our_error(text):
    try:
        chosen = PageRanges.of(text).among(30)
    except OtsuError as error:
        assert "--pages" in str(error)
    else:
        assert chosen == sorted(set(chosen) & set(range(1, 31))) != []


def test_pages_is_not_ignored_for_a_pillow_image(here):
    with Image.open(save_pages("m.tif", [page(), page(shape=(60, 90))])) as image:
        with pytest.raises(OtsuError, match="its page 1"):
            binarize(image, pages=2)
        image.seek(1)
        assert binarize(image, pages=2).width == 90


@pytest.mark.parametrize("method", ["otsu", "sauvola", "auto"])
def test_extreme_greys_give_a_result_or_a_plain_refusal(method):
    for grey in page() * np.uint64(2**56), page() * 1e300, page() * 1e-290:
        assert binarize(grey, method).black_fraction == pytest.approx(0.1, abs=0.03)
    for grey in page() * 1e-320, np.where(page() > 99, 1.79e308, -1.79e308):
        with pytest.raises(OtsuError, match="too extreme"):
            binarize(grey, method)
