"""The stage that docs/architecture.md shows works as that page says."""

import re
import subprocess
import sys

import numpy as np

from otsu_cli import binarize
from otsu_cli.documents import read_stamps
from tests.support import ROOT, environment, page, save, white_of

SCRIPT = """
from otsu_cli.core.options import integer, option
from otsu_cli.core.transform import Projection, corners_of
from otsu_cli.stages.base import Stage, StagedPage
from otsu_cli.stages.order import STAGES
{stage}
STAGES.insert(0, Margin)
from otsu_cli.__main__ import main
main()
"""


def test_one_class_and_one_line_give_an_option_its_help_and_its_stamp(here):
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    script = SCRIPT.format(stage=re.search(r"class Margin.*?(?=```)", text, re.S)[0])

    def otsu(*words):
        command = [sys.executable, "-c", script, *words]
        return subprocess.check_output(command, env=environment(), text=True)

    assert "Add N pixels of paper" in otsu("binarize", "--help")
    otsu(save("a.png"), "--margin", "7", "--threshold", "130")
    wanted = np.pad(binarize(page(), threshold=130).white, 7, constant_values=True)
    assert np.array_equal(white_of("a.bw.png"), wanted)
    assert read_stamps("a.bw.png").stamps[0].settings["margin"] == 7
