"""`auto` loses no writing: pale, soft, coloured or light; and `--faint` says what counts."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.imaging import resize
from otsu_cli.methods.auto import steps, strokes
from tests.methods.auto.drawing import (
    BODY,
    COLUMNS,
    PAPER,
    ROWS,
    TEXT,
    agreement,
    blurred,
    box,
    letters,
    printed,
    scan,
    shadow,
    small_print,
    text,
    tinted,
)
from tests.support import Run, save, white_of

UPPER = text(range(40, 170, 45))
GRID = (ROWS % 32 < 2) | (COLUMNS % 32 < 2)
BACK = np.roll(TEXT[:, ::-1], 20, axis=0)


def ink_of(page, **options):
    return ~binarize(page, "auto", **options).white


def marks_kept(found, wanted):
    """The share of the marks that are mostly there."""
    labels, count = ndimage.label(wanted)
    return (ndimage.mean(found, labels, range(1, count + 1)) > 0.5).mean()


@pytest.mark.parametrize("colour", [(215, 110, 100), (225, 220, 80), (140, 200, 225)])
def test_coloured_ink_beside_black_stays(colour):
    found = ink_of(scan(tinted(BODY, colour, on=tinted(UPPER, (30, 30, 30)))))
    assert marks_kept(found, TEXT) == 1
    assert agreement(found, TEXT) > 90


def test_ink_that_only_colour_shows_stays_unless_gray_is_given():
    page = scan(tinted(BODY, (255, 212, 215), on=tinted(UPPER, (30, 30, 30))), 1)
    page[..., 2] -= np.uint8(90 * blurred(BODY))
    page[..., 1] += np.uint8(17 * blurred(BODY))
    assert marks_kept(ink_of(page), BODY) > 0.98
    assert marks_kept(ink_of(page, gray="luma"), BODY) < 0.1


def test_a_highlighters_band_is_no_ink():
    band = tinted(box(84, 120, 25, 480), (225, 215, 60))
    found = ink_of(scan(band * printed(TEXT)[..., None] / PAPER))
    assert agreement(found, TEXT) > 95
    assert (found & ~ndimage.binary_dilation(TEXT, iterations=3)).sum() < 30


@pytest.mark.parametrize("turn", [np.asarray, np.fliplr, np.rot90])
def test_a_soft_pale_column_stays_whichever_way_it_faces(turn):
    page = np.where(COLUMNS < 250, printed(TEXT), printed(TEXT, ink=150, blur=1.3))
    assert marks_kept(ink_of(turn(scan(page))), turn(TEXT)) > 0.98


def test_the_strongest_writing_is_never_taken_for_show_through():
    assert marks_kept(ink_of(scan(printed(BACK, ink=160, blur=1.8))), BACK) > 0.95


def test_leader_dots_and_umlauts_stay():
    leaders = box(20, 340, 200, 490) & (ROWS % 40 // 3 == 12) & (COLUMNS % 12 < 3)
    umlauts = box(20, 340, 38, 50) & (ROWS % 40 // 2 == 7) & (COLUMNS % 6 < 2)
    words = np.any([letters("uncut barley", 35, top, 24) for top in range(14, 330, 40)], 0)
    found = ndimage.binary_dilation(ink_of(scan(printed(words | leaders | umlauts))))
    assert marks_kept(found, leaders) == marks_kept(found, umlauts) == 1


def test_thermal_print_that_fades_stays():
    fade = np.interp(COLUMNS, [100, 480], [1, 0.2]) * np.where(COLUMNS % 37 < 3, 0.6, 1)
    assert marks_kept(ink_of(scan(PAPER - 170 * blurred(TEXT) * fade, 2)), TEXT) > 0.98


def test_a_stamp_and_the_text_under_it_stay():
    ring = np.abs(np.hypot(ROWS - 180, COLUMNS - 260) - 120) < 2.5
    stamp = ring | ndimage.rotate(letters("PAID 0412", 160, 150, 44), 20, reshape=False, order=0)
    found = ink_of(scan(tinted(stamp, (200, 110, 130)) * printed(TEXT)[..., None] / PAPER))
    assert found[stamp].mean() > 0.9
    assert marks_kept(found, TEXT) == 1


def test_most_show_through_goes_from_an_empty_part_of_the_page_too():
    found = ink_of(scan(printed(UPPER, on=printed(BACK, ink=185, blur=1.3)), 2))
    assert found[190:][BACK[190:]].mean() < 0.15
    assert marks_kept(found, UPPER) == 1


def test_overexposed_soft_print_stays():
    assert marks_kept(ink_of(scan(printed(TEXT, ink=170, on=275, blur=1.4), 1)), TEXT) > 0.98


def test_very_large_writing_stays():
    large = ndimage.zoom(blurred(letters("Quay", 10, 10)[:60, :90]), 10, order=1) > 0.5
    assert agreement(ink_of(scan(printed(large, ink=120, blur=2))), large) > 95


@pytest.mark.parametrize("colour", [(60, 110, 150), (100, 170, 60), (150, 20, 20)])
def test_a_panel_with_light_letters_is_black_all_over(colour):
    panel, words = box(20, 160, 20, 500), letters("Booking 3456 confirmed", 40, 35)
    found = ink_of(scan(tinted(panel & ~words | BODY, colour)))
    assert agreement(found[22:158, 22:498], ~words[22:158, 22:498]) > 88
    assert agreement(found[165:], BODY[165:]) > 94


def test_the_thin_bar_over_a_table_is_black_from_end_to_end():
    bar, words = box(40, 72, 20, 500), letters("From", 26, 40, 22) | letters("Date", 260, 40, 22)
    found = ink_of(scan(tinted(BODY, (30, 30, 30), on=tinted(bar & ~words, (110, 170, 70)))))
    assert agreement(found[42:70, 22:498], ~words[42:70, 22:498]) > 85


def test_dark_writing_on_such_a_panel_can_still_be_read():
    light, dark = letters("Booking 3456 confirmed", 40, 35), letters("Quay 17 of barley", 40, 105)
    page = printed(dark | BODY, 10, on=printed(box(20, 160, 20, 500) & ~light, ink=125))
    assert marks_kept(~ink_of(scan(page)), light | dark) == 1


@pytest.mark.parametrize(
    ("bar", "depth"), [(box(82, 122, 25, 400), 0.8), (box(160, 250, 0, 520), 0.9)]
)
def test_a_redaction_is_black(bar, depth):
    found = ink_of(scan(printed(TEXT) * (1 - depth * blurred(bar))))
    assert found[bar].mean() > 0.99
    assert agreement(found, TEXT | bar) > 96


@pytest.mark.parametrize(
    ("faint", "page"),
    [(GRID, tinted(GRID, (160, 195, 225))), (BACK, printed(BACK, 165, blur=1.8)[..., None])],
    ids=["grid", "show-through"],
)
def test_faint_keep_keeps_what_is_otherwise_white(faint, page):
    page = scan(page * printed(TEXT)[..., None] / PAPER, 2)
    alone = faint & ~ndimage.binary_dilation(TEXT, iterations=3)
    assert ink_of(page)[alone].mean() < 0.03
    assert ink_of(page, faint="keep")[alone].mean() > 0.8


def test_faint_drop_keeps_only_the_dark_writing():
    result = binarize(scan(printed(UPPER, on=printed(BODY, ink=165))), "auto", faint="drop")
    assert agreement(~result.white, UPPER) > 95
    assert result.params["faint"] == "drop"
    assert not result.warnings


def test_a_large_page_is_seen_at_half_size_and_keeps_its_outlines(monkeypatch):
    monkeypatch.setattr(strokes, "LARGE_PAGE", TEXT.size)
    result = binarize(scan(printed(TEXT) * shadow()), "auto")
    assert result.params["reduction"] == 2
    assert agreement(~result.white, TEXT) > 95


@pytest.mark.parametrize("depth", [np.uint16(250), np.float32(1 / 255)])
def test_deep_and_float_pages_give_the_same_picture(depth):
    page = scan(printed(TEXT))
    assert agreement(ink_of(page * depth), ink_of(page)) > 99


def test_missing_pixels_spoil_nothing_around_them():
    page, hole = scan(tinted(TEXT, (30, 30, 120))) / 255, box(320, 340, 100, 200)
    page[hole] = np.nan
    assert agreement(ink_of(page) & ~hole, TEXT) > 95


@pytest.mark.parametrize("revision", [1, 2, 3])
def test_resume_does_a_result_of_an_earlier_auto_again(revision, here, monkeypatch):
    from otsu_cli.methods.auto import Auto

    save("page.png", scan(printed(TEXT)))
    with monkeypatch.context() as first:
        first.setattr(Auto, "revision", revision)
        binarize("page.png", "auto").save("page.bw.png")
    runs = [Run("page.png", "-m", "auto", "--resume", "--json") for _ in range(2)]
    assert [run.column("status") for run in runs] == [["ok"], ["skipped"]]
    assert agreement(~white_of("page.bw.png"), TEXT) > 95


def test_a_panel_has_no_white_specks_away_from_its_letters():
    panel, words = box(20, 160, 20, 500), letters("Booking 3456 confirmed", 40, 35)
    assert ink_of(scan(printed(panel & ~words | BODY, 110), 4))[90:158, 22:498].all()


def test_soft_words_on_a_halved_page_are_not_filled_in_as_a_bar_is(monkeypatch):
    monkeypatch.setattr(strokes, "LARGE_PAGE", TEXT.size)
    words, bar = letters("maximum common man", 20, 40, 44), box(200, 300, 60, 460)
    soft = printed(words, ink=100, on=printed(words, ink=0, blur=6), blur=1.5)
    found, settle = [], steps.settle_panels
    monkeypatch.setattr(
        steps, "settle_panels", lambda *x, **y: found.append(settle(*x, **y)) or found[0]
    )
    assert ink_of(scan(printed(bar, on=soft)))[bar].mean() > 0.99
    assert not found[0].area[:75].any()


@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize("colour", [(120, 75, 45), (105, 30, 40)])
def test_a_dark_total_beside_a_light_word_on_a_dark_bar_can_be_read(colour, scale):
    bar, word, total = box(60, 125, 60, 460), letters("TOTAL", 90, 75), letters("161.99", 300, 75)
    page = scan(tinted(total | BODY, (20, 15, 15), on=tinted(bar & ~word, colour)), 2)
    white = resize.shrink(binarize(page, "auto", scale=scale).white * np.uint8(255), scale) > 127
    bare = ndimage.binary_erosion(bar) & ~ndimage.binary_dilation(word | total, iterations=2)
    assert marks_kept(white, word | total) == 1
    assert white[bare].mean() < 0.01


def test_words_that_shake_and_glare_make_soft_at_the_edge_stay():
    shaken = ndimage.uniform_filter1d(printed(TEXT, ink=165, blur=1), 5, axis=1)
    share = np.interp(COLUMNS, [220, 380], [0, 1])
    assert marks_kept(ink_of(scan(printed(TEXT, 70) * (1 - share) + shaken * share, 2)), TEXT) == 1


def test_a_whole_page_that_is_barely_darker_than_its_grain_stays():
    assert marks_kept(ink_of(scan(printed(TEXT, ink=209, blur=1), 3.5)), TEXT) > 0.95


def test_the_shadow_of_a_crease_is_no_blot():
    distance = ROWS - 230 - 0.15 * COLUMNS
    crease = (distance > 0) * np.exp(-distance.clip(0) / 9 - ((COLUMNS - 260) / 110) ** 4)
    found = ink_of(scan(printed(UPPER) * (1 - 0.45 * blurred(crease, 1.2)), 2))
    assert found[190:].sum() < 20


def test_an_empty_tick_box_on_a_panel_stays_empty():
    panel, words = box(20, 160, 20, 500), letters("Booking 3456 confirmed", 40, 35)
    inside, outline = box(102, 126, 62, 86), box(100, 128, 60, 88)
    page = printed(outline & ~inside, 20, on=printed(panel & ~words & ~inside | BODY, 125))
    assert ink_of(scan(page, 1))[104:124, 64:84].mean() < 0.02


def test_print_that_touches_a_header_is_no_part_of_it():
    header, words = box(40, 62, 20, 500), letters("From     Date     Total", 26, 40, 16)
    rows = small_print(14) & box(62, 200, 20, 500)
    found = ink_of(scan(printed(rows, blur=0.4, on=printed(header & ~words, 130, blur=0.4)), 1))
    assert agreement(found[66:], rows[66:]) > 85


@pytest.mark.parametrize(("size", "bold"), [(10, 0), (10, 2), (12, 1), (14, 2)])
def test_small_capitals_between_close_rules_are_no_panel(size, bold):
    pen = ImageDraw.Draw(fine := Image.new("L", (1560, 1080)))
    for top in range(60, 1020, 120):
        font = ImageFont.load_default(3 * size)
        pen.text((60 + top / 3, top), "REDEMPTION SUBMISSION DATE", 255, font, stroke_width=bold)
        for y in top - 3, top + 3 * size + 6:
            pen.rectangle((40, y, 1520, y + 4), 255)
    page = ~np.asarray(fine.resize((520, 360), Image.Resampling.LANCZOS))
    assert np.count_nonzero(~binarize(page, "auto", scale=3).white[1::3, 1::3] & (page > 230)) < 30


@pytest.mark.parametrize("ink", [130, 160])
def test_a_tables_small_pale_figures_stay_although_each_stands_alone(ink):
    pen = ImageDraw.Draw(fine := Image.new("L", (1560, 1080)))
    for n in range(40):
        pen.text((120 + n % 8 * 170, 330 + n // 8 * 140), str(n % 10), 255, font_size=39)
    figures, heading = np.asarray(fine.reduce(3)) / 255, letters("Description Qty Amount", 40, 30)
    found = ink_of(scan(printed(figures, ink, on=printed(heading), blur=0.6), 2))
    assert marks_kept(found, figures > 0.4) == 1


def test_facets_in_blue_light_are_no_panel():
    facets = np.sign(np.sin(ROWS / 17 + COLUMNS / 90) * np.sin(COLUMNS / 21 - ROWS / 70))
    light = (45, 185, 250) + (2 * blurred(facets > 0, 2) - 1)[..., None] * (40, -12, -4)
    assert agreement(ink_of(scan(light * printed(UPPER)[..., None] / PAPER, 2)), UPPER) > 90


def test_a_large_heading_stays_although_it_is_as_pale_and_soft_as_the_next_leaf():
    heading = ndimage.binary_dilation(letters("YOUR LOGO", 30, 30, 78), iterations=2)
    body = ndimage.binary_dilation(small_print(18) & box(160, 340, 20, 500))
    found = ink_of(scan(printed(body, 0, on=printed(heading, ink=200, blur=1.8)), 1))
    assert found[heading].mean() > 0.8


def test_hairlines_outlast_the_halving_of_a_page(monkeypatch):
    monkeypatch.setattr(strokes, "LARGE_PAGE", TEXT.size)
    stems = (
        np.isin(COLUMNS % 22, (2, 3, 4, 5, 12, 13, 14, 15))
        & (ROWS % 45 > 20)
        & box(40, 320, 44, 484)
    )
    bars = (ROWS % 45 == 33) & (COLUMNS % 22 > 5) & (COLUMNS % 22 < 12) & box(40, 320, 44, 484)
    assert ink_of(scan(printed(bars, ink=30, on=printed(stems)), 2))[bars].mean() > 0.9
