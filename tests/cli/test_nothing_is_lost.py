import os
import shutil
import signal
import stat
import struct
import subprocess
import sys
import threading
import time
import zlib

import numpy as np
import pikepdf
import pytest
from PIL import Image

from tests.support import COMMAND, Run, environment, files_below, page, sample, save, save_pages

resource = pytest.importorskip("resource", reason="these need POSIX signals, links and limits")
pytestmark = pytest.mark.usefixtures("here")


def limited(kind, most):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (most, most))}


def started(*arguments, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *arguments], env=environment(), **streams | options)


@pytest.mark.parametrize("output", ["a.png", "./a.png", "soft.png", "hard.png", "no/../a.png", "."])
def test_an_input_is_never_overwritten(here, output):
    before = save("a.png").read_bytes()
    os.symlink("a.png", "soft.png"), os.link("a.png", "hard.png")
    run = Run("a.png", "-o", output, "--force")
    assert (run.code, len(run.errors)) == (1, 1)
    assert (here / "a.png").read_bytes() == before


def test_a_users_file_that_is_named_like_a_result_is_told_of_and_spared(here):
    save("a.png")
    before = save("a.bw.png", page(1)).read_bytes()
    run = Run("a.png", "a.bw.png", "--force")
    assert (run.code, (here / "a.bw.png").read_bytes()) == (1, before)
    assert "a.bw.png is left out" in run.err


def test_outputs_that_are_links_to_each_other_do_not_replace_each_other():
    save("a.png"), save("b.png", page(1))
    os.mkdir("out"), os.symlink("a.png", "out/b.png")
    assert Run("a.png", "b.png", "-o", "out", "--json").column("status") == ["ok", "failed"]


def test_only_our_own_and_empty_files_are_replaced(here):
    save("a.png"), save("b.png", page(1))
    before = save("x.png").read_bytes()
    refused = Run("a.png", "-o", "x.png")
    assert (refused.code, (here / "x.png").read_bytes()) == (1, before)
    assert "--force" in refused.err
    assert Run("a.png", "-o", "x.png", "--force").code == 0
    assert "different input" not in Run("a.png", "-o", "x.png", "-m", "li").err
    assert "x.png: replaced the result of a different input" in Run("b.png", "-o", "x.png").err
    (here / "empty.png").touch()
    assert Run("a.png", "-o", "empty.png").code == 0


@pytest.mark.parametrize("format", ["png", "tiff", "pbm", "pdf"])
def test_resume_repeats_the_records_and_the_verdict(format):
    save_pages("in/a.tif", [page(), sample("shadow")])
    arguments = "in", "-o", "out", "--format", format, "--json", "--resume", "--fail-on", "any"
    first = Run(*arguments)
    os.utime("in/a.tif")
    second = Run(*arguments)
    assert (first.code, second.code) == (3, 3)
    assert second.records == [record | {"status": "skipped"} for record in first.records]


def test_resume_redoes_what_changed_or_is_cut_off(here):
    for name in "abc":
        save(f"in/{name}.png")
    arguments = "in", "-o", "out", "--json", "--resume"
    Run(*arguments)
    save("in/a.png", page(1))
    os.truncate("out/b.png", os.path.getsize("out/b.png") - 20)
    assert Run(*arguments).column("status") == ["ok", "ok", "skipped"]
    assert Run(*arguments, "--offset", 3).column("status") == ["ok"] * 3


def test_resume_knows_which_pages_a_document_holds():
    arguments = save_pages("a.tif", [page(), page(1)]), "--json", "--resume"
    Run(*arguments, "--pages", 1)
    assert Run(*arguments).column("status") == ["skipped", "ok"]


def test_a_dry_run_touches_nothing():
    save("a.png"), save_pages("b.tif", [page(), page(1)])
    run = Run("a.png", "b.tif", "-o", "out", "--dry-run", "--json")
    assert run.column("status") == ["planned"] * 3
    assert "a.png -> out/a.png" in Run("a.png", "-o", "out", "--dry-run").out
    assert Run("a.png", "-o", "b.tif/x.png", "--dry-run").code == 1
    assert sorted(os.listdir()) == ["a.png", "b.tif"]


def test_a_dry_run_counts_the_frames_of_an_animated_png():
    run = Run(save_pages("a.png", [page(), page(1)]), "--dry-run", "--json")
    assert run.column("output") == ["a-001.bw.png", "a-002.bw.png"]


def test_a_write_that_fails_half_way_leaves_the_earlier_result(here):
    save("a.png", sample("noise")), Run("a.png")
    before = (here / "a.bw.png").read_bytes()
    run = Run("a.png", "-m", "niblack", **limited(resource.RLIMIT_FSIZE, 4000))
    assert (run.code, len(run.errors)) == (1, 1)
    assert (here / "a.bw.png").read_bytes() == before
    assert files_below(".") == ["a.bw.png", "a.png"]


def test_a_fifo_is_read_and_written_not_replaced(here):
    data, got = save("a.png").read_bytes(), []
    os.mkfifo("in"), os.mkfifo("out")
    threading.Thread(target=(here / "in").write_bytes, args=[data], daemon=True).start()
    reader = threading.Thread(target=lambda: got.append((here / "out").read_bytes()), daemon=True)
    reader.start()
    assert Run("in", "-o", "out").code == 0
    reader.join(30)
    assert got == [Run("a.png", "-o", "-").bytes]
    assert stat.S_ISFIFO(os.stat("out").st_mode)


@pytest.mark.parametrize("format", ["png", "tiff"], ids=["threads", "processes"])
@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_in_mid_batch_then_resume(format, number, code):
    save("in/0.pgm", np.tile(sample("stain"), (2, 2)))
    for index in range(1, 40):
        shutil.copy("in/0.pgm", f"in/{index}.pgm")
    arguments = "in", "-o", "out", "--format", format, "-m", "local-otsu", "-j", "2", "--json"
    process = started(*arguments, start_new_session=True)
    process.stdout.readline()
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    _, said = process.communicate(timeout=60)  # Ends only when no worker holds the pipes.
    assert process.returncode == code
    assert b"Traceback" not in said
    whole = [name for name in files_below("out") if not name.startswith(".")]
    assert number == signal.SIGKILL or (whole == files_below("out") and b"Warning" not in said)
    for name in whole:
        Image.open(f"out/{name}").load()
    statuses = Run(*arguments, "--resume").column("status")
    assert 0 < statuses.count("skipped") == len(whole) == 40 - statuses.count("ok") < 40


@pytest.mark.parametrize("arguments", [("--json",), ("--plot",), ("-o", "-", "--format", "pdf")])
def test_a_closed_pipe_ends_quietly(arguments):
    save("in/a.png"), save("in/b.png")
    reading, writing = os.pipe()
    os.close(reading)
    process = started("in", "-q", *arguments, stdout=writing)
    os.close(writing)
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 141)


def test_a_signal_ends_a_run_that_waits_on_a_full_pipe():
    for index in range(400):
        save(f"in/{index}.png", page(shape=(9, 9)))
    process = started("in", "-q", "--json", "-j", "1", "-o", "out")
    process.stdout.read(1)
    written = 0
    while written < (written := len(os.listdir("out"))):
        time.sleep(0.3)
    process.terminate()
    assert process.wait(30) == 143


def test_head_takes_the_first_record():
    for index in range(400):  # More than a pipe holds.
        save(f"in/{index}.png", page(shape=(9, 9)))
    process = started("in", "-q", "--json")
    head = subprocess.run(["head", "-n", "1"], stdin=process.stdout, capture_output=True)
    process.stdout.close()
    assert head.stdout.startswith(b'{"input": "in/0.png"')
    assert (process.stderr.read(), process.wait(60)) == (b"", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [("--json",), ("-o", "-")])
def test_a_full_standard_output_is_one_line(arguments):
    with open("/dev/full", "wb") as full:
        process = started(str(save("a.png")), *arguments, stdout=full)
    said = process.communicate(timeout=60)[1]
    assert (process.returncode, said.count(b"\n"), b"space" in said) == (1, 1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_huge_pages_are_refused_before_decoding(here):
    data = bytearray(save("a.png").read_bytes())
    data[16:24] = struct.pack(">II", 60_000, 60_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    (here / "a.png").write_bytes(data)
    pdf = pikepdf.new()
    pdf.add_blank_page(page_size=(14_000, 14_000))
    pdf.save("b.pdf")
    run = Run("a.png", "b.pdf", **limited(resource.RLIMIT_AS, 2 << 30))
    assert ["--max-pixels" in line for line in run.errors] == [True, True]
    assert "--max-pixels" in Run(save("c.png"), "--max-pixels", 100).err
