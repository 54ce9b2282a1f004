"""Small input files, made without the code under test."""

import io
import struct
import zlib

import numpy as np
import pikepdf
import tifffile
from PIL import Image

from otsu_cli.documents import open_document
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Source


def noise(*shape, dtype=np.uint8, top=255):
    return np.random.default_rng(0).uniform(0, top, shape).astype(dtype)


GREY = noise(24, 40)
RGB = noise(24, 40, 3)
WHITE = GREY > 100


def luma(rgb):
    return rgb @ [0.299, 0.587, 0.114]


def read_all(data, **options):
    with open_document(Source(None, data), ReadOptions(**options)) as document:
        return [document.read(number + 1) for number in range(document.page_count)]


def read(data, **options):
    (page,) = read_all(data, **options)
    return page


def saved(image, format, **options):
    """As Pillow saves an image or an array, or a list of them."""
    images = image if isinstance(image, list) else [image]
    first, *rest = (x if isinstance(x, Image.Image) else Image.fromarray(x) for x in images)
    if rest:
        options |= {"save_all": True, "append_images": rest}
    first.save(stream := io.BytesIO(), format, **options)
    return stream.getvalue()


def exif(**tags):
    block = Image.Exif()
    numbers = {"orientation": 274, "x": 282, "y": 283, "unit": 296}
    block.update({numbers[name]: value for name, value in tags.items()})
    return block


def png_chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def png(rows, width, bits, colour_type, before=b"", after=b""):
    """A PNG of rows that are already packed, with more chunks before and after them."""
    header = struct.pack(">IIBB3x", width, len(rows), bits, colour_type)
    pixels = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    chunks = png_chunk(b"IHDR", header), before, png_chunk(b"IDAT", pixels), after
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks) + png_chunk(b"IEND", b"")


def tiff(array, **options):
    tifffile.imwrite(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def one_strip_tiff(strip, width, height, tags):
    """A TIFF with its directory first, and any single-valued tags."""
    tags = {256: width, 257: height, 273: 0, 279: len(strip), **tags}
    tags[273] = 8 + 2 + 12 * len(tags) + 4
    table = b"".join(struct.pack("<HHII", tag, 4, 1, tags[tag]) for tag in sorted(tags))
    return b"II*\0" + struct.pack("<IH", 8, len(tags)) + table + bytes(4) + strip


def strip_of(array, compression, **options):
    """An array as libtiff compresses it."""
    data = saved(array, "TIFF", compression=compression, strip_size=1 << 30, **options)
    tags = Image.open(io.BytesIO(data)).tag_v2
    return data[tags[273][0] :][: tags[279][0]]


def pdf_image(pdf, array, **entries):
    space = pikepdf.Name.DeviceRGB if array.ndim == 3 else pikepdf.Name.DeviceGray
    height, width = array.shape[:2]
    usual = {"Width": width, "Height": height, "BitsPerComponent": 8, "ColorSpace": space}
    entries = {key: value for key, value in (usual | entries).items() if value is not None}
    return pdf.make_stream(array.tobytes(), Subtype=pikepdf.Name.Image, **entries)


def add_page(pdf, content, size, objects=None, **entries):
    """A page whose content may use the font /F and the given XObjects."""
    name = pikepdf.Name
    font = pikepdf.Dictionary(Type=name.Font, Subtype=name.Type1, BaseFont=name.Helvetica)
    page = pdf.add_blank_page().obj
    page.MediaBox = [0, 0, *size]
    page.Contents = pdf.make_stream(content.encode())
    page.Resources = pikepdf.Dictionary(
        Font=pikepdf.Dictionary(F=font), XObject=pikepdf.Dictionary(**objects or {})
    )
    for key, value in entries.items():
        page[f"/{key}"] = value
    return page


def pdf_bytes(pdf, **options):
    pdf.save(stream := io.BytesIO(), **{"static_id": True, **options})
    return stream.getvalue()


def scan_pdf(array=GREY, under="", over="", size=(20, 12), **entries):
    """A PDF whose one page is filled by the array; GREY comes to 144 dpi."""
    pdf = pikepdf.new()
    content = f"q {under} Q q {size[0]} 0 0 {size[1]} 0 0 cm /Scan Do Q {over}"
    add_page(pdf, content, size, {"Scan": pdf_image(pdf, array)}, **entries)
    return pdf
