"""Small PDFs of one page, made so that pdfium draws a part of what it otherwise would."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Pdf, StreamDecodeLevel
from PIL import Image

from otsu_cli.core.arrays import Array as Samples
from otsu_cli.pdf import streams
from otsu_cli.pdf.analyse.contents import MUCH, Contents, DrawnImage
from otsu_cli.pdf.copying import Copies
from otsu_cli.pdf.images import bits_of, components_of, size_of, space_of
from otsu_cli.pdf.objects import inherited

_DEVICE_SPACES = {1: Name.DeviceGray, 3: Name.DeviceRGB, 4: Name.DeviceCMYK}
_LINEAR_SPACES = [None, *_DEVICE_SPACES.values(), Name.CalGray, Name.CalRGB, Name.ICCBased]
"""Those whose samples are light or ink. The others go through a function or a table."""


def saved(pdf: Pdf) -> bytes:
    """As quickly as can be, and always the same."""
    file, as_it_is = io.BytesIO(), StreamDecodeLevel.none
    pdf.save(file, static_id=True, compress_streams=False, stream_decode_level=as_it_is)
    return file.getvalue()


def of_images(
    size: tuple[int, int],
    content: bytes,
    images: Sequence[Object],
    spaces: Sequence[tuple[str, Object]] = (),
    copies: Copies | None = None,
) -> Copies:
    """A page whose content knows the images as `/I0`, `/I1` and so on."""
    copies = copies or Copies()
    page = copies.pdf.add_blank_page().obj
    page.MediaBox = Array([0, 0, *size])
    page.Contents = copies.pdf.make_stream(content)
    names = Dictionary({f"/I{at}": image for at, image in enumerate(images)})
    resources = Dictionary(XObject=names, ColorSpace=Dictionary(dict(spaces)))
    page.Resources = copies.of(resources)
    for image in page.Resources.XObject.values():
        if "/OC" in image:  # It is known to be shown, and the excerpt has no layers to tell so.
            del image.OC
    return copies


def of_page(source: Pdf, page: Object, contents: Contents, copies: Copies | None = None) -> Copies:
    """The page, with all that its look depends on. Given `copies`, it gets no annotations."""
    keys, of_root = ["/MediaBox", "/CropBox", "/Rotate", "/Contents", "/Group"], ["/OCProperties"]
    if copies is None:
        copies, keys, of_root = Copies(), [*keys, "/Annots"], [*of_root, "/AcroForm"]
    copy = copies.pdf.add_blank_page().obj
    del copy.MediaBox
    own = {key: value for key in keys if (value := inherited(page, key)) is not None}
    if isinstance(resources := inherited(page, "/Resources"), Dictionary):
        own["/Resources"] = resources = resources.copy()
        if isinstance(table := resources.get("/XObject"), Dictionary):  # It may list all scans.
            resources.XObject = Dictionary()
            for name in contents.names:
                if (thing := table.get(name)) is not None:
                    resources.XObject[name] = thing
    for key, value in copies.of(Dictionary(own)).items():
        copy[key] = value
    for key in of_root:
        if isinstance(value := source.Root.get(key), Dictionary):
            copies.pdf.Root[key] = copies.of(value)
    return copies


def _is_deep(image: Object) -> bool:
    """Whether it has 16 bits that we can get at. pdfium draws only the upper eight."""
    if space_of(image) not in _LINEAR_SPACES:
        return False
    if streams.codec_of(image) == streams.JPX:
        return _deep_jpx(image) is not None
    is_plain = streams.codec_of(image) is None
    return is_plain and bits_of(image) == 16 and components_of(image) in _DEVICE_SPACES


def deep_images(drawn: Sequence[DrawnImage], area: float) -> list[Object]:
    """Those of 16 bits, if they cover much of this area."""
    deep = [each for each in drawn if _is_deep(each.image)]
    if sum(each.seen.area for each in deep) < MUCH * area:
        return []
    return list({each.image.objgen: each.image for each in deep}.values())


def bytewise(excerpt: Copies, images: Sequence[Object]) -> Iterator[bytes]:
    """An excerpt twice: with the upper bytes of these images of its source, and with the lower.

    What a page shows is linear in them, so the two drawings are the bytes of a 16-bit one.
    """
    deep = [(excerpt.of(image), _samples(image)) for image in images]
    for byte in 0, 1:
        for image, samples in deep:
            image.write(samples[..., byte].tobytes())
            # A colour profile is not linear.
            image.BitsPerComponent, image.ColorSpace = 8, _DEVICE_SPACES[samples.shape[1]]
        yield saved(excerpt.pdf)


def _samples(image: Object) -> Samples:
    """Pixels by components by their two bytes."""
    if jpx := _deep_jpx(image):
        return np.asarray(jpx, ">u2").view(np.uint8).reshape(-1, 1, 2)
    (width, height), components = size_of(image), components_of(image)
    length = width * height * components * 2
    data = (streams.decoded(image) or b"")[:length].ljust(length, b"\xff")
    return np.frombuffer(data, np.uint8).reshape(-1, components, 2)


def _deep_jpx(image: Object) -> Image.Image | None:
    if streams.codec_of(image) != streams.JPX:
        return None
    try:
        jpx = Image.open(io.BytesIO(streams.decoded(image) or b""), formats=["JPEG2000"])
    except (OSError, ValueError):
        return None
    return jpx if jpx.mode == "I;16" and jpx.size == size_of(image) else None
