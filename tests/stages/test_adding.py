"""The stage that docs/architecture.md shows works as that page says."""

import re
import subprocess
import sys

import numpy as np
import pytest

from otsu_cli import binarize
from otsu_cli.core.transform import turn
from otsu_cli.documents import read_stamps
from otsu_cli.stages import order
from otsu_cli.stages.base import Phase, Stage
from tests.support import ROOT, environment, page, save, white_of

SCRIPT = """
from otsu_cli.core.options import integer, option
from otsu_cli.core.transform import Projection, corners_of
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.order import STAGES
{stage}
STAGES.append(Border)
from otsu_cli.__main__ import main
main()
"""


def test_one_class_and_one_line_give_an_option_its_help_and_its_stamp(here):
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    script = SCRIPT.format(stage=re.search(r"class Border.*?(?=```)", text, re.S)[0])

    def otsu(*words):
        command = [sys.executable, "-c", script, *words]
        return subprocess.check_output(command, env=environment(), text=True)

    assert "Add N pixels of paper" in otsu("binarize", "--help")
    otsu(save("a.png"), "--border", "7", "--threshold", "130")
    wanted = np.pad(binarize(page(), threshold=130).white, 7, constant_values=True)
    assert np.array_equal(white_of("a.bw.png"), wanted)
    assert read_stamps("a.bw.png").stamps[0].settings["border"] == 7


@pytest.mark.parametrize("phase", Phase)
def test_a_step_that_would_be_lost_is_an_error(phase, monkeypatch):
    class Tilt(Stage):
        is_used = True

        def apply(self, page):
            return [page.moved(turn(page.transform.size, 5))]

    Tilt.phase = phase
    monkeypatch.setattr(order, "STAGES", [Tilt, *order.STAGES])
    with pytest.raises(RuntimeError, match="transform"):
        binarize(page(), corners="0,0,40,0,40,40,0,40")


def test_no_stage_inherits_from_another():
    assert [it for it in order.STAGES if set(it.__mro__[1:]) & set(order.STAGES)] == []
