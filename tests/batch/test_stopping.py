import os
import signal
import subprocess
import sys

import pytest

if os.name != "posix":
    pytest.skip("these need POSIX signals", allow_module_level=True)

from benchmarks.stopping import WAYS, draw_pages, trial
from tests.support import environment, files_below, save


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    draw_pages(folder := tmp_path_factory.mktemp("noise") / "pages")
    return folder


@pytest.mark.parametrize("way", WAYS)
def test_a_disturbed_run_ends_and_leaves_no_process_and_no_partial_file(pages, way):
    assert trial(pages, way, results=1).faults == []


def test_ctrl_c_while_the_workers_start(pages):
    assert trial(pages, "Ctrl-C", results=0).faults == []


def signalled_in_mid_write(number, sender="send()", **options):
    """The command, which gets a signal when its hidden file is open."""
    script = f"""
import os
from otsu_cli.__main__ import main
from otsu_cli.formats.writers import png

def send(_=None):
    assert any(name.endswith(".tmp") for name in os.listdir())
    os.kill(os.getpid(), {int(number)})

def write(*arguments, write=png.write):
    {sender}
    write(*arguments)

png.write = write
main()
"""
    command = [sys.executable, "-c", script, save("a.png")]
    return subprocess.run(command, env=environment(), timeout=120, **options).returncode


def hang_ups(handler):
    return {"preexec_fn": lambda: signal.signal(signal.SIGHUP, handler)}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_in_mid_write_leaves_no_hidden_file(here, number):
    assert signalled_in_mid_write(number, **hang_ups(signal.SIG_DFL)) == 128 + number
    assert files_below(here) == ["a.png"]


def test_a_signal_is_not_lost_in_a_finalizer(here):
    assert signalled_in_mid_write(signal.SIGINT, "type('', (), {'__del__': send})()") == 130


def test_a_signal_that_reaches_another_thread_ends_the_run(here):
    script = """
import signal, threading, time
from otsu_cli.__main__ import main
from otsu_cli.batch import pool

def run_task(task):
    time.sleep(0.2)
    signal.pthread_kill(threading.get_ident(), signal.SIGTERM)
    threading.Event().wait()

pool.run_task = run_task
main()
"""
    command = [sys.executable, "-c", script, save("a.png"), save("b.png"), "-j", "2"]
    assert subprocess.run(command, env=environment(), timeout=120).returncode == 143


def test_under_nohup_a_hang_up_is_ignored(here):
    assert signalled_in_mid_write(signal.SIGHUP, **hang_ups(signal.SIG_IGN)) == 0
    assert files_below(here) == ["a.bw.png", "a.png"]


def test_a_signal_ends_a_run_whose_standard_error_is_full(here):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(writing, b"x")
    os.set_blocking(writing, True)
    assert signalled_in_mid_write(signal.SIGTERM, stderr=writing) == 143
    os.close(reading), os.close(writing)
