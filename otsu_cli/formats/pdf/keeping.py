"""Make one PDF of the inputs themselves, with the new pictures in the place of their scans."""

from collections.abc import Sequence
from typing import BinaryIO

from pikepdf import Dictionary, Name, NameTree, Pdf, String

from otsu_cli.core.errors import InputError
from otsu_cli.formats.pdf.labels import Label, read_labels, write_labels
from otsu_cli.formats.pdf.leaves import Origin
from otsu_cli.formats.pdf.objects import entry, text_of, tree_items
from otsu_cli.formats.pdf.pruning import keep_only
from otsu_cli.formats.pdf.seal import save_sealed
from otsu_cli.formats.pdf.swapping import Swapper
from otsu_cli.formats.pdf.sweeping import sweep
from otsu_cli.formats.writers.pdf import STAMP_KEY


def rework(origins: Sequence[Origin], first: Origin, pictures: Pdf, stream: BinaryIO) -> None:
    """The first PDF among the inputs is the document, and the others' pages are put around its."""
    labels: list[Label | None] = []
    with first.opened() as result:
        with first.blamed():
            own_labels = _replace_scans(result, first, pictures)
        for origin in origins:
            if origin is first:
                labels += own_labels
            elif origin.source is None:
                for leaf in origin.leaves:
                    result.pages.insert(len(labels), pictures.pages[leaf.picture or 0])
                    labels.append(None)
            else:
                with origin.opened() as pdf, origin.blamed():
                    if pdf.is_encrypted:
                        raise InputError("it is encrypted, and would not stay so in another PDF")
                    labels += _replace_scans(pdf, origin, pictures)
                    result.add_pages_from(pdf)
                    _bring_attachments(result, pdf)
        if len(origins) > 1 or len(first.leaves) < first.page_count:
            write_labels(result, labels)
        save_sealed(result, stream)


def _replace_scans(pdf: Pdf, origin: Origin, pictures: Pdf) -> list[Label | None]:
    """Leave only the chosen pages, with their new pictures and stamps. Gives their labels."""
    labels = read_labels(pdf, origin.numbers)
    if is_pruned := len(origin.leaves) < origin.page_count:
        keep_only(pdf, set(origin.numbers))
    swapper = Swapper(pdf)
    for page, leaf in zip(list(pdf.pages), origin.leaves, strict=True):
        if leaf.swap and leaf.picture is not None:
            swapper.swap(page.obj, leaf.swap, pictures.pages[leaf.picture].Resources.XObject.Scan)
        page.obj[STAMP_KEY] = String(leaf.stamp)
    if is_pruned or any(leaf.swap for leaf in origin.leaves):
        sweep(pdf)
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
