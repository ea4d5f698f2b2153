from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.pulses import INTERVAL, TIMES, WAVELET, gather_of, noise, pulses
from vspsep_cli.errors import DataError, SettingsError, VspsepWarning
from vspsep_cli.methods.conditioning.filtering import filter_traces
from vspsep_cli.methods.conditioning.inverse_q import Absorption
from vspsep_cli.methods.conditioning.settings import FilterSettings
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.products import Table

ZONES = Table({"top": np.array([0.0, 400.0]), "one_way_time": np.array([0.0, 0.2]), "q": np.array([100.0, 40.0])})


def tone(hertz, times=TIMES):
    return (np.exp(-np.square((times - 0.4) / 0.1)) * np.cos(2 * np.pi * hertz * times + 1))[None]


def filtered(samples, *, start=0.0, depth=500.0, absorption=None, picks=None, **settings):
    gather = gather_of(np.full(len(samples), depth), start, z=samples)
    return filter_traces(gather, FilterSettings(**settings), absorption=absorption, picks=picks).filtered["z"].samples


def absorbed(time, loss):
    """A pulse at `time` after a loss t*, with the times of 30 Hz kept."""
    frequencies = np.fft.rfftfreq(4096, INTERVAL)
    exponent = -np.pi * frequencies + 2j * frequencies * np.log(np.maximum(frequencies, 1e-9) / 30)
    return np.fft.irfft(np.fft.rfft(pulses([time]), 4096) * np.exp(loss * exponent))[:, : len(TIMES)]


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"band": "25,35,120,130"}, (50, 100)),
        ({"band": "0,0,70,80"}, (10, 50)),
        ({"band": "120,130,999,999"}, (200,)),
        ({"notch": (50, 200), "notch_width": 40}, (10, 100)),
    ],
)
def test_tones_pass_whole_or_not_at_all(settings, kept):
    assert decibels(filtered(sum(map(tone, (10, 50, 100, 200))), **settings), sum(map(tone, kept))) > 55


def test_a_bias_does_not_ring_at_the_ends():
    assert decibels(filtered(tone(50) + 3, band="5,10,100,120"), tone(50)) > 70


@pytest.mark.parametrize("interval", [0.0005, 0.0013, 0.003, 0.004, 0.008])
def test_resampling_keeps_times_and_does_not_alias(interval):
    result = filtered(tone(30) + tone(200), resample=interval)
    times = interval * np.arange(int(TIMES[-1] / interval + 1e-9) + 1)
    assert decibels(result, tone(30, times) + (interval < INTERVAL) * tone(200, times)) > 80


@pytest.mark.parametrize("shift", [0.0073, -0.0073, 0.01, -0.01])
def test_a_positive_shift_delays(shift):
    assert decibels(filtered(pulses([0.3]), shift=shift), pulses([0.3 + shift])) > 100


def test_gain_goes_by_the_time_since_the_shot():
    expected = tone(30) * np.maximum(TIMES - 0.3, 0) ** 1.5
    assert decibels(filtered(tone(30), start=-0.3, gain=1.5), expected) > 100


def test_agc_levels_a_decaying_trace_and_leaves_silence_silent():
    decaying = 1e-20 * noise((4, 400), 1) * np.exp(-8 * TIMES) * (TIMES > 0.1)
    result = filtered(decaying, agc=0.1)
    assert [result[:, span].std() for span in (slice(80, 200), slice(280, 400))] == pytest.approx([1, 1], rel=0.1)
    assert not result[:, :50].any()


def test_mutes_follow_the_picks():
    ones = 1 + 1e-3 * noise((2, 400), 1)
    kept = filtered(ones, picks=np.array([0.2, 0.3]), mute_before=-0.021, mute_after=0.101, mute_taper=0) != 0
    assert [TIMES[row][[0, -1]].tolist() for row in kept] == [pytest.approx([0.18, 0.3]), pytest.approx([0.28, 0.4])]


def test_inverse_q_restores_each_arrival_by_its_own_time():
    recorded, truth = absorbed(0.2, 0.2 / 80) + absorbed(0.6, 0.6 / 80), pulses([0.2]) + pulses([0.6])
    options = {"absorption": Absorption.uniform(80), "q_frequency": 30, "most_boost": 40}
    assert decibels(recorded, truth) < 10
    assert decibels(filtered(recorded, **options), truth) > 28
    assert decibels(filtered(recorded, q_phase=False, **options), truth) < 22


def test_zones_of_q_follow_the_direct_wave_and_then_the_reflections():
    # A level at 200 m is reached at 0.1 s. A reflection at 0.5 s turns at 0.3 s, so it spends 0.2 s in the lower zone.
    recorded = absorbed(0.1, 0.1 / 100) + absorbed(0.5, 0.3 / 100 + 0.2 / 40)
    result = filtered(recorded, depth=200, absorption=Absorption.of(ZONES), q_frequency=30, most_boost=40)
    assert decibels(result, pulses([0.1]) + pulses([0.5])) > 25


def test_inverse_q_raises_no_frequency_past_its_limit():
    white = np.random.default_rng(0).standard_normal((64, 400))
    result = filtered(white, absorption=Absorption.uniform(20), most_boost=12, q_phase=False)
    before, after = (np.abs(np.fft.rfft(each[:, 250:350] * np.hanning(100))).mean(axis=0) for each in (white, result))
    assert 20 * np.log10(after / before).max() == pytest.approx(12, abs=1)


def test_inverse_q_after_deconvolution_is_questioned():
    gather = replace(gather_of([500.0], z=WAVELET.at(TIMES - 0.3)[None]), history=(Processing("deconvolve"),))
    with pytest.warns(VspsepWarning, match="already undone"):
        filter_traces(gather, FilterSettings(), absorption=Absorption.uniform(50))


@pytest.mark.parametrize("column", ["q", "one_way_time"])
def test_a_table_without_values_is_refused(column):
    with pytest.raises(DataError, match=column):
        Absorption.of(Table({**ZONES.columns, column: np.full(2, np.nan)}))


@pytest.mark.parametrize(
    "settings",
    [{"notch": 300}, {"band": "260,270,280,290"}, {"shift": 12}, {"agc": 500}, {"resample": 4}, {"mute_before": 100}],
)
def test_slips_of_units_are_refused(settings):
    with pytest.raises(SettingsError, match=r"Nyquist|in seconds"):
        filtered(tone(30), **settings)
