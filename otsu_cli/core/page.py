"""One page of an input, upright and grey."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from otsu_cli.core.arrays import Array, ByteArray

Dpi = tuple[float, float]
MAX_PAGES = 10_000


class ScanFacts(NamedTuple):
    """What is known of a page that is only the scan on a PDF page, for `--scans-only`."""

    is_bilevel: bool
    """Such a scan takes no part in a stack."""
    is_alone: bool
    """Whether the PDF page has nothing else to be seen or clicked, so that it may be dropped."""
    is_searchable: bool
    """Whether the PDF page has text."""


@dataclass(frozen=True, eq=False)
class Page:
    """A page as a viewer shows it, with its greys in the file's own units."""

    grey: Array
    """Rows by columns; integers or floats in native byte order."""
    dpi: Dpi | None = None
    """Across and down, where the file states a resolution."""
    number: int = 1
    """Its place in the file, counted from 1."""
    has_text: bool = False
    """Whether it is a PDF page with selectable text."""
    colour: ByteArray | None = field(default=None, repr=False, kw_only=True)
    """Rows by columns by 8-bit RGB, on white paper, if the page has colour and it was asked for."""
    profile: bytes | None = field(default=None, repr=False, kw_only=True)
    """The file's ICC profile. It is applied only to colours that a result shows."""
    parts: tuple[str, ...] = field(default=(), kw_only=True)
    """What else its PDF has that a picture cannot hold, such as "comments"."""
    may_be_photo: bool = field(default=False, repr=False, kw_only=True)
    """Whether it may come from a camera, whose stated resolution means nothing."""
    focal_length: float | None = field(default=None, repr=False, kw_only=True)
    """Of the camera's lens, in millimetres on 35 mm film, where the file states it."""
    scan: ScanFacts | None = field(default=None, repr=False, kw_only=True)
    _siblings: Any = field(default=None, repr=False, kw_only=True)
    """How the API finds its file's other pages, for `stack`."""
    _file: tuple[int, int] | None = field(default=None, repr=False)
    """The file that the API read it from, which its result must not overwrite."""
