"""Take out of a PDF the images that nothing draws any more.

An image stays in the file while any table of resources lists it. qpdf would tidy only those of
pages, but annotations, fields, patterns and fonts may share them.
"""

import re
from collections.abc import Iterator

from pikepdf import Array, Dictionary, Object, Pdf, Stream

from otsu_cli.core.errors import InputError
from otsu_cli.pdf.analyse.instructions import data_of
from otsu_cli.pdf.objects import Id, entry, inherited

_TABLES = "/XObject", "/Pattern"
_USE = re.compile(rb"(/[^\0\s/\[\]<>(){}%]++)(?:[\0\s]|%[^\r\n]*+)++(?:Do|scn|SCN)")
_ESCAPE = re.compile(rb"#([0-9a-fA-F]{2})")


def remove_unused_images(pdf: Pdf) -> None:
    walk = _UseFinder(pdf)
    for table in walk.tables:
        for name, thing in list(table.items()):
            if isinstance(thing, Stream) and thing.objgen not in walk.reached:
                del table[name]


class _UseFinder:
    """Goes through all of a PDF, but from a table only to what some content names."""

    def __init__(self, pdf: Pdf) -> None:
        self.reached: set[Id] = set()
        self.tables: list[Object] = []
        self._borrowed: set[str] = set()
        """Names from content without resources of its own. They may mean anything so named."""
        self._pending: list[Object | None] = [pdf.trailer]
        while self._pending:
            while self._pending:
                self._visit(self._pending.pop())
            self._pending = [
                thing
                for table in self.tables
                for name in self._borrowed & table.keys()
                if isinstance(thing := table[name], Stream) and thing.objgen not in self.reached
            ]

    def _visit(self, node: Object | None) -> None:
        if not isinstance(node, Array | Dictionary | Stream) or not self._is_new(node):
            return
        if isinstance(node, Array):
            self._pending += node.as_list()
            return
        for key, value in node.items():
            if key not in _TABLES or not isinstance(value, Dictionary):
                self._pending.append(value)
            elif self._is_new(value):
                self.tables.append(value)
        for content in _contents_of(node):
            self._follow(content, inherited(node, "/Resources"))

    def _is_new(self, node: Object) -> bool:
        was_reached = node.is_indirect and node.objgen in self.reached
        self.reached.add(node.objgen)
        return not was_reached

    def _follow(self, content: Object, resources: Object | None) -> None:
        tables = [entry(resources, kind) for kind in _TABLES]
        own = [table for table in tables if isinstance(table, Dictionary)]
        try:
            names = _names_in(data_of(content))
        except InputError:  # A viewer may make more of it than we do.
            self._pending += [thing for table in own for thing in table.values()]
            return
        for name in names:
            things = [table[name] for table in own if name in table]
            self._pending += things
            if not things:
                self._borrowed.add(name)


def _contents_of(node: Object) -> Iterator[Object]:
    """What draws with this node's resources: a page, a form, a pattern, or a font's letters."""
    if isinstance(node, Stream):
        if "/BBox" in node or node.get("/Subtype") == "/Form":
            yield node
    elif isinstance(letters := node.get("/CharProcs"), Dictionary):
        yield from (each for each in letters.values() if isinstance(each, Stream))
    elif isinstance(node.get("/Contents"), Array | Stream):
        yield node


def _names_in(data: bytes) -> set[str]:
    """Those that it draws. A parser could lose its way in damage, and miss one."""
    spelt = set(_USE.findall(data))
    names = (_ESCAPE.sub(lambda code: bytes([int(code[1], 16)]), each) for each in spelt)
    return {each.decode(errors="surrogateescape") for each in names}
