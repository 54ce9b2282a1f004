"""`--resume` inside a document: only what has changed is made, and the bytes are a fresh run's."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from otsu_cli.batch import tasks
from otsu_cli.batch.config import Config
from otsu_cli.stages.settings import Settings
from tests.batch.running import run
from tests.batch.test_run_faults import tesseract_that
from tests.cli.test_halves import PAPER
from tests.stages.scenes import on_glass, spread
from tests.support import Run, environment, files_below, page, save, save_pages

pytestmark = pytest.mark.usefixtures("here")
NAMES = ["a.png", "b.png", "c.png"]
ocr = pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")


@pytest.fixture
def made(monkeypatch):
    """Grows by one for each page or half that goes through the stages."""
    results, process = [], tasks.process

    def counting(*arguments):
        for each in process(*arguments):
            results.append(each.part)
            yield each

    monkeypatch.setattr(tasks, "process", counting)
    return results


def configured(names, output, text="", resume=True, scans_only=False, **options):
    Path("a.toml").write_text(text)
    config = Config("a.toml", options, scans_only=scans_only)
    config.bind(names)
    return run(*names, output=output, settings=config.settings, config=config, resume=resume)


def assert_as_fresh(names, output, text="", **options):
    fresh = configured(names, f"fresh-{output}", text, resume=False, **options)
    assert "failed" not in fresh.statuses
    assert Path(output).read_bytes() == Path(f"fresh-{output}").read_bytes()
    assert not [name for name in os.listdir() if name.startswith(".")]
    return fresh


def with_red(seed):
    rgb = np.dstack([page(seed, (120, 240))] * 3)
    rgb[70:110, 20:90] = 200, 30, 30
    return rgb


@pytest.mark.parametrize(
    ("output", "options"),
    [
        ("x.pdf", {}),
        ("x.tif", {}),
        ("x.pdf", {"dpi": "100x200", "margin": "3mm"}),
        ("x.tif", {"depth": 8, "dpi": "100x200"}),
        ("x.tif", {"method": "multi-otsu"}),
        ("x.tif", {"tones": "color"}),
        ("x.pdf", {"tones": "gray", "max_side": 100}),
        ("x.pdf", {"color": True, "method": "sauvola", "paper": "a5"}),
        ("x.pdf", {"pdfa": True, "title": "Тетрадь", "rotate": 90}),
        pytest.param("x.pdf", {"ocr": "eng", "scale": 2}, marks=ocr),
    ],
)
def test_only_a_changed_input_is_made_again(output, options, made):
    for seed, name in enumerate(NAMES):
        save(name, with_red(seed), dpi=(204, 196))
    configured(NAMES, output, **options)
    save("b.png", with_red(7)), made.clear()
    again = configured(NAMES, output, **options)
    assert (again.statuses, len(made)) == (["skipped", "ok", "skipped"], 1)
    fresh = assert_as_fresh(NAMES, output, **options)
    for ours, theirs in zip(again, fresh, strict=True):
        assert ours.as_json() | {"status": "ok", "output": theirs.output} == theirs.as_json()


STATES = st.lists(
    st.tuples(st.integers(0, 3), st.sampled_from(["", "offset = 9", "drop = true"])),
    min_size=1,
    max_size=4,
)


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.lists(STATES, min_size=2, max_size=3), st.sampled_from(["x.pdf", "x.tif"]))
def test_pages_may_come_go_move_and_repeat(states, output):
    """Seed 0 is a blank page, which is dropped."""
    Path(output).unlink(missing_ok=True)
    earlier = []
    for state in states:
        state = [(1, "offset = 1"), *state]
        names = [
            str(save(f"{n}.png", page(it) if it else PAPER)) for n, (it, _) in enumerate(state)
        ]
        text = "".join(f"[[page]]\ninput = '{n}.png'\n{own}\n" for n, (_, own) in enumerate(state))
        heard = configured(names, output, text, blank="drop")
        kept = [each for each in state if each[0] and "drop" not in each[1]]
        assert [each for each in heard.statuses if each != "dropped"] == [
            "skipped" if each in earlier else "ok" for each in kept
        ]
        assert [each.output_page for each in heard if each.output] == [*range(1, len(kept) + 1)]
        assert_as_fresh(names, output, text, blank="drop")
        earlier = state


def test_blank_pages_are_not_judged_again_and_a_new_title_redoes_nothing(made):
    save_pages("a.tif", [PAPER, page(), PAPER, page(1)])
    configured(["a.tif"], "x.pdf", blank="drop"), made.clear()
    heard = configured(["a.tif"], "x.pdf", blank="drop", title="New")
    assert (heard.statuses, made) == (["dropped", "skipped"] * 2, [])
    assert_as_fresh(["a.tif"], "x.pdf", blank="drop", title="New")


def test_one_half_of_a_book_is_made_again_and_all_are_placed_anew(made, monkeypatch):
    names = [str(save(f"{n}.png", on_glass(spread(right=420 + 20 * n)))) for n in range(2)]
    book = {"preset": "book", "method": "sauvola", "no_scale": True, "no_flatten": True}
    if os.name == "posix":
        word = "<p title='bbox 9 9 90 30'><b class='ocrx_word' title='bbox 9 9 90 30; x_wconf 90'>a"
        monkeypatch.setenv("PATH", tesseract_that(f'print("{word}</b></p>")')["PATH"])
        book["ocr"] = "eng"
    configured(names, "x.pdf", **book), made.clear()
    text = "[[page]]\ninput = '1.png'\npart = 2\ncorners = [[470,20],[930,20],[930,660],[470,660]]"
    assert configured(names, "x.pdf", text, **book).statuses == ["skipped"] * 3 + ["ok"]
    assert made == [2]
    assert_as_fresh(names, "x.pdf", text, **book)
    assert configured(names, "x.pdf", text, **book).statuses == ["skipped"] * 4


def linked_pdf():
    save_pages("scans.pdf", [page(seed, (120, 240)) for seed in range(3)])
    with pikepdf.open("scans.pdf") as pdf:
        for at, each in enumerate(pdf.pages):
            target = [pdf.pages[at - 1].obj, pikepdf.Name.XYZ, 30, 40, 0]
            link = pikepdf.Dictionary(Subtype=pikepdf.Name.Link, Rect=[9, 90, 99, 110], Dest=target)
            each.Annots = [pdf.make_indirect(link)]
        pdf.save("a.pdf")


@pytest.mark.parametrize(
    "options",
    [
        {"corners": "3,5,230,2,236,115,1,110", "rotate": 90},
        {"scans_only": True},
        pytest.param({"scans_only": True, "ocr": "eng", "scale": 2}, marks=ocr),
    ],
)
def test_copied_pages_keep_their_links(options):
    linked_pdf(), configured(["a.pdf"], "x.pdf", **options)
    text = "[[page]]\npage = 2\noffset = 20"
    assert configured(["a.pdf"], "x.pdf", text, **options).statuses == ["skipped", "ok", "skipped"]
    assert_as_fresh(["a.pdf"], "x.pdf", text, **options)
    with pikepdf.open("x.pdf") as pdf:
        assert [len(each.Annots) for each in pdf.pages] == [1, 1, 1]


def stopped_at_the_third_page(number, *more):
    script = f"""
import os
from otsu_cli.__main__ import main
from otsu_cli.batch import pool

def run_task(task, run_task=pool.run_task):
    if task.source.path.endswith("c.png"):
        os.kill(os.getpid(), {int(number)})
    return run_task(task)

pool.run_task = run_task
main()
"""
    for seed, name in enumerate(NAMES):
        save(name, page(seed))
    command = [sys.executable, "-c", script, *NAMES, "-o", "x.pdf", "-j", "1", *more]
    assert subprocess.run(command, env=environment()).returncode in (-number, 128 + number)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_goes_on_where_it_was(name):
    stopped_at_the_third_page(signal.Signals[name])
    assert sorted(os.listdir()) == NAMES
    stopped_at_the_third_page(signal.Signals[name], "--resume")
    again = Run(*NAMES, "-o", "x.pdf", "--resume", "--json")
    assert again.column("status") == ["skipped", "skipped", "ok"]
    assert_as_fresh(NAMES, "x.pdf")


@pytest.mark.parametrize("length", [0, 200], ids=["cannot be opened", "cannot be decoded"])
def test_the_other_pages_wait_while_an_input_fails(length):
    data = [save(name, page(seed)).read_bytes() for seed, name in enumerate(NAMES)]
    Path("a.png").write_bytes(data[0][:length])
    assert configured(NAMES, "x.pdf").statuses == ["failed"] * 3
    assert not os.path.exists("x.pdf")
    Path("a.png").write_bytes(data[0])
    assert configured(NAMES, "x.pdf").statuses == ["ok", "skipped", "skipped"]
    assert_as_fresh(NAMES, "x.pdf")


def test_a_failing_input_is_not_overlooked_because_the_others_are_done():
    save("a.png"), run("a.png", output="x.pdf")
    assert run("a.png", "missing.png", output="x.pdf", resume=True).statuses == ["failed"] * 2


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(st.floats(0, 1, exclude_max=True), st.sampled_from(["cut", "flip", "swap"]))
def test_damage_to_the_waiting_pages_costs_only_time(share, harm):
    Path("x.tif").unlink(missing_ok=True), Path("c.png").unlink(missing_ok=True)
    save("a.png", page(1)), save("b.png", page(2)), configured(NAMES, "x.tif")
    first, second = Path(".x.tif.otsu").iterdir()
    data = bytearray(first.read_bytes())
    data[at := int(share * len(data))] ^= 4
    first.write_bytes({"cut": data[:at], "flip": data, "swap": second.read_bytes()}[harm])
    save("c.png")
    assert "skipped" in configured(NAMES, "x.tif").statuses
    assert_as_fresh(NAMES, "x.tif")


def test_someones_files_in_the_hidden_folders_place_stay(here):
    save("a.png"), save("b.png"), save(".x.pdf.otsu/mine.png"), Path(".y.pdf.otsu").touch()
    for output in "x.pdf", "y.pdf":
        assert run("a.png", "b.png", output=output, resume=True).statuses == ["ok", "ok"]
    assert files_below(here)[:3] == [".x.pdf.otsu/mine.png", ".y.pdf.otsu", "a.png"]


def test_other_settings_for_the_run_redo_every_page():
    save("a.png"), save("b.png", page(1)), run("a.png", "b.png", output="x.pdf")
    heard = run("a.png", "b.png", output="x.pdf", settings=Settings(offset=3), resume=True)
    assert heard.statuses == ["ok", "ok"]
