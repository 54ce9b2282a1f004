"""`--blank drop` in a document: which pages it will hold is known only when all are done."""

import json
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from hashlib import sha256

from otsu_cli.core.errors import OutputError
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.stamp import Stamp

AMONG = "among"
"""The stamp's fact that stands for all pages that were judged, the dropped ones too."""

Judged = tuple[str, int]
"""A page's input, by its digest, and its number there."""


@contextmanager
def without_dropped(
    pages: Iterable[tuple[EncodedPage, bool]],
) -> Iterator[tuple[Iterator[EncodedPage], int]]:
    """The pages that are not dropped, and their number. They wait in a temporary file."""
    judged, kept = list[Judged](), 0
    with tempfile.SpooledTemporaryFile(1 << 23) as spool:
        for page, dropped in pages:
            judged.append((page.digest, page.number))
            if not dropped:
                kept += 1
                try:
                    pickle.dump(page, spool)
                except OSError as error:
                    raise OutputError(plain_cause(error)) from error
        among = {AMONG: _summary(judged)} if kept < len(judged) else {}
        spool.seek(0)
        left = (pickle.load(spool) for _ in range(kept))
        yield (replace(page, facts=page.facts | among) for page in left), kept


def with_gaps(stamps: list[Stamp], wanted: list[Judged]) -> list[Stamp | None] | None:
    """Each wanted page's stamp, or None if it was dropped; None if other pages were judged."""
    if stamps[0].facts.get(AMONG) != _summary(wanted):
        return None
    kept = {(stamp.digest, stamp.page): stamp for stamp in stamps}
    return [kept.get(page) for page in wanted]


def _summary(pages: list[Judged]) -> str:
    return sha256(json.dumps(pages).encode()).hexdigest()[:32]
