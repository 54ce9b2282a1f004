"""What a stamp says of its page's make-up, so that the page can be taken out of the file again.

It is the `EncodedPage` as JSON, with a checksum in the place of each stream that the file holds.
"""

import zlib
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from otsu_cli.core.transform import Mesh, Projection, Transform
from otsu_cli.formats.encoded import EncodedPage

MANIFEST = "manifest"
"""Its key among a stamp's facts."""
MESH_NODES = 13
"""Along each side. That is fine enough for a link."""

_STREAMS = "data", "symbols", "text"
_ELSEWHERE = (
    "facts",
    "format",
    "input",
    "digest",
    "number",
    "dropped",
    "details",
    "stamp",
    "settings",
)
_hints = cache(get_type_hints)


def with_manifest(page: EncodedPage, *, may_have_links: bool = False) -> EncodedPage:
    """The page exactly as it would be taken out again. Only links need its transform."""
    if page.format not in ("pdf", "tiff") or not page.layers:
        return page
    moves = may_have_links and page.transform and page.transform.steps
    manifest = _described(replace(page, transform=page.transform if moves else None))
    described = replace(page, facts=page.facts | {MANIFEST: manifest}, transform=None)
    return restored(described, streams_of(page))


def restored(page: EncodedPage, streams: Iterable[bytes]) -> EncodedPage:
    """The page with all that the manifest in its facts lists. A KeyError if a stream is missing."""
    by_checksum = {_checksum(each): each for each in streams}
    return replace(page, **_members(EncodedPage, page.facts[MANIFEST], by_checksum))


def streams_of(page: EncodedPage) -> set[bytes]:
    """Those that its manifest names."""
    layers = [each for layer in page.layers for each in (layer, layer.mask) if each]
    return {page.text, *(each for layer in layers for each in (layer.data, layer.symbols))} - {b""}


def _checksum(stream: bytes) -> str:
    return f"{len(stream)}:{zlib.crc32(stream):08x}"


def _described(value: Any, name: str = "") -> Any:
    if isinstance(value, Transform):
        return [value.input_size, *([step.size, _rounded(step)] for step in value.steps)]
    if isinstance(value, EncodedPage):
        names, plain = [it.name for it in fields(value) if it.name not in _ELSEWHERE], EncodedPage()
        own = {it: getattr(value, it) for it in names if getattr(value, it) != getattr(plain, it)}
        return _described(own)
    if hasattr(value, "_asdict"):
        defaults = value._field_defaults
        own = {key: it for key, it in value._asdict().items() if it != defaults.get(key, ...)}
        return _described(own)
    if isinstance(value, dict):
        return {key: _described(each, key) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_described(each) for each in value]
    if isinstance(value, bytes):
        return _checksum(value) if name in _STREAMS else value.decode("latin-1")
    return value.item() if isinstance(value, np.generic) else value


def _rounded(step: Projection | Mesh) -> Any:
    """Without the last digits, which differ from one machine to another."""
    if isinstance(step, Projection):
        return [[round(float(f"{each:.9g}"), 12) + 0.0 for each in row] for row in step.matrix]
    grid = np.meshgrid(*(np.linspace(0, side, MESH_NODES) for side in step.size))
    return step.backward(np.dstack(grid)).round().astype(int).tolist()


def _members(kind: Any, manifest: dict[str, Any], streams: dict[str, bytes]) -> dict[str, Any]:
    return {
        name: streams[value] if name in _STREAMS else _revived(_hints(kind)[name], value, streams)
        for name, value in manifest.items()
    }


def _revived(kind: Any, value: Any, streams: dict[str, bytes]) -> Any:
    if value is None:
        return None
    if get_origin(kind) in (Union, UnionType):
        kind = next(each for each in get_args(kind) if each is not NoneType)
    if kind is Transform:
        size, *steps = value
        made = (
            (Mesh if np.ndim(it) > 2 else Projection)(tuple(to), np.array(it)) for to, it in steps
        )
        return Transform(tuple(size), tuple(made))
    if hasattr(kind, "_fields"):
        return kind(**_members(kind, value, streams))
    if get_origin(kind) is tuple:  # None of ours mixes types.
        items = value.values() if isinstance(value, dict) else value  # A named tuple stood for it.
        return tuple(_revived(get_args(kind)[0], each, streams) for each in items)
    return value.encode("latin-1") if kind is bytes else value
