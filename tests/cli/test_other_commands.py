import shlex

import numpy as np
import pytest
from PIL import Image

from otsu_cli import binarize, score
from otsu_cli.methods.registry import all_methods
from tests.support import SAMPLES, Run, files_below, page, sample, save, save_pages

pytestmark = pytest.mark.usefixtures("here")
STAIN, TRUTH = SAMPLES / "images/stain.png", SAMPLES / "truth/stain.png"
MEASURES = ["f_measure", "precision", "recall", "accuracy", "psnr", "drd", "nrm", "mcc"]


@pytest.mark.parametrize("grey", [page(), page().astype(np.uint16) * 257], ids=["8", "16"])
def test_inspect_gives_the_histogram_and_writes_nothing(grey):
    [record] = Run("inspect", save("a.png", grey), "--json").records
    levels, counts = np.unique(grey, return_counts=True)
    assert (record["levels"], record["counts"]) == (levels.tolist(), counts.tolist())
    parts = [(grey[grey <= level], grey[grey > level]) for level in levels[:-1]]
    between = [a.size * b.size / grey.size**2 * (a.mean() - b.mean()) ** 2 for a, b in parts]
    assert record["between_variance"] == pytest.approx([*between, 0])
    assert (record["output"], files_below(".")) == (None, ["a.png"])


def test_inspect_takes_every_page_and_bad_inputs():
    run = Run("inspect", save_pages("a.tif", [page(), page(1)]), "gone.png", "--json")
    assert (run.code, run.column("page"), run.records[2]["counts"]) == (1, [1, 2, None], None)


def test_methods_lists_the_registry():
    names = [method.name for method in all_methods()]
    assert Run("methods", "--json").column("name") == names
    assert set(names) <= set(Run("methods").out.split())
    assert "-k 0.2" in Run("methods", "sauvola").out
    assert "\\" not in Run("methods", "niblack", env={"LC_ALL": "C"}).bytes.decode("ascii")
    assert Run("methods", "savola").code == 2


def test_score_of_one_pair():
    binarize(STAIN).save("a.png")
    [record] = Run("score", "a.png", TRUTH, "--json").records
    assert record == {"result": "a.png", "truth": str(TRUTH), **score("a.png", TRUTH)}
    assert list(record)[2:] == MEASURES
    assert f"{record['f_measure']:.2f}" in Run("score", "a.png", TRUTH).out


def test_score_of_folders_with_a_gate():
    for name in "clean", "stain":
        binarize(sample(name)).save(f"out/{name}.bw.png")
        save(f"truth/{name}.tif", sample(name, "truth"))
    *pairs, mean = Run("score", "out", "truth", "--json").records
    assert [pair["truth"] for pair in pairs] == ["truth/clean.tif", "truth/stain.tif"]
    assert mean["result"] is None
    assert mean["drd"] == pytest.approx((pairs[0]["drd"] + pairs[1]["drd"]) / 2)
    gates = [mean["f_measure"] - 1, mean["f_measure"] + 1]
    assert [Run("score", "out", "truth", "--min-f", gate).code for gate in gates] == [0, 3]


def test_score_fails_what_has_no_partner_or_another_size():
    for name in "out/a", "truth/a", "out/b", "truth/c", "out/d":
        save(f"{name}.png")
    save("truth/d.png", page()[1:])
    run = Run("score", "out", "truth", "--json")
    assert [line.split(": ")[2] for line in run.errors] == ["out/b.png", "truth/c.png", "out/d.png"]
    assert (run.code, run.column("result")) == (1, ["out/a.png", None])


def test_compare_ranks_and_ends_with_a_command_that_works():
    save("my scan.png", sample("stain"))
    arguments = (
        "compare",
        "my scan.png",
        "-m",
        "otsu,wolf,niblack",
        "--truth",
        TRUTH,
        "--window",
        41,
    )
    records = Run(*arguments, "--json").records
    assert [record["method"] for record in records] == ["wolf", "niblack", "otsu"]
    command = shlex.split(Run(*arguments).out.splitlines()[-1])
    assert Run(*command[1:]).code == 0
    assert score("my scan.bw.png", TRUTH).f_measure == records[0]["f_measure"]


def test_compare_runs_all_that_need_no_option():
    methods = Run("compare", save("a.png"), "--json").column("method")
    assert set(methods) == {method.name for method in all_methods()} - {"fixed"}
    assert Run("compare", "a.png", "-m", "otsu,li", "-k", 1).code == 2


def test_the_contact_sheet_shows_a_detail_at_full_size():
    assert Run("compare", STAIN, "-m", "sauvola", "-o", "sheet.png").code == 0
    sheet = np.asarray(Image.open("sheet.png").convert("L"))
    rows = [row.tobytes() for row in binarize(STAIN, "sauvola").white[:, 240:400] * np.uint8(255)]
    assert sum(0 in row and row in sheet.tobytes() for row in rows) > 100


def test_the_contact_sheet_replaces_no_input(here):
    before = save("a.png").read_bytes()
    assert Run("compare", "a.png", "-o", "a.png", "--force").code == 1
    assert (here / "a.png").read_bytes() == before


def test_compare_takes_the_same_page_of_a_multi_page_truth():
    save_pages("a.tif", [255 - sample("clean"), sample("clean")])
    save_pages("t.tif", [sample("noise", "truth"), sample("clean", "truth")])
    run = Run(
        "compare", "a.tif", "--pages", 2, "--truth", "t.tif", "-m", "otsu", "-m", "li", "--json"
    )
    assert [each > 90 for each in run.column("f_measure")] == [True, True]


@pytest.mark.parametrize("width", [40, 50, 60])
def test_narrow_tables_drop_whole_columns(width):
    binarize(STAIN).save("a.png")
    narrow, wide = (
        Run("score", "a.png", TRUTH, env={"COLUMNS": str(n)}).out.splitlines() for n in (width, 200)
    )
    cells = narrow[2].split()
    assert len(cells) > 2
    assert cells == wide[2].split()[: len(cells)]
    assert max(map(len, narrow)) <= width
