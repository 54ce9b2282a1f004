"""A worker process: tasks come pickled on standard input, and results leave on standard output."""

import os
import pickle
import signal
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO

from otsu_cli.batch.machine import reuse_freed_memory
from otsu_cli.core.stopping import undo_all


def serve() -> None:
    """Run tasks until the parent goes, however it does."""
    if hasattr(signal, "pthread_sigmask"):  # Ctrl-C and a hang-up stay blocked, for the parent.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
    tasks = SimpleQueue[Any]()
    with open(os.dup(0), "rb") as questions, open(os.dup(1), "wb") as answers:
        # On Windows, loading OpenBLAS hangs while a thread waits on standard input (numpy#24290).
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # What a library prints is no result.
        from otsu_cli.batch.tasks import run_task

        reuse_freed_memory()
        threading.Thread(target=_listen, args=[questions, tasks], daemon=True).start()
        try:
            while True:
                pickle.dump(run_task(tasks.get()), answers)
                answers.flush()
        finally:
            os._exit(1)


def _listen(questions: BinaryIO, tasks: SimpleQueue[Any]) -> None:
    """In a thread of its own, so that the pipe's end is seen in the middle of a task too."""
    try:
        while True:
            tasks.put(pickle.load(questions))
    finally:
        undo_all()
        os._exit(1)
