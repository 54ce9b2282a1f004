"""What a camera states in its photo: the lens, and a resolution that means nothing."""

import pikepdf
import pytest
from PIL import Image

import otsu_cli
from otsu_cli.formats.geometry import stated_in_exif
from tests.support import page

SUFFIXES = "jpg", "webp", "avif", "png", "tif"


def exif(lens=26, make="Apple"):
    tags = Image.Exif()
    tags.update({282: 72, 283: 72, 296: 2} | ({271: make} if make else {}))
    if lens is not None:
        tags[34665] = {41989: lens}
    return tags.tobytes()


def photo(path, tags, shape=(60, 160)):
    Image.fromarray(page(shape=shape)).save(path, exif=tags, speed=10)
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("stated", "read"), [(26, 26), (0, None), (None, None)])
def test_the_lens_is_read(tmp_path, suffix, stated, read):
    [only] = otsu_cli.read_pages(photo(tmp_path / f"a.{suffix}", exif(stated)))
    assert only.focal_length == read


def test_a_cut_off_block_keeps_what_it_has():
    assert stated_in_exif(exif()[:-12]) == ((72, 72), 1, True, None, None)


@pytest.mark.parametrize(
    ("suffix", "make", "points"),
    [(suffix, "Apple", 842) for suffix in SUFFIXES] + [("webp", "", 842), ("png", "", 1300)],
)
def test_a_photo_at_72_dpi_is_as_long_as_a4(tmp_path, suffix, make, points):
    path = photo(tmp_path / f"a.{suffix}", exif(None, make), (60, 1300))
    otsu_cli.binarize(path).save(tmp_path / "a.pdf")
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        assert round(pdf.pages[0].mediabox[2]) == points
