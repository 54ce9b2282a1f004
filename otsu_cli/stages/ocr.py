"""`--ocr`: Tesseract reads the page, and a PDF gets its words as invisible text."""

import re
from dataclasses import replace
from typing import Any

from otsu_cli.core.arrays import ByteArray
from otsu_cli.core.options import Kind, option
from otsu_cli.methods.base import Method
from otsu_cli.stages.base import Phase, Stage, StagedPage


def _parse_languages(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"\w[\w/-]*(\+\w[\w/-]*)*", value)):
        raise ValueError(value)
    return value


LANGUAGES = Kind(
    "LANG", "Tesseract's name for a language, such as eng or eng+fra", _parse_languages
)


class Ocr(Stage):
    """Tesseract gets the greys, evenly lit: it reads those better than any method's result."""

    phase = Phase.FINISH

    ocr: str | None = option(None, LANGUAGES, "Make a PDF searchable, such as eng or eng+fra.")
    formats = ("pdf",)

    def __init__(self, method: Method, **given: Any) -> None:
        super().__init__(method, **given)
        if self.ocr:
            from otsu_cli.stages.tesseract import check_installed

            check_installed(self.ocr)

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.stages.tesseract import read_lines

        assert self.ocr
        if page.scan and page.scan.is_searchable:
            return [page]
        lines = () if page.blank else read_lines(_evenly_lit(page), self.ocr)
        if lines is None:
            return [replace(page, warnings=(*page.warnings, "no-text")).noting(words=0)]
        return [replace(page, lines=lines).noting(words=sum(map(len, lines)))]


def _evenly_lit(page: StagedPage) -> ByteArray:
    from otsu_cli.imaging.light import on_white, without_texture
    from otsu_cli.imaging.polarity import has_light_ink

    grey = page.greys.to_uint8()
    even = on_white(~grey if has_light_ink(grey) else grey)
    if page.padding is not None:
        even[page.padding] = 255
    return without_texture(even)  # Tesseract can spend minutes on a textured desk.
