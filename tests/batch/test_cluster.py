"""A real Dask scheduler and two worker processes, on loopback."""

import operator
import os
import platform
import resource
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import dask
import numpy as np
import pytest
from distributed import LocalCluster

import vspsep_cli
from tests.files import as_segy, joined, write_config
from tests.reflections import UNIFORM, walkaway
from tests.small import shots
from vspsep_cli.batch import cluster
from vspsep_cli.formats.recordings.reader import FileReader


@pytest.fixture(scope="module")
def workers():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with patch.dict(os.environ), LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


@pytest.fixture(autouse=True)
def survey(folder):
    shots(8).write("in.sgy")


SENT = "gathers are read here and sent"


def test_a_cluster_gives_the_same_bytes(vspsep, workers):
    vspsep("fk-separate in.sgy --up here.sgy")
    done = vspsep(f"fk-separate in.sgy --up there.sgy --scheduler {workers.scheduler_address} --verbose")
    assert Path("there.sgy").read_bytes() == Path("here.sgy").read_bytes()
    assert done.stdout == ""
    assert SENT not in done.stderr


def test_workers_that_share_the_disk_read_for_themselves(workers, monkeypatch):
    survey = vspsep_cli.open_survey("in.sgy", scheduler=workers.scheduler_address)
    monkeypatch.setattr(FileReader, "read", None)  # here, and not in the workers' processes
    doubled = survey.map(lambda gather: gather + gather)
    assert doubled.reduce(lambda gather: gather.number, lambda total, each: [*total, each], []) == list(range(8))


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Dask sets only glibc's malloc")
def test_workers_reuse_freed_memory(workers):
    def page_faults(_):
        before = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt
        for _ in range(100):
            np.ones(1 << 21, np.uint8)  # 512 pages
        return resource.getrusage(resource.RUSAGE_THREAD).ru_minflt - before

    survey = vspsep_cli.open_survey("in.sgy", scheduler=workers.scheduler_address)
    assert survey.reduce(page_faults, max, 0) < 5 * 512


@pytest.mark.parametrize("change", ["removed", "replaced", "held"])
def test_gathers_are_sent_to_workers_that_lack_the_very_file(workers, change):
    def peak(gather):
        return [float(gather["z"].samples.max())]

    expected = vspsep_cli.open_survey("in.sgy").reduce(peak, operator.add, [])
    survey = vspsep_cli.open_survey("in.sgy", scheduler=workers.scheduler_address)
    if change == "held":
        survey = survey.load()
    Path("in.sgy").unlink()
    if change == "replaced":
        other = shots(8)
        other.samples *= 2
        other.write("in.sgy")
        os.utime("in.sgy", (0, 0))
    assert survey.reduce(peak, operator.add, []) == expected


def test_workers_sum_their_own_shots_into_the_same_image(vspsep, workers, monkeypatch):
    as_segy(*walkaway(shots=9, levels=4)).write("up.sgy")
    write_config(velocities=UNIFORM)
    line = "image up.sgy -c survey.yaml --distance -50:50:25 --depth 700:900:4"
    vspsep(f"{line} -o here.sgy")
    sent = []
    monkeypatch.setattr(cluster.Cluster, "_result", recording(cluster.Cluster._result, sent))
    vspsep(f"{line} -o shared.sgy --scheduler {workers.scheduler_address}")
    assert sorted(sent, key=min) == [range(3), range(3, 6), range(6, 9)]

    monkeypatch.setattr(FileReader, "on_disk", False)
    monkeypatch.setattr(cluster, "_BATCH", 0)
    assert SENT in vspsep(f"{line} -o sent.sgy --scheduler {workers.scheduler_address} --verbose").stderr
    assert Path("here.sgy").read_bytes() == Path("shared.sgy").read_bytes() == Path("sent.sgy").read_bytes()


def recording(function, last_arguments):
    return lambda *arguments: last_arguments.append(arguments[-1]) or function(*arguments)


def test_an_error_on_a_worker_names_its_gather(vspsep, workers):
    joined(shots(8)[:-30]).write("in.sgy")
    message = vspsep(f"fk-separate in.sgy --up up.sgy --scheduler {workers.scheduler_address}", status=1).stderr
    assert "gather 8 (record 8, offset 650 m): too few levels" in message


def test_a_worker_lost_in_the_middle_loses_nothing(folder, workers):
    def dying_once(gather, witness, client):
        assert os.getpid() != client
        if gather.stations.record[0] == 4 and not witness.exists():
            witness.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return gather

    method = partial(dying_once, witness=folder / "died", client=os.getpid())
    vspsep_cli.process(method, "in.sgy", output="out.sgy", scheduler=workers.scheduler_address)
    assert (folder / "died").exists()
    assert Path("out.sgy").read_bytes()[3600:] == Path("in.sgy").read_bytes()[3600:]


def test_a_scheduler_with_no_workers(vspsep, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT", 0.3)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        done = vspsep(f"fk-separate in.sgy --up up.sgy --scheduler {empty.scheduler_address}", status=1)
    assert "no workers" in done.stderr


def test_a_scheduler_that_does_not_answer(vspsep, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = vspsep(f"fk-separate in.sgy --up up.sgy --scheduler {address}", status=1)
    assert f"no Dask scheduler answers at {address}" in done.stderr


def test_the_missing_extra_is_named(vspsep, workers, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = vspsep(f"fk-separate in.sgy --up up.sgy --scheduler {workers.scheduler_address}", status=2)
    assert "`cluster` extra" in done.stderr


@pytest.mark.parametrize(
    ("lacking", "words"), [("scheduler", "needs vspsep too"), ("worker", "has no vspsep"), ("version", "vspsep 0.0")]
)
def test_a_machine_without_this_vspsep_is_named(vspsep, workers, monkeypatch, lacking, words):
    def version(ours=os.getpid(), same=vspsep_cli.__version__):  # noqa: B008
        if lacking == ("scheduler" if os.getpid() == ours else "worker"):
            raise ModuleNotFoundError("No module named 'vspsep_cli'")
        return "0.0" if lacking == "version" else same

    monkeypatch.setattr(cluster, "_VERSION", version)
    assert words in vspsep(f"fk-separate in.sgy --up up.sgy --scheduler {workers.scheduler_address}", status=1).stderr


def test_tls_needs_certificates(vspsep, workers):
    line = f"fk-separate in.sgy --up up.sgy --scheduler {workers.scheduler_address.replace('tcp', 'tls')}"
    assert "needs certificates" in vspsep(line, status=2).stderr
    with dask.config.set({"distributed.comm.tls.ca-file": "absent.pem", "distributed.comm.tls.client.cert": "a.pem"}):
        assert "cannot be read" in vspsep(line, status=2).stderr


def test_a_lost_scheduler_is_one_line():
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as doomed:
        line = ["fk-separate", "in.sgy", "--up", "up.sgy", "--scheduler", address := doomed.scheduler_address]
        process = subprocess.Popen([sys.executable, "-m", "vspsep_cli", *line], stderr=subprocess.PIPE, text=True)
        while process.poll() is None and not any(name.startswith("Client") for name in list(doomed.scheduler.clients)):
            time.sleep(0.1)
        time.sleep(0.3)  # for the end of its greeting
    assert process.communicate(timeout=120)[1].splitlines() == [f"vspsep: error: lost the scheduler at {address}"]
    assert process.returncode == 1
