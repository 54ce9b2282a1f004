import os

import pytest
from PIL import Image

from otsu_cli.batch.file_list import names_in
from otsu_cli.batch.inputs import find_inputs
from otsu_cli.batch.plan import plan
from otsu_cli.core.errors import UsageError
from tests.batch.running import run
from tests.support import files_below, save


def touch(*names):
    for name in names:
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        open(name, "w").close()


def found(*arguments, **options):
    return [each.name for each in find_inputs(arguments, **options).inputs]


def outputs(*arguments, output=None, format=None, notice=print):
    return [
        job.path
        for job in plan(find_inputs(arguments, recursive=True).inputs, output, format, notice)
    ]


def test_a_folder_yields_pages_in_natural_order(here):
    touch("d/p10.png", "d/p2.JPG", "d/P3.pdf", "d/p2a.png", "d/.p.png", "d/q.bw.png", "d/n.txt")
    touch("d/sub/x.tif", "d/.git/y.png")
    assert found("d") == found("d/*") == ["d/p2.JPG", "d/p2a.png", "d/P3.pdf", "d/p10.png"]
    assert found("d", recursive=True) == found("d/**/*") == [*found("d"), "d/sub/x.tif"]


def test_what_exists_wins_over_a_pattern(here):
    touch("scan[1].png", "scan1.png", "box[2]/a.png")
    assert found("scan[1].png") == ["scan[1].png"]
    assert found("scan[12].png") == ["scan1.png"]
    assert found("box[2]/*.png") == ["box[2]/a.png"]


def test_a_patterns_suffix_matches_in_any_case(here):
    touch("a.png", "b.PNG", "c.jpg")
    assert found("*.png") == ["a.png", "b.PNG"]


def test_a_missing_name_in_a_list_is_not_a_pattern(here):
    touch("scan1.png")
    [each] = find_inputs([], ["scan[1].png"]).inputs
    assert (each.name, bool(each.error)) == ("scan[1].png", True)


def test_a_file_named_twice_is_done_once(here):
    touch("d/a.png")
    os.symlink("d", "e")
    os.symlink("..", "d/up")
    assert found("d/a.png", "./d/a.png", "e/a.png", str(here / "d"), recursive=True) == ["d/a.png"]


def test_our_own_results_are_left_out(here):
    names = ["a.png", "a.bw.png", "b.tif", "b-001.bw.png", "c.jpg", "c.jpg.bw.png", "lone.bw.png"]
    touch(*names, "out/x.png")
    assert found(*names) == ["a.png", "b.tif", "c.jpg", "lone.bw.png"]
    for argument in ".", "**/*.png":
        assert not any("out" in name for name in found(argument, recursive=True, output="out/"))
    assert found("out", output="out") == ["out/x.png"]


def test_an_argument_that_yields_nothing_is_a_failed_input(here):
    os.mkdir("empty")
    os.mkdir("d")
    os.symlink("gone.png", "d/link.png")
    assert all(
        each.error for each in find_inputs(["empty", "*.png", "missing.png", "d", "a\0b"]).inputs
    )
    assert len(found("empty", "*.png", "missing.png", "d")) == 4


def test_paths_are_kept_below_the_shared_folder(here):
    touch("s/a/1.jpg", "s/b/c/2.jpg")
    assert (
        outputs("s", output="o")
        == outputs("s/**/*.jpg", output="o")
        == ["o/a/1.png", "o/b/c/2.png"]
    )
    assert outputs("s/a/1.jpg", str(here / "s/b"), output="o/") == ["o/a/1.png", "o/b/c/2.png"]
    assert outputs("s/b/c/2.jpg", "s/a/missing.png", output="o")[0] == "o/b/c/2.png"
    assert outputs("s/b/*/*.jpg", output="o.d/") == ["o.d/c/2.png"]


def test_the_format_follows_the_content(here):
    save("a.TIFF"), save("b.pdf"), save("c.bmp"), save("d.png", format="PDF")
    assert outputs(".") == ["./a.bw.tif", "./b.bw.pdf", "./c.bw.png", "./d.bw.pdf"]
    assert outputs("a.TIFF", format="pbm") == ["a.bw.pbm"]


def test_inputs_that_would_share_an_output_keep_their_suffixes(here):
    touch("a.jpg", "a.png", "a.jpg.bmp", "b.png")
    said = []
    names = outputs("a.jpg", "a.png", "a.jpg.bmp", "b.png", output="o", notice=said.append)
    assert names == ["o/a.jpg.png", "o/a.png.png", "o/a.jpg.bmp.png", "o/b.png"]
    assert "a.jpg and a.png" in said[0]


@pytest.mark.parametrize(
    ("output", "format", "said"),
    [
        ("x.jpg", None, "2 inputs do not fit"),
        ("x.xyz", None, "cannot write 'xyz'"),
        ("x.pdf", "tiff", "contradicts"),
        ("x.png", None, "2 inputs do not fit"),
        ("-", "pbm", "2 inputs do not fit"),
        ("plain", None, "a file is there"),
    ],
)
def test_outputs_that_cannot_be(here, output, format, said):
    touch("a.png", "b.png", "plain")
    with pytest.raises(UsageError, match=said):
        outputs("a.png", "b.png", output=output, format=format)


NAMES = ["d/é 1.png", "b.png"]


@pytest.mark.parametrize(
    "data",
    [
        "d/é 1.png\nb.png".encode(),
        "d/é 1.png\0b.png\0".encode(),
        "d/é 1.png\r\n\r\nb.png\r\n".encode("utf-8-sig"),
        "d/é 1.png\rb.png\r".encode(),
        "d\\é 1.png\r\nb.png\r\n".encode("utf-16"),
        "d/é 1.png\r\nb.png\r\n".encode("utf-16-le"),
        "d/é 1.png\nb.png".encode("utf-16-be"),
        "d/é 1.png\r\nb.png\r\n".encode("cp1252"),
        "d/é 1.png\r\nb.png\r\n".encode("cp850"),
        '"d/é 1.png" \r\n b.png\t\r\n'.encode(),
        "d/e\u0301 1.png\nb.png".encode(),
    ],
)
def test_lists_as_other_programs_write_them(here, data):
    touch(*NAMES)
    assert names_in(data) == NAMES


def test_a_nul_separated_list_is_exact(here):
    assert names_in(b" a\nb.png \0c.png\0") == [" a\nb.png ", "c.png"]
    assert names_in(b"first\n\0second.png\0") == ["first\n", "second.png"]


@pytest.mark.parametrize("format", [None, "tiff", "pdf"])
def test_a_second_run_into_the_input_folder_adds_nothing(here, format):
    save("ph/a.jpg"), save("ph/a.bmp"), save("ph/sub/b.jpg"), save("other/c.jpg")
    save("ph/d.gif", save_all=True, append_images=[Image.new("L", (160, 60))])
    for folders in ["ph"], ["ph", "other"]:
        first = run(*folders, output="ph", format=format)
        files = files_below("ph")
        assert run(*folders, output="ph", format=format).statuses == first.statuses
        assert (set(first.statuses), files_below("ph")) == ({"ok"}, files)


def test_results_in_the_output_folder_can_still_be_converted_there(here):
    run(str(save("a.jpg")), output="ph")
    assert [run("ph", output="ph", format="tiff").statuses for _ in "12"] == [["ok"]] * 2
    assert files_below("ph") == ["a.png", "a.tif"]


def test_a_listed_pattern_may_have_backslashes(here):
    save("in/a.PNG")
    assert names_in(b"in\\*.png\r\n") == ["in/*.png"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("names", [["in/a.png", "in/\xe9.png"], ["in", "scans"]])
def test_a_list_with_nuls_and_no_mark(here, encoding, names):
    save("in/a.png"), save("scans/b.png")
    assert names_in("".join(name + "\0" for name in names).encode(encoding)) == names
