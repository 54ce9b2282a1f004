import numpy as np
import pytest
from scipy import ndimage

from otsu_cli import binarize_pages
from otsu_cli.blemishes.blank_verso import is_blank_verso
from otsu_cli.imaging.greys import Greys
from tests.stages.scenes import on_glass
from tests.stages.sheets import SHAPE, drawn, print_on, scanned, softened, turned, written
from tests.support import noise


def holes_and_edge(pen):
    pen.polygon([(0, 0), (5, 0), (11, 560), (0, 560)], 255)
    pen.rectangle((0, 555, 440, 560), 255)
    for top in 160, 380:
        pen.ellipse((405, top, 421, top + 16), 255)


def numbered_disc(pen):
    pen.ellipse((400, 520, 422, 542), 255)
    pen.text((408, 525), "7", 0)


def lettered_bar(pen):
    pen.rectangle((0, 540, 440, 560), 255)
    pen.text((30, 542), "Notes on the ferry and its barley", 110, font_size=14)


def crooked_edge(pen):
    pen.polygon([(0, 0), (440, 0), (0, 14)], 255)
    pen.polygon([(440, 0), (440, 560), (423, 560)], 255)


def folds(pen):
    pen.line([(0, 185), (440, 190)], 60, 2)
    pen.line([(0, 375), (440, 371)], 45)


def staple_holes(pen):
    for left, top in (400, 18), (415, 33):
        pen.ellipse((left, top, left + 4, top + 4), 255)


def fibres(pen):
    random = np.random.default_rng(0)
    for start in random.uniform(0, SHAPE[::-1], (60, 2)):
        pen.line([*start, *start + random.uniform(-4, 4, 2)], 45)


def dusty(count):
    places = np.random.default_rng(0).integers(20, 420, (count, 2))
    return drawn(lambda pen: pen.point(places.ravel().tolist(), 255))


DOWN, ACROSS = np.indices(SHAPE)
GUTTER = 0.5 * np.exp(-ACROSS / 22)
MOTTLING = ndimage.gaussian_filter(noise(SHAPE, 0.45, 4), 10)
THROUGH = 0.11 * softened(np.pad(print_on((480, 440)), ((20, 60), (0, 0)))[:, ::-1], 1.5)
BACKS = {
    "bare paper": np.zeros(SHAPE),
    "holes and the scanner's edge": drawn(holes_and_edge),
    "dust": drawn(lambda pen: pen.point([(100, 200), (300, 90)], 255)),
    "a crooked edge": drawn(crooked_edge),
    "a crooked grey edge": 0.3 * drawn(crooked_edge),
    "folds": drawn(folds),
    "folds and a streak": drawn(folds) + 0.6 * (ACROSS == 300),
    "a staple's holes": drawn(staple_holes),
    "fibres": drawn(fibres),
    "dust on mottled paper": dusty(30) + MOTTLING,
    "a gutter's shadow": GUTTER,
    "a wide black lid": (ACROSS > 380) | (DOWN > 520),
    "a light lid": -0.08 * ((ACROSS > 380) | (DOWN > 520)),
    "show-through": THROUGH,
    "crooked show-through": 0.11 * turned(THROUGH / 0.11, 2),
    "all of them": np.maximum(THROUGH, drawn(holes_and_edge)),
}
FRONTS = {
    "a page number": written("1", (220, 520)),
    "a pale page number at the very edge": 0.15 * written("14", (220, 542)),
    "a line": written("see over", (40, 40)),
    "pale pencil": 0.08 * print_on(),
    "a soft, pale carbon copy": THROUGH[:, ::-1],
    "pale print that is set to the right": 0.11 * print_on()[:, ::-1],
    "show-through and a page number": THROUGH + written("2", (220, 520)),
    "show-through and a number as pale": THROUGH + 0.08 * written("2", (220, 520)),
    "show-through with pencil over it": THROUGH + 0.15 * written("paid", (200, 250)),
    "holes and a word": drawn(holes_and_edge) + 0.2 * written("void", (200, 250)),
    "a dot in the middle": drawn(lambda pen: pen.ellipse((200, 270, 216, 286), 255)),
    "a number in a disc": drawn(numbered_disc),
    "a ring in the margin": written("O", (400, 200), 24),
    "lettering on a bar at the edge": drawn(lettered_bar),
    "a wide, pale shape": 0.1 * drawn(lambda pen: pen.rectangle((100, 100, 340, 400), 255)),
    "a word on a fold": drawn(folds) + 0.3 * written("paid", (200, 178)),
    "a word beside a crooked edge": drawn(crooked_edge) + 0.2 * written("paid", (30, 16)),
    "a page number in the gutter": GUTTER + 0.3 * written("7", (20, 520)),
    "a page number in the corner": written("10", (410, 535), 9),
    "a pale page number among fibres": drawn(fibres) + 0.2 * written("8", (220, 520)),
    "pale tally marks": 0.2
    * ((DOWN % 30 < 5) & (ACROSS % 30 == 0) & (abs(ACROSS - 220) < 150))
    * (abs(DOWN - 280) < 200),
    "a picture in dots": dusty(120),
    "one dot near a corner": drawn(lambda pen: pen.ellipse((400, 18, 404, 22), 255)),
    "a line to sign on, near the foot": drawn(lambda pen: pen.line([(99, 500), (400, 500)], 200)),
    "a pale word beside a wide lid": (ACROSS > 380) + 0.15 * written("paid", (345, 500)),
    "ruling": 0.2 * (DOWN % 60 == 30),
    "a line to sign on": drawn(lambda pen: pen.line([(100, 450), (400, 450)], 200)),
    "a bar across the sheet": 0.5 * (abs(DOWN - 280) < 3),
    "light writing": -0.1 * written("see over", (40, 40)),
}


@pytest.mark.parametrize("name", BACKS)
def test_a_back_is_blank(name):
    assert is_blank_verso(Greys.of(scanned(BACKS[name])))


@pytest.mark.parametrize("name", FRONTS)
def test_anything_of_its_own_keeps_a_page(name):
    assert not is_blank_verso(Greys.of(scanned(FRONTS[name])))


def test_depth_and_missing_values_do_not_matter():
    for cover, bare in (BACKS["all of them"], True), (FRONTS["a page number"], False):
        floats = scanned(cover) / 255
        floats[5, 200] = np.nan
        assert is_blank_verso(Greys.of(floats)) is bare
        assert is_blank_verso(Greys.of(scanned(cover).astype(np.uint16) * 250)) is bare


def test_writing_that_shows_only_in_colour_keeps_a_page():
    paper = scanned(np.zeros(SHAPE))
    assert is_blank_verso(Greys.of(paper, np.stack([paper] * 3, axis=-1)))
    yellow = np.stack([paper, paper, scanned(FRONTS["a line"], 80)], axis=-1)
    assert not is_blank_verso(Greys.of(paper, yellow))


@pytest.mark.parametrize("crop", [False, True])
@pytest.mark.parametrize(("number", "dropped"), [("", True), ("12", False)])
def test_each_half_of_a_book_is_judged_by_itself(number, dropped, crop):
    left = 0.4 * np.exp(-ACROSS[:, ::-1] / 14)
    right = left[:, ::-1] + written(number, (220, 520))
    book = on_glass(scanned(np.hstack([np.maximum(left, print_on()), right])))
    halves = binarize_pages(book, "auto", split=True, crop=crop, blank="drop")
    assert [half.dropped for half in halves] == [False, dropped]
