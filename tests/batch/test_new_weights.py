"""New weights of a network make `--resume` redo the results that used it, and only those."""

import pytest

from otsu_cli import models
from otsu_cli.stages.settings import Settings

USES = [
    ({}, {"writing"}),
    ({"rotate": 90}, {"writing"}),
    ({"rotate": "auto"}, {"writing", "orientation"}),
    ({"crop": True}, {"writing", "sheet"}),
    ({"split": True}, {"writing", "sheet", "orientation"}),
    ({"pictures": "dither"}, {"writing", "auto", "shape"}),
    ({"preset": "photo"}, {"writing", "sheet", "orientation", "auto", "shape"}),
]


@pytest.mark.parametrize("changed", ["writing", "sheet", "orientation", "auto", "shape"])
@pytest.mark.parametrize(("options", "used"), USES)
def test_the_stamp_changes_with_the_weights_that_were_used(options, used, changed, monkeypatch):
    before, checksum = Settings(**options).for_stamp(), models._checksum
    monkeypatch.setattr(
        models, "_checksum", lambda file: "new" if file.startswith(changed) else checksum(file)
    )
    assert (Settings(**options).for_stamp() != before) == (changed in used)
