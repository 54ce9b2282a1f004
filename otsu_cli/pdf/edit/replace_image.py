"""Put a new image in the place of a page's scan, and leave all else as it is."""

from collections.abc import Container
from itertools import count

import pikepdf
from pikepdf import ContentStreamInlineImage, Dictionary, Name, Object, Pdf, Stream

from otsu_cli.formats.encoded import Address, ScanLocation
from otsu_cli.pdf.analyse.instructions import Instruction, Resources, data_of, parse

_ENCODING = {"/Length", "/Filter", "/DecodeParms"}
_BELONGING = "/OC", "/StructParent"


class ImageReplacer:
    """The changes to one PDF. Content that other pages may share is copied, not changed.

    Tables of resources only gain names: one may list the scans of all pages. See `unused_images`.
    """

    def __init__(self, pdf: Pdf) -> None:
        self._pdf = pdf
        self._stored: dict[str, Object] = {}
        self._names = (Name(f"/Otsu{number}") for number in count())

    def replace(
        self, page: Object, scan: ScanLocation, image: Object | None, text: Object | None = None
    ) -> None:
        """Both are in another PDF. `image` may be a form too, and without one the scan stays."""
        self._scan = scan._replace(parts=()) if image is None else scan
        self._image, self._text = image, text
        page.Contents = self._pdf.make_stream(self._rewritten(page, Resources.of(page), ()))

    def _rewritten(self, holder: Object, resources: Resources, outer: Address) -> bytes:
        """The content of a page or a form, whose resources get the names that it needs."""
        scan, depth = self._scan, len(outer)
        ways = [each for each in (*scan.parts, scan.place) if each[:depth] == outer]
        instructions = parse(data_of(holder))[0]
        names = _table_for(holder, resources)
        pieces, done = [], 0
        for index in sorted({each[depth] for each in ways if len(each) > depth}):
            address, instruction = (*outer, index), instructions[index]
            old = _drawn_by(instruction, resources)
            pieces.append(pikepdf.unparse_content_stream(instructions[done:index]))
            done = index + 1
            if address == scan.place:
                new = (
                    [self._stored_for(old if address in scan.parts else None)] if scan.parts else []
                )
                new += [] if self._text is None else [self._pdf.copy_foreign(self._text)]
                draws = b" ".join(self._added(names, each) + b" Do" for each in new)
                pieces.append(b"q %b cm %b Q" % (scan.matrix, draws))
            if address in scan.parts:
                continue
            if old is not None and any(each[: depth + 1] == address != each for each in ways):
                pieces.append(self._added(names, self._form(old, resources, address)) + b" Do")
            else:
                done = index
        pieces.append(pikepdf.unparse_content_stream(instructions[done:]))
        return b"\n".join(pieces)

    def _form(self, old: Object, resources: Resources, address: Address) -> Object:
        form = old
        if not _is_tagged(old):
            form = self._pdf.make_stream(data_of(old))
            _copy(old, form, old.keys() - _ENCODING)
        form.write(self._rewritten(form, resources.within(form), address))
        return form

    def _stored_for(self, old: Object | None) -> Object:
        assert self._image is not None
        if self._scan.key not in self._stored:
            new = self._pdf.copy_foreign(self._image)
            if old is not None:
                _copy(old, new, _BELONGING)
            if old is not None and _is_tagged(old):
                old.write(new.read_raw_bytes())
                for key in old.keys() - {"/Length"}:
                    del old[key]
                _copy(new, old, new.keys() - {"/Length"})
                return old
            self._stored[self._scan.key] = new
        return self._stored[self._scan.key]

    def _added(self, names: Object, thing: Object) -> bytes:
        name = next(each for each in self._names if each not in names)
        names[name] = thing
        return name.unparse()


def _table_for(holder: Object, resources: Resources) -> Object:
    """The images and forms that it can draw. What it had only borrowed becomes its own."""
    if not isinstance(holder.get("/Resources"), Dictionary):
        scope = next((each for each in resources.scopes if isinstance(each, Dictionary)), None)
        holder.Resources = Dictionary() if scope is None else scope.copy()
    if not isinstance(holder.Resources.get("/XObject"), Dictionary):
        table = resources.table("/XObject")
        holder.Resources.XObject = Dictionary() if table is None else table.copy()
    return holder.Resources.XObject


def _is_tagged(thing: Object) -> bool:
    """Then the document's tags point to it, so it is drawn only once and must stay that object."""
    return "/StructParent" in thing or "/StructParents" in thing


def _copy(source: Object, target: Object, keys: Container[str]) -> None:
    for key, value in source.items():  # `get` would refuse a key that is not UTF-8.
        if key in keys and value is not None:
            target[key] = value


def _drawn_by(instruction: Instruction, resources: Resources) -> Object | None:
    if isinstance(instruction, ContentStreamInlineImage) or not instruction.operands:
        return None
    thing = resources.get("/XObject", list(instruction.operands)[-1])
    return thing if isinstance(thing, Stream) else None
