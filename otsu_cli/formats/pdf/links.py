"""Where links and bookmarks lead, and how they follow their pages into another PDF."""

from collections.abc import Mapping
from typing import NamedTuple

from pikepdf import Array, Dictionary, Matrix, Name, Object, Pdf, String, as_float, as_int

from otsu_cli.formats.pdf.objects import Id, annotations, detached, entry, numbers, tree_items
from otsu_cli.formats.pdf.sheet import Box, Sheet, is_sideways

Lead = dict[str, Object]
"""The entries that make a link or a bookmark lead somewhere; empty if it leads nowhere."""

_OUTWARD = [Name.URI, Name.GoToR, Name.Launch, Name.Named]
_OF_ACTION = "/S", "/URI", "/IsMap", "/F", "/D", "/N", "/NewWindow"
_OF_LINK = "/Border", "/BS", "/C", "/H", "/F", "/Contents"
_LINES = {Name.FitH: (Name.FitV, 1), Name.FitBH: (Name.FitBV, 1)}
_LINES |= {Name.FitV: (Name.FitH, 0), Name.FitBV: (Name.FitBH, 0)}
"""Views that are given by one line: the same on its side, and the axis of their number."""


class Landing(NamedTuple):
    """Where a page has gone."""

    page: Object
    matrix: Matrix
    """From the old page's space to the new one's."""


class Targets:
    """The places inside one PDF that its links and bookmarks name."""

    def __init__(self, pdf: Pdf) -> None:
        self._pages = [page.obj for page in pdf.pages]
        tree = tree_items(entry(pdf.Root, "/Names", "/Dests"), "/Names")
        self._named = {bytes(key): value for key, value in tree if isinstance(key, String)}
        if isinstance(older := pdf.Root.get("/Dests"), Dictionary):
            for key, value in older.items():
                self._named.setdefault(key[1:].encode(errors="surrogateescape"), value)

    def of(self, holder: Object) -> tuple[Id | None, list[Object]] | None:
        """The page, if there is one, and the view; None for what does not lead inside."""
        is_jump = entry(holder, "/A", "/S") == Name.GoTo
        target = entry(holder, "/A", "/D") if is_jump else holder.get("/Dest")
        return None if target is None else self.resolve(target)

    def resolve(self, target: Object | None) -> tuple[Id | None, list[Object]]:
        if isinstance(target, Name | String):
            target = self._named.get(bytes(target)[isinstance(target, Name) :])
        if isinstance(target, Dictionary):
            target = target.get("/D")
        if not isinstance(target, Array) or not len(target):
            return None, []
        page, *view = target.as_list()
        if 0 <= (index := as_int(page, -1)) < len(self._pages):  # Against the rules, but common.
            page = self._pages[index]
        return page.objgen if isinstance(page, Dictionary) else None, view


def moved_lead(holder: Object, targets: Targets, landings: Mapping[Id, Landing]) -> Lead | None:
    """For the new PDF; None if the page that it leads to is gone."""
    if (target := targets.of(holder)) is not None:
        page, view = target
        if page is None or page not in landings:
            return None
        return {"/Dest": Array([landings[page].page, *_moved_view(view, landings[page].matrix)])}
    action = holder.get("/A")
    if action is not None and entry(action, "/S") in _OUTWARD:
        return {"/A": Dictionary(detached(action, _OF_ACTION))}
    return {}


def _moved_view(view: list[Object], matrix: Matrix) -> list[object]:
    kind = view[0] if view else None
    values = [as_float(each, None) for each in view[1:]] + [None] * 4
    if kind == Name.XYZ:
        return [kind, *_moved_point(values[0], values[1], matrix), values[2]]
    if isinstance(kind, Name) and kind in _LINES:
        on_its_side, axis = _LINES[kind]
        x, y = _moved_point(None if axis else values[0], values[0] if axis else None, matrix)
        return [on_its_side if is_sideways(matrix) else kind, y if x is None else x]
    if kind == Name.FitR:
        return [kind, *_rounded(Box.around([each or 0 for each in values[:4]]).under(matrix))]
    return [Name.FitB if kind == Name.FitB else Name.Fit]


def _moved_point(x: float | None, y: float | None, matrix: Matrix) -> list[float | None]:
    """None stands for "as it is"."""
    given = (y, x) if is_sideways(matrix) else (x, y)
    moved = _rounded(matrix.transform((x or 0, y or 0)))
    return [None if old is None else new for old, new in zip(given, moved, strict=True)]


def _rounded(values: tuple[float, ...]) -> list[float]:
    return [round(value, 3) for value in values]


def moved_links(page: Object, targets: Targets, landings: Mapping[Id, Landing]) -> list[Object]:
    """A page's links, for the page that it has become."""
    shown, matrix, links = Sheet.of(page).box, landings[page.objgen].matrix, list[Object]()
    for old in annotations(page):
        box = Box.of(old.get("/Rect"))
        if old.get("/Subtype") != Name.Link or box is None or not (box & shown).area:
            continue
        if lead := moved_lead(old, targets, landings):
            link = Dictionary(detached(old, _OF_LINK) | lead)
            link.Type, link.Subtype = Name.Annot, Name.Link
            link.Rect = Array(_rounded(box.under(matrix)))
            if quads := numbers(old.get("/QuadPoints")):
                points = map(matrix.transform, zip(quads[::2], quads[1::2], strict=False))
                link.QuadPoints = Array([value for point in points for value in _rounded(point)])
            links.append(link)
    return links
