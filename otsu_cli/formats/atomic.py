"""Write a file so that it appears whole or not at all."""

import errno
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from otsu_cli.core.errors import OutputError
from otsu_cli.core.stopping import if_stopped
from otsu_cli.formats.causes import plain_cause


@contextmanager
def replacing(
    path: str | os.PathLike[str], check: Callable[[], object] = lambda: None
) -> Iterator[BinaryIO]:
    """Give a stream whose bytes take the place of `path` if the block ends without an error.

    If a file is there by then, `check` has the last word on it: it raises to let the file stay.
    """
    try:
        mode = _mode_of(path)
        if mode is None or stat.S_ISREG(mode):
            with _renaming(os.path.realpath(path), mode, check) as stream:
                yield stream
        else:  # A device or a FIFO.
            with open(path, "wb") as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(plain_cause(error)) from error


def _mode_of(path: str | os.PathLike[str]) -> int | None:
    try:
        return os.stat(path).st_mode
    except FileNotFoundError:
        return None
    except ValueError as error:  # A NUL, or a character that the file system's encoding lacks.
        raise OSError(errno.EINVAL, "not a valid file name") from error


@contextmanager
def _renaming(target: str, mode: int | None, check: Callable[[], object]) -> Iterator[BinaryIO]:
    folder = os.path.dirname(target)
    os.makedirs(folder, exist_ok=True)
    # Not made from the target's name, which may already be as long as a name can be.
    temporary = os.path.join(folder, f".otsu-{os.urandom(8).hex()}.tmp")
    stream = None

    def remove() -> None:
        with suppress(OSError):
            if stream:  # Windows removes no open file. The buffer may be in the midst of a write.
                stream.raw.close()
        with suppress(OSError):
            os.unlink(temporary)

    with if_stopped(remove):
        try:
            with open(temporary, "xb") as stream:
                if mode is not None:  # A result that was made private stays so.
                    with suppress(OSError):
                        os.chmod(temporary, mode & 0o777)
                yield stream
                if os.path.lexists(target):  # Else a power cut costs nothing that was there.
                    _sync(stream)
            if os.path.lexists(target):
                check()
            os.replace(temporary, target)
        except BaseException:
            remove()
            raise


def _sync(stream: BinaryIO) -> None:
    stream.flush()
    try:
        os.fsync(stream.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # Some drives cannot.
            raise
