"""What a PDF of new pages lacks to be PDF/A-2b (ISO 19005-2)."""

import struct

from pikepdf import Array, Dictionary, Name, Object, Pdf
from PIL import ImageCms

from otsu_cli.pdf.objects import annotations, entry, numbers, text_of

_IN_XMP = {
    "/Title": "dc:title",
    "/Author": "dc:creator",
    "/Subject": "dc:description",
    "/Keywords": "pdf:Keywords",
    "/Producer": "pdf:Producer",
}
_FEWEST_UNITS = 3
_PROFILE_DATE = slice(24, 36)
_PRINTED, _HIDDEN = 4, 1 | 2 | 32 | 256
"""An annotation's flags. It must have the first, and none of the others."""
_NAMED_ACTIONS = Name.NextPage, Name.PrevPage, Name.FirstPage, Name.LastPage


def make_pdfa(pdf: Pdf) -> None:
    """Add an output intent and XMP, without a date, and take out the actions that are forbidden."""
    intent = Dictionary(Type=Name.OutputIntent, S=Name.GTS_PDFA1, OutputConditionIdentifier="sRGB")
    intent.DestOutputProfile = pdf.make_stream(_srgb(), N=3)
    pdf.Root.OutputIntents = Array([intent])
    with pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as xmp:
        xmp["pdfaid:part"], xmp["pdfaid:conformance"] = "2", "B"
        for key, name in _IN_XMP.items():
            if text := text_of(pdf.docinfo.get(key)):
                xmp[name] = [text] if key == "/Author" else text
    for page in pdf.pages:
        if min(sides := numbers(page.MediaBox)[2:]) < _FEWEST_UNITS:
            page.MediaBox = Array([0, 0, *(max(side, _FEWEST_UNITS) for side in sides)])
        for link in annotations(page.obj):
            link.F = link.get_int("/F", 0) & ~_HIDDEN | _PRINTED
            _remove_forbidden_action(link)
    bookmarks = [entry(pdf.Root, "/Outlines", "/First")]
    while bookmarks:
        if (bookmark := bookmarks.pop()) is not None:
            _remove_forbidden_action(bookmark)
            bookmarks += [bookmark.get("/First"), bookmark.get("/Next")]


def _srgb() -> bytes:
    """LittleCMS writes the time into a profile, so each would differ."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[_PROFILE_DATE] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)
    return bytes(profile)


def _remove_forbidden_action(holder: Object) -> None:
    """Those that start a program, or use a viewer's menu."""
    kind, name = entry(holder, "/A", "/S"), entry(holder, "/A", "/N")
    if kind == Name.Launch or (kind == Name.Named and name not in _NAMED_ACTIONS):
        del holder["/A"]
