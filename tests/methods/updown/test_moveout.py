import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.spoilers import coarse, gapped, rough, with_noise
from benchmarks.surveys import zero_offset_survey
from tests.pulses import gather_of, pulses
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.errors import TooFewLevelsError
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.updown.moveout.split import split_directions
from vspsep_cli.methods.updown.settings import MoveoutSettings

METHODS = ["adaptive", "median", "stack", "least-squares"]
DEPTHS = 400 + 11.3 * np.arange(40)
BREAKS = DEPTHS / 2900
DOWN, UP = pulses(BREAKS) - 0.4 * pulses(BREAKS + 0.13), 0.15 * pulses(0.72 - BREAKS)


def survey(thin=False):
    return zero_offset_survey(3, thin=thin, levels=80, spacing=10.0, samples=700, interval=0.002, components=("z",))


def split(gather, picks=None, **options):
    return split_directions(gather, MoveoutSettings(**options), picks=picks)


def score(shot, picks=None, **options):
    return decibels(split(shot.recorded, picks, **options).up["z"].samples, shot.up["z"].samples)


@pytest.mark.parametrize(("method", "least"), list(zip(METHODS, [30, 20, 14, 14], strict=True)))
def test_plane_waves_between_samples(method, least):
    parts = split(gather_of(DEPTHS, z=DOWN + UP), BREAKS, method=method)
    assert decibels(parts.up["z"].samples, UP) > least
    assert decibels((parts.up + parts.down + parts.residual)["z"].samples, DOWN + UP) > 120


@pytest.mark.parametrize(("method", "least"), list(zip(METHODS, [25, 10, 10, 10], strict=True)))
def test_a_modelled_survey(method, least):
    assert score(survey().shot, method=method) > least


def test_the_default_on_hard_data():
    shot = survey().shot
    assert score(gapped(shot)) > 20
    assert score(coarse(shot, 3)) > 15
    assert score(with_noise(rough(shot), 40, survey().wavelet)) > 18
    assert score(survey(thin=True).shot) > 19


def test_a_mispick_and_a_reversed_level_spare_their_neighbours():
    signs = np.where(np.arange(len(DEPTHS)) == 25, -1, 1)[:, None]
    picks = BREAKS + 0.015 * (np.arange(len(DEPTHS)) == 11)
    assert decibels(split(gather_of(DEPTHS, z=signs * (DOWN + UP)), picks).up["z"].samples, signs * UP) > 25


def test_onset_picks_serve_as_well_as_peaks():
    shot = survey().shot
    assert score(shot, first_breaks(shot.recorded, "onset")) > score(shot) - 2


def test_picks_count_from_time_zero_wherever_the_record_starts():
    late = split(gather_of(DEPTHS, start=1.5, z=DOWN + UP), BREAKS + 1.5)
    assert decibels(late.up["z"].samples, UP) > 30


def test_the_second_pass_leaves_a_tube_wave_in_the_residual():
    tube = 0.2 * pulses(DEPTHS / 1400)
    gather = gather_of(DEPTHS, z=DOWN + UP + tube)
    enhanced, plain = (split(gather, BREAKS, method="median", enhance=each) for each in (True, False))
    assert decibels(enhanced.up["z"].samples, UP) > 10 > 0 > decibels(plain.up["z"].samples, UP)
    assert np.abs(plain.residual["z"].samples).max() < 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_dead_and_repeated_levels(method):
    order = np.sort(np.r_[np.arange(len(DEPTHS)), 7, 7, 30])
    recorded = (DOWN + UP)[order]
    recorded[[0, 18]] = 0
    found = split(gather_of(DEPTHS[order], z=recorded), method=method).up["z"]
    assert not found.samples[[0, 18]].any()
    assert decibels(found.live_samples, UP[order][found.live]) > 12


def test_stretches_blend_and_threads_change_nothing():
    gather = survey().shot.recorded
    with allow_threads(3):
        threaded = split(gather, window=31).up["z"].samples
    np.testing.assert_array_equal(threaded, split(gather, window=31).up["z"].samples)
    assert decibels(threaded, survey().shot.up["z"].samples) > 20


def test_too_few_levels_are_refused():
    with pytest.raises(TooFewLevelsError):
        split(gather_of(DEPTHS[:2], z=DOWN[:2]))
