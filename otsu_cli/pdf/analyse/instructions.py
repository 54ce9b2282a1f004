"""A content stream as a list of instructions, and the names that they use."""

from typing import NamedTuple, Self

import pikepdf
from pikepdf import ContentStreamInlineImage, ContentStreamInstruction, Name, Object, Pdf

from otsu_cli.pdf.analyse.damage import content_of
from otsu_cli.pdf.objects import entry, inherited, listed, new_pdf

Instruction = ContentStreamInstruction | ContentStreamInlineImage

_MOST_WORDS = 1_000_000  # Each would take some hundred bytes.
_FOR_IMAGES = "q Q cm Do BI ID EI"


def data_of(holder: Object) -> bytes:
    """The content of a page or a form."""
    streams = [holder] if isinstance(holder, pikepdf.Stream) else listed(holder.get("/Contents"))
    return b"\n".join(map(content_of, streams))


def parse(data: bytes) -> tuple[list[Instruction], bool]:
    """The instructions, and whether they are all there: of a huge drawing, only its images are."""
    is_whole = data.count(b" ") < _MOST_WORDS
    with new_pdf() as scratch:
        wanted = "" if is_whole else _FOR_IMAGES
        return pikepdf.parse_content_stream(scratch.make_stream(data), wanted), is_whole


class Resources(NamedTuple):
    """Where names are looked up, from the nearest on. Old forms use those of their page."""

    scopes: tuple[Object | None, ...]

    @classmethod
    def of(cls, page: Object) -> Self:
        return cls((inherited(page, "/Resources"),))

    def within(self, form: Object) -> "Resources":
        return Resources((form.get("/Resources"), *self.scopes))

    def table(self, kind: str) -> Object | None:
        tables = (entry(scope, kind) for scope in self.scopes)
        return next((each for each in tables if isinstance(each, pikepdf.Dictionary)), None)

    def get(self, kind: str, name: Object | None) -> Object | None:
        table = self.table(kind)
        return table.get(name) if table is not None and isinstance(name, Name) else None


def as_stream(pdf: Pdf, inline: ContentStreamInlineImage, resources: Resources) -> Object:
    """An inline image as an ordinary one."""
    image = pdf.make_stream(inline.iimage.read_raw_bytes())
    for key, value in inline.iimage.obj.items():
        if key != "/Length":
            image[key] = value
    image.Subtype = Name.Image
    if (space := resources.get("/ColorSpace", image.get("/ColorSpace"))) is not None:
        image.ColorSpace = space
    return image
