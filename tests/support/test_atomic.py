import os

import pytest

from cutwright import CutwrightError
from cutwright.support.atomic import atomic_write, check_writable


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), atomic_write(path) as file:
        file.write("new")
        file.write(str(1 / 0))
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


def test_a_link_is_written_through_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    with atomic_write(link, "wb") as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(tmp_path / "pipe") as file:
        file.write("through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


@pytest.mark.parametrize(("name", "cause"), [("missing/out", "No such file"), (".", "folder")])
def test_an_unwritable_path_is_named(tmp_path, name, cause):
    with pytest.raises(CutwrightError, match=f"cannot write .*{cause}"):
        check_writable(tmp_path / name)
    check_writable(tmp_path / "fine")
    assert not list(tmp_path.iterdir())
