"""Copy a few objects out of a PDF, at a cost that does not depend on its length.

Unlike pikepdf's `copy_foreign`, this can put a stand-in in the place of an image.
"""

from pikepdf import Array, Dictionary, Object, Pdf, Stream

from otsu_cli.pdf.objects import Id, entry, new_pdf, scalar_copy

_PAGES = ["/Page", "/Pages"]


class Copies:
    """A new PDF, and what has been brought into it from one other."""

    def __init__(self) -> None:
        self.pdf: Pdf = new_pdf()
        self._known: dict[Id, Object] = {}
        self._unfilled: list[tuple[Object, Object]] = []

    def of(self, value: Object) -> Object:
        """With all that it refers to, but for pages. An indirect object is copied only once."""
        copy = self._copy(value)
        while self._unfilled:  # Not by recursion: objects may refer to each other at any depth.
            self._fill(*self._unfilled.pop())
        return copy

    def _copy(self, value: Object) -> Object:
        if not isinstance(value, Array | Dictionary | Stream):
            return scalar_copy(value) if getattr(value, "is_indirect", False) else value
        if not value.is_indirect:
            return self._fill(value, self._empty_like(value))
        if value.objgen not in self._known:
            if (copy := self.stand_in(value)) is None:
                copy = self.pdf.make_indirect(self._empty_like(value))
                self._unfilled.append((value, copy))
            self._known[value.objgen] = copy
        return self._known[value.objgen]

    def has(self, value: Object) -> bool:
        return value.objgen in self._known

    def stand_in(self, value: Object) -> Object | None:
        """What a subclass puts in the place of an indirect object."""
        return None

    def _empty_like(self, value: Object) -> Object:
        if isinstance(value, Stream):
            return self.pdf.make_stream(value.read_raw_bytes())
        return Array() if isinstance(value, Array) else Dictionary()

    def _fill(self, old: Object, new: Object) -> Object:
        if isinstance(old, Array):
            new.extend(Array([self._copy(x) if _is_wanted(x) else None for x in old.as_list()]))
            return new
        for key, item in old.items():
            if _is_wanted(item) and not (key == "/Length" and isinstance(old, Stream)):
                new[key] = self._copy(item)
        return new


def _is_wanted(value: Object | None) -> bool:
    return value is not None and entry(value, "/Type") not in _PAGES
