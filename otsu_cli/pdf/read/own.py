"""The streams that a page of one of our own PDFs was written from."""

from collections.abc import Iterator

from pikepdf import Name, Object, Stream

from otsu_cli.pdf.objects import entry, listed

DEEPEST = 3
"""Of forms in forms. A page whose scan lies deeper is made again."""


def page_streams(holder: Object, depth: int = 0) -> Iterator[bytes]:
    """Of a page or a form: each image as it is stored, and whatever may be its words."""
    for content in [holder] if isinstance(holder, Stream) else listed(entry(holder, "/Contents")):
        # The first line and the last put the words on the paper.
        yield content.read_bytes().partition(b"\n")[2].rpartition(b"\n")[0]
    for _, drawn in (entry(holder, "/Resources", "/XObject") or {}).items():
        if entry(drawn, "/Subtype") == Name.Form and depth < DEEPEST:
            yield from page_streams(drawn, depth + 1)
        for image in drawn, entry(drawn, "/Mask"):
            if isinstance(image, Stream):
                yield image.read_raw_bytes()
        if isinstance(symbols := entry(drawn, "/DecodeParms", "/JBIG2Globals"), Stream):
            yield symbols.read_bytes()
