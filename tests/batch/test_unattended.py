"""The real process, as cron, make and a pipeline run it."""

import os
import pty
import resource
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.small import shots
from vspsep_cli.batch.pools import CAN_FORK

VSPSEP = [sys.executable, "-m", "vspsep_cli"]
YESTERDAY = {"up.sgy": b"yesterday's"}
# The real command, whose method announces the third gather and then waits to be stopped.
STALLING = """
import os, time
from vspsep_cli.batch import runner
from vspsep_cli.commands.main import main

def stalling(steps, wanted, gather, extras, real=runner.apply_steps):
    if gather.stations.record[0] == 3:
        print(os.getpid(), flush=True)
        time.sleep(600)
    return real(steps, wanted, gather, extras)

runner.apply_steps = stalling
main()
"""


@pytest.fixture(autouse=True)
def survey(folder):
    shots(6).write("in.sgy")
    Path("up.sgy").write_bytes(YESTERDAY["up.sgy"])


def outputs(pattern="*"):
    return {path.name: path.read_bytes() for path in Path().glob(pattern) if path.name != "in.sgy"}


def attempt(line, **options):
    return subprocess.run([*VSPSEP, *line.split()], capture_output=True, timeout=300, **options)


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_signal_leaves_no_partial_output(stop, jobs):
    line = [sys.executable, "-c", STALLING, "fk-separate", "in.sgy", "--up", "up.sgy", "--down", "down.sgy", "-j", jobs]
    heeded = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heeded) as process:
        process.stdout.readline()
        process.send_signal(stop)
        assert process.wait(60) == -stop
        assert b"Traceback" not in process.stderr.read()  # which also waits for every worker to end
    assert outputs("[!.]*" if stop == signal.SIGKILL else "*") == YESTERDAY


@pytest.mark.skipif(not CAN_FORK, reason="only threads are used here")
def test_a_killed_worker_is_an_error():
    line = [sys.executable, "-c", STALLING, "fk-separate", "in.sgy", "--up", "up.sgy", "-j", "2"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        os.kill(int(process.stdout.readline()), signal.SIGKILL)
        assert process.wait(60) == 1
        assert b"use fewer --jobs" in process.stderr.read()
    assert outputs() == YESTERDAY


@pytest.mark.skipif(not CAN_FORK, reason="only threads are used here")
def test_a_worker_killed_halfway_through_its_result_is_an_error():
    script = """
import os, signal
from multiprocessing.connection import Connection
from vspsep_cli.commands.main import main

def half(pipe, data, *_, parent=os.getpid(), whole=Connection._send):
    if os.getpid() == parent or len(data) < 1000:
        return whole(pipe, data)
    whole(pipe, data[: len(data) // 2])
    os.kill(os.getpid(), signal.SIGKILL)

Connection._send = half
main()
"""
    line = [sys.executable, "-c", script, "stack", "in.sgy", "-o", "up.sgy", "-j", "2"]
    done = subprocess.run(line, capture_output=True, timeout=60)
    assert (done.returncode, outputs()) == (1, YESTERDAY)
    assert b"use fewer --jobs" in done.stderr


def test_a_command_runs_without_the_names_that_windows_lacks():
    """The libraries come first, since they tell the system by other means."""
    script = """
import mmap, os, signal, sys, click, numba, scipy.fft, threadpoolctl
for module, names in {
    os: "fork getuid pread preadv pwrite sched_getaffinity",
    signal: "SIGHUP SIGKILL SIG_BLOCK SIG_SETMASK SIG_UNBLOCK pthread_sigmask",
}.items():
    for name in names.split():
        delattr(module, name)
platform, sys.platform = sys.platform, "win32"
import vspsep_cli.batch.pools
sys.platform = platform
import vspsep_cli.batch.cluster, vspsep_cli.core.jit_cache
from vspsep_cli.commands.main import main

assert vspsep_cli.core.jit_cache._private_temporary_folder() == []
main()
"""
    line = [sys.executable, "-c", script, "fk-separate", "in.sgy", "--up", "there.sgy", "-j", "2"]
    subprocess.run(line, timeout=300, check=True)
    assert attempt("fk-separate in.sgy --up up.sgy").returncode == 0
    assert Path("there.sgy").read_bytes() == Path("up.sgy").read_bytes()


def test_a_write_that_fails_leaves_no_partial_output():
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))  # noqa: E731
    done = attempt("fk-separate in.sgy --up up.sgy --down down.sgy", preexec_fn=limit)
    assert (done.returncode, outputs()) == (1, YESTERDAY)
    assert b"cannot write" in done.stderr


def test_a_closed_pipe_leaves_no_output():
    reading, writing = os.pipe()
    os.close(reading)
    line = [*VSPSEP, "fk-separate", "in.sgy", "--up", "up.sgy", "--down", "-"]
    done = subprocess.run(line, stdout=writing, stderr=subprocess.PIPE, timeout=300)
    os.close(writing)
    assert (done.returncode, outputs()) == (1, YESTERDAY)
    assert done.stderr.decode().splitlines() == [
        "vspsep: error: cannot write standard output: Broken pipe; no output was changed"
    ]


def test_a_pipe_carries_the_whole_file_or_nothing():
    whole = Path("in.sgy").read_bytes()
    assert attempt("fk-separate in.sgy --up up.sgy").returncode == 0
    assert attempt("fk-separate - --up -", input=whole).stdout == Path("up.sgy").read_bytes()
    failed = attempt("fk-separate - --up -", input=whole[: -30 * 880])
    assert (failed.returncode, failed.stdout) == (1, b"")


@pytest.mark.parametrize("line", ["fk-separate in.sgy --up up.sgy", "plot in.sgy -o in.png"])
def test_success_is_silent_with_no_home(line):
    done = attempt(line, env={"HOME": "/dev/null/home", "LC_ALL": "C"})
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    line = [*VSPSEP, "fk-separate", "in.sgy", "--up", "up.sgy"]
    with subprocess.Popen(line, stderr=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    assert b"6/6" in shown
