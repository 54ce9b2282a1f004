"""The finished pages that `--resume` copies into a document.

They are in the earlier document, or in the hidden folder where a run leaves them until it is whole.
"""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from otsu_cli.batch.resume import DROPPED, KEY, as_made, is_final, page_key
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.manifest import MANIFEST, restored, streams_of
from otsu_cli.formats.stamp import Stamp
from otsu_cli.formats.tags import Tag, TaggedFile

_PAGE_FILE = re.compile(r"[0-9a-f]{32}\.page")
_FACTS = "facts"


class FinishedPages:
    """Each is known by its `page_key`. One that cannot be read, for any cause, is not there."""

    def __init__(self, path: str, format: str, stamps: list[Stamp]) -> None:
        self.taken: set[str] = set()
        self._path, self._format, self._folder = path, format, _folder_for(path)
        self._waiting = set(_page_files(self._folder))
        self._files = ExitStack()
        self._earlier: dict[str, tuple[int | None, dict[str, Any]]] = {}
        """The place in the document, unless the page was dropped, and the facts."""
        for index, stamp in enumerate(stamps):
            with suppress(Exception):
                key = page_key(stamp.digest, stamp.page, stamp.facts.get("part"), stamp.settings)
                if MANIFEST in stamp.facts:
                    self._earlier[key] = index, as_made(stamp.facts)
                for _, facts in stamp.facts.get(DROPPED, ()):
                    self._earlier[facts[KEY]] = None, facts

    def take(self, key: str) -> EncodedPage | None:
        """A page as its task gave it, but for its digest and number."""
        for read in self._from_document, self._from_folder:
            with suppress(Exception):
                if (page := read(key)) and is_final(page.facts):
                    self.taken.add(key)
                    return page
        return None

    def keep(self, key: str, page: EncodedPage) -> None:
        """Leave a page for the next run. An archive's checksums will tell if it was cut short."""
        if key in self.taken or not (page.dropped or MANIFEST in page.facts):
            return
        import zipfile

        with suppress(OSError):
            os.makedirs(self._folder, 0o700, exist_ok=True)
            with suppress(FileNotFoundError):  # It might be a link to someone's file.
                os.unlink(self._file(key))
            with zipfile.ZipFile(self._file(key), "x") as archive:
                archive.writestr(_FACTS, json.dumps([key, page.facts]))
                for index, stream in enumerate(streams_of(page)):
                    archive.writestr(str(index), stream)

    def close(self) -> None:
        """Let go of the earlier document, which Windows cannot replace while it is open."""
        self._files.close()

    def _from_document(self, key: str) -> EncodedPage:
        index, facts = self._earlier[key]
        return self._page(facts, () if index is None else self._streams_at(index))

    def _from_folder(self, key: str) -> EncodedPage | None:
        if f"{key}.page" not in self._waiting:
            return None
        import zipfile

        with zipfile.ZipFile(self._file(key)) as archive:
            its_key, facts = json.loads(archive.read(_FACTS))
            page = self._page(facts, map(archive.read, archive.namelist()))
        return page if its_key == key else None

    def _page(self, facts: dict[str, Any], streams: Iterable[bytes]) -> EncodedPage:
        page = EncodedPage(facts=facts, format=self._format)
        return restored(page, streams) if MANIFEST in facts else replace(page, dropped=True)

    def _file(self, key: str) -> str:
        return os.path.join(self._folder, f"{key}.page")

    @cached_property
    def _streams_at(self) -> Callable[[int], Iterable[bytes]]:
        file = self._files.enter_context(open(self._path, "rb"))  # noqa: SIM115
        if self._format == "pdf":
            from otsu_cli.pdf.objects import open_pdf
            from otsu_cli.pdf.read.own import page_streams

            pages = list(self._files.enter_context(open_pdf(file)).pages)
            return lambda index: page_streams(pages[index].obj)
        tiff, tags = TaggedFile(file), (Tag.STRIP_OFFSETS, Tag.STRIP_BYTES)
        strips = [tuple(map(each.integer, tags)) for each in tiff.directories()]
        return lambda index: [tiff.read(*strips[index])]


def clear_folder(path: str) -> None:
    """Remove the pages that waited for this document, and their folder if it holds no more."""
    with suppress(OSError):
        for name in _page_files(folder := _folder_for(path)):
            os.unlink(os.path.join(folder, name))
        os.rmdir(folder)


def _folder_for(path: str) -> str:
    """Of a long name only the end is used, so that there is room for the rest."""
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name[-60:]}.otsu")


def _page_files(folder: str) -> list[str]:
    with suppress(OSError, ValueError):
        return [name for name in os.listdir(folder) if _PAGE_FILE.fullmatch(name)]
    return []
