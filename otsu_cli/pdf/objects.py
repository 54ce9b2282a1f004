"""Open a PDF, and read its objects, any of which may be missing or of the wrong type."""

import logging
from collections.abc import Iterable, Iterator
from typing import BinaryIO, TypeVar

import pikepdf
from pikepdf import Array, Dictionary, Matrix, Object, Pdf, Stream, String

from otsu_cli.core.errors import InputError

DAMAGED = "the PDF is damaged"
LOCKED = "the PDF needs a password"
DEEPEST = 64
"""Trees and forms that nest deeper than this are taken to go round in a circle."""

Id = tuple[int, int]
Value = TypeVar("Value", Object, Object | None)

# Without a handler of their own, Python would print their log lines.
for _library in "pikepdf", "pypdfium2":
    logging.getLogger(_library).addHandler(logging.NullHandler())


def open_pdf(stream: BinaryIO, *, lazily: bool = False) -> Pdf:
    """Opened `lazily`, its pages are not given what they inherit."""
    try:
        return Pdf.open(stream, inherit_page_attributes=not lazily, conversion_mode="explicit")
    except pikepdf.PasswordError as error:
        raise InputError(LOCKED) from error
    except pikepdf.PdfError as error:
        raise InputError(DAMAGED) from error


def new_pdf() -> Pdf:
    return Pdf.new(conversion_mode="explicit")


def check_page_count(pdf: Pdf, stated: int) -> None:
    if len(pdf.pages) != stated:
        raise InputError(f"{DAMAGED}: it has more or fewer pages than it says")


def entry(holder: Object | None, *keys: str) -> Object | None:
    """The value at the end of a path of keys."""
    for key in keys:
        holder = holder.get(key) if isinstance(holder, Dictionary | Stream) else None
    return _direct(holder)


def inherited(node: Object | None, key: str) -> Object | None:
    """An entry of a page or a field, or of the nearest ancestor that has it."""
    for _ in range(DEEPEST):
        if node is None or key in node:
            break
        node = parent if isinstance(parent := node.get("/Parent"), Dictionary) else None
    return entry(node, key)


def listed(value: Object | None) -> list[Object]:
    """An array's items. Where PDF takes an array, it often takes one item alone too."""
    items = list(value.as_list()) if isinstance(value, Array) else [value]
    return [_direct(item) for item in items if item is not None]


def _direct(value: Value) -> Value:
    """Any value may be an indirect object, and pikepdf can neither hash nor move such a name."""
    # The numbers in an array of a content stream come as Python's own.
    if not isinstance(value, Object) or isinstance(value, Array | Dictionary | Stream):
        return value
    return scalar_copy(value) if value.is_indirect else value


def numbers(value: Object | None) -> list[float]:
    return [pikepdf.as_float(item, 0.0) for item in listed(value)]


def matrix_of(value: Object | None) -> Matrix:
    return Matrix(*six) if len(six := numbers(value)) == 6 else Matrix()


def text_of(value: Object | None) -> str:
    if not isinstance(value, String):
        return ""
    data = bytes(value)
    text = data.decode("utf-8-sig", "replace") if data.startswith(b"\xef\xbb\xbf") else str(value)
    return text.rstrip("\0")


def annotations(page: Object) -> list[Object]:
    return [each for each in listed(page.get("/Annots")) if isinstance(each, Dictionary)]


def descendants(roots: Object | None) -> Iterator[Object]:
    """Each node of a tree of `/Kids` once, in order."""
    pending, seen = listed(roots)[::-1], set[Id]()
    while pending:
        node = pending.pop()
        if isinstance(node, Dictionary) and not (node.is_indirect and node.objgen in seen):
            seen.add(node.objgen)
            yield node
            pending += listed(node.get("/Kids"))[::-1]


def tree_items(root: Object | None, key: str) -> Iterator[tuple[Object, Object]]:
    """The pairs in a tree of `/Names` or `/Nums`, sorted or not."""
    for node in descendants(root):
        if isinstance(items := node.get(key), Array):
            flat = list(items.as_list())
            yield from zip(flat[::2], flat[1::2], strict=False)


def detached(holder: Object, keys: Iterable[str]) -> dict[str, Object]:
    """Copies of some simple entries, which refer to nothing and so fit into any PDF."""
    copies = {key: _detached(holder.get(key), 3) for key in keys}
    return {key: value for key, value in copies.items() if value is not None}


def _detached(value: Object | None, depth: int) -> Object | None:
    if value is None or isinstance(value, Stream) or depth < 0:
        return None
    if isinstance(value, Array):
        return Array([_detached(item, depth - 1) for item in value.as_list()])
    if isinstance(value, Dictionary):
        copy = Dictionary()  # Its constructor refuses a key that is not UTF-8, as in Shift JIS.
        for key, item in value.items():
            if (own := _detached(item, depth - 1)) is not None:
                copy[key] = own
        return copy
    return scalar_copy(value)


def scalar_copy(value: Object) -> Object:
    """A number, name or string that belongs to no PDF."""
    with pikepdf.explicit_conversion():
        return Object.parse(value.unparse(resolved=True))
