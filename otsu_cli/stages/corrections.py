"""The settings of a single page. They may also drop it, rub out parts, or differ by half."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.options import SWITCH, Configurable, Kind, option
from otsu_cli.formats.document import ReadOptions
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.crop import COORDINATE
from otsu_cli.stages.pictures import FindPictures
from otsu_cli.stages.settings import Settings


def _parse_rectangles(value: Any) -> list[list[int]]:
    """In whole pixels. One rectangle needs no list around it."""
    rectangles = []
    for each in [value] if np.ndim(value) == 1 and value else value:
        left, top, right, bottom = map(COORDINATE.parse, each if isinstance(each, list) else ())
        if not (left < right and top < bottom):
            raise ValueError(each)
        rectangles.append([int(left // 1), int(top // 1), -int(-right // 1), -int(-bottom // 1)])
    return rectangles


RECTANGLES = Kind("", "a list of rectangles, each [left, top, right, bottom]", _parse_rectangles)


class CorrectionOptions(Configurable):
    erase: list[list[int]] | None = option(None, RECTANGLES, "Whiten these parts of the input.")
    drop: bool = option(False, SWITCH, "Leave the page out.")


class Erase(CorrectionOptions, Stage):
    """Makes the rectangles padding. The greys stay, so that the method sees no new edge."""

    phase = Phase.CLEAN_GREYS

    def stamp(self) -> dict[str, Any]:
        return {"erase": self.erase}

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.imaging.warp import warp_mask

        erased = np.zeros(page.transform.input_size[::-1], bool)
        for left, top, right, bottom in np.clip(self.erase or [], 0, None):
            erased[top:bottom, left:right] = True
        erased = warp_mask(erased, page.transform) if page.transform.steps else erased
        return [replace(page, padding=erased if page.padding is None else erased | page.padding)]


class ErasePictures(Stage):
    """A picture's dots or layer would cover the padding again."""

    phase = Phase.CLEAN_RESULT

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if page.pictures is None or page.padding is None:
            return [page]
        left = page.pictures & ~page.padding
        return [replace(page, pictures=left if left.any() else None)]


class Drop(CorrectionOptions, Stage):
    """Comes last, so that a report can show what is left out."""

    phase = Phase.FINISH

    def apply(self, page: StagedPage) -> list[StagedPage]:
        return []


class PageSettings(CorrectionOptions, Settings):
    """What a `[[page]]` makes of a run's settings."""

    halves: "tuple[PageSettings, ...]" = ()
    """Those that take over after the page is split, if a half has its own."""
    whole: "PageSettings | None" = None
    """For such a half, those that split the page."""

    def __init__(self, method: str | None = None, /, **options: Any) -> None:
        super().__init__(method, **options)
        if self.erase:
            placing = sum(stage.phase is Phase.PLACE for stage in self.stages)
            self.stages.insert(placing, Erase(self.method, erase=self.erase))
            if FindPictures in (kinds := [type(stage) for stage in self.stages]):
                self.stages.insert(kinds.index(FindPictures) + 1, ErasePictures(self.method))
        if self.drop:
            self.stages.append(Drop(self.method, drop=True))

    def join(self, halves: "tuple[PageSettings, ...]") -> None:
        """Take the settings of the two halves."""
        vars(self)["halves"] = halves
        for half in halves:
            vars(half)["whole"] = self

    @property
    def has_own_corners(self) -> bool:
        """Whether this is a half that is cut out as it is told."""
        return bool(self.whole and self.corners and self.corners != self.whole.corners)

    @property
    def is_split_by_corners(self) -> bool:
        """Whether both halves are, so that no gutter need be found."""
        return bool(self.halves) and all(half.has_own_corners for half in self.halves)

    @property
    def reading(self) -> ReadOptions:
        reading = super().reading
        return replace(reading, bilevel_scans="replace") if self.erase else reading

    def for_stamp(self) -> dict[str, Any]:
        stamp = super().for_stamp()
        if self.whole:
            whole = Settings.for_stamp(self.whole)
            names = (name for name in ("corners", "rotate") if whole.get(name) != stamp.get(name))
            stamp |= {f"spread_{name}": whole.get(name) for name in names}
        return stamp | ({"split": "by corners"} if self.is_split_by_corners else {})


def of_part(settings: Settings, part: int | None) -> Settings:
    """The settings of a page's first or second half, or for None, of the page."""
    has_halves = isinstance(settings, PageSettings) and settings.halves
    return settings.halves[part - 1] if part and has_halves else settings


def is_dropped(settings: Settings) -> bool:
    """Whether the settings leave nothing of a page, split or not."""
    parts = (of_part(settings, part) for part in (None, 1, 2))
    return all(isinstance(each, PageSettings) and each.drop for each in parts)
