from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from tests.methods.arrivals.wavelets import causal_pulses, sweep
from tests.pulses import INTERVAL, TIMES, gather_of, noise, pulses
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.arrivals.pick_table import pick
from vspsep_cli.methods.arrivals.settings import PickSettings
from vspsep_cli.signal.wavelets import Ormsby
from vspsep_cli.survey.history import Processing

DEPTHS = 400 + 10.0 * np.arange(30)
TRUTH = DEPTHS / 2500
CLEAN = pulses(TRUTH)


def picked(gather, at="peak", **given):
    """The times, and all warnings as one text."""
    with held_back():
        result = pick(gather, PickSettings(at=at), **given)
    return result.picks["time"], " ".join(each.warning for each in result.diagnostics if each.warning)


def minimum_phase(order, band):
    spikes = 1.0 * (np.arange(len(TIMES)) == np.rint(TRUTH / INTERVAL)[:, None])
    return signal.sosfilt(signal.butter(order, band, "band", fs=1 / INTERVAL, output="sos"), spikes)


@pytest.mark.parametrize("z", [CLEAN, -CLEAN, pulses(TRUTH, Ormsby((5, 10, 60, 80)))])
def test_zero_phase_data_are_picked_at_the_peak_or_warned_of(z):
    gather = gather_of(DEPTHS, z=z)
    times, said = picked(gather, "auto")
    np.testing.assert_allclose(times, TRUTH, atol=1e-4)
    assert not said + picked(gather, "onset")[1]
    assert "zero-phase" in picked(gather, None)[1]


@pytest.mark.parametrize("z", [causal_pulses(TRUTH), minimum_phase(2, (8, 80)), minimum_phase(3, (15, 50))])
def test_causal_data_are_picked_at_the_onset_in_silence(z):
    for at in ("auto", None):
        times, said = picked(gather_of(DEPTHS, z=z), at)
        np.testing.assert_allclose(times, TRUTH, atol=0.004)
        assert not said


def test_a_correlated_record_is_zero_phase_whatever_it_looks_like():
    gather = replace(gather_of(DEPTHS, z=causal_pulses(TRUTH)), history=(Processing("correlate"),))
    np.testing.assert_array_equal(picked(gather, "auto")[0], picked(gather, "peak")[0])


@pytest.mark.parametrize(
    ("z", "warning", "empty"),
    [
        (noise(CLEAN.shape, 1), "no arrival", 30),
        (np.where(DEPTHS[:, None] < 600, CLEAN, noise(CLEAN.shape, 1)), "no clear arrival", 10),
        (signal.fftconvolve(CLEAN, sweep(5, 90)[None], axes=1), "holds a vibrator's sweep", 30),
        (signal.fftconvolve(CLEAN, sweep(90, 5)[None], axes=1), "holds a vibrator's sweep", 30),
        (np.clip(CLEAN, -0.2, 0.2), "clipped", 0),
        (CLEAN + 0.3 * causal_pulses(DEPTHS / 5300, 45) * (DEPTHS[:, None] < 500), "from 400 to 490 m", 0),
        (CLEAN + causal_pulses(DEPTHS / 5300, 45, 0.3) * 0.3, "casing", None),
        (pulses(np.full(30, 0.3)), "same time", 0),
        (pulses(TRUTH + 0.2) + (np.arange(len(TIMES)) == 100), "electrical spike", 0),
    ],
)
def test_troubles_are_named(z, warning, empty):
    times, said = picked(gather_of(DEPTHS, z=z))
    assert warning in said
    assert empty in (None, np.isnan(times).sum())


def test_picks_faster_than_rock_are_named():
    assert "time zero" in picked(gather_of(DEPTHS, start=-0.16, z=CLEAN))[1]


def test_light_clipping_and_one_faded_level_need_no_warning():
    z = np.minimum(CLEAN, 0.7)
    z[9] = noise((1, len(TIMES)), 1)
    times, said = picked(gather_of(DEPTHS, z=z))
    assert not said
    assert np.flatnonzero(~(np.abs(times - TRUTH) < 3e-4)).tolist() == [9]


def test_a_fibres_channels_above_ground_are_left_empty_in_silence():
    depths = 10.0 * np.arange(-8, 22) + 5
    strain = np.where(depths[:, None] > 0, pulses(0.1 + depths / 2500), 50 * pulses([0.05]))
    times, said = picked(gather_of(depths, strain=strain))
    assert not said
    np.testing.assert_allclose(times, np.where(depths > 0, 0.1 + depths / 2500, np.nan), atol=1e-4)


def test_stored_times_are_kept_and_held_against_the_arrival():
    gather = gather_of(DEPTHS, z=CLEAN)
    times, said = picked(gather, None, stored=TRUTH - 0.004)
    np.testing.assert_allclose(times, TRUTH - 0.004)
    assert not said
    assert "headers.first_break" in picked(gather, None, stored=2 * TRUTH)[1]
