import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.core.transform import Mesh, Transform
from otsu_cli.geometry.camera import Camera
from otsu_cli.geometry.flattening import flattening_mesh, points_along
from otsu_cli.geometry.unrolling import unrolled
from tests.stages.sheets import drawn, print_on, scanned, turned

SHAPE = 900, 700
Y, X = np.indices(SHAPE) / np.reshape(SHAPE, (2, 1, 1))
BENDS = {
    "curl": (60 * np.exp(-4 * X) * (Y - 0.4), 0),
    "arch": (80 * (X - 0.5) ** 2 - 10, 0),
    "fold": (60 * abs(X - 0.55) - 15, 0),
    "wave": (9 * np.sin(7 * X + 2 * Y), 14 * np.sin(5 * Y)),
}


def bent(cover, name):
    down, across = BENDS[name]
    return ndimage.map_coordinates(cover, [Y * SHAPE[0] + down, X * SHAPE[1] + across], order=1)


def lines_of(white):
    """The box of each line of print, from the top."""
    joined = ndimage.binary_closing(~white, np.ones((1, 21)))
    boxes = ndimage.find_objects(ndimage.label(joined)[0])
    return [box for box in boxes if box[1].stop - box[1].start > 300]


def heights_of(white):
    return [rows.stop - rows.start for rows, _ in lines_of(white)]


def is_touched(page, **options):
    plain, flattened = (binarize(page, flatten=each, **options).white for each in (False, True))
    return not np.array_equal(plain, flattened)


@pytest.mark.parametrize("name", BENDS)
def test_lines_and_margins_come_out_straight(name):
    flat, page = binarize(scanned(print_on(SHAPE))).white, scanned(bent(print_on(SHAPE), name))
    assert max(heights_of(binarize(page).white)) > max(heights_of(flat)) + 10
    white = binarize(page, flatten=True).white
    assert len(lines_of(white)) == len(lines_of(flat))
    assert max(heights_of(white)) <= max(heights_of(flat)) + 3
    assert np.ptp([columns.start for _, columns in lines_of(white)]) <= 5


def test_a_page_on_its_side_and_a_negative_are_flattened_too():
    page = scanned(bent(print_on(SHAPE), "arch"))
    most = max(heights_of(binarize(scanned(print_on(SHAPE))).white)) + 3
    assert max(heights_of(binarize(page.T, flatten=True).white.T)) <= most
    assert max(heights_of(~binarize(~page, flatten=True).white)) <= most


@pytest.mark.parametrize("name", BENDS)
def test_marks_in_the_very_corners_are_kept(name):
    cover = bent(print_on(SHAPE), name)
    for rows in slice(1, 13), slice(-13, -1):
        cover[rows, 1:13] = cover[rows, -13:-1] = 1
    black = ~binarize(scanned(cover), flatten=True).white
    squares = ndimage.binary_erosion(black, np.ones((8, 8)))
    assert ndimage.label(squares)[1] == 4


@pytest.mark.parametrize("degrees", [0, 0.4, -7])
@pytest.mark.parametrize("size", [11, 30])
def test_a_flat_page_is_not_touched(size, degrees):
    assert not is_touched(scanned(turned(print_on(SHAPE, size), degrees)))


def test_the_curves_of_a_chart_do_not_bend_the_page():
    def curves(pen):
        for top in range(520, 820, 14):
            pen.line([(x, top + 25 * np.sin(x / 130)) for x in range(40, 660, 4)], 255, 2)

    assert not is_touched(scanned(np.where(Y < 0.5, print_on(SHAPE), drawn(curves, SHAPE))))


def test_a_slanted_stamp_does_not_bend_the_page():
    cover, stamp = print_on(SHAPE) * (Y < 0.6), turned(print_on((200, 330)), 14)
    cover[-len(stamp) :, -stamp.shape[1] :] = stamp
    assert not is_touched(scanned(cover))


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (900, 3), (17, 17), (300, 300)])
def test_noise_of_any_shape_is_not_touched(shape):
    assert not is_touched(np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8))


def test_the_outline_of_a_bent_sheet_becomes_a_rectangle():
    box = points_along(np.array([(20, 30), (680, 30), (680, 870), (20, 870)]))
    outline = box - np.column_stack([0 * box[:, 0], 80 * (box[:, 0] / 700 - 0.5) ** 2 - 10])
    page = scanned(bent(print_on(SHAPE) * (abs(Y - 0.5) < 0.15), "arch"))
    mesh = flattening_mesh(page, outline, np.ones(len(outline), bool))
    flat = mesh.forward(outline)
    assert np.minimum(flat, mesh.size - flat).min(axis=1) == pytest.approx(0, abs=3)


@given(st.floats(0.2, 0.8), st.floats(-0.3, 0.3))
def test_a_cylinder_before_a_pinhole_gets_its_true_widths(reach, pitch):
    def photographed(angles):
        x, y = np.meshgrid(np.sin(angles) / 2, np.linspace(-0.5, 0.5, 65))
        z = 0.5 - np.cos(angles) / 2
        y, z = y * np.cos(pitch) - z * np.sin(pitch), 1.5 + y * np.sin(pitch) + z * np.cos(pitch)
        return np.dstack([x / z, y / z]) * 0.7 * 5000 + (1500, 2000)

    squeezed = np.arcsin(np.linspace(-1, 1, 65) * np.sin(reach))
    photo = 3000, 4000
    mesh = unrolled(Mesh((1000, 1400), photographed(squeezed)), Transform(photo), Camera(photo))
    assert mesh.size == pytest.approx((1000 * reach / np.sin(reach), 1400), rel=0.01)
    assert mesh.nodes == pytest.approx(photographed(np.linspace(-reach, reach, 65)), abs=3)


@pytest.mark.parametrize("lean", [-0.16, 0, 0.16])
def test_a_leaning_page_that_fills_the_photo_gets_evenly_spaced_lines(lean):
    def rules(pen):
        for x in 25, 675:
            pen.line((x, 30, x, 870), 255, 3)

    depth = 1 + lean * (Y - 0.5)
    on_paper = [(0.5 + 1.1 * (each - 0.5) / depth) * side for each, side in [(Y, 900), (X, 700)]]
    cover = bent(print_on(SHAPE) * (abs(X - 0.5) < 0.42) + drawn(rules, SHAPE), "arch")
    white = binarize(scanned(ndimage.map_coordinates(cover, on_paper, order=1)), flatten=True).white
    steps = np.diff([rows.start for rows, _ in lines_of(white[:, 150:-150])])
    assert steps[-6:].mean() / steps[:6].mean() == pytest.approx(1, abs=0.04)


def test_the_upright_rules_of_a_table_come_out_upright():
    def rules(pen):
        for x in 25, 675:
            pen.line((x, 30, x, 870), 255, 3)

    cover = drawn(rules, SHAPE) + print_on(SHAPE) * (abs(Y - 0.5) < 0.1)
    black = ~binarize(scanned(bent(cover, "wave")), flatten=True).white
    boxes = ndimage.find_objects(ndimage.label(black)[0])
    widths = [
        columns.stop - columns.start for rows, columns in boxes if rows.stop - rows.start > 700
    ]
    assert len(widths) == 2
    assert max(widths) <= 8
