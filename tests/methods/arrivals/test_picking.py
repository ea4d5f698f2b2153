import numpy as np
import pytest

from benchmarks.surveys import zero_offset_survey
from tests.methods.arrivals.wavelets import causal_pulses, correlated_sweeps
from tests.pulses import INTERVAL, TIMES, gather_of, noise, pulses, straight_rays
from vspsep_cli.methods.arrivals.picking import first_arrivals, first_breaks
from vspsep_cli.signal.wavelets import Ormsby, Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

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


def errors(arrivals, truth=TRUTH):
    return np.abs(arrivals.peak - truth)


def band_noise(low, high, seed=0):
    frequencies = np.fft.rfftfreq(len(TIMES), INTERVAL)
    white = np.fft.rfft(np.random.default_rng(seed).standard_normal(CLEAN.shape))
    coloured = np.fft.irfft(white * (frequencies >= low) * (frequencies <= high))
    return coloured / coloured.std()


@pytest.mark.parametrize(("low", "high"), [(8, 80), (10, 120), (6, 60), (4, 150)])
def test_a_correlated_sweep_is_picked_on_its_main_lobe(low, high):
    arrivals = first_arrivals(gather_of(DEPTHS, z=correlated_sweeps(TRUTH + 0.1, low, high)))
    assert arrivals.zero_phase
    assert errors(arrivals, TRUTH + 0.1).max() < 3e-4


@pytest.mark.parametrize(("low", "high", "size"), [(130, 250, 3), (150, 152, 3), (0, 5, 3)])
def test_noise_outside_the_band_is_no_hindrance(low, high, size):
    arrivals = first_arrivals(gather_of(DEPTHS, z=CLEAN + size * band_noise(low, high)))
    assert arrivals.found.all()
    assert errors(arrivals).max() < 1e-3


@pytest.mark.parametrize("levels", [3, 40])
@pytest.mark.parametrize("band", [(10, 60), (20, 40), (0, 250)])
@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_found_in_noise(levels, band, seed):
    assert not first_arrivals(gather_of(DEPTHS[:levels], z=band_noise(*band, seed)[:levels])).found.any()


def test_a_level_of_noise_has_a_low_quality_and_the_time_of_its_neighbours():
    z = CLEAN + noise(CLEAN.shape, 0.02)
    z[[0, 17]] = noise((2, len(TIMES)), 0.3)
    arrivals = first_arrivals(gather_of(DEPTHS, z=z))
    assert np.flatnonzero(~arrivals.found).tolist() == [0, 17]
    assert arrivals.quality[[0, 17]].max() < 0.6 < 0.9 < arrivals.quality[arrivals.found].min()
    assert errors(arrivals).max() < 5e-4


def test_a_receiver_gathers_missing_time_follows_the_offset():
    z = CLEAN.copy()
    z[3] = noise((1, len(TIMES)), 1)
    arrivals = first_arrivals(Gather.of({"z": z}, Stations.in_well(0 * DEPTHS + 100, offset=DEPTHS), INTERVAL))
    assert not arrivals.found[3]
    assert errors(arrivals).max() < 1e-4


def test_a_ringing_level_is_not_timed_by_its_ringing():
    z = CLEAN.copy()
    z[12] = np.convolve(z[12], causal_pulses([0.0], 38, 0.4)[0])[: len(TIMES)]
    assert errors(first_arrivals(gather_of(DEPTHS, z=z))).max() < 1e-3


def test_spikes_do_not_hide_their_levels():
    z = CLEAN + noise(CLEAN.shape, 0.01)
    z[[0, 1, 2, 30], [20, 25, 22, 300]] = 500
    assert errors(first_arrivals(gather_of(DEPTHS, z=z))).max() < 3e-4


def test_a_clipped_arrival_keeps_its_main_lobe():
    arrivals = first_arrivals(gather_of(DEPTHS, z=np.clip(CLEAN, -0.3, 0.3)))
    assert arrivals.clipped.all()
    assert errors(arrivals).max() < 1e-3


GAINS = np.random.default_rng(3).normal(0, 1, (len(DEPTHS), 1))
SINCE_TRIGGER = TIMES - 0.05
SPIKE = np.arange(len(TIMES)) == 25
FALSE_STARTS = {
    "a spike": lambda z: z + 0.5 * SPIKE,
    "a huge spike of any sign": lambda z: z + 1e3 * GAINS * SPIKE,
    "two spikes": lambda z: z + SPIKE + np.roll(SPIKE, 20),
    "crosstalk of a pulse": lambda z: z + GAINS * pulses([0.07]),
    "ringing": lambda z: z + causal_pulses([0.05], 90, 0.8),
    "a step": lambda z: z + 2 * GAINS * (SINCE_TRIGGER > 0),
    "a burst as the record starts": lambda z: z + noise(z.shape, 3, seed=5) * np.exp(-TIMES / 0.015),
    "padding": lambda z: (z + noise(z.shape, 0.04)) * (TIMES > 0.11),
    "a taper": lambda z: (z + noise(z.shape, 0.04)) * np.clip((TIMES - 0.07) / 0.05, 0, 1),
    "a slanting mute": lambda z: (z + noise(z.shape, 0.04)) * (0.5 * TRUTH[:, None] + 0.03 < TIMES),
}


@pytest.mark.parametrize("kind", FALSE_STARTS)
def test_what_is_no_wave_is_passed_over(kind):
    z = FALSE_STARTS[kind](pulses(TRUTH + 0.15) + noise(CLEAN.shape, 0.005, seed=1))
    arrivals = first_arrivals(gather_of(DEPTHS, start=-0.05, z=z))
    assert arrivals.found.all()
    assert not arrivals.impossible.any()
    assert errors(arrivals, TRUTH + 0.1).max() < 1e-3


def test_flat_first_breaks_from_a_distant_source_are_no_spike():
    stations = Stations.in_well(DEPTHS, offset=1500)
    arrivals = first_arrivals(Gather.of({"z": pulses(0 * TRUTH + 0.4) + 2 * pulses(TRUTH + 0.4)}, stations, INTERVAL))
    assert errors(arrivals, 0.4).max() < 1e-4


def test_a_weak_arrival_ahead_of_a_long_loud_coda_is_no_mute():
    coda = noise(CLEAN.shape, 0.6) * np.clip((TIMES - TRUTH[:, None] - 0.04) / 0.02, 0, 1)
    assert errors(first_arrivals(gather_of(DEPTHS, z=CLEAN + coda))).max() < 1e-3


@pytest.mark.parametrize("free", [slice(0, 15), slice(18, 32)])
@pytest.mark.parametrize("size", [0.2, 1])
def test_the_arrival_behind_a_casing_wave_is_picked_or_left_out(free, size):
    z = CLEAN + noise(CLEAN.shape, 0.003)
    z[free] += size * causal_pulses(DEPTHS[free] / 5300, 45, 0.8)
    arrivals = first_arrivals(gather_of(DEPTHS, z=z))
    assert np.array_equal(np.flatnonzero(arrivals.casing), np.arange(len(DEPTHS))[free])
    assert errors(arrivals).max() < 1.5e-3


def test_a_static_in_rock_as_fast_as_steel_is_no_casing_wave():
    truth = 0.1 + DEPTHS / 5400 + 0.03 * (DEPTHS > 600)
    assert errors(first_arrivals(gather_of(DEPTHS, z=pulses(truth))), truth).max() < 1e-4


@pytest.mark.parametrize("name", ["strain", "strain-rate"])
def test_a_fibre_gives_a_geophones_peaks_and_onsets(name):
    fine, gauge = 0.0005 * np.arange(800), 12.0

    def fibre_and_geophone(wave):
        def at(depths):
            return wave(fine - depths[:, None] / 2500)

        rate = (at(DEPTHS + gauge / 2) - at(DEPTHS - gauge / 2)) / gauge
        samples = rate if name == "strain-rate" else np.cumsum(rate, axis=1) - rate / 2
        gathers = (Gather.of(each, Stations.in_well(DEPTHS), fine[1]) for each in ({name: samples}, {"z": at(DEPTHS)}))
        return [first_arrivals(gather, gauge_length=gauge) for gather in gathers]

    fibre, geophone = fibre_and_geophone(Ricker(30.0).at)
    np.testing.assert_allclose(fibre.peak, geophone.peak, atol=1e-4)
    fibre, geophone = fibre_and_geophone(
        lambda age: np.maximum(age, 0) * np.sin(250 * age) * np.exp(-100 * np.abs(age))
    )
    np.testing.assert_allclose(fibre.onset, geophone.onset, atol=5e-4)


def test_no_pick_lies_outside_the_record():
    depths = 10.0 * np.arange(12)
    assert first_breaks(gather_of(depths, z=pulses(depths / 2000))).min() == 0
