import numpy as np
import pytest
from PIL import Image
from skimage import data

from otsu_cli import binarize
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.stages.process import prepare
from otsu_cli.stages.settings import Settings
from tests.stages.sheets import SHAPE, drawn, print_on, scanned, softened, turned
from tests.support import noise, page, to_bytes

DEPTHS = {
    "16 bits": lambda grey: grey.astype(np.uint16) * 200 + 7,
    "signed": lambda grey: grey.astype(np.int16) - 300,
    "32 bits": lambda grey: grey.astype(np.int32) * 70_001,
    "float": lambda grey: grey.astype(np.float32) / 255,
    "huge floats": lambda grey: grey * 1e300,
}
MOVES = {"scale": 1.5, "deskew": True}


def askew():
    return scanned(turned(print_on((240, 300)), 4))


def test_it_is_a_bicubic_enlargement_of_the_same_size_on_paper():
    larger = Image.fromarray(page()).resize((400, 150), Image.Resampling.BICUBIC)
    result = binarize(page(), threshold=130, scale=2.5, dpi="100x50")
    assert np.array_equal(result.white, np.asarray(larger) > 130)
    assert (result.scale, result.dpi) == (2.5, (250, 125))
    assert binarize(page()).scale is None


def test_the_limit_counts_the_enlarged_page():
    assert binarize(page(), scale=2, max_pixels=4 * page().size).width == 320
    with pytest.raises(InputError, match=r"enlarged to 320 x 120 .* --max-pixels"):
        binarize(page(), scale=2, max_pixels=4 * page().size - 1)


@pytest.mark.parametrize("negative", [False, True])
@pytest.mark.parametrize(
    ("size", "least", "most"), [(11, 2.5, 4), (20, 1.5, 2), (34, 1.5, 1.5), (44, 1, 1)]
)
def test_auto_goes_by_the_size_of_the_print(size, least, most, negative):
    grey = scanned(print_on(size=size))
    assert least <= binarize(~grey if negative else grey, scale="auto").scale <= most


@pytest.mark.parametrize(("pitch", "degrees"), [(4, 15), (6, 45), (9, 0), (9, 45), (14, 15)])
def test_auto_leaves_a_halftone_alone(pitch, degrees):
    rows, columns = np.indices((512, 512))
    waves = (columns + 1j * rows) * np.exp(1j * np.radians(degrees)) * 2 * np.pi / pitch
    dots = data.camera() / 255 < (np.cos(waves.real) + np.cos(waves.imag)) / 4 + 0.5
    assert binarize(scanned(softened(dots, 0.7)), scale="auto").scale == 1


def test_auto_leaves_ordinary_print_on_a_fine_scan_alone():
    assert binarize(np.tile(scanned(print_on(size=34)), (6, 6)), scale="auto").scale == 1


def test_auto_enlarges_a_cutting_of_a_few_words():
    assert binarize(scanned(print_on(size=11)[36:90, 36:190]), scale="auto").scale > 2


def test_auto_does_not_take_grain_or_a_screen_for_small_print():
    def screen(pen):
        for left in range(20, 420, 8):
            for top in range(300, 540, 8):
                pen.ellipse((left, top, left + 3, top + 3), 255)

    heading = print_on(size=44) * (np.arange(SHAPE[0]) < 170)[:, None]
    assert binarize(to_bytes(scanned(heading) + noise(SHAPE, 9)), scale="auto").scale == 1
    assert binarize(scanned(heading + drawn(screen)), scale="auto").scale == 1
    blots = softened(noise(SHAPE, 1) > 1.3, 1) > 0.25
    assert binarize(scanned(blots), scale="auto").scale == 1
    assert binarize(scanned(0 * heading), scale="auto").scale == 1


@pytest.mark.parametrize("depth", DEPTHS)
def test_every_depth_is_moved_as_8_bits_are(depth):
    grey = DEPTHS[depth](askew())
    plain, deep = binarize(askew(), **MOVES), binarize(grey, **MOVES)
    assert deep.skew == pytest.approx(plain.skew, abs=0.02)
    assert deep.black_fraction == pytest.approx(plain.black_fraction, abs=0.002)
    assert deep.threshold == pytest.approx(
        float(DEPTHS[depth](np.array(plain.threshold))), rel=0.02
    )


def test_8_bits_saved_in_16_give_the_same():
    deep = binarize(askew().astype(np.uint16) * 257, **MOVES)
    assert np.array_equal(deep.white, binarize(askew(), **MOVES).white)


def test_missing_values_move_with_the_page_and_do_not_spread():
    grey = askew() / 255
    grey[10:20, 100:120], grey[100:140, 100:140] = np.nan, np.inf
    moved = prepare(Page(grey), Settings(**MOVES))[0].grey
    assert np.isnan(moved).sum() == pytest.approx(200 * 1.5**2, rel=0.05)
    assert np.isinf(moved).sum() == pytest.approx(1600 * 1.5**2, rel=0.05)
    result = binarize(grey, **MOVES)
    assert not result.white[np.isnan(moved)].any()
    assert result.white[np.isinf(moved)].all()


@pytest.mark.parametrize("grey", [[[7]], [[np.nan, np.nan]], [[0.5, np.nan], [1, 2]], [[1, 2, 3]]])
@pytest.mark.parametrize("scale", [2, "auto"])
def test_the_least_of_pages_pass_every_step(grey, scale):
    options = {"scale": scale, "deskew": True, "blank": "drop", "paper": "a4"}
    assert binarize(np.array(grey), "auto", **options).height == len(grey) * (1 + (scale == 2))


def test_colour_is_treated_as_the_greys_are():
    colour = np.stack([askew(), ~askew(), askew()], axis=-1)
    greys = prepare(Page(askew(), colour=colour), Settings("auto", denoise=1, **MOVES))[0].greys
    assert greys.colour.shape == (*greys.levels.shape, 3)
    assert np.abs(greys.colour[..., 0] - greys.levels.astype(int)).mean() < 1
    assert np.abs(~greys.colour[..., 1] - greys.levels.astype(int)).mean() < 1
