"""What other programs do during a run, and file systems that are not like ours."""

import hashlib
import os
import shutil
import unicodedata
from pathlib import Path

import pytest

from otsu_cli import OtsuError, api, binarize
from otsu_cli.batch import tasks
from otsu_cli.documents import read_stamps
from otsu_cli.formats import source
from otsu_cli.formats.document import Document
from otsu_cli.methods.registry import find_method
from otsu_cli.stages.settings import Settings
from tests.batch.running import Heard, run
from tests.support import files_below, page, save, save_pages

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture
def before(monkeypatch):
    """Has something happen once, just before a function is next called."""

    def arrange(owner, name, happen):
        real = getattr(owner, name)

        def once(*arguments):
            monkeypatch.setattr(owner, name, real)
            happen()
            return real(*arguments)

        monkeypatch.setattr(owner, name, once)

    return arrange


def digest_of(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


@pytest.mark.parametrize("theirs", [b"someone's work", b""])
def test_a_file_that_appears_stays(here, before, theirs):
    save("a.png"), save("b.png"), os.mkdir("out")
    before(tasks, "process", lambda: (here / "out/a.png").write_bytes(theirs))
    assert run("a.png", "b.png").statuses == ["failed", "ok"]
    assert (here / "out/a.png").read_bytes() == theirs
    assert files_below("out") == ["a.png", "b.png"]


def test_an_earlier_result_that_is_edited_meanwhile_stays_unless_forced(before):
    run(str(save("a.png")))
    for force, status in (False, "failed"), (True, "ok"):
        before(tasks, "process", lambda: save("out/a.png"))
        assert run("a.png", force=force).statuses == [status]
        assert bool(read_stamps("out/a.png")) == force


def test_save_spares_a_file_that_appears(here, before):
    from otsu_cli.formats.writers import png

    before(png, "write", lambda: (here / "b.png").write_text("mine"))
    with pytest.raises(OtsuError, match="exists"):
        binarize(page()).save("b.png")
    assert (files_below(here), (here / "b.png").read_text()) == (["b.png"], "mine")


@pytest.mark.parametrize("moment", [(Document, "read"), (tasks, "process")])
def test_the_digest_is_of_the_bytes_that_were_used(before, moment):
    used = digest_of(save("a.png"))
    before(*moment, lambda: save("a.png", page(1)))
    assert run("a.png").statuses == ["ok"]
    assert read_stamps("out/a.png").stamps[0].digest == used
    assert [run("a.png", resume=True).statuses for _ in "12"] == [["ok"], ["skipped"]]


def test_so_it_is_in_the_api(before):
    used = digest_of(save("a.png"))
    before(api, "process", lambda: save("a.png", page(1)))
    binarize("a.png").save("b.png")
    assert read_stamps("b.png").stamps[0].digest == used


def swap_keeping_the_date():
    status = os.stat("a.tif")
    shutil.copy("b.tif", "new"), os.utime("new", ns=(status.st_atime_ns, status.st_mtime_ns))
    os.replace("new", "a.tif")


@pytest.mark.parametrize("pages", [1, 9])
@pytest.mark.parametrize("change", [lambda: shutil.copy("b.tif", "a.tif"), swap_keeping_the_date])
def test_a_long_file_that_changes_fails(before, monkeypatch, pages, change):
    monkeypatch.setattr(source, "MOST_HELD", 0)
    os.utime(save_pages("a.tif", [page()] * pages), (0, 0))
    save_pages("b.tif", [page(1)] * pages)
    before(Document, "read", change)
    assert "changed while" in run("a.tif")[0].error
    assert not os.path.exists("out")


def test_a_long_file_that_only_gets_another_mode_does_not(before):
    save_pages("a.tif", [page()] * 9)
    before(tasks, "process", lambda: os.chmod("a.tif", 0o600))
    assert run("a.tif").statuses == ["ok"] * 9
    assert {stamp.digest for stamp in read_stamps("out/a.tif").stamps} == {digest_of("a.tif")}


@pytest.mark.parametrize("options", [{}, {"local": True}])
def test_resume_redoes_the_results_of_a_method_that_has_changed(monkeypatch, options):
    def statuses():
        return run("a.png", settings=Settings("yen", **options), resume=True).statuses

    save("a.png")
    assert (statuses(), statuses()) == (["ok"], ["skipped"])
    monkeypatch.setattr(find_method("yen"), "revision", find_method("yen").revision + 1)
    assert (statuses(), statuses()) == (["ok"], ["skipped"])


def test_a_result_that_replaces_another_is_on_the_disk_first(monkeypatch):
    calls, rename = [], os.replace
    monkeypatch.setattr(os, "fsync", lambda file: calls.append(os.fstat(file).st_size))
    monkeypatch.setattr(os, "replace", lambda *names: (calls.append("rename"), rename(*names)))
    run(str(save("a.png"))), run("a.png")
    assert calls == ["rename", os.path.getsize("out/a.png"), "rename"]


@pytest.mark.parametrize(
    ("edit", "status"),
    [
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "failed"),
        (lambda data: data.replace(b"}\n", b"}\n# retouched\n", 1), "failed"),
        (lambda data: data.replace(b"\n160 60\n", b"\n160\n60\n"), "failed"),
        (lambda data: data[:-1], "ok"),
        (lambda data: data[: data.index(b"\n160 60") + 6], "ok"),
    ],
    ids=["a pixel", "a comment", "the header", "cut off", "cut off in the header"],
)
def test_a_retouched_pbm_is_someones_work_but_a_cut_one_is_ours(here, edit, status):
    run(str(save("a.png")), format="pbm")
    whole = (result := here / "out/a.pbm").read_bytes()
    result.write_bytes(edit(whole))
    assert run("a.png", format="pbm", resume=True).statuses == [status]
    assert result.read_bytes() == (whole if status == "ok" else edit(whole))


@pytest.fixture
def no_inodes(monkeypatch):
    def unnumbered(real):
        def stat(*arguments, **options):
            mode, _, *rest = status = real(*arguments, **options)
            times = {name: getattr(status, name) for name in ("st_mtime_ns", "st_ctime_ns")}
            return os.stat_result((mode, 0, *rest), times)

        return stat

    for name in "stat", "lstat", "fstat":
        monkeypatch.setattr(os, name, unnumbered(getattr(os, name)))


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_drive_that_numbers_no_files(no_inodes):
    save("in/a.png"), save("in/sub/b.png"), save("in/sub/deep/c.png")
    os.symlink("..", "in/sub/up")
    assert run("in").statuses == run("in").statuses == ["ok"] * 3
    assert "it is an input" in run("in/a.png", output="in/sub/up/a.png", force=True)[0].error


@pytest.fixture
def folding(monkeypatch):
    """Below `out`, names in any case or Unicode form are one."""

    def fold(path):
        head, out, name = path.rpartition("out" + os.sep) if isinstance(path, str) else ("", "", "")
        return head + out + unicodedata.normalize("NFC", name).lower() if out else path

    def folded(real):
        return lambda *paths, **options: real(*map(fold, paths), **options)

    os.mkdir("out")
    for name in "stat", "lstat", "replace":
        monkeypatch.setattr(os, name, folded(getattr(os, name)))


@pytest.mark.parametrize("names", [("A.png", "a.jpg"), ("\xe9.png", "e\u0301.jpg")])
@pytest.mark.parametrize("force", [False, True])
def test_outputs_that_turn_out_to_be_one_file_do_not_replace_each_other(folding, names, force):
    first, _ = save(names[0]), save(names[1], page(1))
    heard = run(*names, force=force)
    assert heard.statuses in (["ok", "failed"], ["ok", "ok"])
    assert len(files_below("out")) == heard.statuses.count("ok")
    assert digest_of(first) in {read_stamps(f).stamps[0].digest for f in Path("out").iterdir()}


@pytest.mark.parametrize("names", [("A.png", "a.jpg"), ("\xe9.png", "e\u0301.jpg")])
def test_where_a_folder_shows_that_it_ignores_case_both_are_done(here, folding, names):
    save(names[0]), save(names[1]), (here / "out/notes").touch()
    assert run(*names).statuses == ["ok", "ok"]
    assert len(files_below("out")) == 3


def test_progress_goes_by_pages_and_leaves_out_what_needs_no_work():
    class Watching(Heard):
        def expect(self, progress):
            super().expect(progress)
            progress.count_ahead()
            progress._counter.join()
            self.at_start = progress.pages

    for index in range(40):
        save(f"in/{index}.png", page(shape=(9, 9)))
    run("in/0.png"), save_pages("in/z.tif", [page(shape=(9, 9))] * 30)
    heard = run("in", heard=Watching(), resume=True)
    end = heard.progress
    assert (heard.at_start, end.pages_done, end.pages, end.files_done) == (70, 69, 69, 41)
