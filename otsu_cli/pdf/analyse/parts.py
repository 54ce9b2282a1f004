"""What a PDF holds that an image of its pages cannot."""

from pikepdf import Dictionary, Object, Pdf

from otsu_cli.pdf.objects import annotations, descendants, entry, inherited, tree_items

ATTACHMENTS, FIELDS, COMMENTS = "attachments", "form fields", "comments"
SIGNATURE = "signature"
_IN_ORDER = ATTACHMENTS, FIELDS, COMMENTS, SIGNATURE
_NO_COMMENTS = ["/Link", "/Popup", "/Watermark", "/PrinterMark", "/TrapNet"]


class Parts:
    def __init__(self, pdf: Pdf) -> None:
        root, self._everywhere = pdf.Root, set[str]()
        files = tree_items(entry(root, "/Names", "/EmbeddedFiles"), "/Names")
        if next(files, None) or root.get("/AF"):
            self._everywhere.add(ATTACHMENTS)
        if entry(root, "/AcroForm", "/XFA") is not None:
            self._everywhere.add(FIELDS)
        for field in descendants(entry(root, "/AcroForm", "/Fields")):
            # A signature holds for all pages, and a field without a widget is on none.
            is_unseen = not any(key in field for key in ("/Kids", "/Rect"))
            if (kind := _kind_of_field(field)) == SIGNATURE or is_unseen:
                self._everywhere.add(kind)

    def of(self, page: Object) -> tuple[str, ...]:
        """The page's own, and those of the whole document."""
        found = self._everywhere | {_kind_of(each) for each in annotations(page)}
        return tuple(part for part in _IN_ORDER if part in found)


def _kind_of(annotation: Object) -> str | None:
    kind = annotation.get("/Subtype")
    if kind == "/Widget":
        return _kind_of_field(annotation)
    if kind == "/FileAttachment":
        return ATTACHMENTS
    return None if kind in _NO_COMMENTS else COMMENTS


def _kind_of_field(field: Object) -> str:
    is_signed = inherited(field, "/FT") == "/Sig" and isinstance(inherited(field, "/V"), Dictionary)
    return SIGNATURE if is_signed else FIELDS
