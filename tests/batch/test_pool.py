import os
from contextlib import closing
from dataclasses import dataclass

from otsu_cli.batch.pool import Threads
from otsu_cli.batch.processes import Processes
from otsu_cli.batch.tasks import Task
from otsu_cli.core.errors import InputError
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.source import Source
from otsu_cli.stages.settings import Settings
from tests.support import save


class Counting(Threads):
    """Notes how many tasks are in flight, and does no work."""

    flying = most = 0

    def start(self, task):
        self.flying += 1
        self.most = max(self.most, self.flying)

        def wait():
            self.flying -= 1
            return [task]

        return wait


def tasks(count, memory):
    return (Task(Source("a"), (n,), Settings(), None, memory=memory) for n in range(count))


def test_results_come_in_order_with_a_bounded_number_in_flight():
    pool = Counting(4)
    assert [task.numbers[0] for [task] in pool.map(tasks(99, 1), 1000)] == list(range(99))
    assert 4 <= pool.most <= 16


def test_huge_pages_hold_back_and_give_the_cores_to_their_strips():
    for memory, at_once in (400, 2), (5000, 1):
        pool = Counting(8)
        threads = {task.threads for [task] in pool.map(tasks(9, memory), 1000)}
        assert (pool.most, threads) == (at_once, {8 // at_once})


@dataclass(frozen=True)
class Fatal(Source):
    """Stands in for a file that crashes its decoder."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_worker_that_dies_costs_only_its_own_task(here):
    sources = [Source(str(save(here / "a.png")))] * 11
    sources[2] = Fatal("b.png")
    with closing(Processes(2)) as pool:
        results = [r for [r] in pool.map((Task(s, (1,), Settings(), "png") for s in sources), 1)]
    assert "worker died" in results.pop(2).cause
    assert [type(each) for [each] in results] == [EncodedPage] * 10


@dataclass(frozen=True)
class Listening(Source):
    """Stands in for a library that reads standard input as it loads."""

    def open(self):
        raise InputError(f"heard {os.read(0, 1)}")


def test_a_worker_does_not_talk_over_its_standard_input():
    with closing(Processes(1)) as pool:
        [[failure]] = pool.map([Task(Listening("a"), (1,), Settings(), "png")], 1)
    assert failure.cause == "heard b''"
