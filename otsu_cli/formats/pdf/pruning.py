"""Take pages out of a PDF, with whatever is on them or leads to them."""

from collections.abc import Callable, Collection

from pikepdf import Array, Dictionary, Object, Pdf

from otsu_cli.formats.pdf.bookmarks import read_bookmarks, write_bookmarks
from otsu_cli.formats.pdf.links import Lead, Targets
from otsu_cli.formats.pdf.objects import annotations, descendants, entry, listed


def keep_only(pdf: Pdf, numbers: Collection[int]) -> None:
    """Pages are counted from 1."""
    pages, targets = [page.obj for page in pdf.pages], Targets(pdf)
    leaving = {index: page for index, page in enumerate(pages) if index + 1 not in numbers}
    gone = {page.objgen for page in leaving.values()}

    def is_dead(holder: Object) -> bool:
        return (target := targets.of(holder)) is not None and target[0] in gone

    def lead_of(item: Object) -> Lead | None:
        lead = {key: item[key] for key in ("/Dest", "/A", "/SE") if key in item}
        return None if is_dead(item) else lead

    write_bookmarks(pdf, read_bookmarks(pdf, lead_of))
    for page in pages:
        _filter(
            page, "/Annots", lambda each: entry(each, "/Subtype") != "/Link" or not is_dead(each)
        )
    _prune_names(pdf, lambda target: targets.resolve(target)[0] in gone)
    _prune_fields(pdf, [each for page in leaving.values() for each in annotations(page)])
    for index, page in reversed(leaving.items()):
        del pdf.pages[index]
        page.clear()  # Tags may still point to it, and would keep its picture in the file.


def _filter(holder: Object | None, key: str, keeps: Callable[[Object], bool]) -> None:
    if holder is not None and isinstance(items := entry(holder, key), Array):
        holder[key] = Array([each for each in listed(items) if keeps(each)])


def _prune_names(pdf: Pdf, is_dead: Callable[[Object | None], bool]) -> None:
    if is_dead(pdf.Root.get("/OpenAction")):
        del pdf.Root.OpenAction
    if isinstance(older := pdf.Root.get("/Dests"), Dictionary):
        for key in [key for key, target in older.items() if is_dead(target)]:
            del older[key]
    for node in descendants(entry(pdf.Root, "/Names", "/Dests")):
        if isinstance(names := node.get("/Names"), Array):
            flat = list(names.as_list())
            pairs = zip(flat[::2], flat[1::2], strict=False)
            node.Names = Array([each for pair in pairs if not is_dead(pair[1]) for each in pair])


def _prune_fields(pdf: Pdf, annotations: list[Object]) -> None:
    form = pdf.Root.get("/AcroForm")
    gone = {each.objgen for each in annotations if each.is_indirect}

    def stays(field: Object) -> bool:
        return field.objgen not in gone

    for field in reversed(list(descendants(entry(form, "/Fields")))):
        if listed(field.get("/Kids")):
            _filter(field, "/Kids", stays)
            if not len(field.Kids) and field.is_indirect:
                gone.add(field.objgen)
    for key in "/Fields", "/CO":
        _filter(form, key, stays)
