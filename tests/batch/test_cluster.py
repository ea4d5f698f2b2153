"""A real Dask scheduler and two worker processes, on loopback."""

import os
import signal
import socket
import sys
from functools import partial
from pathlib import Path

import pytest
from distributed import LocalCluster

import vspsep_cli
from tests.files import joined
from tests.small import shots
from vspsep_cli.batch import cluster


@pytest.fixture(scope="module")
def workers():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


@pytest.fixture(autouse=True)
def survey(folder):
    shots(8).write("in.sgy")


def test_a_cluster_gives_the_same_bytes(vspsep, workers):
    vspsep("fxi-radon in.sgy --up here.sgy")
    assert vspsep(f"fxi-radon in.sgy --up there.sgy --scheduler {workers.scheduler_address}").stdout == ""
    assert Path("there.sgy").read_bytes() == Path("here.sgy").read_bytes()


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
