"""`--margin` and `--clear`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from otsu_cli import OtsuError, binarize
from otsu_cli.core.page import Page
from otsu_cli.geometry.debris import find_debris
from tests.stages.sheets import drawn, print_on, scanned
from tests.support import to_bytes

SHAPE = 800, 600


def marked(draw):
    return drawn(draw, SHAPE)


def words(text, place, size=14):
    return marked(lambda pen: pen.text(place, text, 255, font_size=size))


def stamp(pen):
    pen.ellipse((60, 730, 240, 830), outline=255, width=3)
    pen.text((105, 760), "LIBRARY", 255, font_size=20)


def band(text, box, size):
    return marked(lambda pen: pen.rectangle(box, 255)) - words(text, (box[0] + 8, box[1] + 8), size)


def clip(pen):
    pen.polygon([(380, 800), (392, 735), (470, 740), (490, 800)], 255)
    pen.line((410, 790, 425, 750), 120, 3)


TEXT = np.pad(print_on((600, 460)), ((60, 140), (70, 70)))
CONTENT = {
    "number": words("1", (300, 770)),
    "number at the edge": words("17", (580, 784)),
    "head": words("THE FERRY", (250, 3), 12),
    "note": words("see 12", (4, 300)),
    "tick": marked(lambda pen: pen.line([(570, 300), (578, 325), (600, 275)], 255, 2)),
    "stamp": marked(stamp),
    "tab": band("12", (565, 300, 600, 332), 14),
    "header": band("NEWS", (0, 0, 600, 80), 56),
    "redaction": marked(lambda pen: pen.rectangle((200, 680, 400, 710), 255)),
    "photograph": np.pad(np.tile(np.linspace(0.5, 1, 130), (90, 1)), ((0, 710), (470, 0))),
}
DEBRIS = {
    "bar": marked(lambda pen: pen.rectangle((0, 0, 22, 800), 255)),
    "lid": 1 - marked(lambda pen: pen.rectangle((15, 20, 580, 770), 255)),
    "clip": marked(clip),
    "shadow of the edge": marked(lambda pen: pen.rectangle((0, 786, 300, 790), 255)),
    "finger": marked(lambda pen: pen.ellipse((545, 380, 680, 440), 190)),
    "leaves": marked(lambda pen: [pen.line((x, 30, x + 2, 770), 255, 2) for x in (581, 588, 595)]),
    "facing letters": np.pad(print_on((600, 460))[:, 200:235], ((65, 135), (0, 565))),
}


def ink_of(result):
    """The black pixels within their box."""
    rows, columns = np.nonzero(~result.white)
    return ~result.white[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def gaps_of(result):
    rows, columns = np.nonzero(~result.white)
    return (
        columns.min(),
        rows.min(),
        result.width - 1 - columns.max(),
        result.height - 1 - rows.max(),
    )


@pytest.mark.parametrize("name", CONTENT)
def test_content_stays_wherever_it_is(name):
    page = scanned(np.maximum(TEXT, CONTENT[name]))
    result = binarize(page, threshold=140, margin="20px")
    assert np.array_equal(ink_of(result), ink_of(binarize(page, threshold=140)))
    assert gaps_of(result) == (20,) * 4


@pytest.mark.parametrize("name", DEBRIS)
@pytest.mark.parametrize(
    "options", [{"threshold": 140}, {"method": "sauvola"}, {"tones": "gray"}], ids=str
)
def test_debris_comes_out_white(name, options):
    own = np.maximum(TEXT, CONTENT["number"] if name != "lid" else 0)
    result = binarize(scanned(np.maximum(own, DEBRIS[name])), **options, clear=True)
    assert result.white[DEBRIS[name] > 0].all()
    assert np.mean(result.white[own > 0.9]) < 0.01
    assert ("edge-cut" in result.warnings) == (name == "facing letters")


@pytest.mark.parametrize("gap", [3, 6])
def test_the_ends_of_lines_beside_a_dark_gutter_stay(gap):
    def write(pen):
        for top in range(100, 700, 22):
            line = "the ferry left with barley and copper wire, and came back before sun-"
            pen.text((578 - gap, top), line, 255, font_size=16, anchor="rs")

    lines = marked(write)
    page = scanned(np.maximum(lines, DEBRIS["bar"][:, ::-1]))
    cleared, plain = (binarize(page, threshold=140, clear=each).white for each in (True, False))
    assert np.array_equal(cleared[:, : 576 - gap // 2], plain[:, : 576 - gap // 2])
    assert cleared[:, 581:].all()


def test_the_prices_of_a_receipt_that_was_scanned_too_tightly_stay():
    lines = (words("tea", (30, y)) + words("12.50", (568, y)) for y in range(100, 500, 25))
    page = scanned(sum(lines))
    assert np.array_equal(binarize(page, clear=True).white, binarize(page).white)


def test_heavy_writing_that_runs_out_of_the_picture_stays():
    def write(pen):
        for top in range(-10, 700, 110):
            pen.text((-12, top), "barley and fog", 255, font_size=100, stroke_width=5)

    page = scanned(marked(write))
    assert np.array_equal(binarize(page, clear=True).white, binarize(page).white)


def test_dust_beside_the_text_goes_and_dust_in_it_stays():
    dusty = TEXT.copy()
    dusty[300:302, 30:32] = dusty[720:722, 300:302] = 1
    white = binarize(scanned(dusty), threshold=140, clear=True).white
    assert (white[300, 30], white[720, 300]) == (True, False)


@pytest.mark.parametrize("box", [(0, -2, 4, 2), (-3, 0, 5, 1)], ids=["bullet", "dash"])
def test_what_hangs_before_a_line_is_no_dust(box):
    def write(pen):
        for top in range(100, 600, 40):
            pen.text((100, top), "the ferry left with barley and copper wire", 255, font_size=16)
            pen.ellipse(np.add(box, (78, top + 12) * 2).tolist(), 255)

    page = scanned(marked(write))
    kept = binarize(page, threshold=140, margin="20px")
    assert np.array_equal(ink_of(kept), ink_of(binarize(page, threshold=140)))


def test_a_blot_in_the_margin_and_thread_in_the_gutter_go():
    blot = marked(lambda pen: pen.ellipse((560, 300, 566, 306), 255))
    assert binarize(scanned(TEXT + blot), threshold=140, clear=True).white[blot > 0].all()
    thread, number = marked(lambda pen: pen.line((3, 400, 6, 430), 255, 3)), words("7", (30, 700))
    ink, nothing = TEXT + thread + number > 0.4, np.zeros(SHAPE, bool)
    debris, _ = find_debris(ink, scanned(ink * 1.0), nothing, nothing, gutter=1)
    assert np.array_equal(debris & ink, thread > 0.4)


def test_dust_does_not_widen_the_page():
    dusty = TEXT.copy()
    dusty[20:22, 20:22] = 1
    plain, result = (binarize(scanned(it), threshold=140, margin="0") for it in (TEXT, dusty))
    assert np.array_equal(result.white, plain.white)


@pytest.mark.parametrize(
    ("margin", "gaps"), [("10mm", (80, 39)), ("1 CM", (80, 39)), ("0.5in", (102, 49)), (0, (0, 0))]
)
def test_a_length_follows_both_resolutions(margin, gaps):
    assert gaps_of(binarize(Page(scanned(TEXT), (204, 98)), margin=margin)) == gaps * 2


def test_with_a_paper_the_margin_is_measured_on_it():
    result = binarize(scanned(TEXT), margin="20mm", paper="a4")
    millimetres = 25.4 / result.dpi[0]
    assert np.multiply(gaps_of(result), millimetres) == pytest.approx(20, abs=0.3)
    assert max(result.width / 210, result.height / 297) * millimetres == pytest.approx(1, abs=0.005)


def test_an_inverted_page_is_the_negative_of_the_plain_one():
    page = scanned(np.maximum(TEXT, DEBRIS["bar"]))
    plain, negative = (binarize(page, margin="9px", invert=it).white for it in (False, True))
    assert np.array_equal(plain, ~negative)


def test_light_writing_on_black_is_kept_whole():
    page = 255 - scanned(words("END", (200, 300), 90))
    assert np.array_equal(binarize(page, margin="0").white, binarize(page).white)


def test_shades_are_cut_with_their_colour_and_their_pale_writing():
    tint = np.array([1, 0.95, 0.8])
    page = to_bytes(scanned(TEXT + 0.3 * words("pencil", (4, 300), 20))[..., None] * tint)
    result = np.asarray(binarize(page, tones="original", margin="5px").to_pil())
    left, top = np.argwhere((page[..., 0] < 190).any(0)).min(), np.argwhere(TEXT.any(1)).min()
    assert (result[:5] == 255).all()
    assert result.shape[1] >= np.argwhere(TEXT.any(0)).max() - left + 9
    assert np.median(result[5:-5, 5:-5], axis=(0, 1)) == pytest.approx(page[top, 0], abs=4)


@settings(max_examples=20)
@given(st.integers(1, 60), st.integers(1, 60), st.sampled_from([0, 255]))
def test_a_blank_page_keeps_its_size(height, width, grey):
    page = np.full((height, width), grey, np.uint8)
    assert binarize(page, margin="10mm").white.shape == page.shape


@settings(max_examples=20)
@given(st.integers(1, 50), st.integers(1, 50))
def test_noise_of_any_size_gets_a_result(height, width):
    page = np.random.default_rng(0).integers(256, size=(height, width), dtype=np.uint8)
    assert binarize(page, margin="1px", clear=True).white.size <= (height + 2) * (width + 2)


@pytest.mark.parametrize("margin", ["10", "-1mm", "mm", "1.2.3mm", "nanmm", "1e9px", "3pt", True])
def test_what_is_no_length_is_refused(margin):
    with pytest.raises(OtsuError, match="--margin must be a length such as 10mm"):
        binarize(scanned(TEXT), margin=margin)


def test_a_margin_that_cannot_be_had_is_refused():
    with pytest.raises(OtsuError, match="--margin 50in is over 4,000 pixels"):
        binarize(scanned(TEXT), margin="50in")
    with pytest.raises(OtsuError, match="--margin 11cm leaves no room on the paper"):
        binarize(scanned(TEXT), margin="11cm", paper="a4")


def test_a_cover_stays_one_picture(tmp_path):
    import pypdfium2

    cover = Image.new("RGB", SHAPE[::-1], (50, 130, 90))
    ImageDraw.Draw(cover).text((60, 200), "FERRIES", (235, 220, 170), font_size=110)
    ImageDraw.Draw(cover).rectangle((0, 700, 80, 800), (20, 30, 20))
    binarize(cover, "sauvola", clear=True, color=True).save(tmp_path / "a.pdf")
    shown = (
        pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].render(300 / 72).to_pil().resize(cover.size)
    )
    assert np.abs(np.asarray(shown.convert("RGB"), int) - cover).mean() < 5
