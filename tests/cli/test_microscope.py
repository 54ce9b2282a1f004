"""Stacks of bright objects on a dark background."""

import numpy as np
import pytest

from otsu_cli import binarize, binarize_pages
from otsu_cli.core.errors import UsageError
from tests.support import Run, noise, save

pytestmark = pytest.mark.usefixtures("here")
DOWN, ACROSS = np.indices((120, 160))
CELLS = np.hypot(DOWN % 60 - 30, ACROSS % 80 - 40) < 12
HOT = (DOWN % 37 == 3) & (ACROSS % 80 == 5)


def frame(brightness, seed=0):
    return (300 + noise(CELLS.shape, 20, seed) + brightness * (CELLS | HOT)).astype(np.uint16)


def test_all_inputs_get_the_threshold_of_their_joint_histogram():
    frames = [frame(brightness, brightness) for brightness in (3000, 2000, 0)]
    names = [save(f"in/{index}.tif", each) for index, each in enumerate(frames)]
    joint = binarize(np.vstack(frames)).threshold
    run = Run("in", "-o", "out/", "--stack-all", "--json", "-j", 2)
    assert run.column("threshold") == [joint] * 3
    assert run.column("black_fraction")[2] == 1
    for sources in names, frames:
        assert [each.threshold for each in binarize_pages(sources, stack_all=True)] == [joint] * 3


def test_resume_sees_that_another_frame_changes_the_threshold():
    save("in/a.tif", frame(3000)), save("in/b.tif", frame(2000))
    words = "in", "-o", "out/", "--stack-all", "--json", "--resume"
    assert [Run(*words).column("status") for _ in "12"] == [["ok"] * 2, ["skipped"] * 2]
    save("in/c.tif", frame(900))
    assert Run(*words).column("status") == ["ok"] * 3


def test_stack_on_single_frames_points_to_stack_all():
    save("in/a.tif", frame(3000)), save("in/b.tif", frame(2000) + 500)
    run = Run("in", "-o", "out/", "--stack", "--json")
    assert len(set(run.column("threshold"))) == 2
    assert run.err.count("--stack-all") == 1


@pytest.mark.parametrize("invert", [False, True])
def test_on_a_dark_background_white_is_the_objects(invert):
    plain, dark = (binarize(frame(3000), dark_background=it, invert=invert) for it in (False, True))
    assert np.array_equal(plain.white, dark.white)
    assert ("mostly-black" in plain.warnings, dark.warnings) == (True, [])
    cleaned = binarize(frame(3000), dark_background=True, despeckle=2, invert=invert)
    assert np.array_equal(cleaned.white, CELLS ^ invert)


def test_a_dark_background_means_light_ink_to_a_local_method():
    assert binarize(frame(3000), "sauvola", dark_background=True).params["ink"] == "light"
    with pytest.raises(UsageError, match="--dark-background"):
        binarize(frame(3000), ink="light")


def test_auto_is_not_advised_for_bright_objects():
    said = Run(save("a.tif", frame(3000))).err
    assert ("--dark-background" in said, "-m auto" in said) == (True, False)
