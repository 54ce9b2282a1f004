"""A binarized page."""

import io
import os
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.core.errors import UsageError, naming
from otsu_cli.core.layout import Layout
from otsu_cli.core.page import Dpi
from otsu_cli.core.transform import Transform
from otsu_cli.documents import check_replaceable, encode, encode_shades, write_document
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.destination import format_of, path_of
from otsu_cli.formats.encoded import EncodedPage, Layer, Word
from otsu_cli.formats.manifest import with_manifest
from otsu_cli.methods.base import Threshold
from otsu_cli.methods.explanation import Explanation
from otsu_cli.stages.base import Placement, StagedPage
from otsu_cli.stages.settings import Settings

_RELEASED_FACTS = (
    "params",
    "threshold",
    "width",
    "height",
    "dpi",
    "scale",
    "skew",
    "black_fraction",
    "separability",
    "warnings",
)
FACTS = (*_RELEASED_FACTS, "corners", "rotation", "part", "words")
"""The keys of a record that describe its page. The stamp keeps them for `--resume`."""


@dataclass(frozen=True)
class Provenance:
    """What a result was made from, and how."""

    settings: dict[str, Any]
    page: int
    digest: str = ""
    """Of the input file; empty for a page that was given in memory."""
    file: tuple[int, int] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A binarized page. The attributes after the arrays are those of the JSON record."""

    white: BoolArray = field(repr=False)
    """True where the result is white, or with `tones`, lighter than middle grey."""
    levels: ByteArray = field(repr=False)
    """Each pixel's class, from 0; only `multi-otsu` has more than two. With `tones`, its grey."""
    method: str
    params: dict[str, Any]
    threshold: Threshold
    dpi: Dpi | None
    scale: float | None = None
    skew: float | None = None
    corners: list[list[float]] | None = None
    rotation: int | None = None
    part: int | None = None
    words: int | None = None
    reason: str | None = None
    """Why it has the warning `no-text`."""
    black_fraction: float
    separability: float | None
    warnings: list[str]
    dropped: bool
    """Whether `blank="drop"` leaves the page out, so that `save` writes nothing."""
    _classes: int = field(repr=False)
    _shades: ByteArray | None = field(repr=False)
    _settings: Settings = field(repr=False)
    _layers: tuple[Layer, ...] = field(repr=False)
    _lines: tuple[tuple[Word, ...], ...] = field(repr=False)
    _placement: Placement = field(repr=False)
    _layout: Layout = field(repr=False)
    _origin: Provenance = field(repr=False)
    _transform: Transform = field(repr=False)
    _explanation: Explanation = field(repr=False)

    @property
    def page(self) -> int:
        """Its input's page number."""
        return self._origin.page

    @property
    def width(self) -> int:
        """In pixels."""
        return int(self.white.shape[1])

    @property
    def height(self) -> int:
        """In pixels."""
        return int(self.white.shape[0])

    def to_pil(self) -> Image.Image:
        """A new image of mode 1, L for greys or RGB for colour, with any `dpi` in its `info`."""
        pixels = greys_of(self) if self._classes > 2 else self.white
        image = Image.fromarray(pixels if self._shades is None else self._shades.copy())
        if self.dpi:
            image.info["dpi"] = self.dpi
        return image

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        stream = io.BytesIO()
        self.to_pil().save(stream, "PNG", compress_level=1)
        return stream.getvalue()

    def save(
        self, path: str | os.PathLike[str], *, format: str | None = None, force: bool = False
    ) -> None:
        """Write the result, in the format of the suffix, whole or not at all.

        A file that otsu did not write is replaced only with `force`, and the input never.
        """
        name, origin = path_of(path), self._origin
        if not os.path.basename(name):
            raise UsageError(f"{name!r} names a folder; a result is saved as a file")
        if self.dropped:
            return
        encoded = with_manifest(encoded_as(self, format := format_of(name, format)))
        with naming(name):
            check = partial(check_replaceable, name, force=force, inputs={origin.file})
            check()
            with replacing(name, check) as stream:
                write_document(stream, format, [encoded], origin.settings)


def result_of(page: StagedPage, settings: Settings, *, dropped: bool) -> Result:
    """What is kept of a page that has passed the stages."""
    classes, white, outcome, explanation = page.result
    is_white, shades = classes.view(bool) if white == 1 else classes == white, None
    if settings.tones != "bw":
        shades = classes if page.colour is None else page.colour
        if page.padding is not None:
            shades[page.padding] = classes[page.padding] = white
        is_white = classes > white // 2
    light = np.count_nonzero(classes if shades is None else is_white)
    return Result(
        white=is_white,
        levels=classes,
        method=settings.method.name,
        threshold=outcome.threshold,
        dpi=page.dpi,
        black_fraction=round(1 - int(light) / classes.size, 6),
        separability=round(explanation.split.separability, 6) if explanation.split else None,
        warnings=list(page.warnings),
        dropped=dropped,
        corners=page.corners,
        part=page.part,
        **page.facts,
        _classes=white + 1,
        _shades=shades,
        _settings=settings,
        _layers=page.layers,
        _lines=page.lines,
        _placement=page.placement,
        _layout=page.layout,
        _origin=Provenance(settings.for_stamp(), page.number, file=page._file),
        _transform=page.transform,
        _explanation=explanation,
    )


def facts_of(result: Result) -> dict[str, Any]:
    """A result's part of its record, as JSON values."""
    facts = {key: getattr(result, key) for key in (*FACTS, "reason")}
    facts = {key: fact for key, fact in facts.items() if fact is not None or key in _RELEASED_FACTS}
    if result.dpi:
        rounded = (round(float(dots), 2) for dots in result.dpi)
        facts["dpi"] = [int(dots) if dots.is_integer() else dots for dots in rounded]
    return facts


def greys_of(result: Result) -> ByteArray:
    """A result as its file shows it, from 0 for black to 255 for white."""
    return np.linspace(0, 255, result._classes).round().astype(np.uint8)[result.levels]


def encoded_as(result: Result, format: str) -> EncodedPage:
    """A result compressed for a file of this format."""
    result._settings.check_format(format)
    dpi, points = result._placement if format == "pdf" else (result.dpi, None)
    if result._layers:
        page = EncodedPage((result.width, result.height), result._layers, format=format, dpi=dpi)
    elif result._shades is not None:
        page = encode_shades(result._shades, format, dpi, result._settings.quality)
    else:
        pixels = result.levels if result._classes > 2 else result.white
        page = encode(pixels, format, dpi, result._classes, result._settings.depth)
    if result._lines:
        from otsu_cli.pdf.write.text import invisible_text

        page = replace(page, text=invisible_text(result._lines, result.height))
    return replace(
        page,
        layout=result._layout,
        paper=points,
        facts=facts_of(result),
        digest=result._origin.digest,
        number=result._origin.page,
        transform=result._transform,
    )
