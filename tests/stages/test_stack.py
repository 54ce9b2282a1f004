import numpy as np
import pytest

from otsu_cli import binarize, read_pages
from otsu_cli.core.errors import UsageError
from otsu_cli.core.page import Page
from otsu_cli.methods.registry import all_methods
from otsu_cli.stages.process import process, stack_of
from otsu_cli.stages.settings import Settings
from tests.support import ink, noise, save_pages

GLOBAL = [method.name for method in all_methods() if method.kind == "global"]
DEPTHS = {
    "8 bits": lambda light: light.astype(np.uint8),
    "8 bits in 16": lambda light: light.astype(np.uint16) * 257,
    "12 bits": lambda light: (light * 16).astype(np.uint16),
    "signed": lambda light: (light * 9 - 500).astype(np.int16),
    "32 bits": lambda light: (light * 90_001).astype(np.int32),
    "float": lambda light: (light / 7).astype(np.float32),
}


def slices(depth="12 bits"):
    """Bright marks on a dark ground, and a last slice that is empty."""
    lights = [30 + each * ink() + noise((60, 160), 3, each) for each in (200, 120, 0)]
    return [DEPTHS[depth](light.clip(0, 255)) for light in lights]


def stacked(greys, method, **options):
    settings = Settings(method, stack=True, **options)
    stack = stack_of(lambda: map(Page, greys), settings)
    return [next(process(Page(grey), settings, stack)) for grey in greys]


@pytest.mark.parametrize(
    ("method", "depth"),
    [(method, "12 bits") for method in GLOBAL]
    + [(method, depth) for method in ("otsu", "otsu2d", "fixed") for depth in DEPTHS],
)
def test_it_is_the_method_on_all_slices_as_one_page(method, depth):
    # Windows of one row do not reach from one slice into the next.
    options = {"fixed": {"threshold": "40%"}, "otsu2d": {"window": "3x1"}}.get(method, {})
    results = stacked(slices(depth), method, blank="keep", offset=3, **options)
    whole = binarize(np.vstack(slices(depth)), method, offset=3, **options)
    assert all(result.threshold == pytest.approx(whole.threshold) for result in results)
    assert np.array_equal(np.vstack([result.levels for result in results]), whole.levels)


def test_missing_values_and_slices_of_one_grey_count_as_on_one_page():
    greys = [*slices("float"), np.full((60, 160), np.nan), np.zeros((60, 160))]
    greys[0][:9] = np.nan
    results, whole = stacked(greys, "otsu"), binarize(np.vstack(greys))
    assert np.array_equal(np.vstack([result.white for result in results]), whole.white)


def test_an_empty_slice_is_all_ground_even_on_a_bright_one():
    bright = [grey + 2000 for grey in slices()]
    assert not stacked(bright, "otsu")[-1].white.any()
    assert stacked([4095 - grey for grey in slices()], "otsu")[-1].white.all()


def test_python_gives_a_page_its_files_threshold(tmp_path):
    path, wanted = save_pages(tmp_path / "s.tif", slices()), binarize(np.vstack(slices())).threshold
    assert binarize(path, stack=True, pages=2).threshold == wanted
    assert [binarize(page, stack=True).threshold for page in read_pages(path)] == [wanted] * 3
    assert binarize(path, pages=2).threshold != wanted


@pytest.mark.parametrize(("method", "local"), [("sauvola", None), ("auto", None), ("li", True)])
def test_it_is_for_global_methods(method, local):
    with pytest.raises(UsageError, match="--stack needs"):
        binarize(slices()[0], method, stack=True, local=local)
