"""Make one PDF of the inputs themselves, with the new images in the place of their scans."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import BinaryIO

from pikepdf import Dictionary, Matrix, Name, Object, Page, Pdf

from otsu_cli.formats.encoded import EncodedPage, PdfInput
from otsu_cli.pdf.edit.merge import Merger
from otsu_cli.pdf.edit.remove_pages import keep_pages, pin_destinations
from otsu_cli.pdf.edit.replace_image import ImageReplacer
from otsu_cli.pdf.edit.unused_images import remove_unused_images
from otsu_cli.pdf.geometry import operands
from otsu_cli.pdf.inputs import Section, blaming, opened
from otsu_cli.pdf.navigation.description import write_title
from otsu_cli.pdf.navigation.labels import Label, read_labels, write_labels
from otsu_cli.pdf.objects import listed
from otsu_cli.pdf.write import STAMP_KEY
from otsu_cli.pdf.write.checksum import save_with_checksum


def replace_scans(
    sections: Sequence[Section],
    emptied: Sequence[PdfInput],
    spool: Pdf,
    stream: BinaryIO,
    title: str | None,
) -> None:
    """The first PDF among the inputs is the document, and the others' pages are put around its.

    `emptied` are PDFs that have no page left, and `spool` has the new pages.
    """
    first = next((section for section in sections if section.input), None)
    with opened(first.input) if first and first.input else nullcontext(spool) as result:
        merger = Merger(result)
        if first:
            _arrange(result, first, sections, merger, spool)
        for input in emptied:
            with opened(input) as pdf, blaming(input):
                merger.add_attachments(pdf)
        if title:
            write_title(result, title)
        save_with_checksum(result, stream, merger.version)


def _arrange(
    result: Pdf, first: Section, sections: Sequence[Section], merger: Merger, spool: Pdf
) -> None:
    assert first.input
    labels: list[Label | None] = []
    is_merge = len(sections) > 1
    with blaming(first.input):
        own_labels = _edit(result, first, is_merge, spool)
    for section in sections:
        if section is first:
            labels += own_labels
        elif section.input is None:
            for _, new in section.pages:
                result.pages.insert(len(labels), Page(new))
                labels.append(None)
        else:
            with opened(section.input) as pdf, blaming(section.input):
                labels += _edit(pdf, section, is_merge, spool)
                merger.add(pdf)
    if is_merge:
        merger.finish()
    if is_merge or len(first.pages) < first.input.page_count:
        write_labels(result, labels)


def _edit(pdf: Pdf, section: Section, is_merge: bool, spool: Pdf) -> list[Label | None]:
    """Leave only the chosen pages, with their new images and stamps. Gives their labels."""
    labels = read_labels(pdf, section.numbers)
    loses_pages = len(section.pages) < len(pdf.pages)
    if loses_pages or is_merge:
        pin_destinations(pdf, names=False)
    if loses_pages:
        keep_pages(pdf, set(section.numbers))
    replacer = ImageReplacer(pdf)
    for old, (page, new) in zip(list(pdf.pages), section.pages, strict=True):
        if page.replaces:
            replacer.replace(old.obj, page.replaces, *_drawings(spool, page, new))
        old.obj[STAMP_KEY] = new[STAMP_KEY]
    if loses_pages or any(page.replaces for page, _ in section.pages):
        remove_unused_images(pdf)
    return labels


def _drawings(spool: Pdf, page: EncodedPage, new: Object) -> tuple[Object | None, Object | None]:
    """A new page's 1-bit image, or else a form of its layers; and a form of its text, if any."""
    assert page.replaces
    (width, height), resources = page.in_units(page.paper_size), new.Resources
    matrix = Matrix().scaled(1 / width, 1 / height) @ Matrix(*page.replaces.turn)

    def form(content: Object, kind: str) -> Object:
        # pikepdf would round a matrix that is so small to six places.
        data = b"%b cm %b" % (operands(matrix.shorthand), content.read_bytes())
        own = Dictionary({kind: resources[kind]})
        return spool.make_stream(data, Subtype=Name.Form, BBox=[0, 0, 1, 1], Resources=own)

    layers, *text = listed(new.Contents)
    images = list(resources.XObject.values())
    is_as_shown = len(images) > 1 or any(each.BitsPerComponent > 1 for each in images)
    image = form(layers, "/XObject") if is_as_shown else next(iter(images), None)
    return image, form(text[0], "/Font") if text else None
