"""`--config`: which options a page gets, what they do to it, and what a wrong file is told."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from otsu_cli import OtsuError, binarize, binarize_pages
from otsu_cli.batch.config import Config
from tests.stages.scenes import on_glass, spread
from tests.support import Run, files_below, page, sample, save, save_pages, white_of

pytestmark = pytest.mark.usefixtures("here")


def config(text, names=("a.png",), **given):
    Path("c.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    (made := Config("c.toml", given)).bind(names)
    return made


def results(source, text, **options):
    Path("c.toml").write_text(text)
    return list(binarize_pages(source, config="c.toml", **options))


def test_the_command_line_overrules_the_file_and_a_page_overrules_both():
    save("a.png"), save("b.png")
    Path("c.toml").write_text(
        "method = 'nick'\nwindow = 21\n[[page]]\ninput = 'b.png'\nwindow = 41"
    )
    line = "a.png", "b.png", "--json", "--config", "c.toml"
    assert [each["window"] for each in Run(*line).column("params")] == [21, 41]
    assert [each["window"] for each in Run(*line, "--window", 31).column("params")] == [31, 41]
    assert Run("inspect", *line).column("method") == ["nick", "nick"]
    assert Run(*line[:-2]).column("method") == ["otsu", "otsu"]


NAMES = ["in/01.jpg", "in/101.jpg", "in/old/01.jpg", "s[1].png", "s1.png", "cafe\u0301.PNG"]


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("01.jpg", [0, 2]),
        ("in/01.jpg", [0]),
        ("./in/01.jpg", [0]),
        ("old\\01.jpg", [2]),
        ("n/01.jpg", []),
        ("in/*.jpg", [0, 1]),
        ("in/**/01.jpg", [0, 2]),
        ("s[1].png", [3]),
        ("s[0-9].png", [4]),
        ("caf\xe9.PNG", [5]),
        ("c*.png", [5]),
    ],
)
def test_input_is_a_name_the_end_of_a_path_or_a_glob(pattern, matched):
    made = config(f"[[page]]\ninput = '{pattern}'\noffset = 5", NAMES)
    assert [at for at, name in enumerate(NAMES) if made.for_page(name, 1).offset] == matched


def test_page_narrows_an_entry_and_a_later_one_overrules_it():
    made = config("[[page]]\npage = '2-'\noffset = 5\n[[page]]\npage = [3, 5]\noffset = 7")
    assert [made.for_page("a.png", n).offset for n in range(1, 7)] == [0, 5, 7, 5, 7, 5]


def test_a_page_inherits_only_what_it_can_use_and_can_turn_anything_off():
    def of_page(*entries):
        text = "".join(f"[[page]]\ninput = 'a.png'\n{each}\n" for each in entries)
        given = {"method": "nick", "window": "21", "despeckle": "4", "no_crop": True}
        return config(f"preset = 'photo'\n{text}", **given).for_page("a.png", 1)

    assert of_page("method = 'sauvola'").method.values()["window"] == 21
    assert of_page("method = 'otsu'").method.name == "otsu"
    assert of_page("tones = 'original'").despeckle == of_page("despeckle = false").despeckle
    assert not of_page("tones = 'original'").despeckle
    assert of_page("tones = 'gray'", "tones = 'bw'").for_stamp() == of_page().for_stamp()
    changed = of_page("crop = true\nscale = false\ndeskew = false")
    assert (changed.crop, changed.scale, changed.deskew, changed.flatten) == (1, None, 0, 1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("prest = 'book'", "'prest'; did you mean preset"),
        ("right-to-left = true", "did you mean right_to_left"),
        ("preset = 'bok'", "preset must be one of photo, book, not 'bok'; did you mean book"),
        ("method = 'savola'", "did you mean sauvola"),
        ("crop = 'yes'", "crop must be true or false"),
        ("window = 31", "otsu does not use window"),
        ("method = 'nick'\nwindow = 'wide'", "window must be"),
        ("output = 'x.pdf'", "output can only be given on the command line"),
        ("drop = true", r"drop belongs under a \[\[page]]"),
        ("[page]\ninput = 'a.png'", r"begin with the line \[\[page]]"),
        ("[[pages]]\ninput = 'a.png'", r"\[\[page]]"),
        ("[[page]]\ndrop = true", "needs input"),
        ("[[page]]\ninput = 1", "input must be a text"),
        ("[[page]]\ninput = 'other.png'\nearse = []", "other.png.*'earse'; did you mean erase"),
        ("[[page]]\npage = 1\nerase = [[9, 9, 5, 20]]", "erase must be a list of rectangles"),
        ("[[page]]\npage = 1\nerase = [[1, 2, 3], 4]", "erase must be"),
        ("[[page]]\npage = 1\nerase = true", "erase must be"),
        ("[[page]]\npage = 1\ncorners = [[0, 0], [9, 9]]", "corners must be"),
        ("[[page]]\npage = 0", "page must be"),
        ("[[page]]\npart = 3", "part must be"),
        ("[[page]]\npart = 1\ndpi = 300", "dpi holds for both halves"),
        ("[[page]]\npage = 1\ntitle = 'x'", "title holds for all pages"),
        ("[[page]]\npage = 9\nk = 0.2", r"page = 9\): otsu does not use k"),
        ("[[page]]\npage = 1\ntones = 'gray'\ndespeckle = 3", "despeckle needs a threshold"),
        ("preset = book", 'line 1.*write preset = "book"'),
        ("crop = True\n", "write crop = true"),
        ("preset = “book”", "plain quotes"),
        ('[[page]]\ninput = "scans\\01.jpg"', "line 2.*write / in a path"),
        ("title = 'Тетрадь'".encode("cp1251"), "save it as UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not TOML"),
    ],
)
def test_a_wrong_file_is_told_the_key_and_the_remedy(text, said):
    with pytest.raises(OtsuError) as raised:
        config(text)
    assert raised.value.exit_code == 2
    assert re.match(f"c.toml: .*{said}", str(raised.value)), raised.value


def test_a_wrong_option_on_the_command_line_is_not_put_down_to_the_file():
    with pytest.raises(OtsuError, match=r"^--offset must be"):
        config("offset = 3", offset="much")


@pytest.mark.parametrize("own", ["offset = 'much'", "color = true"])
def test_a_mistake_for_the_last_page_stops_the_run_before_any_work(own, here):
    save("a.png"), save("b.png"), Path("c.toml").write_text(f"[[page]]\ninput = 'b.png'\n{own}")
    run = Run("a.png", "b.png", "--config", "c.toml")
    assert (run.code, run.err.count("\n"), own.split()[0] in run.err) == (2, 1, True)
    assert files_below(here) == ["a.png", "b.png", "c.toml"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_the_file_may_be_saved_in_any_usual_way(encoding, end):
    text = end.join(["offset = 3 # née", "[[page]]", "input = 'é.png'", "offset = 5", ""])
    made = config(text.encode(encoding), ["é.png"])
    assert (made.settings.offset, made.for_page("é.png", 1).offset) == (3, 5)


def test_an_entry_that_matches_nothing_gets_a_line():
    save_pages("a.tif", [page(), page(1)])
    chosen = "input = 'a.tif'", "input = 'b.tif'", "page = 2", "page = 3", "part = 1"
    Path("c.toml").write_text("".join(f"[[page]]\n{each}\noffset = 1\n" for each in chosen))
    run = Run("a.tif", "--config", "c.toml")
    assert (run.code, re.findall(r"c.toml: \[\[page]] (\d).*no page", run.err)) == (0, [*"245"])


def test_dropping_needs_no_readable_page_and_later_pages_move_up():
    save("a.png"), Path("b.png").write_text("junk"), save("c.png", sample("shadow"))
    Path("c.toml").write_text("[[page]]\ninput = '[bd].png'\ndrop = true")
    run = Run(*(f"{name}.png" for name in "abcd"), "-o", "x.tif", "--config", "c.toml", "--json")
    assert (run.code, run.column("status")) == (0, ["ok", "dropped", "ok", "dropped"])
    assert run.column("output_page") == [1, None, 2, None]
    assert "warning: c.png (page 2 of x.tif): " in run.err
    assert np.array_equal(white_of("x.tif", 1), binarize("c.png").white)


@pytest.mark.parametrize("method", ["otsu", "sauvola", "auto"])
@pytest.mark.parametrize("turns", [0, 1])
def test_erase_whitens_its_rectangles_of_the_input_and_nothing_else(method, turns):
    text = (
        "[[page]]\npage = 1\nerase = [[-5, 5, 40, 28]]\n[[page]]\npage = 1\nerase = [90,30,999,60]"
    )
    [result] = results(save("a.png"), text, method=method, rotate=90 * turns)
    wanted = np.rot90(binarize("a.png", method, rotate=90 * turns).white, turns).copy()
    assert not (wanted[5:28, :40].all() or wanted[30:, 90:].all())
    wanted[5:28, :40] = wanted[30:, 90:] = True
    assert np.array_equal(np.rot90(result.white, turns), wanted)


@pytest.mark.parametrize("own", ["tones = 'gray'", "tones = 'original'", "pictures = 'dither'"])
def test_erase_whitens_shades_and_pictures(own):
    from skimage.data import astronaut

    sheet = np.dstack([np.tile(page(), (15, 5))] * 3)
    sheet[200:712, 100:612] = astronaut()
    [result] = results(sheet, f"[[page]]\npage = 1\n{own}\nerase = [[150, 300, 400, 500]]")
    shown = np.asarray(result.to_pil().convert("L"))
    assert shown[300:500, 150:400].min() == 255 and shown[500:700, 150:400].mean() < 200


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")
def test_erased_words_cannot_be_searched():
    text = "ocr = 'eng'\nscale = 3\n[[page]]\npage = 1\nerase = [[0, 0, 46, 60]]"
    results(page(), text)[0].save("x.pdf")
    words = subprocess.run(["pdftotext", "x.pdf", "-"], capture_output=True, text=True).stdout
    assert "barley" in words and "Quay" not in words


CORNERS = [[470, 50], [870, 50], [870, 450], [470, 450]]


def test_a_half_takes_its_own_settings_and_the_other_stays():
    book = on_glass(spread())
    plain = results(book, "split = true")
    first, second = results(book, f"split = true\n[[page]]\npart = 2\ncorners = {CORNERS}")
    assert np.array_equal(first.white, plain[0].white)
    assert (second.part, second.corners) == (2, CORNERS)
    assert np.array_equal(second.white, binarize(book, corners=CORNERS).white)
    text = "split = true\n[[page]]\npart = 1\ndrop = true\n[[page]]\npart = 2\ntones = 'original'"
    first, second = results(book, text)
    assert (first.dropped, second.dropped, second.to_pil().mode) == (True, False, "L")
    assert second.corners == plain[1].corners


def test_corners_for_both_halves_split_a_page_that_shows_no_gutter():
    halves = [[[x, 0], [x + 80, 0], [x + 80, 60], [x, 60]] for x in (0, 80)]
    text = "".join(f"[[page]]\npart = {n}\ncorners = {it}\n" for n, it in enumerate(halves, 1))
    assert len(results(page(), "", split=True)) == 1
    assert [each.corners for each in results(page(), text, split=True)] == halves


def test_python_matches_sources_by_their_names_and_reads_each_page_as_it_needs():
    rgb = np.dstack([page(), page(), page() // 2])
    save("a.png", rgb), save_pages("b.tif", [rgb, rgb])
    text = "[[page]]\ninput = 'a.png'\nmethod = 'li'\n[[page]]\npage = 2\ntones = 'original'"
    found = results([Image.open("a.png"), Path("b.tif"), rgb], text)
    assert [each.method for each in found] == ["li", "otsu", "original", "otsu"]
    assert np.array_equal(found[2].to_pil(), rgb)


def test_a_name_with_accents_is_matched_in_an_ascii_locale():
    Path("c.toml").write_text("[[page]]\ninput = 'é.png'\nmethod = 'li'", "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = Run(save("é.png"), "--config", "c.toml", "--json", env=ascii_only)
    assert run.column("method") == ["li"]
