"""Turn scans and photos into clean black-and-white images.

Only the names in `__all__` are public.
"""

from typing import TYPE_CHECKING

from otsu_cli.core.errors import OtsuError

if TYPE_CHECKING:
    from otsu_cli.api import binarize, binarize_pages, read_pages, score

__all__ = ["OtsuError", "binarize", "binarize_pages", "read_pages", "score"]
__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command can set itself up before NumPy is imported.
    if name in __all__:
        from otsu_cli import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
