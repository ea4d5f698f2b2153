import numpy as np
import pytest

from benchmarks.surveys import zero_offset_survey
from tests.pulses import INTERVAL, TIMES, gather_of, noise, pulses, straight_rays
from vspsep_cli.methods.arrivals.picking import first_arrivals, first_breaks
from vspsep_cli.signal.wavelets import Ormsby, Ricker

DEPTHS = 400 + 10.0 * np.arange(40)
TRUTH = DEPTHS / 2500
CLEAN = pulses(TRUTH)


def peaks(z, depths=DEPTHS, **more):
    return first_breaks(gather_of(depths, z=z, **more), "peak")


@pytest.mark.parametrize("wavelet", [Ricker(12.0), Ricker(60.0), Ormsby((8, 12, 50, 70))], ids=str)
def test_peaks_are_timed_between_samples(wavelet):
    np.testing.assert_allclose(peaks(pulses(TRUTH, wavelet)), TRUTH, atol=INTERVAL / 40)


def test_the_onset_of_a_causal_pulse_follows_it_as_it_broadens():
    age = np.maximum(TIMES - TRUTH[:, None], 0) * np.linspace(32, 22, len(TRUTH))[:, None]
    arrivals = first_arrivals(gather_of(DEPTHS, z=np.sin(2 * np.pi * age) * np.exp(-2 * age)))
    np.testing.assert_allclose(arrivals.onset, TRUTH, atol=0.0008)
    assert np.ptp(arrivals.peak - TRUTH) > 0.002


def test_a_modelled_survey_gives_its_vertical_times():
    survey = zero_offset_survey(levels=41, first=300, samples=400, interval=0.002, peak=30)
    thickness = np.diff(survey.earth.top, append=np.inf)
    vertical = np.clip(survey.shot.total.depths[:, None] - survey.earth.top, 0, thickness) @ (1 / survey.earth.vp)
    assert np.std(first_breaks(survey.shot.total, "peak") - vertical) < 2e-4


@pytest.mark.parametrize("level", [0, 0.1])
def test_a_weak_p_wave_is_picked_ahead_of_a_strong_s_wave(level):
    z = CLEAN + 6 * pulses(1.8 * TRUTH) + noise(CLEAN.shape, level)
    np.testing.assert_allclose(peaks(z), TRUTH, atol=0.002)


def test_p_is_picked_ahead_of_s_on_levels_that_are_periods_apart():
    np.testing.assert_allclose(peaks((CLEAN + 3 * pulses(1.8 * TRUTH))[::12], DEPTHS[::12]), TRUTH[::12], atol=1e-4)


@pytest.mark.parametrize("level", [0, 20, 39])
@pytest.mark.parametrize("lead", [0.09, 0.1, 0.12])
def test_one_levels_noise_just_ahead_of_the_arrival_is_passed_over(level, lead):
    z = CLEAN + 0.2 * pulses(TRUTH - lead) * (np.arange(len(TRUTH)) == level)[:, None]
    np.testing.assert_allclose(peaks(z), TRUTH, atol=1e-4)


def test_the_tool_may_spin_and_the_ray_may_be_horizontal():
    depths = 20.0 * np.arange(30)
    gather, _ = straight_rays(depths, 600, np.random.default_rng(0).uniform(0, 360, 30), source_depth=100)
    np.testing.assert_allclose(first_breaks(gather, "peak"), np.hypot(600, depths - 100) / 3000, atol=5e-5)


def test_noise_is_smoothed_away_but_statics_are_not():
    statics = np.random.default_rng(1).normal(0, 0.002, len(TRUTH))
    hiss = noise(CLEAN.shape, 0.05)
    steady, shifted = (np.std(peaks(pulses(times) + hiss) - times) for times in (TRUTH, TRUTH + statics))
    assert steady < 0.75 * shifted < 2.5e-4


def test_white_noise_and_swell_do_not_hide_the_wavelet():
    random = np.random.default_rng(2)
    swell = 0.3 * np.sin(2 * np.pi * (TIMES + random.random((len(TRUTH), 1))))
    for spoiler in (0.15 * random.standard_normal(CLEAN.shape), 5 + swell):
        np.testing.assert_allclose(peaks(CLEAN + spoiler), TRUTH, atol=0.003)


def test_one_bad_level_of_each_kind_is_picked_rightly():
    truth = TRUTH + 0.06 * (np.arange(len(TRUTH)) == 10)
    z = pulses(truth)
    z[20] *= -1
    z[30, 40] = 3
    z[35] = 0
    truth[35] = np.nan
    np.testing.assert_allclose(peaks(z), truth, atol=3e-4)


def test_ringing_at_the_start_of_the_record_is_not_an_arrival():
    np.testing.assert_allclose(peaks(CLEAN + 0.3 * pulses([0.02])), TRUTH, atol=1e-4)


def test_an_arrival_at_the_start_of_the_record_is_one():
    depths = 10.0 * np.arange(5, 30)
    np.testing.assert_allclose(peaks(pulses(depths / 2500), depths), depths / 2500, atol=2e-4)


@pytest.mark.parametrize("rows", [[7], [7, 7, 7], [0, 1, 2, 20, 21, 21, 22, 39]])
def test_few_repeated_and_uneven_levels(rows):
    np.testing.assert_allclose(peaks(CLEAN[rows], DEPTHS[rows]), TRUTH[rows], atol=5e-5)


def test_depths_are_not_needed_and_times_count_from_time_zero():
    np.testing.assert_allclose(peaks(CLEAN, np.full(len(TRUTH), np.nan), start=-0.1), TRUTH - 0.1, atol=5e-5)


@pytest.mark.parametrize("scale", [1e-20, -1, 1e20])
def test_amplitude_and_polarity_do_not_matter(scale):
    np.testing.assert_allclose(peaks(scale * CLEAN), peaks(CLEAN), atol=1e-7)


def test_pressure_is_used_only_where_no_geophone_is_live():
    z = CLEAN * (np.arange(len(TRUTH)) != 5)[:, None]
    tube_wave = 1e8 * pulses(TRUTH + 0.1) * z.any(axis=1, keepdims=True)
    np.testing.assert_allclose(peaks(z, hydrophone=1e6 * CLEAN + tube_wave), TRUTH, atol=5e-5)


def test_a_dead_gather_has_no_picks():
    assert np.isnan(peaks(0 * CLEAN)).all()


@pytest.mark.parametrize("samples", [2, 3, 9, 60])
def test_traces_of_noise_alone_still_give_numbers(samples):
    z = np.random.default_rng(samples).standard_normal((9, samples))
    assert np.isfinite(first_breaks(gather_of(DEPTHS[:9], z=z))).all()


def test_no_pick_lies_outside_the_record():
    depths = 10.0 * np.arange(12)
    assert first_breaks(gather_of(depths, z=pulses(depths / 2000))).min() == 0
