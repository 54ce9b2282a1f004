"""Worker processes: slower to start than threads, but PDFium and group 4 need them to scale."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from otsu_cli.batch.pool import AHEAD, Pool, Promise
from otsu_cli.batch.tasks import Failure, Results, Task, failed, run_task

MOST_ON_WINDOWS = 61


class Processes(Pool):
    """A worker that dies costs only the task that killed it."""

    def __init__(self, workers: int) -> None:
        super().__init__(min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers)
        self._executor = _executor(self.workers)

    @property
    def most_in_flight(self) -> int:
        return AHEAD * self.workers

    def start(self, task: Task) -> Promise:
        try:
            future = _submit(self._executor, task)
        except BrokenProcessPool:
            self._executor.shutdown()
            self._executor = _executor(self.workers)
            future = _submit(self._executor, task)

        def wait() -> Results:
            try:
                return future.result()
            except BrokenProcessPool:
                return _alone(task)

        return wait

    def close(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        self._executor.shutdown(cancel_futures=True)


def _alone(task: Task) -> Results:
    """A dead worker fails all tasks in flight. Run by itself, each shows if it was to blame."""
    executor = _executor(1)
    try:
        results = _submit(executor, task).result()
    except BrokenProcessPool:
        results = failed(task, Failure("its worker died: a decoder crashed, or memory ran out"))
    executor.shutdown()
    return results


def _executor(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)


def _submit(executor: ProcessPoolExecutor, task: Task) -> Future[Results]:
    with _interrupts_held():
        return executor.submit(run_task, task)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, so Ctrl-C cannot catch it half loaded."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_SETMASK, set())

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
