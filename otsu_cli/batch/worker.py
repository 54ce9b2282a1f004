"""A worker process: tasks come pickled on standard input, and results leave on standard output."""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any


def serve() -> None:
    """Run tasks until the parent goes, however it does."""
    if hasattr(signal, "pthread_sigmask"):  # Ctrl-C and a hang-up stay blocked, for the parent.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
    tasks = SimpleQueue[Any]()
    with open(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # What a library prints is no result.
        from otsu_cli.batch.tasks import run_task

        threading.Thread(target=_listen, args=[tasks], daemon=True).start()
        try:
            while True:
                pickle.dump(run_task(tasks.get()), answers)
                answers.flush()
        finally:
            os._exit(1)


def _listen(tasks: SimpleQueue[Any]) -> None:
    """In a thread of its own, so that the pipe's end is seen in the middle of a task too."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)
