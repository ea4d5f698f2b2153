"""`separate`, against pulses whose parts are known and against the modeller's exact fields."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import deviated_survey, fibre_survey, offset_survey, walk_above_survey
from tests.pulses import INTERVAL, TIMES, gather_of, noise, pulses
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.parts import ExpectedScore
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.separation.thinning import Thinning
from vspsep_cli.methods.separation.tube.decision import TubeWave
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.methods.updown.scores import score_beside_lone_levels
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 400 + 12.0 * np.arange(36)


def waves(depths=DEPTHS):
    """A direct wave with a multiple, and a reflection from below the well that mirrors it."""
    return pulses(depths / 2900) - 0.4 * pulses(depths / 2900 + 0.13), 0.15 * pulses(0.72 - depths / 2900)


DOWN, UP = waves()


def quietly(method, *arguments, **keywords):
    with held_back():
        return method(*arguments, **keywords)


def warnings_of(result):
    return [each.warning for each in result.diagnostics if each.warning]


def score(result, truth, name="z"):
    return decibels(result.up[name].samples, truth)


def with_loud_levels(rows, seed):
    recorded = DOWN + UP
    recorded[rows] += noise((len(rows), len(TIMES)), 8, seed) * np.exp(-np.square((TIMES - 0.55) / 0.05))
    return gather_of(DEPTHS, z=recorded)


@pytest.mark.parametrize("seed", range(4))
def test_a_loud_burst_that_was_not_cleaned_stays_out_of_the_upgoing_wave(seed):
    assert score(quietly(separate, with_loud_levels([5, 17, 30], seed)), UP) > 10


def test_noise_on_lone_levels_of_the_upgoing_wave_limits_its_score():
    noisy = UP + noise(UP.shape, 0.1) * (np.arange(36) == 9)[:, None]
    assert score_beside_lone_levels(noisy, DOWN) < decibels(noisy, UP) < 6


def test_neither_a_levels_gain_nor_a_reflection_on_the_top_levels_is_taken_for_noise():
    gains = np.where(np.arange(36) == 9, 4, 1)[:, None]
    assert score_beside_lone_levels(gains * UP, gains * DOWN) > 60
    assert score_beside_lone_levels(UP + 0.6 * pulses(0.3 - DEPTHS / 2900) * (DEPTHS < 430)[:, None], DOWN) > 60


def test_flat_beds_are_fitted_along_the_moveout():
    parts = quietly(separate, gather_of(DEPTHS, z=DOWN + UP))
    assert score(parts, UP) > 30
    assert decibels(parts.down["z"].samples, DOWN) > 40
    assert decibels((parts.up + parts.down + parts.residual)["z"].samples, DOWN + UP) > 120
    assert list(parts.quality["method"]) == ["moveout"]
    assert parts.quality["expected_db"][0] > 20
    assert not warnings_of(parts)


def test_dipping_beds_end_at_their_reflectors():
    above = (DEPTHS < 630)[:, None]
    up = 0.15 * above * pulses(630 / 2900 + (630 - DEPTHS) / 6000) + UP - 0.1 * pulses(0.55 - DEPTHS / 4500)
    gather = gather_of(DEPTHS, z=DOWN + up)
    parts = quietly(separate, gather)
    assert list(parts.quality["method"]) == ["events"]
    assert score(parts, up) > max(
        22, *(score(quietly(each.split_directions, gather), up) + 2 for each in (fxi, moveout))
    )


@pytest.mark.parametrize("case", ["offset", "rig", "deviated offset", "walk-above"])
def test_it_is_as_good_as_the_best_single_method_and_does_not_flatter(case):
    if case == "offset":
        shot = offset_survey(2, levels=40, samples=600, components=("z",)).shot
    elif case == "walk-above":
        shot = walk_above_survey(first=660.0, components=("z",)).shot
    else:
        shot = deviated_survey(first=660.0, components=("z",)).shots[case != "rig"]
    truth, parts = shot.up["z"].samples, quietly(separate, shot.recorded)
    best = max(score(quietly(each.split_directions, shot.recorded), truth) for each in (fxi, moveout))
    assert score(parts, truth) > max(best - 0.5, 8)
    assert not parts.found(TubeWave)
    assert abs(parts.quality["expected_db"][0] - score(parts, truth)) < 7


def test_an_aliased_s_wave_stays_out_and_an_upgoing_one_in():
    depths = 400 + 20.0 * np.arange(30)
    down, up = waves(depths)
    s_down, s_up = 0.8 * pulses(depths / 1800), 0.15 * pulses(0.95 - depths / 1800)
    assert score(quietly(separate, gather_of(depths, z=down + up + s_down + s_up)), up + s_up) > 15


def test_noise_is_not_drawn_as_reflections():
    parts = quietly(separate, gather_of(DEPTHS, z=DOWN + noise(DOWN.shape, 0.03)))
    assert parts.up["z"].samples.std() < 0.03 / 6
    assert "largely wrong" in warnings_of(parts)[0]


def test_what_leaks_from_a_perfect_direct_wave_is_not_praised():
    assert quietly(separate, gather_of(DEPTHS, z=DOWN)).quality["expected_db"][0] < 3


def test_noise_alone_is_warned_of():
    assert warnings_of(quietly(separate, gather_of(DEPTHS, z=noise(DOWN.shape, 1))))


def test_a_weak_horizontal_component_is_scored_without_a_warning():
    parts = quietly(separate, gather_of(DEPTHS, z=DOWN + UP, t=noise(DOWN.shape, 0.01)))
    assert [each.decibels < 6 for each in parts.found(ExpectedScore)] == [False, True]
    assert not warnings_of(parts)


def test_an_upgoing_field_stays_upgoing():
    assert score(quietly(separate, gather_of(DEPTHS, z=UP)), UP) > 20


def test_bad_picks_do_not_mute_reflections():
    picks = np.random.default_rng(0).uniform(0.1, 0.7, len(DEPTHS))
    assert score(quietly(separate, gather_of(DEPTHS, z=DOWN + UP), picks=picks), UP) > 15


def test_a_modelled_fibre():
    shot = fibre_survey(components=("strain-rate",)).shot
    assert score(quietly(separate, shot.recorded), shot.up["strain-rate"].samples, "strain-rate") > 18


def test_a_fibres_dead_noisy_and_surface_channels_join_no_fit():
    depths = np.arange(-20, 600, 1.5)
    down, up = waves(depths + 300)
    recorded = down + up + noise(down.shape, 0.01)
    spoiled = (depths < 0) | (np.arange(len(depths)) % 23 == 0)
    recorded[spoiled] += noise(recorded[spoiled].shape, 0.3, seed=1)
    recorded[200:212] = 0
    gather = Gather.of({"strain": recorded}, Stations.in_well(depths), INTERVAL)
    parts, used = quietly(separate, gather), gather.live & (depths >= 0)
    assert decibels(parts.up["strain"].samples[used], up[used]) > 18
    assert not parts.up["strain"].samples[~used].any()
    np.testing.assert_array_equal(parts.residual["strain"].samples[depths < 0], gather["strain"].samples[depths < 0])


@pytest.mark.parametrize("levels", [3, 7, 9, 13])
def test_short_arrays(levels):
    depths = 400 + 25.0 * np.arange(levels)
    down, up = waves(depths)
    assert score(quietly(separate, gather_of(depths, z=down + up)), up) > 10


@pytest.mark.parametrize("samples", [2, 9, 40])
def test_a_record_too_short_to_hold_a_wave_is_no_fault(samples):
    parts = quietly(separate, gather_of(DEPTHS, z=noise(DOWN.shape, 1)[:, :samples]))
    assert np.isfinite(parts.up["z"].samples).all()


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_repeated_levels_at_any_size(scale):
    order = np.sort(np.r_[np.arange(len(DEPTHS)), 7, 7, 30])
    up = UP + 0.1 * pulses(0.55 - DEPTHS / 6000)
    parts = quietly(separate, gather_of(DEPTHS[order], start=1.5, z=scale * (DOWN + up)[order]))
    assert score(parts, scale * up[order]) > 20
    assert not warnings_of(parts)


def test_threads_change_nothing():
    gather = offset_survey(2, levels=40, samples=600, components=("z",)).shot.recorded
    with allow_threads(3):
        threaded = quietly(separate, gather).up["z"].samples
    np.testing.assert_array_equal(threaded, quietly(separate, gather).up["z"].samples)


def test_a_horizontal_stretch_needs_two_components_and_velocities():
    survey = deviated_survey(inclination=90.0, levels=24, first=1000.0, samples=500, sources=((-450.0, 250.0),))
    with pytest.raises(DataError, match="z and r components and `velocities`"):
        separate(survey.shot.recorded)
    parts = quietly(separate, survey.shot.recorded, velocities=survey.earth)
    assert set(parts.quality["method"]) == {"vector"}
    assert decibels(parts.down["z"].samples, survey.shot.down["z"].samples) > 10


def test_modes_that_were_not_asked_for_are_refused():
    with pytest.raises(SettingsError, match="`modes`"):
        _ = quietly(separate, gather_of(DEPTHS, z=DOWN + UP)).p_up


def test_a_moveout_fit_that_goes_astray_does_not_outvote_the_events():
    shot = deviated_survey(22, components=("z",)).shots[1]
    single = score(quietly(fxi.split_directions, shot.recorded), shot.up["z"].samples)
    assert score(quietly(separate, shot.recorded), shot.up["z"].samples) >= single > 8


@pytest.mark.parametrize(("seed", "source", "inclination"), [(5, 1, 45.0), (2, 1, 0.0), (2, 0, 45.0)])
def test_reflections_that_begin_under_the_top_levels_strong_waves_do_not_flatter_it(seed, source, inclination):
    shot = deviated_survey(seed, components=("z",), inclination=inclination).shots[source]
    parts = quietly(separate, shot.recorded)
    assert abs(parts.quality["expected_db"][0] - score(parts, shot.up["z"].samples)) < 3


def test_the_ends_of_a_thinned_fibre_get_no_false_reflector():
    shot = fibre_survey(308, levels=300, first=800.0, peak=40.0, components=("strain-rate",)).shot
    assert score(quietly(separate, shot.recorded), shot.up["strain-rate"].samples, "strain-rate") > 21


def test_a_fibre_is_thinned_less_for_slow_waves_but_not_for_uneven_coupling():
    depths = 300 + np.arange(400.0)
    down, up = waves(depths)
    slow, gains = 0.5 * pulses(0.75 - (depths - 300) / 650), np.random.default_rng(0).normal(1, 0.1, (400, 1))
    fibres = [gather_of(depths, strain=each) for each in (down + up, gains * (down + up), down + up + slow)]
    plain, uneven, with_slow = (len(Thinning.of(fibre).nodes) for fibre in fibres)
    assert plain == uneven < with_slow
    assert score(quietly(separate, fibres[2]), up + slow, "strain") > 12


@pytest.mark.parametrize("count", [96, 97, 150, 191])
def test_the_nodes_of_any_fibre_are_distinct(count):
    depths = 300 + 4.0 * np.arange(count)
    thinning = Thinning.of(gather_of(depths, strain=pulses(depths / 2900) + pulses(0.7 - (depths - 300) / 700)))
    assert thinning is None or (np.diff(thinning.nodes) > 0).all()
