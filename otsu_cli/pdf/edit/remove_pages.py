"""Take pages out of a PDF, with whatever is on them or leads to them."""

from collections.abc import Callable, Collection

from pikepdf import Array, Dictionary, Object, Pdf

from otsu_cli.pdf.navigation.bookmarks import read_bookmarks, write_bookmarks
from otsu_cli.pdf.navigation.links import Action, Targets
from otsu_cli.pdf.objects import Id, annotations, descendants, entry, listed


def pin_destinations(pdf: Pdf, *, names: bool) -> None:
    """Before pages move: what leads to a page by its number, or by a name, gets the page itself."""
    targets = Targets(pdf)

    def pin(holder: Object) -> None:
        targets.pin(holder, names=names)

    targets.pin_names(pdf.Root.get("/OpenAction"))
    read_bookmarks(pdf, pin)
    for page in targets.pages:
        for holder in page, *annotations(page):
            pin(holder)


def keep_pages(pdf: Pdf, numbers: Collection[int]) -> None:
    """Pages are counted from 1."""
    pages, targets = [page.obj for page in pdf.pages], Targets(pdf)
    leaving = {index: page for index, page in enumerate(pages) if index + 1 not in numbers}
    gone = {page.objgen for page in leaving.values()}

    def is_dead(holder: Object) -> bool:
        return (target := targets.of(holder)) is not None and target[0] in gone

    def action_of(item: Object) -> Action | None:
        action = {key: item[key] for key in ("/Dest", "/A", "/SE") if key in item}
        return None if is_dead(item) else action

    write_bookmarks(pdf, read_bookmarks(pdf, action_of))
    for page in pages:
        _filter(
            page, "/Annots", lambda each: entry(each, "/Subtype") != "/Link" or not is_dead(each)
        )
    _prune_names(pdf, lambda target: targets.resolve(target)[0] in gone)
    _prune_fields(pdf, [each for page in leaving.values() for each in annotations(page)])
    _prune_tags(pdf, gone)
    for index, page in reversed(leaving.items()):
        del pdf.pages[index]
        for key in list(page.keys()):
            del page[key]  # Whatever still points to it would keep its image in the file.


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


def _prune_tags(pdf: Pdf, gone: set[Id]) -> None:
    """The elements stay, as they may span pages, but lose what they had on those that are gone."""
    pending: list[tuple[Object | None, bool]] = [(pdf.Root.get("/StructTreeRoot"), False)]
    seen = set[Id]()

    def is_gone(node: Object, as_its_parent: bool) -> bool:
        page = entry(node, "/Pg")
        return as_its_parent if page is None else page.objgen in gone

    while pending:
        node, is_lost = pending.pop()
        if not isinstance(node, Dictionary) or (node.is_indirect and node.objgen in seen):
            continue
        seen.add(node.objgen)
        kids = listed(node.get("/K"))
        left = [kid for kid in kids if entry(kid, "/S") is not None or not is_gone(kid, is_lost)]
        pending += [(kid, is_gone(kid, is_lost)) for kid in left]
        if len(left) < len(kids):
            node.K = Array(left)
        if is_lost and "/Pg" in node:
            del node.Pg
