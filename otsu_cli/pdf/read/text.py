"""A PDF page's text and fonts, as pdfium has them."""

import ctypes
from contextlib import closing
from functools import cache

import pypdfium2 as pdfium
import pypdfium2.raw as raw
from pikepdf import Dictionary, Name

from otsu_cli.pdf.objects import new_pdf
from otsu_cli.pdf.read import excerpt
from otsu_cli.pdf.read.render import marks_on, only_page

_SUBSTITUTES = b"Chrome Sans MM", b"Chrome Serif MM"


def has_text(page: pdfium.PdfPage) -> bool:
    with closing(page.get_textpage()) as text:
        codes = (raw.FPDFText_GetUnicode(text, at) for at in range(text.count_chars()))
        return any(code > ord(" ") for code in codes)


def reset_fonts() -> None:
    """Let a page's look not depend on the pages that this process has drawn before.

    For a missing font pdfium bends one of two others into shape, and measures the next page's
    letters with whatever shape it left them in.
    """
    with only_page(_both_substitutes()) as page:
        page.render().close()


@cache
def _both_substitutes() -> bytes:
    pdf = new_pdf()
    page = pdf.add_blank_page(page_size=(9, 9)).obj
    page.Contents = pdf.make_stream(b"BT /Sans 9 Tf (i) Tj /Serif 9 Tf (i) Tj ET")
    page.Resources.Font = fonts = Dictionary()
    for name, flags in ("/Sans", 32), ("/Serif", 34):
        fonts[name] = Dictionary(
            Type=Name.Font,
            Subtype=Name.Type1,
            BaseFont=Name.OtsuMissing,
            FirstChar=ord("i"),
            LastChar=ord("i"),
            Widths=[250],
            FontDescriptor=Dictionary(Flags=flags),
        )
    return excerpt.saved(pdf)


def may_hold_substitutes(page: pdfium.PdfPage) -> bool:
    """If so, `reset_fonts` has no effect while the page's document is open."""
    name = ctypes.create_string_buffer(64)
    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
        raw.FPDFFont_GetFamilyName(raw.FPDFTextObj_GetFont(text), name, len(name))
        if name.value in _SUBSTITUTES:
            return True
    return bool(marks_on(page))
