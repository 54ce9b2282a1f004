"""An input's colours in sRGB, which is what a viewer takes ours for."""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.rows import stacked, strips


def in_srgb(rgb: ByteArray, profile: bytes | None) -> ByteArray:
    """RGB by its ICC profile. Without a usable one it stays as it is, as in a viewer."""
    if not (profile and (transform := _to_srgb(profile, "RGB"))):
        return rgb
    parts = (transform.apply(Image.fromarray(rgb[rows])) for rows in strips(*rgb.shape[:2]))
    return stacked(len(rgb), map(np.asarray, parts))


def rgb_of(strip: Image.Image, profile: bytes | None) -> ByteArray:
    """CMYK needs its profile now, since three channels cannot tell how much of it is black ink."""
    if strip.mode == "CMYK" and profile and (transform := _to_srgb(profile, "CMYK")):
        strip = transform.apply(strip)
    return np.asarray(strip if strip.mode == "RGB" else strip.convert("RGB"))


@lru_cache(4)
def _to_srgb(profile: bytes, mode: str) -> Any:
    """None for a broken profile, one of another mode, and sRGB itself."""
    from PIL import ImageCms

    srgb, for_threads = ImageCms.createProfile("sRGB"), ImageCms.Flags.NOCACHE
    try:
        transform = ImageCms.buildTransform(
            io.BytesIO(profile), srgb, mode, "RGB", flags=for_threads
        )
    except ImageCms.PyCMSError:
        return None
    if mode == "RGB":
        probe = np.mgrid[:256:51, :256:51, :256:51].T.reshape(1, -1, 3)
        if np.abs(probe - transform.apply(Image.fromarray(probe.astype(np.uint8)))).max() <= 2:
            return None
    return transform
