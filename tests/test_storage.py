import os
import subprocess
import sys

import pytest

from espressivo import EspressivoError
from espressivo.storage import write_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "take.mid").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(EspressivoError, match=r"take\.mid: No space left"):
        write_whole(tmp_path / "take.mid", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes differ on Windows")
def test_a_replaced_file_keeps_its_links_and_its_mode(tmp_path):
    file, link = tmp_path / "take.mid", tmp_path / "link.mid"
    file.touch(0o600)
    link.symlink_to(file)
    write_whole(link, b"new")
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == (b"new", 0o600)
    assert link.is_symlink()


def test_what_a_killed_write_left_goes_at_a_later_one(tmp_path):
    killed = (
        "import os, pathlib, sys; from espressivo.storage import write_whole; "
        "os.fsync = lambda _: os._exit(9); write_whole(pathlib.Path(sys.argv[1]), b'half')"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path / "take.mid"])
    [left] = tmp_path.iterdir()
    users, under_way = tmp_path / "song.partial", tmp_path / f".espressivo-{'a' * 12}.partial"
    for file in (users, under_way):
        file.touch()
    for file in (users, left):
        os.utime(file, (1e9, 1e9))
    write_whole(tmp_path / "take.mid", b"new")
    assert set(tmp_path.iterdir()) == {users, under_way, tmp_path / "take.mid"}
