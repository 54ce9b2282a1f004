"""`make evaluate` fails when a page or a set gets worse, and only then."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from benchmarks.evaluate import ink, reading, shapes
from benchmarks.evaluate.baseline import MODELS, Baseline
from benchmarks.evaluate.changes import changes, noise_between
from benchmarks.evaluate.tables import with_tables
from otsu_cli import score
from tests.support import ROOT, SAMPLES, environment, sample


def records(figure, values):
    return {f"page{n}": {"figures": {figure: value}} for n, value in enumerate(values)}


def worse(figure, before, after, noise=0):
    found = changes(records(figure, before), records(figure, after), {figure: noise})
    return [change.page or "set" for change in found if change.is_worse]


def test_one_ruined_page_is_not_hidden_by_a_better_mean():
    assert worse("f", [90] * 20, [93] * 19 + [70]) == ["page19"]


def test_a_small_loss_on_every_page_adds_up():
    assert worse("f", [90] * 20, [89] * 20) == ["set"]


def test_what_is_within_the_noise_passes():
    assert worse("word_f1", [80] * 4, [80, 73, 81, 80], noise=2) == []
    assert worse("word_f1", [80] * 4, [80, 73, 81, 80], noise=0.5) == ["set", "page1"]


def test_less_is_better_for_a_loss():
    assert worse("letters_lost", [9, 0], [0, 0]) == []
    assert worse("letters_lost", [9, 0], [0, 9]) == ["page1"]


def test_one_missing_warning_fails_but_one_needless_does_not():
    assert worse("unwarned:auto", [0, 0], [0, 1]) == ["set", "page1"]
    assert worse("false_alarms:auto", [0, 0], [0, 1]) == []
    assert worse("false_alarms:auto", [0, 0], [1, 1]) == ["set"]


def test_a_part_of_a_set_is_held_against_the_same_pages():
    assert worse("f", [60, 99, 99], [60]) == []


def test_the_noise_is_the_root_mean_square_and_excuses_no_wrong_cut():
    assert noise_between(records("f", [90, 90]), records("f", [97, 89])) == {"f": 5}
    assert noise_between(records("f", [90, 90]), records("f", [40, 89])) == {"f": 1}
    assert noise_between(records("miscut", [0, 0]), records("miscut", [1, 0])) == {}


def test_the_measures_on_examples_that_can_be_counted():
    truth = np.zeros((40, 100), bool)
    truth[10:20, 10:40] = truth[10:20, 80:90] = True
    white = ~truth
    white[:, 60:] = True
    assert ink.f_measure(~white, truth) == pytest.approx(score(white, ~truth).f_measure)
    assert (ink.ink_lost(white, truth), ink.marks_lost(white, truth)) == (25, 50)
    assert reading.word_f1("Total: 18 20", "total 18.20 due due") == 75
    left_half = shapes.WHOLE_PICTURE * (0.5, 1)
    assert shapes.overlap(left_half, shapes.WHOLE_PICTURE) == pytest.approx(0.5, abs=0.01)

    form = np.full((100, 200), 230, np.uint8)
    form[50] = 150
    assert ink.rules_lost(form, (form > 200) | (np.arange(200) >= 149)) == 25


def test_a_marked_table_is_replaced_and_nothing_else():
    sets = {name: records("iou", [0.8, 1]) for name in ("corners", "others/corners")}
    text = "Before.\n<!-- figures: corners -->\n| stale |\n<!-- end -->\nAfter.\n"
    filled = with_tables(text, Baseline(sets=sets))
    assert "| `--crop` | 0.900 | 0.80 | 1 of 2 |\n" in filled
    assert filled.startswith("Before.\n") and filled.endswith("<!-- end -->\nAfter.\n")
    assert "stale" not in filled


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")
def test_from_a_record_to_a_failure_and_its_picture(tmp_path):
    for folder in "images", "truth":
        (tmp_path / "data/drawn" / folder).mkdir(parents=True)
        shutil.copy(SAMPLES / folder / "clean.png", tmp_path / "data/drawn" / folder)

    def evaluate(*options):
        places = tmp_path / "data", "--work", tmp_path, "--baseline", tmp_path / "baseline.json"
        command = [sys.executable, "-m", "benchmarks.evaluate", *places, "--sets", "drawn"]
        command += ["-j", "1", *options]
        return subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True)

    assert evaluate("--record").returncode == 0
    recorded = json.loads((tmp_path / "baseline.json").read_text())["sets"]["drawn"]["clean"]
    assert recorded["figures"]["f"] > 90
    assert evaluate("--last").returncode == 0

    damaged = []
    for name in MODELS.glob("*.onnx"):
        (tmp_path / name.name).write_bytes(b"no network")
        damaged.append(tmp_path / name.name)
    failed = evaluate("--weights", *damaged)
    assert (failed.returncode, "clean: FAILED" in failed.stdout) == (1, True)

    half_erased = sample("clean").copy()
    half_erased[:, half_erased.shape[1] // 2 :] = np.median(half_erased)
    Image.fromarray(half_erased).save(tmp_path / "data/drawn/images/clean.png")
    lost = evaluate()
    assert (lost.returncode, "Worse: drawn." in lost.stdout) == (1, True)
    assert [file.name for file in (tmp_path / "changed").iterdir()] == ["01-drawn-clean.png"]
