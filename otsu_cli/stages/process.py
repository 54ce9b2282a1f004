"""Takes a page through the stages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Dpi, Page
from otsu_cli.core.transform import Transform
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.result import Result, result_of
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.methods.stack import Stack


def process(page: Page, settings: Settings, stack: "Stack | None" = None) -> Iterator[Result]:
    """A result for the page, or for each of its halves. One that a stage dropped says so."""
    try:
        for done, dropped in _through(settings.stages, _staged(page, settings, stack)):
            yield result_of(done, settings, dropped=dropped)
    except MemoryError as error:
        raise InputError("there is not enough memory for this page") from error


def prepare(page: Page, settings: Settings) -> list[StagedPage]:
    """The page, or its halves, as the method would get them."""
    stages = [stage for stage in settings.stages if stage.phase < Phase.THRESHOLD]
    return [each for each, _ in _through(stages, _staged(page, settings, None))]


def stack_of(read: Callable[[], Iterable[Page]], settings: Settings) -> "Stack | None":
    """Count the greys of some pages. One that fails is left out: it fails again in its own turn."""
    from otsu_cli.methods.stack import Stack

    def pages() -> Iterator[tuple[Greys, Dpi | None]]:
        for page in read():
            with suppress(InputError, MemoryError):
                yield from ((each.greys, each.dpi) for each in prepare(page, settings))

    return Stack.of(pages, settings.method)


def _staged(page: Page, settings: Settings, stack: "Stack | None") -> StagedPage:
    greys = Greys.of(page.grey, page.colour if settings.colour else None)
    transform = Transform((page.grey.shape[1], len(page.grey)))
    stack = None if page.scan and page.scan.is_bilevel else stack
    return StagedPage(**vars(page), greys=greys, transform=transform, stack=stack)


def _through(stages: Sequence[Stage], page: StagedPage) -> Iterator[tuple[StagedPage, bool]]:
    """Each page that comes out, and whether it was dropped. Halves go one after the other."""
    waiting = [(page, 0)]
    while waiting:
        page, passed = waiting.pop()
        if passed < len(stages) and (pages := _applied(stages[passed], page)):
            waiting += [(each, passed + 1) for each in reversed(pages)]
        else:
            yield page, passed < len(stages)


def _applied(stage: Stage, page: StagedPage) -> list[StagedPage]:
    pages = stage.apply(page)
    moved = (each for each in pages if each.transform is not page.transform)
    if stage.phase > Phase.PLACE and any(it.transform.size != it.grey.shape[::-1] for it in moved):
        raise RuntimeError(f"{type(stage).__name__} changes the transform after the resampling")
    return pages
