"""Outputs are whole or absent, whatever happens to the run."""

import os
import stat
import threading
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from tests.files import joined, read_csv, read_segy
from tests.small import shots
from vspsep_cli.batch import runner
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.diagnostics import Caution, warn
from vspsep_cli.errors import DataError, DeadGatherError


@pytest.fixture(autouse=True)
def survey(folder):
    shots(6).write("in.sgy")


def test_samples_do_not_depend_on_the_jobs(vspsep):
    for jobs in (1, 5):
        vspsep(f"fxi-radon in.sgy --up up{jobs}.sgy --spectrum spectrum{jobs}.sgy --jobs {jobs}")
    assert Path("up1.sgy").read_bytes() == Path("up5.sgy").read_bytes()
    assert Path("spectrum1.sgy").read_bytes() == Path("spectrum5.sgy").read_bytes()


def test_dead_gathers_before_and_after_the_workers_start(vspsep):
    traces = shots(8)
    dead = np.isin(traces.headers[9], [1, 2, 6])
    traces.samples[dead] = 0
    traces.write("in.sgy")
    vspsep("fk-separate in.sgy --down down.sgy --jobs 3")
    np.testing.assert_array_equal(read_segy("down.sgy").samples.any(axis=1), ~dead)


def test_threads_stand_in_where_processes_cannot_be_had(vspsep, monkeypatch):
    def refused(*_):
        raise OSError(11, os.strerror(11))

    vspsep("fk-separate in.sgy --up forked.sgy --jobs 2")
    monkeypatch.setattr("os.fork", refused)
    vspsep("fk-separate in.sgy --up threaded.sgy --jobs 2")
    assert Path("forked.sgy").read_bytes() == Path("threaded.sgy").read_bytes()


def test_a_lone_gather_gets_every_thread():
    shots().write("one.sgy")
    together = threading.Barrier(3, timeout=30)
    arrivals = []

    def method(gather):
        arrivals.extend(map_in_threads(lambda _: together.wait(), range(3)))
        return gather

    vspsep_cli.process(method, "one.sgy", output="out.sgy", jobs=3)
    assert sorted(arrivals) == [0, 1, 2]


def test_few_gathers_are_in_flight_while_one_is_slow():
    shots(30, samples=20).write("many.sgy")
    started, ran_ahead = [], threading.Event()

    def method(gather):
        started.append(gather.stations.record[0])
        if len(started) > 4 and 1 in started[:4]:
            ran_ahead.set()
        if gather.stations.record[0] == 1:
            assert not ran_ahead.wait(0.3)
        return gather

    vspsep_cli.process(method, "many.sgy", output="out.sgy", jobs=2)
    assert len(started) == 30


def test_tables_are_in_the_order_of_the_file(vspsep):
    traces = shots(3)[np.random.default_rng(1).permutation(96)]
    traces.write("in.sgy")
    vspsep("pick in.sgy -o picks.csv")
    np.testing.assert_array_equal(read_csv("picks.csv")["record"], traces.component("z").headers[9])
    np.testing.assert_allclose(read_csv("picks.csv")["depth"], traces.component("z").headers[41] / -100)


def test_an_error_names_its_gather_and_how_gathers_were_told_apart(vspsep):
    joined(shots(6)[:-30]).write("in.sgy")
    Path("up.sgy").write_text("yesterday's")
    message = vspsep("fk-separate in.sgy --up up.sgy --down down.sgy --jobs 2", status=1).stderr
    assert "in.sgy, gather 6 (record 6, offset 550 m): too few levels" in message
    assert "by source position" in message
    assert "gathers.by" in message


def test_a_result_that_is_not_finite_is_never_written():
    with pytest.raises(DataError, match="NaN or infinity"):
        vspsep_cli.process(
            lambda gather: gather.map(lambda traces: traces.with_samples(traces.samples + np.nan)), "in.sgy", output="o"
        )
    assert not Path("o").exists()


def test_a_full_disk_changes_nothing(vspsep, monkeypatch):
    def full(*_):
        raise OSError(28, os.strerror(28))

    Path("up.sgy").write_text("yesterday's")
    monkeypatch.setattr("vspsep_cli.formats.segy.writer.write_at", full)
    assert "cannot write up.sgy: No space left" in vspsep("fk-separate in.sgy --up up.sgy", status=1).stderr


@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        ("", "--up or --down or --residual"),
        ("--up a.sgy --down ./a.sgy", "both name a.sgy"),
        ("--up - --down -", "both name -"),
        ("--up ./in.sgy", "also an input"),
        ("--up link.sgy", "also an input"),
        ("-c survey.yaml --up survey.yaml", "also an input"),
        ("-c survey.yaml --up layers.csv", "also an input"),
        ("--up nowhere/up.sgy", "no folder nowhere"),
        ("--up .", "is a folder"),
        ("--up a.sgy --jobs 0", "--jobs"),
        ("- - --up a.sgy", "only once"),
        ("q=in.sgy --up a.sgy", "not a component"),
        ("absent.sgy --up a.sgy", "absent.sgy"),
    ],
)
def test_command_lines_that_would_lose_data_or_make_no_sense(vspsep, outputs, words):
    Path("link.sgy").hardlink_to("in.sgy")
    Path("survey.yaml").write_text("velocities: layers.csv")
    Path("layers.csv").write_text("top,vp\n0,2000")
    assert words in vspsep(f"fk-separate in.sgy {outputs}", status=2).stderr


def test_links_modes_and_pipes_are_respected(vspsep):
    Path("real.sgy").write_text("old")
    Path("real.sgy").chmod(0o640)
    Path("link.sgy").symlink_to("real.sgy")
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_bytes()), daemon=True)
    reader.start()
    vspsep("fk-separate in.sgy --up link.sgy --down pipe")
    reader.join(30)
    assert Path("link.sgy").is_symlink()
    assert stat.S_IMODE(Path("real.sgy").stat().st_mode) == 0o640
    assert Path("pipe").is_fifo()
    assert len(read_segy("real.sgy")) == 192
    assert len(received[0]) == Path("real.sgy").stat().st_size


def test_a_warning_that_gathers_share_is_shown_once(vspsep, monkeypatch):
    def doubting(*arguments, real=runner.apply_steps):
        return replace(real(*arguments), diagnostics=[Caution("mind this")])

    monkeypatch.setattr(runner, "apply_steps", doubting)
    lines = vspsep("fk-separate in.sgy --up up.sgy").stderr.splitlines()
    assert ["mind this" in line for line in lines] == [True, True]
    assert "6 gathers in all" in lines[1]
    assert vspsep("fk-separate in.sgy --up up.sgy --verbose").stderr.count("mind this") == 6
    assert vspsep("fk-separate in.sgy --up up.sgy --quiet").stderr == ""


def test_in_python_a_warning_is_a_python_warning():
    with pytest.warns(vspsep_cli.VspsepWarning, match="gather .*mind this") as caught:
        vspsep_cli.process(lambda gather: warn("mind this") or gather, "in.sgy", output="out.sgy")
    assert len(caught) == 6


def test_totals_are_added_in_runs_that_do_not_depend_on_the_jobs():
    shots(11, samples=20).write("many.sgy")

    def add(total, gather):
        if gather.number == 5:
            raise DeadGatherError("nothing is live")
        return [*total, gather.number]

    for jobs in (1, 3):
        survey = vspsep_cli.open_survey("many.sgy", jobs=jobs)
        with pytest.warns(vspsep_cli.VspsepWarning, match="gather 6 .*left out"):
            runs = survey.accumulate(list, add, lambda total, run: [*total, run])
        assert runs == [0, 1, 2, 3, [4, 6, 7], [8, 9, 10]]


def test_a_reduction_holds_few_values_however_many_gathers():
    shots(30, samples=20).write("many.sgy")
    alive, most = weakref.WeakSet(), []

    class Value:
        def __init__(self, gather):
            self.number = gather.number
            alive.add(self)
            most.append(len(alive))

    numbers = vspsep_cli.open_survey("many.sgy", jobs=2).reduce(Value, lambda total, each: [*total, each.number], [])
    assert numbers == list(range(30))
    assert max(most) <= 7
