"""PDFs to test on, the command in this process, and other programs' views of its results."""

import ctypes
import io
import json
import shutil
import subprocess
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw
import pytest
from pikepdf import Dictionary, Name

from otsu_cli.cli.main import otsu as command
from tests.formats.making import add_page, pdf_bytes, pdf_image, saved
from tests.support import page

SIZE = 80, 30
"""In points: `page()` comes to 144 dpi on it."""
DRAW = "q 80 0 0 30 0 0 cm /Scan Do Q"
OCR = "BT 3 Tr /F 8 Tf 4 18 Td (Quay 17 of barley) Tj ET"


def needs(*programs):
    missing = ", ".join(each for each in programs if not shutil.which(each))
    return pytest.mark.skipif(bool(missing), reason=f"{missing} is not installed")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def otsu(*arguments):
    """One run, without the cost of a process. A usage error is raised."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = command.main([*map(str, arguments), "--json"], standalone_mode=False)
    records = [json.loads(line) for line in out.getvalue().splitlines()]
    columns = {key: [each[key] for each in records] for key in records[0]}
    return SimpleNamespace(code=code, err=err.getvalue(), **columns)


def jpeg(pdf, array):
    image = pdf_image(pdf, array)
    image.write(saved(array, "JPEG", quality=90), filter=Name.DCTDecode)
    return image


def scans(count=1, content=DRAW, **entries):
    """A PDF whose pages are each a JPEG of its own."""
    pdf = pikepdf.new()
    for seed in range(count):
        add_page(pdf, content, SIZE, {"Scan": jpeg(pdf, page(seed))}, **entries)
    return pdf


def store(pdf, name="in.pdf", **options):
    Path(name).write_bytes(pdf_bytes(pdf, **options))
    return name


def annotate(pdf, index, kind, rect=(10, 5, 30, 12), **entries):
    annotation = pdf.make_indirect(Dictionary(Subtype=kind, Rect=list(rect), **entries))
    sheet = pdf.pages[index].obj
    sheet.Annots = [*sheet.get("/Annots", []), annotation]
    return annotation


def add_field(pdf, index, name, **entries):
    field = annotate(pdf, index, Name.Widget, **{"FT": Name.Tx, "T": name, **entries})
    earlier = pdf.Root.get("/AcroForm", {}).get("/Fields", [])
    pdf.Root.AcroForm = Dictionary(Fields=[*earlier, field])
    return field


def set_outline(pdf, *items):
    """Each item is a title, a page's index or a name, and its children."""

    def made(title, target, *children):
        item = pikepdf.OutlineItem(title, target)
        item.children += [made(*child) for child in children]
        return item

    with pdf.open_outline() as outline:
        outline.root += [made(*item) for item in items]


def viewed(path):
    return closing(pdfium.PdfDocument(Path(path).read_bytes()))


def look(path, index=0, scale=2):
    """A page as PDFium shows it, in RGB."""
    with viewed(path) as pdf:
        return np.array(pdf[index].render(scale=scale, rev_byteorder=True).to_numpy())


def outline_of(path):
    with viewed(path) as pdf:
        targets = [(each, each.get_dest()) for each in pdf.get_toc()]
        return [(each.level, each.get_title(), to and to.get_index()) for each, to in targets]


def labels_of(path):
    with viewed(path) as pdf:
        return [pdf.get_page_label(index) for index in range(len(pdf))]


def _as_shown(sheet, x, y):
    """In thousandths of the page as shown."""
    across, down = ctypes.c_int(), ctypes.c_int()
    raw.FPDF_PageToDevice(sheet, 0, 0, 1000, 1000, 0, x, y, across, down)
    return across.value, down.value


def links_of(path, index):
    """For each link its middle as shown, and its address or its page and place as shown."""
    found, position, link = [], ctypes.c_int(), raw.FPDF_LINK()
    with viewed(path) as pdf:
        sheet = pdf[index]
        while raw.FPDFLink_Enumerate(sheet, position, link):
            raw.FPDFLink_GetAnnotRect(link, box := raw.FS_RECTF())
            middle = _as_shown(sheet, (box.left + box.right) / 2, (box.top + box.bottom) / 2)
            found.append((middle, _target_of(pdf, link)))
    return found


def _target_of(pdf, link):
    if target := raw.FPDFLink_GetDest(pdf, link):
        index = raw.FPDFDest_GetDestPageIndex(pdf, target)
        given, (x, y, zoom) = (
            [kind() for _ in range(3)] for kind in (ctypes.c_int, ctypes.c_float)
        )
        raw.FPDFDest_GetLocationInPage(target, *given, x, y, zoom)
        return index, _as_shown(pdf[index], x.value, y.value) if given[0] and given[1] else None
    address = ctypes.create_string_buffer(200)
    raw.FPDFAction_GetURIPath(pdf, raw.FPDFLink_GetAction(link), address, 200)
    return address.value.decode()


def images_in(path):
    """Width, height and depth of every image in the file, drawn or not."""
    with pikepdf.open(path) as pdf:
        streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
        images = [each for each in streams if each.get("/Subtype") == "/Image"]
        return sorted((it.Width, it.Height, it.get("/BitsPerComponent", 1)) for it in images)
