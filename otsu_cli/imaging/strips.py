"""Work on a page strip by strip: it stays in cache, needs little memory and can use many cores."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

STRIP_PIXELS = 1 << 18
"""A strip this large keeps its working arrays in the processor's cache."""

_threads: ContextVar[int] = ContextVar("threads", default=1)


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    """Let `map_strips` use this many threads within the block."""
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def rows_for(width: int, pixels: int) -> int:
    """How many rows of this width make about that many pixels."""
    return max(1, pixels // width)


def map_strips(work: Callable[[slice], T], height: int, rows: int) -> list[T]:
    """Call `work` on each run of `rows` rows, and return what it gives, top to bottom.

    The cuts do not depend on the number of threads, so neither does any result.
    """
    strips = [slice(top, min(top + rows, height)) for top in range(0, height, rows)]
    threads = min(_threads.get(), len(strips))
    if threads <= 1:
        return [work(strip) for strip in strips]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, strips))
    finally:
        pool.shutdown(wait=False)  # After Ctrl-C, nobody should wait for the strips under way.
