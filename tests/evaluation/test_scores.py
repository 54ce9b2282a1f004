import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

from otsu_cli import OtsuError, binarize, score
from tests.support import sample

PICTURES = npst.arrays(bool, (11, 18), elements=st.booleans(), fill=st.nothing())


def literal_drd(result, truth):
    weights = {(y, x): 1 / math.hypot(y, x) for y in range(-2, 3) for x in range(-2, 3) if y or x}
    total = sum(
        weight / sum(weights.values())
        for row, column in np.argwhere(result != truth)
        for (y, x), weight in weights.items()
        if 0 <= row + y < truth.shape[0] and 0 <= column + x < truth.shape[1]
        if truth[row + y, column + x] != result[row, column]
    )
    blocks = [truth[:8, left : left + 8] for left in (0, 8)]
    return total / max(1, sum(block.any() and not block.all() for block in blocks))


@given(PICTURES, PICTURES)
def test_drd_and_mcc_are_those_of_the_definitions(result, truth):
    scores = score(result, truth)
    assert scores.drd == pytest.approx(literal_drd(result, truth))
    if result.std() and truth.std():
        assert scores.mcc == pytest.approx(np.corrcoef(result.ravel(), truth.ravel())[0, 1])


def test_a_worked_example():
    truth, result = np.full((2, 10, 10), 255, np.uint8)
    truth[0], truth[1], truth[2] = 0, 127, 128
    result[0], result[1, :5], result[9] = 0, 0, 0
    scores = score(result, truth)  # 15 hits, 10 false, 5 missed.
    assert (scores.precision, scores.recall, scores.accuracy) == pytest.approx((60, 75, 85))
    assert scores["f_measure"] == pytest.approx(2 * 60 * 75 / 135)
    assert scores.psnr == pytest.approx(10 * math.log10(100 / 15))
    assert scores.nrm == pytest.approx((5 / 20 + 10 / 80) / 2)


def test_pictures_without_black():
    white, inked = np.ones((9, 9), bool), np.eye(9) == 0
    assert (score(white, white).f_measure, score(white, white).psnr) == (100, None)
    assert score(white, inked).f_measure == score(inked, white).f_measure == 0


def test_a_result_scores_as_its_file_does(tmp_path):
    for method in "otsu", "multi-otsu":
        result = binarize(sample("stain"), method)
        result.save(tmp_path / "a.png")
        truth = sample("stain", "truth")
        assert score(result, truth) == score(tmp_path / "a.png", truth)


def test_sizes_must_match():
    with pytest.raises(OtsuError, match="3 x 2 pixels, but its truth is 2 x 3"):
        score(np.ones((2, 3), bool), np.ones((3, 2), bool))
