"""`--ocr`: the invisible text, as other programs read it, and the program that gives its words."""

import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw, ImageFont

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.documents import encode, write_document
from otsu_cli.formats.encoded import Word
from otsu_cli.ocr import tesseract
from otsu_cli.pdf.write.text import invisible_text
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import DRAW, OCR, SIZE, look, needs, otsu, output_of, scans, store, viewed
from tests.support import page, save

pytestmark = pytest.mark.usefixtures("here")
HOCR = """<html><span class="ocr_line" title="bbox 20 10 140 30; baseline 0 -4; x_size 20">
<span class="ocrx_word" title="bbox 20 10 60 30; x_wconf %d">one</span>
<span class="ocrx_word" title="bbox 80 10 140 30; x_wconf 60"><b>&lt;two</b></span></span></html>"""


def written(*lines, size=(1500, 200)):
    blank = encode(np.ones(size[::-1], bool), "pdf", (144, 144))
    with open("out.pdf", "wb") as out:
        write_document(out, "pdf", [replace(blank, text=invisible_text(lines, size[1]))], {})


def line_of(text, right_to_left=False):
    words = text.split()
    lefts = [50 + 200 * at for at in range(len(words))][:: -1 if right_to_left else 1]
    return tuple(Word(it, (x, 100), (x + 180, 100), 50) for it, x in zip(words, lefts, strict=True))


def in_poppler(path="out.pdf"):
    return re.sub("[\u202a-\u202e]", " ", output_of("pdftotext", path, "-")).split()


def in_pdfium(path="out.pdf", index=0):
    with viewed(path) as pdf:
        return pdf[index].get_textpage().get_text_range().split()


def boxes_in(path):
    words = re.findall(r"<word ([^>]*)>([^<]*)", output_of("pdftotext", "-bbox", path, "-"))
    return {text: [float(it) for it in re.findall('"(.*?)"', box)] for box, text in words}


@needs("pdftotext", "qpdf")
@pytest.mark.parametrize(
    ("text", "right_to_left"),
    [
        ("déjà où œuvre Straße", False),
        (r"(a \) b) Tj <00> ET%", False),
        ("съешь ещё этих булок", False),
        ("שלום עולם גדול", True),
        ("مرحبا بالعالم الكبير", True),
        ("בשנת 1948 קמה המדינה", True),
        ("한국어 문서 검색", False),
    ],
)
def test_any_script_is_found_in_reading_order(text, right_to_left):
    written(line_of(text, right_to_left))
    assert in_poppler() == in_pdfium() == text.split()
    assert look("out.pdf").min() == 255
    output_of("qpdf", "--check", "out.pdf")


@needs("pdftotext")
@pytest.mark.parametrize("text", ["黑白2024年文件 扫描", "𠮷野家 𐌰𐌱𐌲 a𝔸b 𰀀"])
def test_a_word_of_several_widths_or_planes_stays_whole(text):
    written(line_of(text))
    assert in_poppler() == in_pdfium() == text.split()


@needs("pdftotext")
def test_a_word_lies_where_it_is_shown():
    written(line_of("level"), (Word("upwards", (900, 190), (900, 20), 50),))
    assert boxes_in("out.pdf") == {
        "level": pytest.approx([25, 30, 115, 55], abs=0.1),
        "upwards": pytest.approx([430, 10, 455, 95], abs=0.1),
    }


@needs("pdftotext")
def test_slanted_lines_keep_their_words_whole_and_in_order():
    texts = ["opposition adversaires caractère parlementaires vigilance patriotisme"] * 3
    written(
        *(
            tuple(
                it._replace(
                    start=(it.start[0], y + it.start[0] / 25), end=(it.end[0], y + it.end[0] / 25)
                )
                for it in line_of(text)
            )
            for y, text in zip((50, 110, 170), texts, strict=True)
        ),
        size=(1500, 300),
    )
    assert in_poppler() == in_pdfium() == " ".join(texts).split()


@pytest.fixture
def fake(monkeypatch, tmp_path):
    """Puts a script in Tesseract's place, which runs the given statement for each page."""

    def fake(statement=f"print({HOCR % 90!r})"):
        lines = [
            f"#!{sys.executable} -IS",
            "import sys, time",
            "if '--list-langs' in sys.argv: sys.exit(print('List\\neng\\nosd'))",
            "sys.stdin.buffer.read()",
        ]
        (script := tmp_path / "fake-tesseract").write_text("\n".join([*lines, statement]))
        script.chmod(0o755)
        monkeypatch.setattr(tesseract, "PROGRAM", str(script))

    return fake


def test_the_page_looks_the_same_and_is_resumed(fake):
    fake(), save("a.png"), otsu("a.png", "-o", "plain.pdf")
    arguments = "a.png", "-o", "out.pdf", "--ocr", "eng", "--resume"
    assert [(run.status, run.words) for run in (otsu(*arguments), otsu(*arguments))] == [
        (["ok"], [2]),
        (["skipped"], [2]),
    ]
    assert in_pdfium() == ["one", "<two"]
    assert_array_equal(look("out.pdf", scale=4), look("plain.pdf", scale=4))


def test_all_pages_share_one_font(fake):
    fake(), otsu(store(scans(3)), "-o", "out.pdf", "--ocr", "eng")
    with pikepdf.open("out.pdf") as pdf:
        assert len({each.Resources.Font.Words.objgen for each in pdf.pages}) == 1


def test_in_python(fake):
    fake()
    result = binarize(page(), ocr="eng")
    result.save("out.pdf")
    assert (result.words, in_pdfium()) == (2, ["one", "<two"])
    with pytest.raises(UsageError, match="--ocr eng needs PDF"):
        result.save("out.png")


@pytest.mark.parametrize("statement", ["sys.exit(1)", "print('<html')", "time.sleep(60)"])
def test_a_failure_loses_only_the_text(fake, statement, monkeypatch):
    fake(statement), save("a.png"), otsu("a.png", "-o", "plain.pdf")
    tesseract.check_installed("eng")
    monkeypatch.setattr(tesseract, "TIME_LIMIT", 0.5)
    run = otsu("a.png", "-o", "out.pdf", "--ocr", "eng")
    assert (run.code, run.warnings, run.words) == (0, [["no-text"]], [0])
    assert_array_equal(look("out.pdf"), look("plain.pdf"))


@pytest.mark.parametrize(("confidence", "words"), [(90, 2), (10, 0)])
def test_a_page_without_a_layout_is_read_as_one_block_if_that_is_sure(fake, confidence, words):
    fake(f"print({HOCR % confidence!r} if '6' in sys.argv else '<html/>')")
    assert binarize(page(), ocr="eng").words == words


def test_a_line_of_guesses_is_left_out(fake):
    fake(f"print({HOCR.replace('wconf 60', 'wconf 40') % 10!r})")
    assert binarize(page(), ocr="eng").words == 0


@pytest.mark.parametrize("baseline", ["", "; baseline -371 0"])
def test_a_line_that_runs_down_the_page(fake, baseline):
    word = '<span class="ocrx_word" title="bbox 20 5 30 50; x_wconf 90">down</span>'
    hocr = f'<p title="bbox 20 5 30 50{baseline}">{word}</p>'
    fake(f"print({hocr!r})")
    assert binarize(page(), ocr="eng")._lines == ((Word("down", (20, 5), (20, 50), 10),),)


def test_what_is_missing_is_named_before_any_work(fake, monkeypatch):
    fake(), save("a.png")
    with pytest.raises(UsageError, match="no language chi_sim, only eng"):
        otsu("a.png", "-o", "out.pdf", "--ocr", "eng+chi_sim")
    with pytest.raises(UsageError, match="needs PDF"):
        otsu("a.png", "--ocr", "eng")
    monkeypatch.setattr(tesseract, "PROGRAM", "no-such-program")
    with pytest.raises(UsageError, match="needs the program tesseract"):
        otsu("a.png", "-o", "out.pdf", "--ocr", "eng")
    assert not Path("out.pdf").exists()


@needs("pdftotext")
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("matrix", ["80 0 0 30 0 0", "-80 0 0 30 80 0", "0 30 -80 0 80 0"])
def test_a_scan_inside_a_pdf_gets_its_words_as_it_is_shown(fake, matrix, degrees):
    fake(), store(scans(1, f"{matrix} cm /Scan Do", Rotate=degrees))
    otsu("in.pdf", "-o", "whole.pdf", "--ocr", "eng")
    otsu("in.pdf", "-o", "plain.pdf", "--scans-only")
    otsu("in.pdf", "-o", "out.pdf", "--scans-only", "--ocr", "eng")
    expected = boxes_in("whole.pdf")
    assert boxes_in("out.pdf")["one"] == pytest.approx(expected["one"], abs=0.1)
    assert_array_equal(look("out.pdf"), look("plain.pdf"))


def test_text_that_is_there_stays_and_a_bilevel_scan_keeps_its_stream(fake):
    fake()
    pdf, bits = scans(1, f"{DRAW} {OCR}"), np.packbits(page() > 127, axis=1)
    add_page(pdf, DRAW, SIZE, {"Scan": pdf_image(pdf, bits, Width=160, BitsPerComponent=1)})
    run = otsu(store(pdf), "-o", "out.pdf", "--scans-only", "--ocr", "eng")
    assert (run.status, run.words) == (["ok", "ok"], [None, 2])
    assert (in_pdfium(), in_pdfium(index=1)) == (["Quay", "17", "of", "barley"], ["one", "<two"])
    with pikepdf.open("out.pdf") as result:
        assert result.pages[1].Resources.XObject.Scan.read_bytes() == bits.tobytes()


@needs("tesseract", "pdftotext")
def test_tesseract_reads_a_page_in_a_shadow():
    image, font = Image.new("L", (900, 300), 230), ImageFont.load_default(40)
    lines = "The harbour was quiet that morning", "and the boats lay under the bridge"
    for at, line in enumerate(lines):
        ImageDraw.Draw(image).text((50, 60 + 70 * at), line, fill=40, font=font)
    shaded = np.asarray(image) * np.linspace(1, 0.3, 900)
    binarize(shaded.astype(np.uint8), ocr="eng", dpi=72).save("out.pdf")
    assert in_poppler() == in_pdfium() == " ".join(lines).split()
    left = 50 + font.getlength("The ")
    assert boxes_in("out.pdf")["harbour"] == pytest.approx(
        [left, 70, left + font.getlength("harbour"), 107], abs=6
    )


def test_tesseract_gets_pale_print_dark_and_no_texture(fake, monkeypatch):
    seen = []
    (
        fake(),
        monkeypatch.setattr(
            tesseract, "read_lines", lambda grey, _: seen.append(grey) or ((), None)
        ),
    )
    image = Image.new("L", (900, 600), 240)
    for y in range(20, 280, 30):
        text = "Pale print inside a black border " * 2
        ImageDraw.Draw(image).text((30, y), text, fill=160, font=ImageFont.load_default(24))
    grey = np.array(image)
    grey[:, :6] = 0
    binarize(grey, ocr="eng")
    cloth = np.random.default_rng(0).integers(120, 240, (1500, 900), np.uint8)
    binarize(np.vstack([grey, cloth]), ocr="eng")
    assert seen[0][:300, 20:].min() < 80
    assert np.mean(seen[1][620:, 20:] < 180) < 0.02


def answer(boxes, plain):
    """As Tesseract lays out its hOCR and its plain text in one stream."""
    word = '<span class="ocrx_word" title="bbox {} 10 {} 30; x_wconf 90">{}</span>'
    line = "".join(word.format(left, right, text) for text, left, right in boxes)
    hocr = f'<body>\n  <div><p title="bbox 0 10 160 30">{line}</p>\n  </div>\n{plain}\n </body>'
    return f"sys.stdout.buffer.write({hocr.encode()!r})"


@needs("pdftotext")
@pytest.mark.parametrize(
    ("boxes", "plain"),
    [
        (
            [("국", 5, 20), ("민", 24, 40), ("은", 44, 60), ("PDF", 75, 110), ("로", 112, 130)],
            "국민은 PDF로",
        ),
        (
            [("日本", 5, 90), ("国", 30, 50), ("は", 25, 70), ("2024", 72, 110), ("年", 99, 130)],
            "日本国は2024年",
        ),
        ([("เป", 5, 30), ("็", 20, 28), ("น", 31, 45), ("ไท", 60, 90), ("ย", 91, 105)], "เป็น ไทย"),
        ([("a&lt;b", 5, 80), ("over", 50, 120)], "a<b over"),
    ],
)
def test_the_plain_text_tells_where_the_spaces_are(fake, boxes, plain):
    fake(answer(boxes, plain))
    binarize(page(), ocr="eng").save("out.pdf")
    assert in_poppler() == in_pdfium() == plain.split()


@pytest.mark.parametrize(
    ("language", "font", "text"),
    [
        ("kor", "NotoSansCJK-Regular.ttc", "모든 국민은 법 앞에 평등하다"),
        ("jpn", "NotoSansCJK-Regular.ttc", "代表者を通じて行動し、2024年に会議を開きました。"),
        ("tha", "NotoSansThai-Regular.ttf", "อันหนึ่งอันเดียว จะแบ่งแยกมิได้"),
    ],
)
@needs("tesseract", "pdftotext")
def test_tesseract_reads_scripts_that_hocr_splits(language, font, text):
    try:
        tesseract.check_installed(language)
        font = ImageFont.truetype(font, 46, layout_engine=ImageFont.Layout.RAQM)
    except (UsageError, OSError):
        pytest.skip(f"the language {language} or its font is not installed")
    ImageDraw.Draw(image := Image.new("L", (1400, 200), 255)).text((60, 60), text, 0, font)
    binarize(image, ocr=language).save("out.pdf")
    assert in_poppler() == in_pdfium() == text.split()


@needs("tesseract", "pdftotext")
@pytest.mark.parametrize("box", [20, 110, 170])
def test_tesseract_reads_light_words_in_a_box(box):
    draw = ImageDraw.Draw(image := Image.new("L", (800, 400), 240))
    draw.rectangle((30, 230, 770, 330), box)
    lines = {(40, 30): "The harbour was quiet that morning", (120, 30): "and the boats lay still"}
    lines[255, 245] = "under the bridge until noon"
    for (top, grey), line in lines.items():
        draw.text((60, top), line, grey, ImageFont.load_default(40))
    binarize(image, ocr="eng").save("out.pdf")
    assert in_poppler() == " ".join(lines.values()).split()


@needs("tesseract")
@pytest.mark.parametrize("size", [(280, 330), (1000, 90)])
def test_a_long_page_is_cut_between_its_words(size, monkeypatch):
    words, is_tall = ["harbour", "bridge", "morning", "barley"], size[1] > 100
    monkeypatch.setattr(tesseract, "LONGEST_SIDE", max(size) - 1)
    draw = ImageDraw.Draw(image := Image.new("L", size, 255))
    places = [(40, 30 + 70 * at) if is_tall else (40 + 240 * at, 20) for at in range(4)]
    for place, word in zip(places, words, strict=True):
        draw.text(place, word, 0, ImageFont.load_default(40))
    found = [word for line in binarize(image, ocr="eng")._lines for word in line]
    assert [word.text for word in found] == words
    assert np.subtract([word.start for word in found], places) == pytest.approx(
        np.tile((2, 39), (4, 1)), abs=5
    )


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("sys.exit('out of memory')", "exited with 1: out of memory"),
        (f"print({HOCR.replace('wconf 60', 'wconf') % 90!r})", "not valid hOCR"),
        (f"print({HOCR.replace('80 10 140', 'nan 10 inf') % 90!r})", "not valid hOCR"),
        ("print('<p/>'); print(\"Failed loading language 'eng'\", file=sys.stderr)", "eng.train"),
    ],
)
def test_the_record_has_the_cause_of_a_failure(fake, statement, cause):
    fake(statement)
    run = otsu(save("a.png"), "-o", "out.pdf", "--ocr", "eng")
    assert (run.code, run.warnings, in_pdfium()) == (0, [["no-text"]], [])
    assert cause in run.reason[0]


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("#!/bin/sh\necho 'no libtesseract' >&2; exit 127", "exited with 127: no libtesseract$"),
        ("not a program", "cannot be started"),
        ("#!/bin/sh\necho List; echo fra; echo \"Failed loading language 'fra'\" >&2", "damaged"),
        ("#!/bin/sh\necho List", "no language fra, only none$"),
    ],
)
def test_a_broken_installation_is_named(script, said, here, monkeypatch):
    (program := here / "tesseract").write_text(script), program.chmod(0o755)
    monkeypatch.setenv("PATH", str(here))
    with pytest.raises(UsageError, match=said):
        binarize(page(), ocr="fra")


@pytest.mark.parametrize("name", ["script/Latin", "script\\Latin"])
def test_a_script_as_windows_lists_it(fake, name):
    fake()
    script = Path(tesseract.PROGRAM)
    script.write_text(script.read_text().replace("osd", r"script\\Latin"))
    assert binarize(page(), ocr=name).words == 2
