"""Hear libtiff's errors.

It prints them to standard error by itself, and after some of them Pillow still returns a page.
Redirecting standard error would swallow what other threads write, so we set libtiff's handler.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image

from otsu_cli.formats.readers.pillow_private import core_library

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_void_p)


class _Listener:
    """Takes the errors of the threads that are listening, and passes on those of others."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._heard: dict[int, set[bytes]] = {}
        self._handler = _Handler(self._hear)
        self._previous: int | None = None
        self._set_handler: Any
        try:
            self._set_handler = ctypes.CDLL(core_library()).TIFFSetErrorHandler
            self._set_handler.argtypes = [ctypes.c_void_p]
            self._set_handler.restype = ctypes.c_void_p
        except (OSError, AttributeError):  # Linked in and not exported, as on Windows.
            self._set_handler = lambda handler: None

    def _hear(self, routine: bytes | None, message: int, arguments: int) -> None:
        if (heard := self._heard.get(threading.get_ident())) is not None:
            heard.add(routine or b"")
        elif self._previous:
            _Handler(self._previous)(routine, message, arguments)

    @contextmanager
    def listening(self) -> Iterator[set[bytes]]:
        """Gives the names of the routines that report an error within the block."""
        thread = threading.get_ident()
        with self._lock:
            if not self._heard:
                self._previous = self._set_handler(self._handler)
            self._heard[thread] = set()
        try:
            yield self._heard[thread]
        finally:
            with self._lock:
                del self._heard[thread]
                if not self._heard:
                    self._set_handler(self._previous)


_listener = _Listener()


def load(image: Image.Image) -> None:
    """Decode a TIFF image quietly, and fail if its data is damaged."""
    with _listener.listening() as complaints:
        try:
            image.load()
        except OSError as error:
            if str(error).startswith("decoder error"):
                raise OSError("its compressed data is broken") from error
            raise
    # Group 3 finds its footing on the next line, and faxes often have a bad one. Group 4 does not.
    if b"Fax4Decode" in complaints:
        raise OSError("its compressed data is broken")
