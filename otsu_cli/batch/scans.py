"""`--scans-only`: the work on one page of a PDF, which is done to its scan alone."""

import json
import threading
from dataclasses import replace

import numpy as np

from otsu_cli.batch.tasks import Done, Task, details_of
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.formats.pdf.parts import SIGNATURE
from otsu_cli.formats.readers.pdf import PdfDocument
from otsu_cli.formats.readers.pdf_scan import PageScan
from otsu_cli.formats.reading import Document
from otsu_cli.formats.writing import encode
from otsu_cli.stages.process import process
from otsu_cli.stages.result import facts_of
from otsu_cli.stages.settings import Settings

_MOST_RECENT = 4
_recent: dict[str, Done] = {}
"""The last results of this process, for the pages that show the same scan."""
_lock = threading.Lock()


def run_scan(task: Task, document: Document, number: int) -> Done:
    """Replace the page's scan, or keep the page."""
    assert isinstance(document, PdfDocument)
    scan, parts = document.scan(number)
    settings = task.settings
    done = _kept(settings)
    if scan and (not scan.is_bilevel or _alters_black_and_white(settings) or _may_drop(task, scan)):
        scan.check_size()
        done = _remembered(task, scan)
        if done.dropped:
            return done
        done = replace(done, swap=scan.swap if done.encoded else None)
    if SIGNATURE not in parts:
        return done
    warnings = [*done.facts["warnings"], "parts-dropped"]
    return replace(done, facts=done.facts | {"warnings": warnings, "was_signed": True})


def read_scan(document: Document, number: int) -> Page:
    """For `--stack`, which leaves out the pages that raise an error."""
    assert isinstance(document, PdfDocument)
    scan, _ = document.scan(number)
    if scan is None or scan.is_bilevel:
        raise InputError("the page has no scan with greys")
    return scan.read()


def check_scan(document: Document, number: int) -> None:
    """Refuse a scan that is too large, without decoding it."""
    assert isinstance(document, PdfDocument)
    scan, _ = document.scan(number)
    if scan and not scan.is_bilevel:
        scan.check_size()


def _kept(settings: Settings) -> Done:
    return Done({"params": settings.method.values(), "warnings": []}, None, None)


def _alters_black_and_white(settings: Settings) -> bool:
    return any(
        getattr(settings, name) for name in ("despeckle", "invert", "denoise", "scale", "dpi")
    )


def _may_drop(task: Task, scan: PageScan) -> bool:
    return task.settings.blank == "drop" and scan.is_alone


def _remembered(task: Task, scan: PageScan) -> Done:
    if task.stack:
        return _binarized(task, scan)
    key = json.dumps([scan.identity, scan.is_alone, task.explain, task.settings.for_stamp()])
    done = _recent.get(key) or _binarized(task, scan)
    with _lock:
        _recent[key] = done
        if len(_recent) > _MOST_RECENT:
            del _recent[next(iter(_recent))]
    return done


def _binarized(task: Task, scan: PageScan) -> Done:
    page, settings = scan.read(), task.settings
    stack = None if scan.is_bilevel or isinstance(task.stack, tuple) else task.stack
    [result] = process(page, settings, stack)
    details = details_of(task, page, result)
    if result.dropped and scan.is_alone:
        return Done(facts_of(result), None, details, dropped=True)
    if scan.is_bilevel and (
        not _alters_black_and_white(settings)
        or (scan.is_at_own_pixels and np.array_equal(result.white, page.grey > 127))
    ):
        return _kept(settings)
    del page  # Compressing needs memory too.
    return Done(facts_of(result), encode(scan.as_stored(result.white), "pdf", None), details)
