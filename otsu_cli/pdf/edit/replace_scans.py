"""Make one PDF of the inputs themselves, with the new images in the place of their scans."""

from collections.abc import Sequence
from typing import BinaryIO

from pikepdf import Dictionary, Name, NameTree, Page, Pdf

from otsu_cli.core.errors import InputError
from otsu_cli.pdf.edit.remove_pages import keep_pages
from otsu_cli.pdf.edit.replace_image import ImageReplacer
from otsu_cli.pdf.edit.unused_images import remove_unused_images
from otsu_cli.pdf.inputs import Section, blaming, opened
from otsu_cli.pdf.navigation.labels import Label, read_labels, write_labels
from otsu_cli.pdf.objects import entry, text_of, tree_items
from otsu_cli.pdf.write import STAMP_KEY
from otsu_cli.pdf.write.checksum import save_with_checksum


def replace_scans(sections: Sequence[Section], stream: BinaryIO) -> None:
    """The first PDF among the inputs is the document, and the others' pages are put around its."""
    first = next(section for section in sections if section.input)
    assert first.input
    labels: list[Label | None] = []
    with opened(first.input) as result:
        with blaming(first.input):
            own_labels = _edit(result, first)
        for section in sections:
            if section is first:
                labels += own_labels
            elif section.input is None:
                for _, new in section.pages:
                    result.pages.insert(len(labels), Page(new))
                    labels.append(None)
            else:
                with opened(section.input) as pdf, blaming(section.input):
                    if pdf.is_encrypted:
                        raise InputError("it is encrypted, and would not stay so in another PDF")
                    labels += _edit(pdf, section)
                    result.add_pages_from(pdf)
                    _bring_attachments(result, pdf)
        if len(sections) > 1 or len(first.pages) < first.input.page_count:
            write_labels(result, labels)
        save_with_checksum(result, stream)


def _edit(pdf: Pdf, section: Section) -> list[Label | None]:
    """Leave only the chosen pages, with their new images and stamps. Gives their labels."""
    labels = read_labels(pdf, section.numbers)
    if loses_pages := len(section.pages) < len(pdf.pages):
        keep_pages(pdf, set(section.numbers))
    replacer = ImageReplacer(pdf)
    for old, (page, new) in zip(list(pdf.pages), section.pages, strict=True):
        if page.replaces:
            replacer.replace(old.obj, page.replaces, new.Resources.XObject.Scan)
        old.obj[STAMP_KEY] = new[STAMP_KEY]
    if loses_pages or any(page.replaces for page, _ in section.pages):
        remove_unused_images(pdf)
    return labels


def _bring_attachments(result: Pdf, pdf: Pdf) -> None:
    for key, file in tree_items(entry(pdf.Root, "/Names", "/EmbeddedFiles"), "/Names"):
        if not isinstance(file, Dictionary):
            continue
        if not isinstance(result.Root.get("/Names"), Dictionary):
            result.Root.Names = Dictionary()
        if not isinstance(result.Root.Names.get(Name.EmbeddedFiles), Dictionary):
            result.Root.Names.EmbeddedFiles = Dictionary(Names=[])
        files = result.Root.Names.EmbeddedFiles = result.make_indirect(
            result.Root.Names.EmbeddedFiles
        )
        tree, name = NameTree(files), text_of(key)
        while name in tree:
            name += "+"
        tree[name] = result.copy_foreign(pdf.make_indirect(file))
