"""`deconvolve` and `corridor-stack`, which are used together."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.files import as_segy, read_segy, write_config
from tests.pulses import INTERVAL, WAVELET, pulses
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 300 + 20.0 * np.arange(10)


def shot(record, paths, size):
    """z in rock of 2500 m/s, from a source whose strength differs by shot."""
    stations = Stations.in_well(DEPTHS, offset=10 * (record - 1), record=record)
    distance = np.hypot(paths, stations.offset)
    return Gather.of({"z": record * size * pulses(distance / 2500) / distance[:, None]}, stations, INTERVAL)


@pytest.fixture
def separated(vspsep):
    """Two shots over a reflector at 600 m, with a coefficient of 0.1."""
    as_segy(*(shot(record, 1200 - DEPTHS, -0.1) for record in (1, 2))).write("up.sgy")
    as_segy(*(shot(record, DEPTHS, 1) for record in (1, 2))).write("down.sgy")
    vspsep("pick down.sgy --at peak -o picks.csv")


@pytest.mark.parametrize("polarity", ["down", "up"])
def test_each_shot_gives_a_positive_coefficient_in_either_polarity(vspsep, separated, polarity):
    write_config(polarity={"z": polarity})
    vspsep("deconvolve up.sgy down.sgy -c survey.yaml --picks picks.csv --wavelet ricker:30 -o reflections.sgy")
    vspsep("corridor-stack reflections.sgy -c survey.yaml --picks picks.csv -o stack.sgy --section section.sgy")
    for name, count in (("stack.sgy", 2), ("section.sgy", 20)):
        samples = read_segy(name).samples
        expected = 0.1 * WAVELET.at(INTERVAL * np.arange(samples.shape[1]) - 0.48)
        np.testing.assert_allclose(samples.max(axis=1), 0.1, rtol=0.005)
        assert decibels(samples, np.tile(expected, (count, 1))) > 26


def test_deconvolve_needs_no_options(vspsep, separated):
    assert not vspsep("deconvolve up.sgy down.sgy -o out.sgy").stderr
    np.testing.assert_allclose(read_segy("out.sgy").samples.max(axis=1)[:10], 0.1 * DEPTHS / (1200 - DEPTHS), rtol=0.05)


def test_refusals(vspsep, separated):
    as_segy(shot(1, DEPTHS, 1)).write("one.sgy")
    as_segy(shot(7, DEPTHS, 1)).write("other.sgy")
    for line, status, cause in [
        ("deconvolve up.sgy one.sgy", 1, "do not match"),
        ("deconvolve down.sgy up.sgy", 1, "upgoing file comes first"),
        ("corridor-stack other.sgy --picks picks.csv", 1, "does not belong"),
        ("corridor-stack up.sgy", 2, "--picks"),
    ]:
        assert cause in vspsep(f"{line} -o out.sgy", status).stderr


def test_the_picks_of_a_deconvolution_travel_with_its_file(vspsep, separated):
    vspsep("pick down.sgy --at onset -o onsets.csv")
    vspsep("deconvolve up.sgy down.sgy -o self-picked.sgy")
    assert not vspsep("corridor-stack self-picked.sgy --picks picks.csv -o stack.sgy").stderr
    assert "zero-phase" in vspsep("deconvolve up.sgy down.sgy --picks onsets.csv -o early.sgy").stderr
    assert "ms from those" in vspsep("corridor-stack early.sgy --picks picks.csv -o stack.sgy").stderr
