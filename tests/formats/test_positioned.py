import errno
import os
import tempfile
from unittest.mock import Mock

from vspsep_cli.formats.positioned import write_at

DATA = bytes(range(256)) * 2048


def test_a_large_write_stands_when_advice_about_it_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "posix_fadvise", advise := Mock(side_effect=OSError(errno.ENOSYS, "refused")))
    with (tmp_path / "out").open("wb") as file:
        write_at(file.fileno(), memoryview(DATA), 0)
    assert advise.called and (tmp_path / "out").read_bytes() == DATA


def test_a_nameless_file_is_not_hurried_to_the_disk(monkeypatch):
    monkeypatch.setattr(os, "posix_fadvise", advise := Mock())
    with tempfile.TemporaryFile() as file:
        write_at(file.fileno(), memoryview(DATA), 0)
        assert not advise.called and file.read() == DATA
