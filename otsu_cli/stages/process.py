"""Takes a page through the stages."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Dpi, Page
from otsu_cli.core.transform import Transform
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.corrections import PageSettings, of_part
from otsu_cli.stages.crop import Crop
from otsu_cli.stages.result import Result, result_of
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.methods.stack import Stack


def process(
    page: Page, settings: Settings, stack: "Stack | None" = None, without: Container[int] = ()
) -> Iterator[Result]:
    """A result for the page, or for each of its halves but those to go `without`.

    One that a stage dropped says so.
    """
    stages, pages = settings.stages, [_staged(page, settings, stack)]
    try:
        if without or of_part(settings, 1) is not settings:
            pages = [each for each in _halves(pages[0], settings) if each.part not in without]
            stages = _after_split(stages)
        while pages:
            if (own := of_part(settings, pages[0].part)) is not settings:
                stages, pages[0] = _taken_over(pages[0], page, own)
            for done, dropped in _through(stages, pages.pop(0)):
                yield result_of(done, own, dropped=dropped)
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
    is_stacked = (settings.stack or settings.stack_all) and not (page.scan and page.scan.is_bilevel)
    stack = stack if is_stacked else None
    return StagedPage(**vars(page), greys=greys, transform=transform, stack=stack)


def _halves(page: StagedPage, settings: Settings) -> list[StagedPage]:
    """The page as the split leaves it."""
    if isinstance(settings, PageSettings) and settings.is_split_by_corners:
        return [replace(page, part=part) for part in (1, 2)]
    stages = settings.stages[: -len(_after_split(settings.stages))]
    return [each for each, _ in _through(stages, page)]


def _after_split(stages: list[Stage]) -> list[Stage]:
    return stages[next(index for index, stage in enumerate(stages, 1) if stage.splits) :]


def _taken_over(half: StagedPage, page: Page, own: Settings) -> tuple[list[Stage], StagedPage]:
    """The stages that a half with its own settings has yet to pass, and the half for them."""
    fresh = _staged(page, own, half.stack)
    if isinstance(own, PageSettings) and own.has_own_corners:
        stages = [stage for stage in own.stages if not (stage.splits or isinstance(stage, Crop))]
        return stages, replace(fresh, part=half.part)
    return _after_split(own.stages), replace(half, greys=fresh.greys, stack=fresh.stack)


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
