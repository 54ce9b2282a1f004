"""Worker processes: slower to start than threads, but PDFium and group 4 need them to scale.

Each has pipes of its own and a thread that waits on them, so its death is just the end of a pipe.
In `ProcessPoolExecutor` all share one, and a worker that dies while it writes hangs the rest.
"""

import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from io import BufferedWriter
from typing import cast

from otsu_cli.batch.pool import Threads
from otsu_cli.batch.tasks import Failure, Results, Task, failed
from otsu_cli.core.stopping import SIGNALS, if_stopped

TRIES = 2
"""A worker can die through no fault of its task."""
LEAVING_SECONDS = 0.4

_SERVE = "import sys; sys.path[:] = sys.argv[1:]; import otsu_cli.batch.worker as w; w.serve()"
_IGNORES_CTRL_C = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)  # On Windows.

Worker = subprocess.Popen[bytes]


class Processes(Threads):
    """A worker that dies costs only the task that killed it."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._of_thread: dict[int, Worker] = {}
        self._lock = threading.RLock()
        self._closed = False
        self._exits = ExitStack()
        self._exits.enter_context(if_stopped(self._kill_all))

    def close(self) -> None:
        with self._exits:
            self._kill_all()
            self._executor.shutdown(cancel_futures=True)
            for worker in self._of_thread.values():
                _stop(worker)

    def _run(self, task: Task) -> Results:
        for _ in range(TRIES):
            try:
                worker = self._worker()
            except OSError as error:
                return failed(task, Failure.of(error, "no worker could be started: "))
            if worker is None:
                break
            with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
                return _ask(worker, task)
            with self._lock:
                _stop(self._of_thread.pop(threading.get_ident()))
        return failed(task, Failure("its worker died: a decoder crashed, or memory ran out"))

    def _worker(self) -> Worker | None:
        """This thread's worker, started if need be; None once the pool is closed."""
        with self._lock:
            if self._closed:
                return None
            if (thread := threading.get_ident()) not in self._of_thread:
                if hasattr(signal, "pthread_sigmask"):  # The worker inherits this mask.
                    signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
                self._of_thread[thread] = subprocess.Popen(
                    [sys.executable, "-c", _SERVE, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    creationflags=_IGNORES_CTRL_C,
                )
            return self._of_thread[thread]

    def _kill_all(self) -> None:
        """Each is first left without tasks, so that it can end its Tesseract and leave."""
        with self._lock:
            self._closed, deadline = True, time.monotonic() + LEAVING_SECONDS
            for worker in self._of_thread.values():
                # Not through the buffer, which a thread may be in the middle of writing.
                cast(BufferedWriter, worker.stdin).raw.close()
            for worker in self._of_thread.values():
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(deadline - time.monotonic())
                worker.kill()
            with suppress(subprocess.TimeoutExpired):
                for worker in self._of_thread.values():
                    worker.wait(1)


def _ask(worker: Worker, task: Task) -> Results:
    assert worker.stdin and worker.stdout
    pickle.dump(task, worker.stdin)
    worker.stdin.flush()
    results: Results = pickle.load(worker.stdout)
    return results


def _stop(worker: Worker) -> None:
    with suppress(OSError), worker:  # Leaving the block closes its pipes and waits for it.
        worker.kill()
