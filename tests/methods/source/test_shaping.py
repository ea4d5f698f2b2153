import numpy as np
import pytest

from benchmarks.scoring import decibels
from vspsep_cli.errors import VspsepWarning
from vspsep_cli.methods.source.settings import ShapingSettings
from vspsep_cli.methods.source.shaping import shape_source
from vspsep_cli.signal.wavelets import Ormsby, Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.signatures import Signatures
from vspsep_cli.survey.stations import Stations

TIMES = -0.02 + 0.002 * np.arange(500)
EVENTS = {0.2: 1.0, 0.33: -0.4}
WAVELET = Ricker(25)


def signature(times, period):
    return sum(0.4**n * np.exp(-(((times - 0.03 - period * n) / 0.005) ** 2)) for n in range(4))


def shaped(interval=0.0005, start=0.0, scale=1.0, noise=0.0, fired=(True, True), wavelet=WAVELET, **settings):
    periods, times = (0.07, 0.09), np.arange(start, 0.45, interval)
    measured = np.array([signature(times, period) for period in periods])
    measured += noise * np.random.default_rng(0).standard_normal(measured.shape)
    signatures = Signatures(np.array([4, 9]), scale * measured, interval, start, np.array(fired), np.ones(2, bool))
    traces = [sum(size * signature(TIMES - time, periods[shot]) for time, size in EVENTS.items()) for shot in (1, 0, 1)]
    gather = Gather.of({"z": scale * np.array(traces)}, Stations.in_well([1, 1, 2], record=[9, 4, 9]), 0.002, TIMES[0])
    return shape_source(gather, ShapingSettings(**settings), signatures=signatures, wavelet=wavelet)


def truth(delay=0.0):
    return np.tile(sum(size * WAVELET.at(TIMES - time - delay) for time, size in EVENTS.items()), (3, 1))


@pytest.mark.parametrize(("interval", "start", "scale"), [(0.0005, 0, 1e20), (0.00073, -0.011, 1e-20), (0.0025, 0, 1)])
def test_each_signature_becomes_the_wavelet(interval, start, scale):
    result = shaped(interval, start, scale, delay=0.05)
    assert decibels(result.shaped["z"].samples, truth(0.05)) > 70
    check = result.shaped_signatures
    assert decibels(check["hydrophone"].samples, np.tile(WAVELET.at(check.times - 0.05), (2, 1))) > 70


def test_the_published_stabiliser_costs_what_it_adds():
    small, large = (decibels(shaped(stabiliser=each).shaped["z"].samples, truth()) for each in (1e-5, 1e-4))
    assert small - large == pytest.approx(20, abs=2)


@pytest.mark.filterwarnings("ignore::vspsep_cli.errors.VspsepWarning")
def test_the_water_level_rises_with_the_signatures_noise():
    broad = Ormsby((5, 10, 200, 240))
    found, bare = (shaped(noise=0.02, wavelet=broad, stabiliser=each).filters for each in (None, 1e-9))
    assert np.abs(found).max() < np.abs(bare).max() / 10


def test_a_record_that_is_cut_in_mid_wave_does_not_ring():
    times, signal = 0.002 * np.arange(300), 0.002 * np.arange(2000)
    gun = np.gradient(signature(times, 0.08))  # nothing at 0 Hz
    earth = np.sin(2 * np.pi * 22 * signal) * np.exp(-(((signal - 1) / 0.2) ** 2))
    gather = Gather.of({"z": [np.convolve(earth, gun)[:500]]}, Stations.in_well([1]), 0.002)
    signatures = Signatures(np.array([1]), gun[None], 0.002, 0.0, np.array([True]), np.array([True]))
    found = shape_source(gather, signatures=signatures, wavelet=WAVELET).shaped["z"].samples[0]
    assert decibels(found, np.convolve(earth, WAVELET.at(times - 0.3))[150:650]) > 40


def test_a_misfire_is_zeroed():
    found = shaped(fired=(False, True)).shaped["z"].samples
    assert not found[1].any()
    assert decibels(found[::2], truth()[::2]) > 70


def test_warns_of_a_wavelet_that_the_signatures_cannot_reach():
    with pytest.warns(VspsepWarning, match="narrower"):
        shaped(wavelet=Ormsby((5, 10, 220, 250)))
