import numpy as np
import pytest

from tests.pulses import INTERVAL, pulses
from tests.twins import assert_close
from vspsep_cli.signal.band import Band, delayed, phasors
from vspsep_cli.signal.prediction import interpolation_errors, predicted

LEVELS = np.arange(80)[:, None]
TWO_WAVES = np.exp(2j * np.pi * LEVELS * [0.03, 0.11]) + 0.2 * np.exp(-2j * np.pi * LEVELS * [0.07, 0.21])


def test_a_band_holds_the_signal_in_few_frequencies():
    traces = pulses([0.2, 0.5])
    band, spectra = Band.of(traces, INTERVAL)
    assert 80 < band.frequencies[-1] < 110
    assert_close(band.inverse(spectra), traces, 2e-3)


def test_delays_are_exact_between_samples_and_do_not_wrap():
    times, delays = np.array([0.3, 0.3, 0.6]), np.array([0.0013, -0.1207, 0.4])
    for kind in (np.float32, np.float64):
        assert_close(delayed(pulses(times).astype(kind), delays, INTERVAL), pulses(times + delays))


def test_phasors_keep_their_precision_after_many_cycles():
    cycles = 1e5 + np.linspace(0, 1, 50)
    assert_close(phasors(cycles), np.exp(2j * np.pi * cycles), 1e-6)


def test_plane_waves_are_predicted_past_the_last_level():
    assert_close(predicted(TWO_WAVES[:64], 16), TWO_WAVES[64:], 0.01)


def test_the_level_that_is_wrong_has_the_largest_interpolation_error():
    spoiled = TWO_WAVES * np.where(LEVELS == 31, 1.2, 1)
    assert np.argmax(np.abs(interpolation_errors(spoiled, 4)), axis=0).tolist() == [31, 31]


@pytest.mark.parametrize("level", [0, 1, 3, 4, 31, 78, 79])
def test_a_wrong_level_stands_out_at_the_ends_as_in_the_middle(level):
    spoiled = TWO_WAVES + 0.2 * (level == LEVELS)
    assert np.argmax(np.abs(interpolation_errors(spoiled, 4)), axis=0).tolist() == [level, level]
