"""What a run leaves on the disk and among the processes when something goes wrong."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from otsu_cli.formats.writers import png
from tests.batch.running import run
from tests.cli.test_halves import PAPER, halving, spread
from tests.support import COMMAND, Run, environment, files_below, page, save, save_pages

pytestmark = pytest.mark.usefixtures("here")
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and scripts")


def left(heard):
    return [Path(text.split()[0]).name for text in heard.notices if "is left from" in text]


@pytest.mark.parametrize(
    ("pixels", "settings", "stale"),
    [
        (spread(), halving(), []),
        (spread(PAPER), halving(blank="drop"), ["s-a.png"]),
        (page(), halving(), ["s-a.png", "s-b.png"]),
        (spread(), None, ["s-a.png", "s-b.png"]),
    ],
)
def test_halves_of_an_earlier_run_are_named_and_stay(pixels, settings, stale):
    save("s.png", spread()), run("s.png", settings=halving())
    save("s.png", pixels)
    assert left(run("s.png", settings=settings)) == stale
    assert {"s-a.png", "s-b.png"} <= set(files_below("out"))


def test_an_earlier_whole_page_and_numbered_halves_are_named():
    save_pages("t.tif", [page(), spread()]), run("t.tif", format="png")
    assert left(run("t.tif", format="png", settings=halving())) == ["t-002.png"]
    assert left(run("t.tif", format="png")) == ["t-002a.png", "t-002b.png"]


def test_another_inputs_result_is_no_stale_half():
    save("s.png"), save("s-a.png"), run("s-a.png")
    assert left(run("s.png")) == []


def test_a_half_that_was_written_is_not_recorded_as_failed(monkeypatch):
    def write(stream, pages, write=png.write):
        if os.path.exists("out/s-a.png"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(stream, pages)

    monkeypatch.setattr(png, "write", write)
    first, second = run(str(save("s.png", spread())), settings=halving())
    assert (first.status, second.status, second.told) == ("ok", "failed", False)
    assert files_below("out") == ["s-a.png"] == [Path(first.output).name]


def tesseract_that(code):
    """An environment with a program in the place of Tesseract."""
    Path("bin").mkdir(exist_ok=True)
    Path("bin/tesseract").write_text(
        f"#!{sys.executable}\nimport os, sys, time\n"
        "if '--list-langs' in sys.argv: print('List\\neng'); sys.exit()\n"
        f"sys.stdin.buffer.read()\n{code}\n"
    )
    os.chmod("bin/tesseract", 0o755)
    return {"PATH": os.path.abspath("bin") + os.pathsep + os.environ["PATH"]}


@posix
def test_resume_reads_a_page_again_on_which_tesseract_failed():
    line = save("a.png"), "-o", "a.pdf", "--ocr", "eng", "--resume", "--json"
    assert Run(*line, env=tesseract_that("sys.exit(1)")).column("warnings") == [["no-text"]]
    working = tesseract_that("print('<html/>')")
    assert [Run(*line, env=working).column("status") for _ in "12"] == [["ok"], ["skipped"]]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_tesseracts_of_worker_processes_end_with_the_run(name):
    save_pages("a.tif", [page()] * 16), os.mkdir("pids")
    slow = tesseract_that("open(f'pids/{os.getpid()}', 'w'); time.sleep(100)")
    line = [*COMMAND, "a.tif", "-o", "a.pdf", "--ocr", "eng", "-j", "2"]
    with subprocess.Popen(line, env=environment(**slow)) as command:
        assert soon(lambda: len(os.listdir("pids")) == 2)
        command.send_signal(signal.Signals[name])
    assert soon(lambda: not any(map(is_running, os.listdir("pids"))))


def as_on_windows(code, *arguments, **options):
    script = f"{code}\nfrom otsu_cli.__main__ import main\nmain()"
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, env=environment(), capture_output=True, **options)


@pytest.mark.parametrize("line", ["a.png --json", "a.png -o -", "inspect a.png"])
def test_a_closed_pipe_on_windows_ends_the_run_quietly(line):
    closed = """
import errno, io, os, sys
class Closed(io.FileIO):
    def write(self, data):
        try:
            return super().write(data)
        except BrokenPipeError:
            raise OSError(errno.EINVAL, "Invalid argument") from None
reading, writing = os.pipe()
os.close(reading), os.dup2(writing, 1)
sys.stdout = io.TextIOWrapper(io.BufferedWriter(Closed(1, "w", closefd=False)))
"""
    save("a.png")
    done = as_on_windows(closed, *line.split())
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_on_windows_closes_the_hidden_file_before_it_removes_it(here):
    locking = """
import os, signal
from otsu_cli.formats.writers import png
def write(stream, pages, unlink=os.unlink):
    os.unlink = os.remove = lambda path: stream.closed and unlink(path)
    signal.raise_signal(signal.SIGINT)
png.write = write
"""
    assert as_on_windows(locking, str(save("a.png"))).returncode == 130
    assert files_below(here) == ["a.png"]
