"""`--blank drop` in a document: which pages it will hold is known only when all are done."""

import json
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256

from otsu_cli.batch.documents import Ready
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.stamp import Stamp

AMONG = "among"
"""The stamp's fact that stands for all pages that were judged, the dropped ones too."""

Judged = tuple[str, int]
"""A page's input, by its digest, and its number there."""


def without_dropped(
    pages: Iterable[tuple[Ready | None, Stamp]],
) -> Iterator[tuple[Ready, Stamp]]:
    """The pages that are left, with their stamps put right. They wait in a temporary file."""
    judged, kept = list[Judged](), 0
    with tempfile.SpooledTemporaryFile(1 << 23) as spool:
        for page, stamp in pages:
            judged.append((stamp.digest, stamp.page))
            if page:
                kept += 1
                try:
                    pickle.dump((page, stamp), spool)
                except OSError as error:
                    raise OutputError(plain_cause(error)) from error
        among = {AMONG: _summary(judged)} if kept < len(judged) else {}
        spool.seek(0)
        for _ in range(kept):
            page, stamp = pickle.load(spool)
            yield page, replace(stamp, pages=kept, facts=stamp.facts | among)


def with_gaps(stamps: list[Stamp], wanted: list[Judged]) -> list[Stamp | None] | None:
    """Each wanted page's stamp, or None if it was dropped; None if other pages were judged."""
    if stamps[0].facts.get(AMONG) != _summary(wanted):
        return None
    kept = {(stamp.digest, stamp.page): stamp for stamp in stamps}
    return [kept.get(page) for page in wanted]


def _summary(pages: list[Judged]) -> str:
    return sha256(json.dumps(pages).encode()).hexdigest()[:32]
