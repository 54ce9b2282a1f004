"""A stream's filters, and what comes out of them."""

import zlib
from collections.abc import Iterator

import pikepdf
from pikepdf import Array, Name, Object, StreamDecodeLevel

from otsu_cli.pdf.copying import Copies
from otsu_cli.pdf.objects import entry, listed

FLATE, FAX, JBIG2 = Name.FlateDecode, Name.CCITTFaxDecode, Name.JBIG2Decode
JPEG, JPX = Name.DCTDecode, Name.JPXDecode

_SHORT_NAMES = {Name.Fl: FLATE, Name.DCT: JPEG, Name.CCF: FAX}
_FLUSHED = b"\0\0\xff\xff"  # Some programs end a stream with this, and never close it.
_BLOCK = 1 << 14


def filters_of(stream: Object) -> list[Object]:
    names = [name for name in listed(stream.get("/Filter")) if isinstance(name, Name)]
    return [_SHORT_NAMES.get(name, name) for name in names]


def codec_of(image: Object) -> Object | None:
    """Its last filter, if that is one for images."""
    return next((name for name in filters_of(image)[-1:] if name in (JPEG, JPX, FAX, JBIG2)), None)


def parameter(stream: Object, key: str) -> Object | None:
    """A setting of its last filter."""
    settings = stream.get("/DecodeParms")
    return entry(settings[-1] if isinstance(settings, Array) and len(settings) else settings, key)


def decoded(stream: Object) -> bytes | None:
    """Its data, but still in its codec if it has one; None if the filters fail."""
    try:
        if codec_of(stream) is None:
            return stream.read_bytes(StreamDecodeLevel.specialized)
        if len(filters := filters_of(stream)) == 1:
            return stream.read_raw_bytes()
        with (copies := Copies()).pdf:
            outer = copies.of(stream)
            outer.Filter = Array(filters[:-1])
            if isinstance(settings := outer.get("/DecodeParms"), Array) and len(settings):
                del settings[-1]
            elif settings is not None:
                del outer.DecodeParms
            return outer.read_bytes(StreamDecodeLevel.specialized)
    except (pikepdf.PikepdfError, RuntimeError):
        return None


def inflated_sizes(stream: Object) -> Iterator[int]:
    """How much a Flate stream has given, block by block; `zlib.error` where it breaks off.

    qpdf and pdfium both take what there is without a word. The checksum is not looked at: it is
    wrong in too many sound files.
    """
    data, size = memoryview(stream.get_raw_stream_buffer()), 0
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    for start in range(2, len(data), _BLOCK):
        yield (size := size + len(inflater.decompress(data[start : start + _BLOCK])))
        if inflater.eof:
            return
    if len(data) > 2 and not bytes(data[-8:]).rstrip(b"\r\n").endswith(_FLUSHED):
        raise zlib.error
