"""Where links and bookmarks lead, and how they follow their pages into another PDF."""

from collections.abc import Mapping
from itertools import islice, product

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Pdf, String, as_float, as_int

from otsu_cli.pdf.geometry import Box, PageView
from otsu_cli.pdf.navigation.moved import MovedPage
from otsu_cli.pdf.objects import (
    DEEPEST,
    Id,
    annotations,
    detached,
    entry,
    listed,
    numbers,
    scalar_copy,
    tree_items,
)

Action = dict[str, Object]
"""The entries that make a link or a bookmark lead somewhere; empty if it leads nowhere."""

_OUTWARD = [Name.URI, Name.GoToR, Name.Launch, Name.Named]
_OF_ACTION = "/S", "/URI", "/IsMap", "/F", "/D", "/N", "/NewWindow"
_OF_LINK = "/Border", "/BS", "/C", "/H", "/F", "/Contents"
_LINES = {Name.FitH: (Name.FitV, 1), Name.FitBH: (Name.FitBV, 1)}
_LINES |= {Name.FitV: (Name.FitH, 0), Name.FitBV: (Name.FitBH, 0)}
"""Views that are given by one line: the same on its side, and the axis of their number."""


Moves = Mapping[Id, list[MovedPage]]
"""The new pages that each old one has become."""


class Targets:
    """The places inside one PDF that its links and bookmarks name."""

    def __init__(self, pdf: Pdf) -> None:
        self.pages = [page.obj for page in pdf.pages]
        self._by_id: dict[Id | None, Object] = {page.objgen: page for page in self.pages}
        tree = tree_items(entry(pdf.Root, "/Names", "/Dests"), "/Names")
        self._named = {bytes(key): value for key, value in tree if isinstance(key, String)}
        if isinstance(older := pdf.Root.get("/Dests"), Dictionary):
            for key, value in older.items():
                self._named.setdefault(key[1:].encode(errors="surrogateescape"), value)

    def pin(self, holder: Object, *, names: bool) -> None:
        """Make a link or bookmark refer to its page itself: its number or name may not hold."""
        actions = [holder.get("/A"), *_values(holder.get("/AA"))]
        for action in islice(actions, DEEPEST):  # The list grows, and may go in a circle.
            actions += listed(entry(action, "/Next"))
        jumps = [
            (each, "/D") for each in actions if each is not None and entry(each, "/S") == Name.GoTo
        ]
        for owner, key in [(holder, "/Dest"), *jumps]:
            page, view = self.resolve(target := owner.get(key))
            if page in self._by_id and (names or isinstance(target, Array)):
                owner[key] = Array([self._by_id[page], *view])

    def pin_names(self, opening: Object | None) -> None:
        """The same for the named destinations, and for the view that the document opens with."""
        for target in [*self._named.values(), opening]:
            array = entry(target, "/D") if isinstance(target, Dictionary) else target
            page, _ = self.resolve(array)
            if isinstance(array, Array) and page in self._by_id:
                array[0] = self._by_id[page]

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
        if 0 <= (index := as_int(page, -1)) < len(self.pages):  # Against the rules, but common.
            page = self.pages[index]
        return page.objgen if isinstance(page, Dictionary) else None, view


def _values(table: Object | None) -> list[Object]:
    return list(table.values()) if isinstance(table, Dictionary) else []


def moved_action(holder: Object, targets: Targets, moves: Moves) -> Action | None:
    """For the new PDF; None if the page that it leads to is gone."""
    if (target := targets.of(holder)) is not None:
        page, view = target
        return {"/Dest": _destination(view, moves[page])} if page and page in moves else None
    action = holder.get("/A")
    if action is not None and entry(action, "/S") in _OUTWARD:
        return {"/A": Dictionary(detached(action, _OF_ACTION))}
    return {}


def _destination(view: list[Object], pages: list[MovedPage]) -> Object:
    """The same view, on the first of the pages that lie nearest to its place."""
    kind = scalar_copy(view[0]) if view and isinstance(view[0], Name) else None
    values = [as_float(each, None) for each in view[1:]] + [None] * 4
    if kind == Name.XYZ:
        page, point = _moved_point(values[0], values[1], pages)
        return Array([page.new, kind, *point, values[2]])
    if isinstance(kind, Name) and kind in _LINES:
        on_its_side, axis = _LINES[kind]
        page, (x, y) = _moved_point(None if axis else values[0], values[0] if axis else None, pages)
        return Array([page.new, on_its_side if page.is_sideways else kind, y if x is None else x])
    if kind == Name.FitR:
        box = Box.around([each or 0 for each in values[:4]])
        page, _ = _moved_point((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2, pages)
        return Array([page.new, kind, *page.box(box)])
    return Array([pages[0].new, Name.FitB if kind == Name.FitB else Name.Fit])


def _moved_point(
    x: float | None, y: float | None, pages: list[MovedPage]
) -> tuple[MovedPage, list[float | None]]:
    """None stands for "as it is", so the place may be a whole line, or the whole page."""
    shown, transform = PageView.of(pages[0].old).box, pages[0].encoded.transform
    samples = 5 if (is_changed := transform and transform.steps) else 1
    xs = np.linspace(shown.x0, shown.x1, samples) if x is None else [x]
    ys = np.linspace(shown.y0, shown.y1, samples) if y is None else [y]
    places = [(float(across), float(up)) for across in xs for up in ys]
    page, place = min(product(pages, places), key=lambda pair: pair[0].distance(pair[1]))
    moved, given = page.points(place), (y, x) if page.is_sideways else (x, y)
    if is_changed:  # The place may be cut away.
        moved = np.clip(moved, 0, page.encoded.in_units(page.encoded.paper_size)).round(3).tolist()
    return page, [None if old is None else new for old, new in zip(given, moved, strict=True)]


def moved_links(page: MovedPage, targets: Targets, moves: Moves) -> list[Object]:
    """Those of the old page's links that the new page shows."""
    shown, links = PageView.of(page.old).box, list[Object]()
    for old in annotations(page.old):
        box = Box.of(old.get("/Rect"))
        if old.get("/Subtype") != Name.Link or box is None or not (box & shown).area:
            continue
        box = page.box(box)
        if (box & page.content).area and (action := moved_action(old, targets, moves)):
            link = Dictionary(detached(old, _OF_LINK) | action)
            link.Type, link.Subtype, link.Rect = Name.Annot, Name.Link, Array(box)
            if len(quads := numbers(old.get("/QuadPoints"))) > 1:
                link.QuadPoints = Array(page.points(quads[: len(quads) // 2 * 2]))
            links.append(link)
    return links
