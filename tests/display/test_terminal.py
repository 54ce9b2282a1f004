import io
import os
import re
import subprocess
from contextlib import suppress

import numpy as np
import pytest
from rich.cells import cell_len
from rich.console import Console

from otsu_cli.batch.record import Record
from otsu_cli.batch.tasks import Task, run_task
from otsu_cli.display.plot import Plot
from otsu_cli.display.progress import time_left
from otsu_cli.formats.source import Source
from otsu_cli.stages.settings import Settings
from tests.stages.scenes import on_glass, spread
from tests.support import COMMAND, Run, environment, noise, page, sample, save, save_pages, to_bytes

pytestmark = pytest.mark.usefixtures("here")


def plot(grey, width=80, method="otsu"):
    source = Source(str(save("a.tif", grey)))
    [[done]] = run_task(Task(source, (1,), Settings(method), None, explain=True, preview=True))
    console = Console(file=io.StringIO(), width=width)
    console.print(Plot("a.tif", Record("a.tif", 1, None, "ok", method, done.facts), done.details))
    return console.file.getvalue(), done.facts


def on_a_terminal(*arguments, size=(0, 0), **env):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    pytest.importorskip("termios").tcsetwinsize(theirs, size)
    command = [*COMMAND, *arguments]
    process = subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment(**env))
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    return process.wait(), shown.decode()


@pytest.mark.parametrize("width", [40, 80, 140])
def test_the_plot_fills_the_width_and_marks_the_threshold_in_both_charts(width):
    text, facts = plot(sample("clean"), width)
    assert max(map(cell_len, text.splitlines())) == width
    assert text.count(f"T = {facts['threshold']}") == 2
    floors = [line for line in text.splitlines() if "▲" in line]
    places = [(line.index("▲") - line.index("└") - 0.5) / (width - 6) * 256 for line in floors]
    assert places == pytest.approx([facts["threshold"]] * 2, abs=256 / (width - 6))
    for name in ["ω₀", "ω₁", "μ₀", "μ₁", "σ_B²", "σ_W²", "σ_T²", "η", "λ", "κ", "square-root"]:
        assert name in text


def test_every_symbol_on_the_plot_is_in_its_key():
    drawn, _, key = plot(sample("clean"))[0].rstrip().rpartition("\n\n")
    symbols = set(re.findall(r"\bT\b|[α-ω]\S*", drawn))
    assert len(symbols) == 11
    assert symbols <= set(key.split())


def test_a_small_ink_peak_stays_visible():
    grey = 230 + noise((200, 200), 2)
    grey[:2] -= 190
    lines = plot(to_bytes(grey))[0].splitlines()
    lowest = lines[next(n for n, line in enumerate(lines) if "└" in line) - 1]
    assert re.search("[▄▅▆▇█]", lowest[:30])


@pytest.mark.parametrize(
    ("method", "said"),
    [
        ("ridler", r"iterates +\d+ → \d+"),
        ("triclass", r"iterates +\d+ → \d+"),
        ("otsu2d", r"\(s, t\) +\(\d+, \d+\)"),
        ("niblack", r"local thresholds +\d+ to \d+"),
        ("multi-otsu", r"T = \d+, \d+"),
        ("auto", r"stroke width +\d"),
    ],
)
def test_each_method_adds_what_explains_it(method, said):
    assert re.search(said, plot(sample("stain"), method=method)[0])


@pytest.mark.parametrize(
    "grey",
    [
        np.full((1, 1), 9, np.uint8),
        np.eye(3, dtype=np.uint8),
        page().astype(np.uint16) + 40000,
        page().astype(np.int32) * -(10**6),
        page().astype(np.float32) * 1e-9,
        np.full((3, 3), -4, np.float32),
        np.full((3, 3), np.nan, np.float32),
    ],
)
def test_any_page_can_be_plotted_in_40_columns(grey):
    text, facts = plot(grey, 40)
    assert max(map(cell_len, text.splitlines())) <= 40
    assert ("T = " in text) == (facts["threshold"] is not None)


def test_the_plot_moves_to_standard_error_when_standard_output_is_taken():
    save("a.png")
    assert "Histogram" in Run("a.png", "--plot").out
    for taken in ["--json"], ["-o", "-"]:
        run = Run("a.png", "--plot", *taken)
        assert ("Histogram" in run.err, "Histogram" in run.out) == (True, False)


def test_an_ascii_locale_gets_an_ascii_plot():
    text = Run("inspect", save("a.png"), "-m", "ridler", env={"LC_ALL": "C"}).bytes.decode("ascii")
    assert "sigma_B^2" in text
    assert "\\" not in text


def test_a_terminal_gets_a_preview_and_colour_unless_refused():
    save("a.png")
    assert "▀" in on_a_terminal("inspect", "a.png")[1]
    assert not re.search(
        r"\x1b\[[\d;]*[349]\d[;m]", on_a_terminal("inspect", "a.png", NO_COLOR="1")[1]
    )
    assert "result" not in Run("inspect", "a.png").out


def test_a_batch_has_a_bar_on_a_terminal_and_plain_lines_in_a_log():
    save("a.png"), save("b.png")
    assert "left" in on_a_terminal(".")[1]
    log = Run(".").err
    assert ("\x1b" in log, log.count("->")) == (False, 2)


def test_the_bar_counts_pages_and_never_hides_the_cursor():
    save("a.png"), save_pages("b.tif", [page()] * 9)
    shown = on_a_terminal(".")[1]
    assert ("0/2 files, 0/10 pages" in shown, "\x1b[?25l" in shown) == (True, False)
    assert time_left(seconds=30, done=10, pages=40) == "0:01:30"


def test_no_image_is_written_to_a_terminal():
    code, shown = on_a_terminal(str(save("a.png")), "-o", "-")
    assert (code, "PNG" in shown) == (2, False)


def test_a_terminal_gets_a_long_warning_broken_between_words():
    save("a.png", sample("shadow"))
    shown = on_a_terminal("a.png", size=(24, 40))[1]
    assert "warning" in shown and max(map(len, shown.splitlines()[1:])) <= 40
    assert shown.split() == Run("a.png").err.split()


def test_both_halves_of_a_book_fit_one_screen_and_the_charts_come_with_verbose():
    save("a.png", on_glass(spread()))
    line = "inspect", "a.png", "--preset", "book", "--no-flatten", "--no-scale"
    shown = on_a_terminal(*line, size=(40, 100), LINES="")[1]
    assert "half 2" in shown and len(shown.splitlines()) < 40
    shown = on_a_terminal(*line, "-v")[1]
    assert (shown.count("Histogram"), shown.count("total variance")) == (2, 1)


@pytest.mark.parametrize("flag", ["--pagesize", "--page-size", "--papersize"])
def test_another_programs_word_for_an_option_leads_to_ours(flag):
    assert "did you mean --paper?" in Run("a.png", flag, "a4").err


def test_the_bar_does_not_come_back_after_the_line_about_the_report():
    save("a.png"), save("b.png")
    after = on_a_terminal(".", "--report", "r.html")[1].partition("the report is in r.html")[2]
    assert after.strip().startswith("2 pages in")
