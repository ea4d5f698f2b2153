"""`filter`, `edit` and `correlate`, from file to file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from benchmarks.scoring import decibels
from tests.files import as_segy, joined, read_segy
from tests.small import DEPTHS, shot, shots
from vspsep_cli.formats.recordings.sweeps import is_uncorrelated
from vspsep_cli.signal.sweeps import linear_sweep

SWEEPS = {1: "linear:5,110,1.2", 2: "linear:120,4,1.2"}


@pytest.fixture
def recorded(folder):
    (segy := shots(3)[::-1]).write("in.sgy")
    return segy


def same_headers(found, expected):
    return all(np.array_equal(found.headers[byte], expected.headers[byte]) for byte in (9, 29, 37, 41, 73, 81))


def vibrated(record, sweep):
    """The raw record, whose last trace is its sweep, and what correlation should make of it."""
    earth, sweep = as_segy(shot(record=record)), linear_sweep(sweep, 0.002).samples
    raw = np.pad([np.convolve(trace, sweep) for trace in earth.samples], ((0, 0), (0, 41)))
    pilot = replace(earth[:1], samples=np.pad(sweep, (0, 200))[None]).with_headers({29: 6})
    truth = np.array([np.correlate(trace, sweep, "valid")[:200] for trace in raw]) / (sweep @ sweep)
    return joined(replace(earth, samples=raw), pilot), truth


def test_filter_keeps_order_and_headers_and_changes_the_interval(vspsep, recorded):
    assert not vspsep("filter in.sgy --gain 1 --resample 0.001 -o out.sgy").stderr
    out = read_segy("out.sgy")
    assert same_headers(out, recorded) and out.interval == 0.001
    assert decibels(out.samples[:, ::2], recorded.samples * 0.002 * np.arange(160)) > 90


def test_filter_takes_q_as_a_number_or_a_table(vspsep, recorded):
    Path("q.csv").write_text("top,q,one_way_time\n0,50,0\n500,50,0.2\n9000,,3.5\n")
    vspsep("filter in.sgy --inverse-q 50 -o one.sgy")
    assert "no Q for 1 zone" in vspsep("filter in.sgy --inverse-q q.csv -o zones.sgy").stderr
    one, zones = read_segy("one.sgy").samples, read_segy("zones.sgy").samples
    assert decibels(zones, one) > 60 and one.std() > 1.2 * recorded.samples.std()
    assert "already undone" in vspsep("filter one.sgy --inverse-q 50 -o twice.sgy").stderr


def test_filter_mutes_from_the_picks(vspsep, recorded):
    vspsep("pick in.sgy --at peak -o picks.csv")
    vspsep("filter in.sgy --picks picks.csv --mute-before 0.04 -o out.sgy")
    out = read_segy("out.sgy").samples
    assert np.abs(out).max() < 0.3
    np.testing.assert_array_equal(out[:, 80:], recorded.samples[:, 80:])


def test_edit_selects_with_headers(vspsep, recorded):
    vspsep(f"edit in.sgy --depth 320:{DEPTHS[5]} --record 1 --record 3:9 --component r --time 0.05:0.2 -o out.sgy")
    depth, out = -recorded.headers[41] / 100, read_segy("out.sgy")
    kept = recorded[(depth > 320) & (depth < 343) & (recorded.headers[9] != 2) & (recorded.headers[29] == 17)]
    assert len(kept) == 8 and same_headers(out, kept) and (out.headers[109] == 50).all()
    np.testing.assert_array_equal(out.samples, kept.samples[:, 25:101])
    vspsep("edit in.sgy --offset 340:360 -o out.sgy")
    assert set(read_segy("out.sgy").headers[9]) == {2}


def test_edit_kills_reverses_and_subtracts(vspsep, recorded):
    vspsep("edit in.sgy --kill 320 --reverse 305 --only z -o out.sgy")
    depth, is_z = -recorded.headers[41] / 100, recorded.headers[29] == 12
    factors = np.select([is_z & np.isclose(depth, DEPTHS[2]), is_z & np.isclose(depth, DEPTHS[0])], [0, -1], 1)[:, None]
    np.testing.assert_array_equal(read_segy("out.sgy").samples, factors * recorded.samples)
    vspsep("edit in.sgy --subtract out.sgy -o rest.sgy")
    np.testing.assert_array_equal(read_segy("rest.sgy").samples, (1 - factors) * recorded.samples)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("filter in.sgy", 2, "nothing is asked"),
        ("filter in.sgy --band 10,5,60,80", 2, "must rise"),
        ("filter in.sgy --inverse-q 0", 2, "at least 1"),
        ("filter in.sgy --inverse-q q.csv", 2, "does not exist"),
        ("filter in.sgy --resample 4", 2, "in seconds"),
        ("edit in.sgy", 2, "nothing is asked"),
        ("edit in.sgy --kill 316", 2, "the nearest is 312.42"),
        ("edit in.sgy --record 7", 2, "from 1 to 3"),
        ("edit in.sgy --depth 1000:2000", 2, "holds no trace"),
        ("edit in.sgy --component t", 2, "no t component"),
        ("edit in.sgy --time 100:200", 2, "under two samples"),
        ("edit in.sgy --subtract short.sgy", 1, "has 100 samples"),
        ("correlate in.sgy", 1, "no sweep"),
        ("correlate in.sgy --sweep linear:5,100,12", 1, "as long as the record"),
        ("correlate in.sgy --sweep linear:5,400,0.1", 2, "250 Hz"),
        ("correlate in.sgy --sweep linear:5", 2, "not a sweep"),
    ],
)
def test_refusals(vspsep, recorded, line, status, words):
    shots(3, samples=100).write("short.sgy")
    assert words in vspsep(f"{line} -o out.sgy", status).stderr


def test_each_record_is_correlated_with_its_own_sweep(vspsep):
    raws, truths = zip(*(vibrated(*each) for each in SWEEPS.items()), strict=True)
    joined(*raws).write("raw.sgy")
    assert is_uncorrelated(vspsep_cli.open_survey("raw.sgy"))
    assert not vspsep("correlate raw.sgy -o out.sgy").stderr
    assert decibels(read_segy("out.sgy").samples, np.vstack(truths)) > 100
    assert not is_uncorrelated(vspsep_cli.open_survey("out.sgy"))
    assert "already correlated" in vspsep("correlate out.sgy -o twice.sgy", 1).stderr

    vspsep("edit raw.sgy --record 2 -o second.sgy")
    vspsep("correlate second.sgy -o out.sgy")
    assert decibels(read_segy("out.sgy").samples, truths[1]) > 100


@pytest.mark.parametrize("sweep", [SWEEPS[1], "sweep.sgy"])
def test_a_given_sweep_and_length(vspsep, sweep):
    raw, truth = vibrated(1, SWEEPS[1])
    raw[:-1].write("raw.sgy")
    finer = linear_sweep(SWEEPS[1], 0.001).samples[None]
    replace(raw[-1:], samples=finer, interval=0.001).write("sweep.sgy")
    vspsep(f"correlate raw.sgy --sweep {sweep} --length 0.3 -o out.sgy")
    assert decibels(read_segy("out.sgy").samples, truth[:, :150]) > 70
