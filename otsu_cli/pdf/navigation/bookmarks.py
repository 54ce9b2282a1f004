"""A PDF's bookmarks as a flat list, and back. They may nest to any depth, or go in a circle."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pikepdf import Dictionary, Name, Object, Pdf, String

from otsu_cli.pdf.navigation.links import Action
from otsu_cli.pdf.objects import Id, detached, entry, text_of


class Bookmark(NamedTuple):
    depth: int
    entries: dict[str, Object]
    is_open: bool
    is_empty_heading: bool = False
    """Whether it leads nowhere itself, and is only there for its children."""


def read_bookmarks(pdf: Pdf, action_of: Callable[[Object], Action | None]) -> list[Bookmark]:
    """One whose action is None is left out, and its children take its place."""
    found, seen = list[Bookmark](), set[Id]()
    pending = [(entry(pdf.Root, "/Outlines", "/First"), 0)]
    while pending:
        item, depth = pending.pop()
        if not isinstance(item, Dictionary) or (item.is_indirect and item.objgen in seen):
            continue
        seen.add(item.objgen)
        if (action := action_of(item)) is not None:
            title = {"/Title": String(text_of(item.get("/Title")))}
            entries = title | detached(item, ["/C", "/F"]) | action
            is_heading = not action and "/First" in item
            found.append(Bookmark(depth, entries, item.get_int("/Count", 0) > 0, is_heading))
        pending += [(item.get("/Next"), depth), (item.get("/First"), depth + (action is not None))]
    kept: list[Bookmark] = []
    for each in reversed(found):
        if not each.is_empty_heading or (kept and kept[-1].depth > each.depth):
            kept.append(each)
    return kept[::-1]


def write_bookmarks(pdf: Pdf, bookmarks: Sequence[Bookmark]) -> None:
    """In the place of those that it has."""
    if "/Outlines" in pdf.Root:
        del pdf.Root.Outlines
    if not bookmarks:
        return
    pdf.Root.Outlines = root = pdf.make_indirect(Dictionary(Type=Name.Outlines))
    parents: list[Object] = [root]
    items = []
    for bookmark in bookmarks:
        del parents[bookmark.depth + 1 :]
        parent, item = parents[-1], pdf.make_indirect(Dictionary(bookmark.entries))
        item.Parent = parent
        if (last := parent.get("/Last")) is None:
            parent.First = item
        else:
            last.Next, item.Prev = item, last
        parent.Last = item
        parents.append(item)
        items.append(item)
    # A count is of the descendants that show when it is open, and negative while it is closed.
    for bookmark, item in zip(bookmarks[::-1], items[::-1], strict=True):
        below = item.get_int("/Count", 0)
        if below and not bookmark.is_open:
            item.Count = -below
        item.Parent.Count = item.Parent.get_int("/Count", 0) + 1 + below * bookmark.is_open
