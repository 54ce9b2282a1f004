"""What an image's dictionary says about it."""

from pikepdf import Array, Name, Object, Stream

from otsu_cli.pdf.objects import listed
from otsu_cli.pdf.streams import FAX, FLATE, JBIG2, codec_of, decoded, filters_of

_COMPONENTS = {Name.DeviceRGB: 3, Name.CalRGB: 3, Name.Lab: 3, Name.DeviceCMYK: 4}


def size_of(image: Object) -> tuple[int, int]:
    width, height = (max(0, int(image.get_float(key, 0.0))) for key in ("/Width", "/Height"))
    return width, height


def is_stencil(image: Object) -> bool:
    """Whether it only says where the fill colour goes."""
    return image.get_bool("/ImageMask", False)


def bits_of(image: Object) -> int:
    """For each sample."""
    is_bilevel = is_stencil(image) or codec_of(image) in (FAX, JBIG2)
    return 1 if is_bilevel else image.get_int("/BitsPerComponent", 8)


def space_of(image: Object) -> Object | None:
    """The family of its colour space."""
    return next(iter(listed(image.get("/ColorSpace"))), None)


def components_of(image: Object) -> int:
    family, *details = listed(image.get("/ColorSpace")) or [Name.DeviceGray]
    if is_stencil(image) or not isinstance(family, Name):
        return 1
    if family == Name.ICCBased and details:
        return details[0].get_int("/N", 1)
    if family == Name.DeviceN and details:
        return len(listed(details[0]))
    return _COMPONENTS.get(family, 1)


def masks_of(image: Object) -> list[Object]:
    """The images that say where it is seen."""
    return [mask for key in ("/SMask", "/Mask") if isinstance(mask := image.get(key), Stream)]


def has_holes(image: Object) -> bool:
    """Whether what lies under it can show through."""
    is_keyed = isinstance(image.get("/Mask"), Array) or image.get_int("/SMaskInData", 0) > 0
    return is_keyed or is_stencil(image) or not all(map(_is_solid, masks_of(image)))


def _is_solid(mask: Object) -> bool:
    """Many programs give an opaque image a mask that hides nothing. It takes next to no room."""
    width, height = size_of(mask)
    is_plain = filters_of(mask) == [FLATE] and not is_stencil(mask) and "/Decode" not in mask
    if not is_plain or mask.get_int("/Length", 0) > 100 + width * height // 100:
        return False
    samples = decoded(mask)
    return bool(samples and not samples.strip(b"\xff"))


def finest_size(image: Object) -> tuple[int, int]:
    """Its own size, or that of a mask which has more detail."""
    widths, heights = zip(*map(size_of, [image, *masks_of(image)]), strict=True)
    return max(widths), max(heights)
