import numpy as np
import pytest
from scipy.signal import hilbert, lfilter

from benchmarks.scoring import decibels
from vspsep_cli.earth.logs import WellLog
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.velocity.drift import DriftFitted, fit_drift
from vspsep_cli.methods.velocity.match import match
from vspsep_cli.methods.velocity.seismogram import seismogram
from vspsep_cli.methods.velocity.settings import TieSettings
from vspsep_cli.methods.velocity.tie import tie
from vspsep_cli.methods.velocity.time_depth import FirstBreaks
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import TimeAxis

DEPTH = 500 + 2.0 * np.arange(700)
WAVELET, TIMES = Ricker(30), 0.002 * np.arange(800)
FASTER = np.where((DEPTH >= 900) & (DEPTH < 1400), 1.05, 1.015)  # the sonic, over the seismic velocity


def well(seed, roughness=0.02, faster=FASTER):
    """The true velocities and one-way times, and the sonic log."""
    wobble = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(0, roughness, len(DEPTH)))
    vp = (2200 + 0.6 * DEPTH) * np.exp(wobble)
    times = 0.25 + np.append(0, np.cumsum(2 / vp[:-1]))
    return vp, times, WellLog.edited("log", DEPTH, DEPTH, {"vp": vp * faster, "density": np.full(len(DEPTH), 2300.0)})


def check_shots(times, step=8, noise=0.0, seed=0):
    picked = times[::step] + np.random.default_rng([seed, 1]).normal(0, noise, len(times[::step]))
    return FirstBreaks(DEPTH[::step], picked, 0 * picked, 0 * picked)


def primaries(vp, times, at=TIMES):
    return np.diff(vp) / (vp[1:] + vp[:-1]) @ WAVELET.at(at - 2 * times[1:, None])


@pytest.mark.filterwarnings("error")
def test_the_calibrated_log_and_its_synthetic_are_the_rocks_own():
    vp, times, log = well(0)
    result = tie(log, check_shots(times, noise=1e-4), wavelet=WAVELET)
    np.testing.assert_allclose(result.found(DriftFitted)[0].knees, [900, 1400], atol=15)
    true_drift = (times - times[0] - log.times)[::8]
    np.testing.assert_allclose(result.drift["fitted_drift"], true_drift, atol=1.5e-4)
    assert decibels(result.synthetic["z"].samples[0], primaries(vp, times, result.synthetic.times)) > 24
    table = result.calibrated
    layers = VelocityModel.of(table["top"], table["vp"], table["vs"], table["density"])
    through_layers = np.append(0, np.cumsum(np.diff(layers.top) / layers.vp[:-1]))
    np.testing.assert_allclose(2 * through_layers, table["two_way_time"], atol=1e-6)
    np.testing.assert_allclose(through_layers[1:], times, atol=1.5e-4)
    assert table["vp_filled"].tolist() == [1] + [0] * len(DEPTH)


@pytest.mark.parametrize("step", [8, 50])
def test_a_smooth_drift_adds_no_reflection_to_smooth_rock(step):
    """Calibrating interval by interval, on the same noisy check shots, would add ten times as much."""
    vp, times, log = well(0, roughness=0, faster=1.01 + 0.05 * np.linspace(0, 1, len(DEPTH)) ** 2)
    shots = check_shots(times, step, noise=3e-4)
    synthetic = tie(log, shots, wavelet=WAVELET).synthetic
    false = synthetic["z"].samples[0] - primaries(vp, times, synthetic.times)
    assert np.abs(false).max() < 0.003


def test_the_drifts_uncertainty_covers_the_truth_as_often_as_it_claims():
    errors = []
    for seed in range(20):
        _, times, log = well(seed)
        shots = check_shots(times, noise=3e-4, seed=seed)
        drift = fit_drift(log, shots.depth, shots.time)
        errors.append(np.abs(drift.fitted - (times - log.times)[::8]) / drift.uncertainty)
    assert 0.58 < np.mean(np.array(errors) < 1) < 0.82
    assert np.mean(np.array(errors) < 2) > 0.9


def test_a_bad_check_shot_is_named_and_makes_no_knee():
    _, times, log = well(1, faster=1.02)
    shots = check_shots(times, noise=1e-4)
    shots.time[40] += 0.0018
    with pytest.warns(VspsepWarning, match="1140 m"):
        assert not tie(log, shots).found(DriftFitted)[0].knees


@pytest.mark.parametrize(("deeper", "slower", "words"), [(2000, 1, "do not overlap"), (0, 2, "two-way")])
def test_check_shots_of_another_well_are_refused(deeper, slower, words):
    _, times, log = well(0)
    shots = check_shots(times)
    with pytest.raises(DataError, match=words):
        tie(log, FirstBreaks(shots.depth + deeper, slower * shots.time + deeper / 2000, shots.offset, shots.offset))


def test_multiples_follow_the_closed_form_for_one_bed():
    first, second, bounces = 0.4, -0.5, np.arange(30)
    sizes = np.append(first, (1 - first**2) * second * (-first * second) ** bounces)
    expected = sizes @ WAVELET.at(TIMES - 0.3003 - 0.1101 * np.arange(31)[:, None])
    times, coefficients = np.array([0.3003, 0.4104]), np.array([first, second])
    found = seismogram(times, coefficients, WAVELET, TimeAxis(0.35, 0.002, 625), multiples=True)
    assert decibels(found, expected[175:]) > 40
    _, times, log = well(0)
    plain, ringing = (tie(log, check_shots(times), TieSettings(multiples=on)).synthetic for on in (False, True))
    assert 5 < decibels(ringing["z"].samples, plain["z"].samples) < 35


def turned(samples, degrees):
    return (hilbert(samples) * np.exp(1j * np.radians(degrees))).real


def noise_like(samples, seed):
    noise = np.convolve(
        np.random.default_rng(seed).standard_normal(len(samples)), WAVELET.at(TIMES[:51] - 0.05), "same"
    )
    return noise * samples[LOGGED].std() / noise.std()


LOGGED = (TIMES > 0.5) & (TIMES < 1.4)


def test_the_match_finds_shift_phase_and_gain_and_its_uncertainties_hold():
    vp, times, _ = well(2)
    synthetic, late = primaries(vp, times), 3 * turned(primaries(vp, times + 0.0127 / 2), -50)
    exact = match(late, synthetic, TIMES, LOGGED, 0.1)
    assert (exact.shift, exact.correlation, exact.gain) == pytest.approx((0.0127, 1, 3), rel=0.01)
    assert exact.phase == pytest.approx(-50, abs=1)
    found = [match(late + 0.6 * noise_like(late, seed), synthetic, TIMES, LOGGED, 0.1) for seed in range(60)]
    for name, truth in (("shift", 0.0127), ("phase", -50)):
        errors = np.array([abs(getattr(each, name) - truth) / getattr(each, f"{name}_uncertainty") for each in found])
        assert 0.52 < np.mean(errors < 1) < 0.82
        assert np.mean(errors < 2) > 0.85


def test_an_unrelated_trace_gets_no_shift():
    synthetic = primaries(*well(2)[:2])
    found = [match(noise_like(synthetic, seed), synthetic, TIMES, LOGGED, 0.1) for seed in range(30)]
    assert sum("could be chance" in each.reason and np.isnan(each.shift) for each in found) >= 28
    assert "too few periods" in match(synthetic, synthetic, TIMES, LOGGED & (TIMES < 0.56), 0.1).warning
