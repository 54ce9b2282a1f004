import errno
import os
import stat

import pytest

from otsu_cli.core.errors import OutputError
from otsu_cli.formats.atomic import replacing

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def write(path):
    with replacing(path) as stream:
        stream.write(b"new")


def test_a_file_appears_only_when_whole(tmp_path):
    path = tmp_path / "made" / "too" / ("n" * 251 + ".png")
    with replacing(path) as stream:
        stream.write(b"new")
        assert [each.name[0] for each in path.parent.iterdir()] == ["."]
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (BrokenPipeError(), BrokenPipeError),
        (OSError(errno.ENOSPC, "No space left on device"), OutputError),
    ],
)
def test_a_failure_leaves_the_earlier_result(tmp_path, error, raised):
    (path := tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(raised), replacing(path) as stream:
        stream.write(b"new")
        raise error
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_a_place_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "a.png", tmp_path / "nul\0"):
        with pytest.raises(OutputError) as caught:
            write(path)
        assert str(tmp_path) not in str(caught.value)


@posix_only
def test_permissions_come_from_the_umask_or_the_earlier_file(tmp_path):
    path, umask = tmp_path / "a.png", os.umask(0o027)
    try:
        write(path)
        assert stat.S_IMODE(path.stat().st_mode) == 0o640
        path.chmod(0o600)
        write(path)
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
    finally:
        os.umask(umask)


@posix_only
def test_a_link_is_written_through(tmp_path):
    (link := tmp_path / "link").symlink_to("target")
    write(link)
    assert link.is_symlink()
    assert (tmp_path / "target").read_bytes() == b"new"


@posix_only
def test_a_fifo_is_written_to(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(fifo)
        assert reader.read() == b"new"
    assert fifo.is_fifo()
