import os
from contextlib import closing
from dataclasses import dataclass

from otsu_cli.batch.pool import Threads
from otsu_cli.batch.processes import Processes
from otsu_cli.batch.tasks import Done, Task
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
    assert [type(each) for each in results] == [Done] * 10
