"""Keep decoders quiet and strict while we use them, and leave their settings as they were."""

import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from PIL import Image, ImageFile

from otsu_cli.core.errors import InputError, OtsuError
from otsu_cli.formats.causes import reading_cause

# pikepdf puts some of its warnings down to its caller.
_DECODERS = r"(PIL|pi_heif|pypdfium2|pikepdf|otsu_cli\.pdf)\b"
_IGNORE_DECODERS = ("ignore", None, Warning, re.compile(_DECODERS), 0)
# Editors leave megabytes of compressed history in a PNG, and Pillow stops at one.
_PNG_TEXT_BYTES = 64 << 20


class _Settings:
    """Pillow's settings are global, so the first thread in sets them and the last restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._limits: list[int] = []
        self._found: dict[tuple[object, str], object] = {}

    def enter(self, max_pixels: int) -> None:
        with self._lock:
            self._limits.append(max_pixels)
            self._set(Image, "MAX_IMAGE_PIXELS", max(self._limits))
            self._set(ImageFile, "LOAD_TRUNCATED_IMAGES", False)
            if png := sys.modules.get("PIL.PngImagePlugin"):
                self._set(png, "MAX_TEXT_CHUNK", _PNG_TEXT_BYTES)
            # catch_warnings would undo what other threads do to the filters meanwhile.
            filters: Any = warnings.filters
            if _IGNORE_DECODERS not in filters:
                filters.insert(0, _IGNORE_DECODERS)

    def leave(self, max_pixels: int) -> None:
        with self._lock:
            self._limits.remove(max_pixels)
            if self._limits:
                return
            while self._found:
                (module, name), value = self._found.popitem()
                setattr(module, name, value)
            filters: Any = warnings.filters
            with suppress(ValueError):
                filters.remove(_IGNORE_DECODERS)

    def _set(self, module: object, name: str, value: object) -> None:
        if hasattr(module, name):
            self._found.setdefault((module, name), getattr(module, name))
            setattr(module, name, value)


_settings = _Settings()


@contextmanager
def decoding_up_to(max_pixels: int) -> Iterator[None]:
    """Within the block Pillow decodes images of this size, strictly and without warnings."""
    _settings.enter(max_pixels)
    try:
        yield
    finally:
        _settings.leave(max_pixels)


@contextmanager
def decoding(max_pixels: int) -> Iterator[None]:
    """Within the block our pixel limit holds, nothing warns, and every failure is an InputError."""
    try:
        with decoding_up_to(max_pixels), np.errstate(all="ignore"):
            yield
    except OtsuError:
        raise
    except Image.DecompressionBombError as error:
        raise too_large("the page", max_pixels) from error
    except Exception as error:
        raise InputError(reading_cause(error)) from error


def check_size(width: int, height: int, max_pixels: int) -> None:
    if width <= 0 or height <= 0:
        raise InputError("the page has no pixels")
    if width * height > max_pixels:
        raise too_large(f"a page of {width:,} x {height:,} pixels", max_pixels)


def too_large(what: str, max_pixels: int) -> InputError:
    return InputError(f"{what} is over the limit of {max_pixels:,} pixels; see --max-pixels")
