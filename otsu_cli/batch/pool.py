"""Running tasks on some executor: a bounded number at a time, with results in the tasks' order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from otsu_cli.batch.tasks import Results, Task, run_task

Pending = Callable[[], Results]
"""Waits for a task's results."""

AHEAD = 4
"""Tasks in flight for each worker: enough that one slow page does not idle the others."""
WAKE_SECONDS = 0.1


class Pool:
    """Runs each task in this thread when its results are asked for. Subclasses run them ahead."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    @property
    def most_in_flight(self) -> int:
        """How many tasks are started before the first is waited for."""
        return 1

    def start(self, task: Task) -> Pending:
        """Set a task going."""
        return lambda: run_task(task)

    def close(self) -> None:
        """Drop whatever has not finished."""

    def map(self, tasks: Iterable[Task | None], memory: float) -> Iterator[Results]:
        """The results of each task, in order. A None holds a place, and gives no results.

        Tasks that together need more than `memory` bytes are not in flight together.
        """
        line: deque[tuple[int, Pending]] = deque()
        for task in tasks:
            need = task.memory if task and not task.is_done else 0
            while line and need + sum(taken for taken, _ in line) > memory:
                yield line.popleft()[1]()
            if task and need * self.workers > memory:  # Idle cores help with its strips.
                task = replace(task, threads=self.workers // max(1, int(memory // need)))
            start = partial(Pool.start, self) if task and task.is_done else self.start
            line.append((need, start(task) if task else list))
            if len(line) >= self.most_in_flight:
                yield line.popleft()[1]()
        while line:
            yield line.popleft()[1]()


class Threads(Pool):
    """Threads start at once and share memory. Most decoders, NumPy and zlib release the GIL."""

    def __init__(self, workers: int) -> None:
        from concurrent.futures import ThreadPoolExecutor

        super().__init__(workers)
        self._executor = ThreadPoolExecutor(workers)

    @property
    def most_in_flight(self) -> int:
        return AHEAD * self.workers

    def start(self, task: Task) -> Pending:
        future = self._executor.submit(self._run, task)

        def wait() -> Results:
            # Python handles signals in this thread, but one that reaches another does not wake it.
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(WAKE_SECONDS)
            return future.result()

        return wait

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)

    def _run(self, task: Task) -> Results:
        return run_task(task)
