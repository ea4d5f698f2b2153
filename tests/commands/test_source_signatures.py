"""`deghost` and `shape-source`, which are used together."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import walkaway_survey
from tests.files import as_segy, read_segy, write_config
from vspsep_cli.formats.recordings import reader

LAYOUT = {"offsets": (0, 100, 200, 300, 400), "levels": 2, "samples": 400, "start": -0.1}
SHAPE = "shape-source raw.sgy --signatures signatures.sgy --wavelet ricker:15"
IMPEDANCE = 1500 * 1025  # the signatures are in Pa, and the modelled wavelet in m/s


@pytest.fixture
def signatures(vspsep):
    shots = walkaway_survey(bubble=0.4, **LAYOUT).shots
    as_segy(*(shot.recorded for shot in shots)).write("raw.sgy")
    as_segy(*(shot.monitor for shot in shots[::-1])).write("monitor.sgy")
    write_config(monitor={"direct_distance": 1, "ghost_distance": 9}, polarity={"z": "up"})
    vspsep("deghost monitor.sgy -c survey.yaml -o signatures.sgy")
    return read_segy("signatures.sgy")


@pytest.mark.parametrize("block_samples", [1 << 19, 1], ids=["one block", "a block a station"])
def test_the_flow_gives_what_a_perfect_source_would(vspsep, signatures, monkeypatch, block_samples):
    monkeypatch.setattr(reader, "_BLOCK_SAMPLES", block_samples)
    assert not vspsep(f"{SHAPE} -o shaped.sgy --shaped-signatures check.sgy").stderr
    truth = as_segy(*(shot.total for shot in walkaway_survey(**LAYOUT).shots)).samples[:, :350]
    assert decibels(read_segy("raw.sgy").samples[:, :350], truth) < 10
    assert decibels(IMPEDANCE * read_segy("shaped.sgy").samples[:, :350], truth) > 50
    check = read_segy("check.sgy")
    assert check.headers[9].tolist() == [1, 2, 3, 4, 5]
    assert check.samples[:, 200] == pytest.approx(1, abs=0.01)


def test_weak_and_dead_shots_are_named_and_zeroed(vspsep, signatures):
    signatures.samples[:2] *= np.array([[0], [0.05]])
    signatures.write("signatures.sgy")
    assert "record 4, 5:" in vspsep(f"{SHAPE} -o shaped.sgy").stderr
    shaped = read_segy("shaped.sgy").component("z")
    assert np.array_equal(shaped.samples.any(axis=1), shaped.headers[9] < 4)
    assert "record 5:" in vspsep(f"{SHAPE} --misfire 0 -o shaped.sgy").stderr


@pytest.mark.parametrize(
    ("rows", "cause"), [([0, 1, 2, 4], "no signature for record 2 "), ([0, 1, 2, 3, 4, 0], "several signatures")]
)
def test_each_shot_needs_one_signature(vspsep, signatures, rows, cause):
    signatures[rows].write("signatures.sgy")
    assert cause in vspsep(f"{SHAPE} -o shaped.sgy", status=1).stderr


def test_settings_that_are_refused(vspsep, signatures):
    assert "`monitor`" in vspsep("deghost monitor.sgy -o out.sgy", status=2).stderr
    assert "in seconds" in vspsep(f"{SHAPE} --delay 128 -o out.sgy", status=2).stderr
