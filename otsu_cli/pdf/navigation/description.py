"""A PDF's title, author, subject, keywords and language."""

from contextlib import suppress

from pikepdf import Dictionary, Pdf, String

from otsu_cli.pdf.objects import entry, text_of

_LANGUAGE = "/Lang"
_IN_XMP = {
    "/Title": ["dc:title"],
    "/Author": ["dc:creator"],
    "/Subject": ["dc:description"],
    "/Keywords": ["pdf:Keywords", "dc:subject"],
    _LANGUAGE: ["dc:language"],
}


def read_description(pdf: Pdf) -> dict[str, str]:
    """From the Info dictionary and the catalogue, and from XMP what those lack."""
    found = {key: text_of(entry(pdf.trailer, "/Info", key)) for key in _IN_XMP}
    found[_LANGUAGE] = text_of(pdf.Root.get(_LANGUAGE))
    if "/Metadata" in pdf.Root and not all(found.values()):
        with suppress(Exception):  # Broken XMP is common, and no reason to refuse the pages.
            xmp = pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False)
            for key, names in _IN_XMP.items():
                for name in names:
                    found[key] = found[key] or _joined(key, xmp.get(name))
    return {key: text for key, text in found.items() if text}


def _joined(key: str, value: object) -> str:
    if not isinstance(value, list | set):
        return value if isinstance(value, str) else ""
    items = [item for item in value if isinstance(item, str)]
    items = sorted(items) if isinstance(value, set) else items
    return ("; " if key == "/Author" else ", ").join(items[:1] if key == _LANGUAGE else items)


def write_description(pdf: Pdf, description: dict[str, str]) -> None:
    for key, text in description.items():
        (pdf.Root if key == _LANGUAGE else pdf.docinfo)[key] = String(text)


def write_title(pdf: Pdf, title: str) -> None:
    """Also in any XMP, which viewers prefer. They are asked to show it for the file's name."""
    pdf.docinfo.Title = String(title)
    if not isinstance(pdf.Root.get("/ViewerPreferences"), Dictionary):
        pdf.Root.ViewerPreferences = Dictionary()
    pdf.Root.ViewerPreferences.DisplayDocTitle = True
    if "/Metadata" in pdf.Root:
        with (
            suppress(Exception),  # Broken XMP is common, and viewers then take the other title.
            pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as xmp,
        ):
            xmp["dc:title"] = title
