"""`--tones`, `--quality` and `--max-side`, as other programs read the results."""

from pathlib import Path

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import images_in, look, otsu, store
from tests.support import Run, ink, noise, page, save, to_bytes

pytestmark = pytest.mark.usefixtures("here")
RED = 200, 40, 40


def coloured(seed=0):
    rgb = np.full((120, 200, 3), (225.0, 215.0, 190.0))
    rgb[70:100, 30:170] *= np.divide(RED, 255)
    return to_bytes(rgb * (1 - 0.9 * ink(shape=(120, 200))[..., None]) + noise(rgb.shape, 1, seed))


def shown(name):
    return (
        look(name, scale=2) if name.endswith("pdf") else np.asarray(Image.open(name).convert("RGB"))
    )


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.jpg", "a.pdf"])
@pytest.mark.parametrize("tones", ["gray", "color", "original"])
def test_each_format_shows_the_shades_and_is_resumed(name, tones):
    save("in.png", coloured(), dpi=(144, 144))
    arguments = "in.png", "-o", name, "--tones", tones, "--resume"
    first, second = otsu(*arguments), otsu(*arguments)
    assert (first.status, second.status, first.method) == (["ok"], ["skipped"], [tones])
    assert vars(first).keys() == vars(otsu("in.png")).keys() and first.warnings == [[]]
    result = binarize("in.png", tones=tones)
    assert result.to_pil().mode == ("L" if tones == "gray" else "RGB")
    error = np.abs(shown(name) - np.asarray(result.to_pil().convert("RGB"), int)).mean()
    assert error == 0 if name in ("a.png", "a.tif") else error < 2.5
    result.save(f"same{name}")
    assert Path(f"same{name}").read_bytes() == Path(name).read_bytes()
    if name != "a.pdf":
        assert Image.open(name).info["dpi"] == pytest.approx((144, 144), abs=0.1)


def test_colour_is_on_white_and_the_original_is_only_turned():
    rgb = coloured()
    even = np.asarray(binarize(rgb, tones="color").to_pil())
    assert even[85, 100].tolist() == pytest.approx(RED, abs=8) and even[110:].mean() > 253
    assert_array_equal(binarize(rgb, tones="original", rotate=90).to_pil(), np.rot90(rgb, -1))
    assert_array_equal(binarize(rgb, tones="original", invert=True).to_pil(), ~rgb)
    assert_array_equal(rgb, coloured())


@pytest.mark.parametrize("tones", ["gray", "color", "original"])
def test_all_outside_the_sheet_is_white(tones):
    result = binarize(coloured() // 2, tones=tones, corners="-40,0,200,0,200,120,-40,120")
    assert np.asarray(result.to_pil())[:, :30].min() == 255


def test_a_negative_stays_one_unless_it_is_inverted():
    assert_array_equal(binarize(~page(), tones="gray").levels, ~page())
    positive = binarize(page(), tones="gray").levels
    assert_array_equal(binarize(~page(), tones="gray", invert=True).levels, positive)


def test_a_blank_page_is_reported_and_can_be_dropped():
    blank = to_bytes(200 + noise((200, 200), 2))
    assert binarize(blank, tones="original").warnings == ["blank"]
    assert_array_equal(binarize(blank, tones="original").levels, blank)
    assert binarize(blank, tones="gray", blank="drop").dropped


@pytest.mark.parametrize("deep", [page().astype(np.uint16) * 257, page() / 255])
def test_deep_greys_come_to_8_bits(deep):
    assert binarize(deep, tones="original").levels == pytest.approx(page(), abs=1)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--tones gray --despeckle 3", "--despeckle needs a threshold"),
        ("--tones gray -m sauvola", "--method needs a threshold"),
        ("--tones color --threshold 100", "--threshold needs a threshold"),
        ("--tones original --offset 5", "--offset needs a threshold"),
        ("--tones color --color -o a.pdf", "--color needs a threshold"),
        ("--tones color --gray red", "--gray needs a grey result"),
        ("--tones gray -o a.pbm", "--tones gray needs PNG or TIFF or JPEG or PDF"),
        ("--tones gray --quality 50", "--quality 50 needs JPEG or PDF"),
        ("--quality 50 -o a.pdf", "--quality needs the shades of --tones"),
        ("-o a.jpg", "JPEG cannot hold .* --tones"),
        ("--color", "needs PDF .* --tones color"),
        ("--pdfa", "--pdfa needs PDF"),
        ("--pdfa --scans-only -o a.pdf", "--pdfa cannot .* --scans-only"),
    ],
)
def test_what_makes_no_sense_is_a_usage_error(options, said):
    with pytest.raises(UsageError, match=said):
        otsu(save("in.png"), *options.split())
    assert [each.name for each in Path().iterdir()] == ["in.png"]


def test_quality_trades_bytes_and_is_not_resumed():
    save("in.png", to_bytes(128 + noise((300, 300, 3), 90)))
    sizes = []
    for quality in 30, 85, 100:
        run = otsu("in.png", "-o", "a.jpg", "--tones", "original", "--quality", quality, "--resume")
        sizes += [Path("a.jpg").stat().st_size] * (run.status == ["ok"])
    assert sizes[0] < sizes[1] < sizes[2]


def test_a_jpeg_that_was_retouched_is_not_replaced():
    arguments = save("in.png"), "-o", "a.jpg", "--tones", "gray"
    otsu(*arguments)
    with Image.open("a.jpg") as image:
        image.rotate(180).save("a.jpg", comment=image.info["comment"])
    assert "not a result of otsu" in otsu(*arguments).error[0]


def test_the_bytes_do_not_depend_on_the_workers():
    for seed in range(3):
        save(f"in/{seed}.png", np.kron(coloured(seed), np.ones((5, 5, 1), np.uint8)))
    one, two = (Run("in", "-o", "-", "--format=pdf", "--tones=color", "-j", n) for n in (1, 2))
    assert one.code == 0 and one.bytes == two.bytes


def test_a_black_and_white_page_takes_one_bit_in_a_pdf():
    binarize(page() > 127, tones="gray").save("a.pdf")
    assert images_in("a.pdf") == [(160, 60, 1)]


@pytest.mark.parametrize("degrees", [0, 90, 180])
def test_a_scan_inside_a_pdf(degrees):
    pdf = pikepdf.new()
    scan = {"Scan": pdf_image(pdf, coloured())}
    add_page(pdf, "100 0 0 60 0 0 cm /Scan Do", (100, 60), scan, Rotate=degrees)
    assert otsu(store(pdf), "-o", "a.pdf", "--scans-only", "--tones", "color").status == ["ok"]
    expected = np.asarray(binarize(coloured(), tones="color").to_pil(), int)
    assert np.abs(np.rot90(look("a.pdf"), degrees // 90) - expected).mean() < 4


@pytest.mark.parametrize("dpi", [None, 100])
@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"max_side": 80, "tones": "gray"}, (80, 30)),
        ({"max_side": 160}, (160, 60)),
        ({"scale": 2}, (320, 120)),
        ({"scale": 4, "max_side": 240}, (240, 90)),
    ],
)
def test_more_or_fewer_pixels_keep_the_size_on_paper(options, size, dpi):
    (result := binarize(page(), dpi=dpi, **options)).save("a.pdf")
    assert (result.width, result.height) == size and (result.dpi is None) == (dpi is None)
    with pikepdf.open("a.pdf") as pdf:
        assert float(pdf.pages[0].mediabox[2]) == pytest.approx(160 * 72 / (dpi or 300))


@pytest.mark.parametrize("corners", [None, "5,8,590,3,596,594,2,590"])
@pytest.mark.parametrize("side", [70, 230])
def test_reducing_averages_thin_lines(side, corners):
    lines = np.tile(np.uint8([0, 255]), (600, 300))
    inner = binarize(lines, tones="original", max_side=side, corners=corners).levels[5:-5, 5:-5]
    assert 115 < inner.min() <= inner.max() < 140
