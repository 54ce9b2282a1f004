import io
import os
import subprocess
import sys

import numpy as np
import pikepdf
import pytest
import tifffile
from skimage.filters import threshold_otsu

from otsu_cli import __version__
from tests.support import Run, environment, files_below, page, sample, save, save_pages, white_of

pytestmark = pytest.mark.usefixtures("here")
THREE = [page(), page(1)[:, ::-1], page(2)[::-1]]


def expected(grey):
    return grey > threshold_otsu(grey)


def test_one_page_and_its_record():
    save("scans/a.png", dpi=(300, 300))
    run, grey = Run("scans/a.png", "--json"), page()
    white = expected(grey)
    between = white.mean() * (~white).mean() * (grey[white].mean() - grey[~white].mean()) ** 2
    assert run.records == [
        {
            "input": "scans/a.png",
            "page": 1,
            "output": "scans/a.bw.png",
            "output_page": 1,
            "status": "ok",
            "method": "otsu",
            "params": {},
            "threshold": threshold_otsu(grey),
            "width": 160,
            "height": 60,
            "dpi": [300, 300],
            "scale": None,
            "skew": None,
            "corners": None,
            "rotation": None,
            "words": None,
            "part": None,
            "black_fraction": pytest.approx((~white).mean(), abs=1e-6),
            "separability": pytest.approx(between / grey.var(), abs=1e-6),
            "warnings": [],
            "reason": None,
            "error": None,
        }
    ]
    assert np.array_equal(white_of("scans/a.bw.png"), white)


def test_a_bad_input_gets_one_line_and_the_rest_go_on(here):
    save("d/a.png"), save("d/c.png")
    (here / "d/b.png").write_bytes((here / "d/a.png").read_bytes()[:900])
    run = Run("d", "d/gone.png", "-o", "out", "--json")
    assert (run.code, run.column("status")) == (1, ["ok", "failed", "ok", "failed"])
    assert [line.split(": ")[2] for line in run.errors] == ["d/b.png", "d/gone.png"]
    assert run.err.count("d/b.png") == 1
    assert "2 ok, 2 failed" in run.err.splitlines()[-1]
    assert len({tuple(record) for record in run.records}) == 1
    assert files_below("out") == ["a.png", "c.png"]


def test_quiet_prints_errors_only_and_verbose_adds_the_traceback(here):
    save("a.png", sample("shadow")), (here / "b.png").write_text("<html>")
    assert len(Run("a.png", "b.png", "-q").err.splitlines()) == 1
    assert "Traceback" not in Run("a.png", "b.png").err
    assert "Traceback" in Run("a.png", "b.png", "-v").err


@pytest.mark.parametrize(
    "arguments",
    [
        "--nonsense",
        "-m otsuu",
        "-k 1",
        "-j 0",
        "--pages 3-1",
        "--fail-on blanc",
        "--offset nan",
        "-o x.jpg",
        "-o - --json",
        "-o /dev/fd/1 --json",
        "-m multi-otsu --format pdf",
        "--files-from missing.txt",
    ],
)
def test_wrong_usage_is_one_line_and_does_nothing(arguments):
    save("a.png")
    run = Run("a.png", *arguments.split())
    assert (run.code, run.out, len(run.err.splitlines())) == (2, "", 1)
    assert files_below(".") == ["a.png"]


@pytest.mark.parametrize("words", [["inpsect"], ["-v", "inspect"]])
def test_a_misspelt_or_misplaced_command_writes_nothing(words):
    run = Run(*words, save("a.png"))
    assert (run.code, "otsu inspect" in run.err, files_below(".")) == (2, True, ["a.png"])


def test_a_file_called_like_a_command():
    save("score", format="PNG")
    assert Run("./score").code == Run("binarize", "score").code == 0
    assert files_below(".") == ["score", "score.bw.png"]


@pytest.mark.parametrize("format", ["png", "tiff", "pbm"])
def test_a_pipe_in_and_out(format):
    run = Run("-", "--format", format, input=save("a.png").read_bytes())
    assert (run.code, run.err) == (0, "")
    assert np.array_equal(white_of(io.BytesIO(run.bytes)), expected(page()))


def test_files_from_standard_input():
    save("a.png"), save("b c.png")
    run = Run("--files-from", "-", "--json", input=b"b c.png\0a.png\0")
    assert run.column("output") == ["b c.bw.png", "a.bw.png"]
    assert Run("--files-from", "-").code == 1


def test_pages_get_a_file_each_in_png():
    save_pages("a.tif", THREE)
    beside = Run("a.tif", "--format", "png", "--json").column("output")
    assert beside == ["a-001.bw.png", "a-002.bw.png", "a-003.bw.png"]
    assert all(np.array_equal(white_of(f), expected(g)) for f, g in zip(beside, THREE, strict=True))
    assert (
        Run("a.tif", "-o", "x.png", "--pages", "1,3", "--json").column("output")[1] == "x-003.png"
    )
    assert Run("a.tif", "-o", "y.png", "--pages", "2", "--json").column("output") == ["y.png"]
    assert "none of its 3 pages" in Run("a.tif", "--pages", "4").err


def test_page_files_do_not_take_another_inputs_name():
    save_pages("a.tif", THREE), save("a-002.png")
    run = Run("a.tif", "a-002.png", "-o", "out", "--format", "png", "--json")
    assert (run.code, len(set(run.column("output"))), len(files_below("out"))) == (0, 4, 4)
    assert "a.tif keeps its suffix" in run.err


def test_several_pages_as_one_png_on_standard_output_fail():
    run = Run(save_pages("a.tif", THREE), "-o", "-")
    assert (run.code, run.bytes, len(run.errors)) == (1, b"", 1)


def test_several_inputs_make_one_document():
    save("z.png", THREE[0]), save_pages("a.tif", THREE[1:])
    assert Run("z.png", "a.tif", "-o", "deep/er/book.tif").code == 0
    with tifffile.TiffFile("deep/er/book.tif") as book:
        assert len(book.pages) == 3
    assert all(
        np.array_equal(white_of("deep/er/book.tif", n), expected(THREE[n])) for n in range(3)
    )
    with pikepdf.open(
        io.BytesIO(Run("z.png", "a.tif", "-o", "-", "--format", "pdf").bytes)
    ) as book:
        assert len(book.pages) == 3


@pytest.mark.parametrize("kept", [5, 900], ids=["bad header", "bad pixels"])
def test_a_document_is_written_only_if_all_inputs_succeed(here, kept):
    save("a.png"), (here / "b.png").write_bytes(save("c.png").read_bytes()[:kept])
    run = Run("a.png", "b.png", "c.png", "-o", "book.pdf", "--json")
    assert (run.code, run.column("status"), len(run.errors)) == (1, ["failed"] * 3, 1)
    assert "book.pdf was not written" in run.err
    assert files_below(".") == ["a.png", "b.png", "c.png"]
    assert Run("a.png", "b.png", "-o", "-", "--format", "pdf").bytes == b""


def test_a_folders_own_book_is_not_read_back_in():
    save("a.png"), save("b.png")
    assert [len(Run(".", "-o", "book.pdf", "--json").records) for _ in range(2)] == [2, 2]


def test_the_quality_gate():
    save("a.png", sample("shadow"))
    codes = [
        Run("a.png", "--fail-on", gate).code for gate in ("blank", "blank,uneven-light", "any")
    ]
    assert codes == [0, 3, 3]
    assert os.path.exists("a.bw.png")
    assert Run("a.png", "--fail-on", "uneven-light", "--fail-on", "blank").code == 3
    assert Run("a.png", "gone.png", "--fail-on", "any").code == 1


def test_selectable_text_is_warned_of():
    pdf = pikepdf.new()
    font = pikepdf.Dictionary(Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
    sheet = pdf.add_blank_page(page_size=(100, 50))
    sheet.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
    sheet.Contents = pdf.make_stream(b"BT /F 14 Tf 9 20 Td (Quay 17) Tj ET")
    pdf.pages.append(sheet)
    pdf.save("a.pdf")
    run = Run("a.pdf", "--json")
    assert run.column("warnings") == [["text-dropped"]] * 2
    assert run.err.count("selectable") == 1


@pytest.mark.parametrize("format", ["png", "pdf"], ids=["threads", "processes"])
def test_the_number_of_jobs_changes_nothing(here, format):
    for seed in range(6):
        save(f"in/{seed}.png", page(seed, (60 + 90 * (seed % 2), 160)))
    save_pages("in/long.tif", [page(seed) for seed in range(40)])
    seen = []
    for jobs in 1, 4:
        run = Run("in", "-o", "out", "--format", format, "-m", "wolf", "--json", "-j", jobs)
        seen.append(
            (run.records, [(here / "out" / name).read_bytes() for name in files_below("out")])
        )
        os.rename("out", f"out{jobs}")
    assert seen[0] == seen[1]
    assert [record["page"] for record in seen[0][0]] == [1] * 6 + list(range(1, 41))


@pytest.mark.parametrize("env", [{}, {"LC_ALL": "C", "PYTHONUTF8": "0"}], ids=["utf-8", "ascii"])
def test_names_stay_text(env):
    names = ["[bold]a[x].png", "b\x1b[31m\n.png", "cé.png", os.fsdecode(b"d\xff.png")]
    for name in names:
        save(name)
    run = Run(".", "--plot", env=env)
    assert (run.code, len(files_below("."))) == (0, 8)
    assert "[bold]a[x].png" in run.out
    assert "\x1b" not in run.out + run.err
    assert len(run.err.splitlines()) == 5
    assert Run(".", "--json", env=env).column("input") == [f"./{name}" for name in names]


def test_a_plain_run_imports_nothing_heavy():
    save("a.jpg"), save("b.png")
    command = [sys.executable, "-X", "importtime", "-m", "otsu_cli", "a.jpg", "b.png"]
    log = subprocess.run(command, capture_output=True, text=True, env=environment(), check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in log.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"rich", "scipy", "pypdfium2", "tifffile", "dask", "distributed"}


def test_version_and_help():
    assert Run("--version").out == f"otsu {__version__}\n"
    lines = Run("--help").out.splitlines()
    assert lines[2] == "Examples:"
    assert len(lines) <= 80
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("otsu ins", "plain,inspect"),
        ("otsu --res", "plain,--resume"),
        ("otsu a -m sau", "plain,sauvola"),
        ("otsu x", "file,x"),
    ],
)
def test_shell_completion(words, offered):
    env = {
        "_OTSU_COMPLETE": "bash_complete",
        "COMP_WORDS": words,
        "COMP_CWORD": str(words.count(" ")),
    }
    assert Run(env=env).out.split() == [offered]
