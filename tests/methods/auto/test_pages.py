"""`auto` on a small drawn page for each thing that it promises."""

import io
import json

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.strips import using_threads
from tests.methods.auto.drawing import (
    BODY,
    COLUMNS,
    INK,
    NOTHING,
    PAPER,
    ROWS,
    SHAPE,
    TEXT,
    agreement,
    binarize,
    black,
    blurred,
    box,
    letters,
    printed,
    scan,
    shadow,
    small_print,
    text,
)
from tests.support import noise, to_bytes


@pytest.mark.parametrize("sigma", [0, 3, 8])
def test_a_clean_page_comes_out_as_printed(sigma):
    assert agreement(black(scan(printed(TEXT), sigma)), TEXT) > 95


def test_pencil_stays():
    assert agreement(black(scan(printed(TEXT, ink=190), 2)), TEXT) > 92


@pytest.mark.parametrize("faint", [BODY, text([290])], ids=["mostly faint", "one faint line"])
def test_faint_print_beside_a_dark_stamp_stays(faint):
    page = printed(letters("PAID 0412", 40, 30, 80), on=printed(faint, ink=175))
    assert agreement(black(scan(page, 2))[160:], faint[160:]) > 92


def test_faint_print_on_rough_paper_beside_a_dark_stamp_stays():
    page = printed(letters("PAID 0412", 40, 30, 80), on=printed(text([290]), ink=185))
    assert agreement(black(scan(page, 4))[160:], text([290])[160:]) > 95
    assert agreement(black(scan(page, 7))[160:], text([290])[160:]) > 80


def test_a_faint_decimal_point_stays_but_lone_dust_goes():
    point, dust = box(62, 66, 74, 78), box(120, 124, 300, 304)
    price = letters("17   50", 35, 38) | BODY
    found = black(scan(printed(price, on=printed(point | dust, ink=180)), 2))
    assert found[point].mean() > 0.7
    assert not found[dust].any()


@pytest.mark.parametrize("pitch", [9, 11, 14])
@pytest.mark.parametrize("sigma", [1, 6])
def test_dense_print_with_no_margin_stays(pitch, sigma):
    dense = small_print(pitch)
    assert (black(scan(printed(dense), sigma)) & dense).sum() > 0.98 * dense.sum()


def test_dense_print_on_tinted_rows_stays():
    rows = box(42, 322, 28, 480)
    dense, tinted = rows & small_print(14), rows & (ROWS // 14 % 3 == 0)
    paper = np.where(tinted, 170, PAPER)
    found = black(scan(printed(dense | rows & (ROWS % 14 == 0), 70, paper, blur=0.5), 1))
    assert (found & dense)[tinted].sum() > 0.95 * dense[tinted].sum()


def test_a_halftone_tint_leaves_no_dots_around_the_print():
    screen = (ROWS % 5 < 2) & (COLUMNS % 5 < 2) & box(120, 220, 0, 520)
    found = black(scan(printed(TEXT, on=printed(screen, ink=135))))
    assert (found & ~ndimage.binary_dilation(TEXT, iterations=4)).sum() < 30


def test_small_light_print_on_a_sidebar_stays():
    sidebar = COLUMNS < 250
    light = np.tile(small_print(30) & box(0, 360, 20, 230), (6, 1))
    ink = np.tile(sidebar | TEXT & (COLUMNS > 280), (6, 1)) & ~light
    assert agreement(black(scan(printed(ink, blur=0.4)))[:, :250], ink[:, :250]) > 85


def test_one_word_keeps_a_wide_footer_but_dust_does_not():
    body = np.tile(text(range(40, 130, 45)), (2, 4))
    footer, word, dust = np.zeros((3, *body.shape), bool)
    footer[300:], body[300:] = True, False
    word[360:, :520] = letters("H a r b o u r", 100, 100)
    dust[360:, 520:1040] = (ROWS % 90 < 5) & (COLUMNS % 90 < 5) & box(80, 300, 0, 520)
    assert agreement(black(scan(printed(body | footer & ~word)))[300:], ~word[300:]) > 90
    assert black(scan(printed(body | footer & ~dust)))[300:].sum() < dust.sum() / 10


def test_a_ruled_form_that_touches_a_margin_does_not_keep_it():
    rules = box(60, 303, 300, 520) & ((ROWS % 30 < 3) | (COLUMNS % 30 < 3))
    found = black(scan(printed(rules | (COLUMNS > 420))))
    assert found[rules & (COLUMNS < 410)].mean() > 0.9
    assert not found[:, 435:].any()


def test_even_print_is_hardly_made_bolder():
    image = Image.new("L", SHAPE[::-1])
    ImageDraw.Draw(image).text((40, 150), "7 / 47 vex Wax", 255, ImageFont.load_default(44))
    slanted = np.asarray(image) > 127
    assert black(scan(printed(slanted))).sum() < 1.06 * slanted.sum()


def test_blurred_print_in_a_deep_shadow_stays():
    page = np.where(COLUMNS > 300, printed(TEXT, blur=1.5), printed(TEXT)) * shadow(0.85, 30)
    found = black(scan(page, 1))
    assert (found & TEXT)[:, 330:].sum() > 0.95 * TEXT[:, 330:].sum()
    assert not (found & ~ndimage.binary_dilation(TEXT, iterations=4)).any()


@pytest.mark.parametrize(
    "light",
    [
        shadow(),
        shadow(width=1.5),
        1 - 0.45 * blurred(np.hypot(ROWS - 170, COLUMNS - 250) < 90, 10),
        1 - 0.45 * blurred(box(82, 122, 25, 480)),
        1 - 0.3 * blurred(np.roll(TEXT[:, ::-1], 20, axis=0), 1.8),
    ],
    ids=["shadow", "hard shadow", "stain", "highlighter", "bleed-through"],
)
def test_what_darkens_the_paper_comes_out_white(light):
    assert agreement(black(scan(printed(TEXT) * light)), TEXT) > 94


@pytest.mark.parametrize(
    "sheet",
    [box(25, 335, 20, 500), box(0, 360, 4, 520), box(0, 325, 0, 490), ROWS > 12 + COLUMNS / 40],
    ids=["all round", "a sliver", "two sides", "askew"],
)
@pytest.mark.parametrize("ink", [INK, 150])
def test_a_dark_margin_comes_out_white_and_leaves_no_line(sheet, ink):
    found = black(scan(printed(~sheet, ink=10, on=printed(TEXT, ink))))
    assert agreement(found, TEXT) > 94
    assert (found & ~ndimage.binary_dilation(TEXT, iterations=3)).sum() < 5


@pytest.mark.parametrize(
    "shape",
    [
        letters("Ag", 40, 0, 130) | box(30, 150, 300, 470),
        box(40, 120, 30, 490) & ~letters("STATEMENT", 60, 55, 44),
        box(0, 110, 0, 520) & ~letters("STATEMENT", 60, 40, 44),
    ],
    ids=["logo", "reversed heading", "heading to the page's edge"],
)
@pytest.mark.parametrize("ink", [INK, 100])
def test_solids_stay_solid(shape, ink):
    found = black(scan(printed(shape | BODY, ink)))
    assert agreement(found[:165], shape[:165]) > 97
    assert agreement(found[165:], BODY[165:]) > 94


def test_the_leaves_of_a_book_leave_no_black_band():
    leaves = 60 + 25 * ndimage.gaussian_filter1d(noise((SHAPE[0], 1), 1), 0.7, axis=0)
    found = black(scan(np.where(ROWS < 110, leaves, printed(BODY)), 2))
    assert found[:110].mean() < 0.15
    assert agreement(found[130:], BODY[130:]) > 94


def test_light_letters_on_the_desk_do_not_make_a_frame_of_it():
    desk, label = ~box(20, 300, 20, 500), letters("Shelf 12", 40, 312)
    found = black(scan(printed(desk & ~label | text(range(40, 250, 45)))))
    assert found[desk & (COLUMNS > 280)].mean() < 0.01


def test_writing_beside_a_solid_in_a_deep_shadow_stays():
    found = black(scan(printed(BODY | box(90, 170, 340, 450)) * shadow(0.75), 1))
    assert (found & BODY).sum() > 0.98 * BODY.sum()


def test_a_shape_alone_on_a_page_stays():
    shape = box(80, 280, 150, 380)
    assert agreement(black(scan(printed(shape))), shape) > 99


@pytest.mark.parametrize("border", [NOTHING, ~box(20, 340, 15, 505)], ids=["plain", "white border"])
def test_light_text_on_a_dark_ground_looks_like_itself(border):
    white, measured = binarize(scan(printed(TEXT | border, ink=230, on=30)), 0)
    assert agreement(white, TEXT | border) > 94
    assert measured["polarity"] == "light"


@pytest.mark.parametrize(
    "page",
    [PAPER + 0.0 * ROWS, PAPER * shadow(), PAPER * shadow(0.8, 2), printed(~box(25, 335, 20, 500))],
    ids=["plain", "shadow", "deep shadow", "margin"],
)
@pytest.mark.parametrize("sigma", [1, 5])
@pytest.mark.parametrize("quality", [100, 50])
def test_a_blank_page_comes_out_white(page, sigma, quality):
    file = io.BytesIO()
    Image.fromarray(scan(page, sigma)).save(file, "JPEG", quality=quality)
    assert not black(np.asarray(Image.open(file)), offset=20).any()


def test_the_fibres_of_a_blank_page_come_out_white():
    fibres = (ROWS % 50 < 2) & (COLUMNS % 70 < 5)
    assert not black(scan(printed(fibres, ink=195), 1)).any()


@pytest.mark.parametrize("light", [1, shadow()], ids=["plain", "shadow"])
def test_a_page_number_alone_stays(light):
    number = letters("7", 420, 310)
    assert agreement(black(scan(printed(number) * light)), number) > 92


def test_small_print_keeps_its_counters():
    small = np.asarray(Image.fromarray(TEXT * np.uint8(255)).reduce(2)) > 127
    assert agreement(black(scan(printed(small, blur=0.4))), small) > 97


def test_four_times_the_resolution_gives_the_same_picture():
    fine = Image.fromarray(scan(printed(text(scale=4), blur=3)))
    white, measured = binarize(np.asarray(fine), 0)
    coarse, coarse_measured = binarize(np.asarray(fine.reduce(4)), 0)
    assert agreement(resize.shrink(white * np.uint8(255), 4) > 127, coarse) > 94
    assert measured["reduction"] > 1
    assert 3 < measured["stroke_width"] / coarse_measured["stroke_width"] < 5


@pytest.mark.parametrize("scale", [1, 3])
def test_the_offset_makes_strokes_bolder_or_thinner(scale):
    grey = scan(printed(text(scale=scale), blur=scale))
    thin, plain, bold = (black(grey, offset) for offset in (-40, 0, 40))
    assert (thin <= plain).all() and (plain <= bold).all()
    assert 1.1 * thin.sum() < plain.sum() < bold.sum() / 1.1


def test_the_offset_makes_crisp_print_bolder_too():
    grey = scan(printed(TEXT, blur=0.3), 1)
    assert 1.15 < black(grey, 25).sum() / black(grey).sum() < 1.7


@pytest.mark.parametrize("shape", [(1, 3), (3, 1), (2, 2), (3, 200), (200, 3), (1, 5000), (90, 70)])
@pytest.mark.parametrize("offset", [0, 1e9, -1e9])
def test_any_page_gives_a_result_and_the_same_measures(shape, offset):
    ramp = np.linspace(0, 255, shape[0] * shape[1]).reshape(shape)
    bars = np.where(ramp % 40 < 9, 20, 230)
    for grey in map(to_bytes, (ramp, bars, 255 - bars, noise(shape, 200), noise(shape, 1))):
        grey.flags.writeable = False
        white, measured = binarize(grey, offset)
        assert white.shape == shape and white.dtype == bool
        assert list(json.loads(json.dumps(measured, allow_nan=False))) == [
            "polarity",
            "stroke_width",
            "edge_width",
            "reduction",
            "noise",
            "edge_threshold",
        ]


def test_strips_and_threads_do_not_change_the_result(monkeypatch):
    grey = scan(printed(BODY | box(30, 150, 60, 200)) * shadow())
    whole = black(grey)
    monkeypatch.setattr(filters, "STRIP_PIXELS", 9000)
    with using_threads(3):
        assert np.array_equal(black(grey), whole)


@pytest.mark.parametrize("side", [1, 3, 7, 13, 41])
def test_the_filters_agree_with_scipy(side):
    grey = to_bytes(128 + noise((30, 50), 60))
    assert np.array_equal(filters.dilate(grey, side), ndimage.maximum_filter(grey, side))
    assert np.array_equal(filters.erode(grey, side), ndimage.minimum_filter(grey, side))


def test_a_heavy_frame_stays_whole():
    frame = box(20, 340, 16, 504) & ~box(32, 328, 28, 492)
    found = black(scan(printed(np.pad(frame | TEXT, 150)), 2))[150:-150, 150:-150]
    assert found[frame].mean() > 0.97


def test_the_blurred_ghost_of_the_next_leaf_goes():
    upper = text(range(40, 170, 45))
    found = black(scan(printed(upper, on=printed(BODY, ink=205, blur=2.5)), 1))
    assert found[185:].sum() < 30


def test_the_sharper_scraps_of_that_ghost_go_with_it():
    ghost = printed(letters("il", 250, 318), ink=207, on=printed(BODY, ink=205, blur=2.5), blur=1.2)
    assert not black(scan(printed(text(range(40, 170, 45)), on=ghost), 1))[185:].any()


def test_a_very_pale_heading_beside_black_print_stays():
    heading = ndimage.binary_dilation(letters("YOUR LOGO", 40, 30, 70), iterations=2)
    assert black(scan(printed(BODY, on=printed(heading, ink=202)), 1))[heading].mean() > 0.9
