"""Each trouble is added to a known recording, and the error that is left is held against the upgoing waves."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from benchmarks.random_gathers import random_gather
from benchmarks.scoring import decibels
from benchmarks.surveys import fibre_survey, offset_survey, sea_bed_survey, walkaway_survey
from tests.pulses import INTERVAL, TIMES, WAVELET, gather_of, noise, pulses
from vspsep_cli import open_survey
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.conditioning.cleaning import Repaired, clean
from vspsep_cli.methods.conditioning.settings import CleanSettings
from vspsep_cli.methods.modelling.imperfections import turned
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.signal.sweeps import linear_sweep
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.config.troubles import Troubles


@cache
def well(name="z", count=30, spacing=12.0):
    """A gather with a little noise, and its upgoing waves."""
    depths = 500 + spacing * np.arange(count)
    times, sizes = depths / 2400, 500 / depths[:, None]
    down = sizes * (pulses(times) + 0.1 * pulses(times + 0.13))
    up = sizes * sum(size * pulses(two_way - times) for two_way, size in ((0.8, 0.1), (0.88, -0.08), (0.97, 0.1)))
    return gather_of(depths, **{name: down + up + noise(up.shape, 3e-4)}), up


def fibre():
    return well("strain-rate", 160, 2.0)


def spoiled(gather, seed=0, **troubles):
    return with_troubles(gather, Troubles(**troubles), np.random.default_rng(seed))


def with_samples(gather, samples):
    return gather.map(lambda traces: traces.with_samples(samples))


def samples_of(gather):
    return np.concatenate([traces.samples for traces in gather.components.values()])


def cleaned(gather, **settings):
    with held_back():
        return clean(gather, CleanSettings(**settings))


def margin(found, good, up):
    """Of the upgoing waves over the error, in dB."""
    return 10 * np.log10(np.sum(up**2) / (np.sum(np.square(samples_of(found) - samples_of(good), dtype=float)) + 1e-30))


def troubles_in(result):
    return {each.trouble for each in result.found(Repaired)}


CASES = {
    "spike": (well, {"spikes": 0.5}, "spikes", 50),
    "clipping": (well, {"clipping": 0.8}, "clipping", 35),
    "bias": (well, {"bias": 0.05}, "bias", 35),
    "hum": (well, {"hum": 0.05, "mains": 60}, "hum", 30),
    "out-of-band": (well, {"out_of_band": 0.1}, "out_of_band", 10),
    "reversed": (well, {"reversed_levels": 0.1}, "reversals", 200),
    "ringing": (well, {"ringing_levels": 0.1}, "ringing", 30),
    "burst": (well, {"bursts": 0.1}, "bursts", 25),
    "casing": (well, {"casing": 0.25}, "casing", 10),
    "common-mode": (fibre, {"common_mode": 0.05}, "common_mode", 15),
    "faded": (fibre, {"faded_channels": 0.06}, "fading", 35),
    "cable": (fibre, {"cable_ringing": 0.15}, "cable", 20),
}


@pytest.mark.parametrize("trouble", CASES)
def test_each_trouble_is_repaired_named_and_can_be_left(trouble):
    survey, troubles, switch, floor = CASES[trouble]
    good, up = survey()
    recorded = spoiled(good, **troubles)
    result = cleaned(recorded)
    assert margin(recorded, good, up) < 3 and margin(result.cleaned, good, up) > floor
    assert troubles_in(result) == set(result.table["trouble"]) == {trouble}
    assert trouble not in troubles_in(cleaned(recorded, **{switch: False}))


@pytest.mark.parametrize("trouble", ["spike", "reversed", "ringing", "burst", "faded"])
def test_the_table_names_the_troubled_traces_and_the_rest_keep_every_bit(trouble):
    survey, troubles, *_ = CASES[trouble]
    good, _ = survey()
    recorded = spoiled(good, 1, **troubles)
    result, troubled = cleaned(recorded), samples_of(recorded - good).any(axis=1)
    assert set(result.table["depth"]) == set(good.depths[troubled])
    assert not samples_of(result.noise)[~troubled].any()


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_troubles_together_at_any_scale_beside_a_dead_level(scale):
    good, up = well()
    recorded = spoiled(good, 2, spikes=0.2, hum=0.03, ringing_levels=0.07, bursts=0.07, reversed_levels=0.03, bias=0.02)
    alive = np.arange(len(up)) != 11
    result = cleaned(recorded.map(lambda traces: traces.with_samples(scale * traces.samples).with_live(alive)))
    assert not samples_of(result.cleaned)[11].any()
    assert margin(with_samples(good, samples_of(result.cleaned) / scale).select(alive), good.select(alive), up) > 12


def test_spikes_of_several_samples_at_the_ends_and_on_every_trace_at_once():
    good, up = well()
    samples = samples_of(good).copy()
    samples[:, 30] += 2
    samples[3, 200:203], samples[5, 0], samples[6, -1], samples[9, [250, 256]] = 5, -3, 3, [4, -1]
    assert margin(cleaned(with_samples(good, samples)).cleaned, good, up) > 40


def test_hum_whose_frequency_wanders_between_levels_and_a_tone_on_one_level():
    good, up = well()
    hertz = 3 * np.random.default_rng(0).uniform(49.9, 50.1, (len(up), 1))
    hum = 0.05 * np.cos(2 * np.pi * hertz * TIMES + hertz * 100)
    hum[7] += 0.1 * np.sin(2 * np.pi * 83 * TIMES)
    result = cleaned(with_samples(good, samples_of(good) + hum))
    assert margin(result.cleaned, good, up) > 35
    assert result.found(Repaired)[0].frequencies == (83, 150)


@pytest.mark.parametrize(("swell", "chirp"), [(0.4, 0.0), (0.0, 0.6)])
def test_hum_whose_size_or_frequency_drifts_within_the_record(swell, chirp):
    good, up = well()
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 30, 1))
    sizes = 0.05 * (1 + swell * np.sin(4 * TIMES + phases[0]))
    hum = sizes * np.cos(2 * np.pi * (60 * TIMES + chirp * TIMES**2) + phases[1])
    result = cleaned(with_samples(good, samples_of(good) + hum))
    assert troubles_in(result) == {"hum", "hum-drift"}
    assert margin(result.cleaned, good, up) > 15


@pytest.mark.parametrize("seed", [6, 15, 30])
def test_chance_peaks_in_the_common_modes_spectrum_are_not_hum(seed):
    assert troubles_in(cleaned(spoiled(fibre()[0], seed, common_mode=0.05))) == {"common-mode"}


def test_common_mode_under_strong_hum():
    good, up = fibre()
    assert margin(cleaned(spoiled(good, 1, common_mode=0.05, hum=0.3)).cleaned, good, up) > 10


def with_faded(gather, rows):
    samples = samples_of(gather).copy()
    samples[rows] += noise((len(rows), len(TIMES)), 0.3)
    return with_samples(gather, samples)


@pytest.mark.parametrize("rows", [[0], [0, 1], [159]])
def test_faded_channels_at_the_ends_of_a_fibre(rows):
    good, up = fibre()
    assert margin(cleaned(with_faded(good, rows)).cleaned, good, up) > 40


@pytest.mark.parametrize("seed", range(3))
def test_free_cable_whose_first_and_last_channels_have_faded(seed):
    good, up = fibre()
    ringing = spoiled(good, seed, cable_ringing=0.15)
    free = np.flatnonzero((samples_of(ringing) != samples_of(good)).any(axis=1))
    assert margin(cleaned(with_faded(ringing, free[[0, -1]])).cleaned, good, up) > 20


def test_a_short_span_of_free_cable_in_a_strong_coda():
    shot = fibre_survey(27, thin=True, levels=400, components=("strain-rate",), noise=0.01).shot
    recorded = spoiled(shot.recorded, 227, cable_ringing=0.15)
    free = np.flatnonzero((samples_of(recorded) != samples_of(shot.recorded)).any(axis=1))
    assert {each.row for each in cleaned(recorded).findings["strain-rate"]} == set(free)


def test_clipping_whose_two_limits_are_unequal():
    good, up = well()
    result = cleaned(with_samples(good, np.clip(samples_of(good), -0.3, 0.8)))
    assert troubles_in(result) == {"clipping"}
    assert margin(result.cleaned, good, up) > 25


@pytest.mark.parametrize("full_scale", [0.9, 0.5, 0.17])
def test_peaks_that_overflowed_16_bits_are_restored(full_scale):
    good, _ = well()
    counts = np.round(samples_of(good) / full_scale * 2**15).astype(np.int32)
    recorded = with_samples(good, counts.astype(np.int16).astype(np.float32))
    result = cleaned(recorded)
    assert troubles_in(result) == {"overflow"}
    assert {each.row for each in result.findings["z"]} == set(np.flatnonzero(np.abs(counts).max(axis=1) >= 2**15))
    assert np.abs(samples_of(result.cleaned) - counts).max() < 10
    assert "overflow" not in troubles_in(cleaned(recorded, clipping=False))


def test_a_spike_of_two_signs_is_no_overflow():
    good, up = well()
    samples = samples_of(good)
    samples[7, 300:302] = 3, -3
    result = cleaned(with_samples(good, samples))
    assert troubles_in(result) == {"spike"}
    assert margin(result.cleaned, good, up) > 40


def test_a_coarsely_sampled_pulse_is_no_overflow():
    good = random_gather(2024).recorded
    assert "overflow" not in troubles_in(cleaned(gather_of(good.depths, z=samples_of(good)[:, ::3])))


ROUNDINGS = {
    "by a filter": lambda x: resample_poly(np.clip(resample_poly(x, 4, 1, axis=1), -0.6, 0.6), 1, 4, axis=1),
    "by noise": lambda x: np.clip(x, -0.6, 0.6) + noise(x.shape, 1e-3),
    "by a soft limit": lambda x: 0.6 * x / (0.6**6 + x**6) ** (1 / 6),
}


@pytest.mark.parametrize("rounded", ROUNDINGS)
def test_clipping_whose_tops_are_not_quite_flat(rounded):
    good, up = well()
    recorded = with_samples(good, ROUNDINGS[rounded](samples_of(good)))
    result = cleaned(recorded)
    assert troubles_in(result) == {"clipping"}
    assert margin(result.cleaned, good, up) > margin(recorded, good, up) + 12


def test_a_wavelet_that_is_blunt_by_nature_is_not_clipped():
    depths = 500 + 12.0 * np.arange(30)
    blunt = pulses(depths / 2400) + pulses(depths / 2400 + 0.0105)
    assert not troubles_in(cleaned(gather_of(depths, z=blunt + noise(blunt.shape, 3e-4))))


def test_levels_with_a_wrong_gain_are_scaled_and_never_taken_for_bursts():
    good, up = well()
    gains = np.ones((len(up), 1))
    gains[[5, 13, 14, 22], 0] = 8, 0.1, 4, -10
    recorded = with_samples(good, gains * samples_of(good))
    result = cleaned(recorded)
    assert troubles_in(result) == {"gain", "reversed"}
    assert margin(result.cleaned, good, up) > 25
    one_loud = with_samples(good, np.where(gains == 8, 8, 1) * samples_of(good))
    assert not troubles_in(cleaned(one_loud, gains=False))


@pytest.mark.parametrize("run", [slice(0, 9), slice(19, None)])
def test_a_reversed_run_at_an_end_of_the_array(run):
    good, _ = well()
    samples = samples_of(good)
    samples[run] *= -1
    assert np.array_equal(samples_of(cleaned(with_samples(good, samples)).cleaned), samples_of(good))


def test_a_narrow_band_tube_wave_reverses_no_level():
    assert not troubles_in(cleaned(random_gather(2286).recorded))


def test_reversed_levels_in_free_casing_turn_no_others_over():
    case = random_gather(39)  # which has both, and is already cleaned
    with held_back():
        assert decibels(separate(case.recorded).up["z"].samples, case.up) > 8


def test_reversed_levels_under_an_aliased_tube_wave_are_found_by_their_first_arrival():
    good = random_gather(3014).recorded
    recorded = spoiled(good, 3014, reversed_levels=0.08)
    assert np.array_equal(samples_of(cleaned(recorded).cleaned), samples_of(good))


@pytest.mark.parametrize(
    ("seed", "first", "offset", "peak"),
    [(72, 400.0, 100.0, 35.0), (40, 150.0, 1500.0, 20.0)],
    ids=["S on the top level", "S on the deepest levels alone"],
)
def test_s_waves_at_the_ends_of_a_sparse_array_are_neither_bursts_nor_casing(seed, first, offset, peak):
    layout = {"first": first, "spacing": 30.0, "levels": 40, "samples": 900, "interval": 0.002, "peak": peak}
    survey = offset_survey(seed, offsets=(offset,), components=("z", "r"), thin=False, **layout)
    assert not troubles_in(cleaned(survey.shot.recorded))


def test_the_sample_survey_is_told_of_the_troubles_that_it_was_given_and_no_other():
    (gather,) = open_survey(Path(__file__).parents[3] / "sample_data/zero-offset.sgy")
    assert troubles_in(cleaned(gather)) == {"spike", "hum", "burst", "ringing"}


def test_swell_is_removed():
    good, up = well()
    swell = 0.5 * np.sin(2 * np.pi * 1.1 * TIMES + np.arange(len(up))[:, None])
    assert margin(cleaned(with_samples(good, samples_of(good) + swell)).cleaned, good, up) > 5


@pytest.mark.parametrize("troubles", [{"ringing_levels": 0.07}, {"bursts": 0.07}])
def test_the_horizontals_of_a_spinning_tool(troubles):
    radial, up = well("r")
    good = turned(radial, np.random.default_rng(3).uniform(0, 360, len(up)))
    assert margin(cleaned(spoiled(good, **troubles)).cleaned, good, up) > 20


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("echo", [0, 0.5])
def test_free_casing_on_aliased_levels_with_its_own_size_on_each_and_an_echo_from_its_foot(seed, echo):
    good, _ = well(spacing=20.0)
    random, along = np.random.default_rng(seed), good.depths[:9] - good.depths[0]
    hertz, velocity = random.uniform(35, 65), random.uniform(4800, 5800)

    def ringing(starts):
        late = np.maximum(TIMES - starts[:, None], 0)
        return 40 * late * np.exp(-late / 0.03) * np.sin(2 * np.pi * hertz * late)

    samples = samples_of(good).copy()
    waves = ringing(0.07 + along / velocity) + echo * ringing(0.07 + (2 * along[-1] - along) / velocity)
    samples[:9] += random.uniform(0.7, 1.3, (9, 1)) * waves
    result = cleaned(with_samples(good, samples))
    rows = zip(result.table["depth"], result.table["trouble"], strict=True)
    assert [depth for depth, trouble in rows if trouble == "casing"] == list(good.depths[:9])
    assert decibels(samples_of(result.noise), samples - samples_of(good)) > 23


@pytest.mark.parametrize("spacing", [5.0, 10.0])
def test_the_rocks_direct_wave_is_kept_on_free_casing_shorter_than_its_wavelength(spacing):
    good, up = well(count=40, spacing=spacing)
    result = cleaned(spoiled(good, casing=0.15))
    assert troubles_in(result) == {"casing"}
    assert margin(result.cleaned, good, up) > 12


@pytest.mark.parametrize("share", [0.85, 0.93, 0.97])
def test_casing_that_ends_near_the_last_level_is_no_fault(share):
    good, up = well(count=16)
    recorded = spoiled(good, casing=share)
    assert margin(cleaned(recorded).cleaned, good, up) >= margin(recorded, good, up) - 0.5


def test_a_burst_on_the_first_arrival_of_a_ringing_level():
    good, up = well()
    samples = samples_of(spoiled(good, 1, ringing_levels=0.01)).copy()
    (row,) = np.flatnonzero((samples - samples_of(good)).any(axis=1))
    samples[row] += noise(TIMES.shape, 0.6) * np.exp(-np.square((TIMES - good.depths[row] / 2400) / 0.07))
    assert margin(cleaned(with_samples(good, samples)).cleaned, good, up) > 12


def with_bursts(gather, times_by_row):
    samples = samples_of(gather).copy()
    for row, time in times_by_row.items():
        samples[row] += noise(TIMES.shape, 0.4, seed=row) * np.exp(-np.square((TIMES - time) / 0.04))
    return with_samples(gather, samples)


@pytest.mark.parametrize(
    ("count", "spacing", "on_the_arrival", "later"),
    [
        pytest.param(30, 12.0, [14], [3, 11, 17, 26], id="among loud bursts"),
        pytest.param(30, 12.0, [0], [], id="top level"),
        pytest.param(30, 12.0, [2], [], id="third level"),
        pytest.param(30, 12.0, [29], [], id="last level"),
        pytest.param(30, 12.0, [14, 15], [], id="two together"),
        pytest.param(12, 12.0, [6], [], id="few levels"),
        pytest.param(90, 4.0, [40], [], id="dense levels"),
        pytest.param(18, 20.0, [9], [], id="coarse levels"),
    ],
)
def test_bursts_on_the_first_arrival(count, spacing, on_the_arrival, later):
    good, up = well("z", count, spacing)
    recorded = with_bursts(good, {row: good.depths[row] / 2400 for row in on_the_arrival} | dict.fromkeys(later, 0.6))
    result = cleaned(recorded)
    assert {each.row for each in result.findings["z"]} == {*on_the_arrival, *later}
    assert margin(result.cleaned, good, up) > margin(recorded, good, up) + 15


@pytest.mark.parametrize("row", [0, 1, 14, 29])
def test_a_level_that_is_only_stronger_and_later_holds_no_burst(row):
    good, _ = well()
    samples = samples_of(good).copy()
    samples[row] = 1.6 * np.roll(samples[row], 1)
    assert not troubles_in(cleaned(with_samples(good, samples)))


def test_a_faint_click_far_above_the_band_does_not_make_swell_of_an_early_arrival():
    depths = 120 + 5.0 * np.arange(20)
    samples = pulses(depths / 2400, Ricker(18.0)) + 0.01 * np.sin(2 * np.pi * 18 * TIMES + depths[:, None])
    samples[np.arange(20), (depths / 2400 / INTERVAL).astype(int)] += 0.01
    assert not troubles_in(cleaned(gather_of(depths, z=samples), hum=False, spikes=False))


def soft_bed_in_a_coda():
    good, random = fibre()[0], np.random.default_rng(0)
    sizes = 1 + 1.5 * (np.arange(160)[:, None] // 5 == 12)
    times = 0.04 + (good.depths - good.depths[0]) / 2400
    coda = sum(random.normal(0, 0.05) * pulses(times + lag) for lag in np.arange(0.01, TIMES[-1], 0.005))
    return with_samples(good, sizes * (pulses(times) + coda) + noise(coda.shape, 3e-4))


def fading_p_wave(depths):
    return np.linspace(0.3, 0.03, len(depths))[:, None] * pulses(depths / 5000) + pulses(0.1 + depths / 2800)


def good_gathers():
    good, up = well()
    samples, random = samples_of(good), np.random.default_rng(0)
    offset = offset_survey(levels=36, samples=300, interval=0.004, peak=20.0, components=("z", "r")).shot.total
    yield "plain", good
    yield "fibre", fibre()[0]
    yield (
        "a soft bed on a fibre",
        with_samples(fibre()[0], samples_of(fibre()[0]) * (1 + (np.arange(160)[:, None] // 30 == 2))),
    )
    thin_beds = fibre_survey(27, thin=True, levels=400, components=("strain-rate",), noise=0.01)
    yield "a coda that fills four fifths of the record", thin_beds.shot.recorded
    yield "a soft bed in a coda", soft_bed_in_a_coda()
    yield "a weak P wave that fades with depth", with_samples(good, fading_p_wave(good.depths) + noise(up.shape, 3e-4))
    yield "broadside on a fibre", with_samples(fibre()[0], pulses(np.full(160, 0.3)) + noise((160, 400), 0.003))
    yield "noisy", with_samples(good, samples + noise(up.shape, 0.05))
    yield "whole counts", with_samples(good, np.rint(60 * samples))
    yield "uneven coupling", with_samples(good, samples * random.lognormal(0, 0.3, (len(up), 1)))
    yield "tube waves", spoiled(good, tube_waves=2)
    yield "a change of sign with depth", with_samples(good, samples * np.linspace(-0.5, 1, len(up))[:, None])
    yield "pulses one sample long", with_samples(good, np.eye(len(up), 400, 100))
    yield (
        "a long reverberation",
        with_samples(good, sum((-0.9) ** n * pulses(good.depths / 2400 + 0.02 * n) for n in range(40))),
    )
    sweep = linear_sweep("linear:8,200,0.5,0.03", INTERVAL).samples
    yield (
        "uncorrelated",
        with_samples(
            good, [np.roll(np.pad(sweep, (0, 150)), 50 + 2 * n) for n in range(len(up))] + noise(up.shape, 0.01)
        ),
    )
    repeats = good.select(np.repeat(np.arange(12), 3))
    yield "repeated shots", with_samples(repeats, pulses(repeats.depths / 2400 + random.normal(0, 0.003, 36)))
    yield "one level", good.select(slice(1))
    yield "no depths", replace(good, stations=good.stations.at_depth(np.nan))
    yield "ten samples", gather_of(good.depths, z=WAVELET.at(TIMES[:10] - 0.01) * np.ones((len(up), 1)))
    yield "three samples", gather_of(good.depths, z=samples[:, 110:113])
    yield "offset", offset
    yield "aliased", offset.select(slice(None, None, 3))
    yield "walkaway", walkaway_survey(offsets=(300.0,), samples=600).shot.total
    yield "sea bed", sea_bed_survey(offsets=(200.0,), samples=300).shot.total


def test_good_data_pass_untouched_and_in_silence():
    harmed = {}
    for name, gather in good_gathers():
        result = cleaned(gather)
        if result.diagnostics or decibels(samples_of(result.cleaned), samples_of(gather)) < 300:
            harmed[name] = troubles_in(result)
    assert not harmed
