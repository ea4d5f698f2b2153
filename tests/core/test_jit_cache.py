"""Kernels run whatever state their cache is in."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from vspsep_cli.core import jit_cache

KERNEL = """
import sys
from vspsep_cli.core.jit import kernel

@kernel
def double(value):
    return 2 * value

print(double(eval(sys.argv[1])), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture(autouse=True)
def script(folder):
    Path("script.py").write_text(KERNEL)


def start(value="21", cache="cache"):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return subprocess.Popen([sys.executable, "script.py", value], env=environment, stdout=subprocess.PIPE, text=True)


def printed(process):
    return process.communicate(timeout=300)[0].strip()


def test_first_runs_at_once_each_leave_their_own_code():
    assert [printed(process) for process in [start("21"), start("0.25")]] == ["42 compiled", "0.5 compiled"]
    assert [printed(process) for process in [start("21"), start("0.25")]] == ["42 loaded", "0.5 loaded"]


def test_a_damaged_or_stale_cache_mends_itself():
    printed(start())
    (stored,) = Path("cache/vspsep").iterdir()
    whole = stored.read_bytes()
    for damaged in (b"", whole[:900] + bytes(64) + whole[964:]):
        stored.write_bytes(damaged)
        assert printed(start()) == "42 compiled"
    assert printed(start()) == "42 loaded"
    Path("script.py").write_text(KERNEL.replace("2 * value", "3 * value"))
    assert printed(start()) == "63 compiled"


def test_a_cache_that_cannot_be_written_stops_nothing():
    assert printed(start(cache="/dev/null/cache")) == "42 compiled"


def test_a_read_only_install_with_no_home_uses_a_private_temporary_folder(folder, monkeypatch):
    monkeypatch.setattr(jit_cache, "_CORE", Path("/dev/null/core"))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr(os, "environ", {"HOME": "/dev/null/home"})
    private = folder / f"vspsep-{os.getuid()}"
    assert jit_cache._folders.__wrapped__()[-1] == private
    private.chmod(0o777)
    assert private not in jit_cache._folders.__wrapped__()
