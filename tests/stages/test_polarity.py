import numpy as np

from otsu_cli.core.page import Page
from otsu_cli.stages import polarity
from otsu_cli.stages.process import prepare
from otsu_cli.stages.settings import Settings
from tests.support import ink, noise, to_bytes

TEXT = ink("the quick brown fox jumps over", (300, 400), 24, rows=8)
BOTH = to_bytes(np.hstack([30 + 190 * TEXT, 220 - 190 * TEXT]) + noise((300, 800), 3))


def cut_from(left):
    corners = [(left, 0), (left + 400, 0), (left + 400, 300), (left, 300)]
    [page] = prepare(Page(BOTH), Settings(corners=corners))
    return page


def test_only_what_was_cut_out_counts():
    assert polarity.has_light_writing(cut_from(0))
    assert not polarity.has_light_writing(cut_from(400))


def test_a_page_is_looked_at_once(monkeypatch):
    page, looks = cut_from(0), []
    monkeypatch.setattr(polarity, "has_light_ink", looks.append)
    polarity.has_light_writing(page)
    polarity.has_light_writing(page.noting(scale=1))
    assert len(looks) == 1
