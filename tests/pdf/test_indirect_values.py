"""Any value of a PDF may be an indirect object (ISO 32000, 7.3.10), and means the same then."""

import io
import random
import zlib

import pikepdf
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from pikepdf import Array, Dictionary, Name, Object, Stream

from otsu_cli.pdf.read import pages
from tests.formats.making import add_page, pdf_bytes, pdf_image
from tests.pdf.documents import (
    DRAW,
    OCR,
    SIZE,
    add_field,
    annotate,
    labels_of,
    links_of,
    look,
    otsu,
    outline_of,
    scans,
    set_outline,
    store,
)
from tests.pdf.test_scans_only import GREY, WHITE, form, stencil

pytestmark = pytest.mark.usefixtures("here")


def drawn():
    """A PDF with something of most kinds that are read."""
    pdf = scans(1, f"{DRAW} {OCR}", Rotate=90, CropBox=[0, 0, 78, 30], UserUnit=2)
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="layer"))
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(BaseState=Name.ON, OFF=[layer]))
    rule = Dictionary(Type=Name.OCMD, OCGs=[layer], P=Name.AllOff)
    deep = pdf_image(pdf, GREY.astype(">u2") * 257, BitsPerComponent=16, Decode=[0, 1], OC=rule)
    deep.write(zlib.compress(deep.read_bytes()), filter=[Name.FlateDecode])
    add_page(pdf, "/Inner Do", SIZE, {"Inner": form(pdf, DRAW, Scan=deep)})
    paper = pdf_image(pdf, GREY[:3, :8] * 0, ColorSpace=[Name.Indexed, Name.DeviceGray, 0, b"\xdd"])
    images = {"Scan": paper, "Text": stencil(pdf, WHITE)}
    layered = add_page(pdf, f"/G gs {DRAW} /C cs 0 sc {DRAW.replace('Scan', 'Text')}", SIZE, images)
    layered.Resources.ColorSpace = Dictionary(C=Name.DeviceGray)
    layered.Resources.ExtGState = Dictionary(
        G=Dictionary(ca=1, BM=Name.Normal, SMask=Name("/None"))
    )
    annotate(pdf, 0, Name.Link, Dest=[layered, Name.XYZ, 10, 20, 0], Border=[0, 0, 0])
    annotate(pdf, 0, Name.Link, A=Dictionary(S=Name.GoTo, D=[2, Name.FitH, 20]), Border=[0, 0, 0])
    annotate(pdf, 2, Name.Link, A=Dictionary(S=Name.URI, URI="mailto:a"), Border=[0, 0, 0])
    add_field(pdf, 1, "name")
    set_outline(pdf, ("one", 0, ("three", 2)))
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.r, St=3, P="p")])
    pdf.attachments["a.txt"], pdf.docinfo.Title = b"tide", "title"
    return pdf_bytes(pdf, compress_streams=False)


def with_indirect_values(data, share, seed):
    pdf, chance = pikepdf.open(io.BytesIO(data), conversion_mode="explicit"), random.Random(seed)
    pending = list(pdf.objects)
    while pending:
        holder = pending.pop()
        is_array = isinstance(holder, Array)
        if is_array or isinstance(holder, Dictionary | Stream):
            for key in range(len(holder)) if is_array else sorted(holder.keys() - {"/Length"}):
                if isinstance(value := holder[key], Object) and not value.is_indirect:
                    if chance.random() < share:
                        is_scalar = not isinstance(value, Array | Dictionary)
                        with pikepdf.explicit_conversion():
                            own = Object.parse(value.unparse()) if is_scalar else value
                        holder[key] = value = pdf.make_indirect(own)
                    pending.append(value)
    return pdf


def outcome(pdf, *options):
    run = otsu(store(pdf, compress_streams=False), "-o", "out.pdf", "-j", "1", *options)
    count = range(len(run.status))
    seen = [look("out.pdf", at).tobytes() for at in count]
    links = [links_of("out.pdf", at) for at in count]
    if options:  # The input's own links stay, and PDFium cannot follow all indirect ones.
        links = [[place for place, _ in each] for each in links]
    return vars(run) | {"err": ""}, seen, links, outline_of("out.pdf"), labels_of("out.pdf")


@pytest.mark.parametrize("options", ["", "--scans-only", "in.pdf --scans-only --pages 1,3"])
@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(share=st.floats(0.2, 0.8), seed=st.integers(0, 99))
@example(share=1, seed=0)
def test_indirect_values_change_nothing(options, share, seed):
    data = drawn()
    store(with_indirect_values(data, share, seed), "other.pdf", compress_streams=False)
    options = options.replace("in.pdf", "other.pdf").split()
    expected = outcome(with_indirect_values(data, 0, 0), *options)
    assert set(expected[0]["status"]) == {"ok"}
    assert outcome(with_indirect_values(data, share, seed), *options) == expected


def test_a_slip_of_ours_is_not_called_damage(monkeypatch):
    monkeypatch.setattr(pages, "choose_raster", None)
    [error] = otsu(store(scans()), "-o", "out.pdf").error
    assert "may be sound" in error
    assert "damaged" not in error
