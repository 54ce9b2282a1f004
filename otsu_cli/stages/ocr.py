"""`--ocr`: Tesseract reads the page, and a PDF gets its words as invisible text."""

import re
from dataclasses import replace
from typing import Any

from otsu_cli.core.options import Kind, option
from otsu_cli.methods.base import Method
from otsu_cli.stages.base import Phase, Stage, StagedPage


def _parse_languages(value: object) -> str:
    value = value.replace("\\", "/") if isinstance(value, str) else value  # As Windows lists some.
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
            from otsu_cli.ocr.tesseract import check_installed

            check_installed(self.ocr)

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.ocr.picture import dark_on_white
        from otsu_cli.ocr.tesseract import read_lines
        from otsu_cli.stages.polarity import has_light_writing

        assert self.ocr
        if page.scan and page.scan.is_searchable:
            return [page]
        if page.blank:
            return [page.noting(words=0)]
        grey = page.greys.to_uint8()
        picture = dark_on_white(~grey if has_light_writing(page) else grey, page.padding)
        lines, failure = read_lines(picture, self.ocr)
        if failure:
            page = replace(page, warnings=(*page.warnings, "no-text")).noting(reason=failure)
        return [replace(page, lines=lines).noting(words=sum(map(len, lines)))]
