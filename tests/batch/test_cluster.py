"""On a real Dask cluster of separate processes, all bound to 127.0.0.1."""

import logging
import os
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager

import numpy as np
import pytest
from distributed import Client
from scipy import ndimage

from otsu_cli.batch import cluster
from otsu_cli.batch.tasks import Task
from otsu_cli.core.errors import OtsuError
from otsu_cli.formats.source import Source
from otsu_cli.stages.settings import Settings
from tests.pdf.documents import scans, store
from tests.support import COMMAND, Run, environment, files_below, page, sample, save, save_pages

pytestmark = pytest.mark.usefixtures("here")
METHOD = Settings().method


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def running_cluster(folder, workers):
    """Gives the address, then the scheduler's process and the workers'."""
    address = free_address()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", address.rpartition(":")[2], *local]]
    commands += [["worker", address, "--nthreads", "1", "--no-nanny", *local]] * workers
    quiet = {"cwd": folder, "env": environment(), "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen([sys.executable, "-m", "dask", *c], **quiet) for c in commands]
    try:
        with Client(address, timeout=90) as client:
            if workers:
                client.wait_for_workers(workers, timeout=90)
        yield address, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def contents(here, folder):
    return {name: (here / folder / name).read_bytes() for name in files_below(folder)}


def test_a_cluster_gives_what_a_local_run_gives_though_a_worker_is_killed(here, tmp_path_factory):
    save("in/0.png", np.tile(sample("stain"), (2, 2)))
    for index in range(1, 30):
        shutil.copy("in/0.png", f"in/{index}.png")
    save_pages("in/book.tif", [page(seed) for seed in range(9)])
    (here / "in/cut.png").write_bytes((here / "in/0.png").read_bytes()[:900])
    store(scans(5), "in/scans.pdf")
    arguments = ["in", "-o", "out", "-m", "local-otsu", "--scans-only", "--json", "-q"]
    local = Run(*arguments)
    os.rename("out", "local")

    with running_cluster(tmp_path_factory.mktemp("elsewhere"), 2) as (address, _, victim, _):
        command = [*COMMAND, *arguments, "--scheduler", address]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=environment(), **streams) as process:
            first = process.stdout.readline()
            victim.kill()
            assert len(files_below("out")) < 30
            out, err = first + process.stdout.read(), process.stderr.read()
        assert (process.returncode, out, err) == (1, local.out, local.err)
        assert contents(here, "out") == contents(here, "local")

        if sys.platform == "linux":  # This path means another folder in each process.
            unseen = Run("/proc/self/cwd/in/0.png", "-o", "x.png", "--scheduler", address)
            assert (unseen.code, len(unseen.err.splitlines())) == (1, 1)
            assert "cannot see" in unseen.err


def test_a_cluster_prepares_pages_as_a_local_run_does(here, tmp_path_factory):
    crooked = ndimage.rotate(sample("clean"), 3, mode="nearest")
    save_pages("in.tif", [crooked, np.full_like(crooked, 230), sample("stain")])
    options = "in.tif -m auto --deskew --scale 1.5 --blank drop --paper a5 --json -q -o out/a.pdf"
    options += " --config c.toml --report out/a.html"
    (here / "c.toml").write_text("[[page]]\npage = 3\nmethod = 'li'\nerase = [9, 9, 99, 99]")
    local = Run(*options.split())
    assert local.column("status") == ["ok", "dropped", "ok"]
    os.rename("out", "local")
    with running_cluster(tmp_path_factory.mktemp("elsewhere"), 1) as (address, *_):
        assert Run(*options.split(), "--scheduler", address).out == local.out
    ours, theirs = contents(here, "local"), contents(here, "out")
    assert ours == {
        name: data.replace(f" --scheduler {address}".encode(), b"") for name, data in theirs.items()
    }


def test_a_worker_with_another_revision_of_the_method_is_refused(here, monkeypatch, request):
    request.addfinalizer(lambda: logging.disable(logging.NOTSET))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 90)
    task = Task(Source(str(save(here / "a.png"))), (1,), Settings(), "png")
    with running_cluster(here, 1) as (address, *_):
        with closing(cluster.Cluster(address, METHOD)) as pool:
            assert pool.start(task)()[0][0].layers
            monkeypatch.setattr(type(METHOD), "revision", 7)
            assert "revision 7 of otsu" in pool.start(task)()[0].cause  # As if it joined late.
        with pytest.raises(OtsuError, match="revision 7 of otsu"):
            cluster.Cluster(address, METHOD)


def test_a_lost_scheduler_is_one_line(tmp_path_factory):
    for index in range(200):
        save(f"in/{index}.png")
    with running_cluster(tmp_path_factory.mktemp("elsewhere"), 1) as (address, scheduler, _):
        command = [*COMMAND, "in", "--json", "-q", "--scheduler", address]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(command, env=environment(), **streams)
        process.stdout.readline()
        scheduler.kill()
        said = process.communicate(timeout=90)[1]
    assert (process.returncode, said.count("\n"), "lost the Dask scheduler" in said) == (1, 1, True)


def test_a_scheduler_that_does_not_answer_or_has_no_workers(monkeypatch, here):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(OtsuError, match="does not answer"):
        cluster.Cluster(free_address(), METHOD)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 30)
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    with running_cluster(here, 0) as (address, _), pytest.raises(OtsuError, match="no workers"):
        cluster.Cluster(address, METHOD)


def test_dask_logs_nothing_beside_our_line(monkeypatch, request):
    request.addfinalizer(lambda: logging.disable(logging.NOTSET))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(OtsuError):
        cluster.Cluster(free_address(), METHOD)
    for name in "distributed.client", "tornado.application", "asyncio":
        assert not logging.getLogger(name).isEnabledFor(logging.CRITICAL)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(OtsuError, match=r"\[dask\]"):
        cluster.Cluster("tcp://127.0.0.1:1", METHOD)
