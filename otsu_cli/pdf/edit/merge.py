"""Add other PDFs to a document, each in a time that does not grow with their number."""

import os
import re
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import suppress

from pikepdf import Array, Dictionary, Name, NameTree, Object, Pdf, Stream, String

from otsu_cli.core.errors import InputError
from otsu_cli.formats.causes import ENCRYPTED
from otsu_cli.pdf.edit.remove_pages import pin_destinations
from otsu_cli.pdf.objects import entry, listed, scalar_copy, text_of, tree_items

_CLAIMS = "/pdfa/ns/id/", "/pdfua/ns/id/", "/pdfx/ns/id/", "/pdfx/1.3/}GTS_"
"""In XMP, parts of the keys by which a document says that all of it meets a standard."""


class Merger:
    """pikepdf brings pages, bookmarks and layers. Its way with form fields is quadratic."""

    def __init__(self, result: Pdf) -> None:
        self._result = result
        self.version = ""
        """The highest among the added PDFs."""
        self._numbers = Counter[tuple[str, str]]()
        self._field_names: set[str] | None = None

    def add(self, pdf: Pdf) -> None:
        """Append its pages and all that belongs to them, but for its tags. It is changed too."""
        if pdf.is_encrypted:
            raise InputError(ENCRYPTED)
        stated = entry(pdf.Root, "/Version")
        versions = pdf.pdf_version, str(stated)[1:] if isinstance(stated, Name) else ""
        self.version = max(self.version, *filter(re.compile(r"\d\.\d").fullmatch, versions), "")
        pin_destinations(pdf, names=True)
        for holder in _containers(pdf):
            _remove(holder, "/StructParent", "/StructParents")  # They would point to other tags.
        form = pdf.Root.get("/AcroForm")
        _remove(pdf.Root, "/AcroForm")
        self._result.add_pages_from(pdf)
        if isinstance(form, Dictionary) and listed(form.get("/Fields")):
            self._add_fields(self._copy(pdf, form))
        self.add_attachments(pdf)

    def add_attachments(self, pdf: Pdf) -> None:
        """A second `x.txt` becomes `x-2.txt`."""
        files = list(tree_items(entry(pdf.Root, "/Names", "/EmbeddedFiles"), "/Names"))
        named = {file.objgen for _, file in files if isinstance(file, Dictionary)}
        associated = [each for each in listed(pdf.Root.get("/AF")) if each.objgen not in named]
        for key, file in [*files, *((String("file"), each) for each in associated)]:
            if not isinstance(file, Dictionary):
                continue
            if pdf.is_encrypted:
                raise InputError(ENCRYPTED)
            names = _table(self._result.Root, "/Names")
            if not isinstance(names.get("/EmbeddedFiles"), Dictionary):
                names.EmbeddedFiles = Dictionary(Names=[])
            names.EmbeddedFiles = self._result.make_indirect(names.EmbeddedFiles)
            tree, file = NameTree(names.EmbeddedFiles), self._copy(pdf, file)
            shown = text_of(file.get("/UF")) or text_of(file.get("/F")) or text_of(key)
            stem, suffix = os.path.splitext(shown)
            name = text_of(key) if key != "file" else shown
            if name in tree:
                name = self._unused(stem + "-", suffix, tree, first=2)
                file.F = file.UF = String(name)
            tree[name] = file

    def finish(self) -> None:
        """Withdraw what the first document claims of itself, which the others need not meet."""
        root = self._result.Root
        if isinstance(marks := root.get("/MarkInfo"), Dictionary):
            marks.Marked = False
        _remove(self._result.trailer.get("/Info"), "/GTS_PDFXVersion", "/GTS_PDFXConformance")
        if isinstance(root.get("/Metadata"), Stream):
            xmp = self._result.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False)
            with suppress(Exception):  # Broken XMP is common, and claims nothing.
                if claims := [key for key in xmp if any(part in key for part in _CLAIMS)]:
                    with xmp:
                        for key in claims:
                            del xmp[key]

    def _add_fields(self, added: Object) -> None:
        """Fields of one name would share their value, so a second `name` becomes `name+1`."""
        form = _table(self._result.Root, "/AcroForm")
        for key in "/Fields", "/CO":
            if key in added and not isinstance(form.get(key), Array):
                form[key] = Array()
        if self._field_names is None:
            self._field_names = {text_of(entry(each, "/T")) for each in listed(form.Fields)}
        for field in listed(added.Fields):
            if not isinstance(field, Dictionary):
                continue
            if (name := text_of(field.get("/T"))) and name in self._field_names:
                field.T = String(name := self._unused(name + "+", "", self._field_names, first=1))
            self._field_names.add(name)
            for key in {"/DA", "/Q"} & added.keys() - field.keys():
                field[key] = added[key]
            form.Fields.append(field)
        for field in listed(added.get("/CO")):
            form.CO.append(field)
        if added.get_bool("/NeedAppearances", False):
            form.NeedAppearances = True
        if isinstance(fonts := entry(added, "/DR", "/Font"), Dictionary):
            known = _table(_table(form, "/DR"), "/Font")
            for name, font in fonts.items():
                if name not in known and font is not None:
                    known[name] = font

    def _unused(self, start: str, end: str, taken: Container[str], first: int) -> str:
        while (name := f"{start}{first + self._numbers[start, end]}{end}") in taken:
            self._numbers[start, end] += 1
        return name

    def _copy(self, pdf: Pdf, value: Object) -> Object:
        return self._result.copy_foreign(value if value.is_indirect else pdf.make_indirect(value))


def _containers(pdf: Pdf) -> Iterator[Object]:
    """All arrays and dictionaries, with indirect names made direct: pikepdf fails on those."""
    pending = list(pdf.objects)
    while pending:
        if isinstance(holder := pending.pop(), Array | Dictionary | Stream):
            items: list[tuple[int | str, Object]] = (
                [*enumerate(holder.as_list())] if isinstance(holder, Array) else [*holder.items()]
            )
            for key, value in items:
                if isinstance(value, Name) and value.is_indirect:
                    holder[key] = scalar_copy(value)
                elif isinstance(value, Array | Dictionary) and not value.is_indirect:
                    pending.append(value)
            yield holder


def _table(holder: Object, key: str) -> Object:
    if not isinstance(holder.get(key), Dictionary):
        holder[key] = Dictionary()
    return holder[key]


def _remove(holder: Object | None, *keys: str) -> None:
    for key in keys:
        if isinstance(holder, Dictionary | Stream) and key in holder:
            del holder[key]
