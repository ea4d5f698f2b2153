"""Each single method is usable or says that it is not, and follows a deviated hole."""

import numpy as np
import pytest

from benchmarks.scoring import decibels
from benchmarks.surveys import deviated_survey
from tests.pulses import INTERVAL, gather_of, noise, pulses
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.components import ReversedLevels
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.methods.updown.statics import level_errors, reversed_levels
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 400 + 12.0 * np.arange(36)
DOWN, UP = pulses(DEPTHS / 2900), 0.1 * pulses(0.72 - DEPTHS / 2900)
TROUBLES = {
    "noise": noise(DOWN.shape, 0.08),
    "hum": 0.1 * np.cos(0.2 * np.pi * np.arange(400) + np.random.default_rng(0).uniform(0, 7, (36, 1))),
    "tube wave": 3 * pulses(1.0 - DEPTHS / 1400) + 3 * pulses(0.1 + DEPTHS / 1400),
}


@pytest.fixture(params=[fk, fxi, moveout], ids=["fk", "fxi", "moveout"])
def split(request):
    def with_warnings(gather, *arguments, **keywords):
        with held_back() as noted:
            parts = request.param.split_directions(gather, *arguments, **keywords)
        return parts, [each.warning for each in noted if each.warning]

    return with_warnings


def test_a_good_result_is_silent(split):
    parts, warnings = split(gather_of(DEPTHS, z=DOWN + UP))
    assert decibels(parts.up["z"].samples, UP) > 18
    assert not warnings


@pytest.mark.parametrize("trouble", TROUBLES)
def test_a_warning_comes_with_a_poor_result_and_never_with_a_good_one(split, trouble):
    parts, warnings = split(gather_of(DEPTHS, z=DOWN + UP + TROUBLES[trouble]))
    score = decibels(parts.up["z"].samples, UP)
    assert score < 18 if warnings else score > 3


@pytest.mark.parametrize("seed", range(8))
def test_spikes_do_not_swell_the_waves_that_are_fitted_on_their_levels(seed):
    random, recorded = np.random.default_rng(seed), DOWN + UP
    recorded[random.choice(36, 7, replace=False), random.integers(0, 400, 7)] += random.uniform(-30, 30, 7)
    with held_back() as noted:
        parts = moveout.split_directions(gather_of(DEPTHS, z=recorded))
    assert decibels(parts.up["z"].samples, UP) > 12  # a spike on the first arrival does leak a little
    assert not any(each.warning for each in noted)


def test_a_tube_wave_that_is_fitted_in_slow_rock_is_warned_of():
    down, up = pulses(DEPTHS / 1850 - 0.15), 0.05 * pulses(0.55 - DEPTHS / 1850)
    with pytest.warns(UserWarning, match="upgoing z"):
        moveout.split_directions(gather_of(DEPTHS, z=down + up + 1.5 * pulses(0.95 - DEPTHS / 1430)))
    down, up = pulses(DEPTHS / 1600 - 0.15), 0.05 * pulses(0.95 - DEPTHS / 1600)
    with held_back() as noted:
        moveout.split_directions(gather_of(DEPTHS, z=down + up))
    assert not any(each.warning for each in noted)


def test_a_wave_that_is_not_wanted_is_not_warned_of(split):
    gather = gather_of(DEPTHS, z=DOWN + TROUBLES["noise"])
    assert split(gather)[1]
    assert not split(gather, warns=False)[1]


@pytest.mark.parametrize(
    "method",
    [fk.split_directions, fxi.split_directions, moveout.split_directions, separate],
    ids=["fk", "fxi", "moveout", "separate"],
)
@pytest.mark.parametrize(("name", "expected"), [("z", [2]), ("h1", [])])
def test_reversed_levels_are_named_unless_the_sensor_may_face_any_way(method, name, expected):
    signs = np.where(np.isin(np.arange(36), (7, 22)), -1, 1)[:, None]
    with held_back():
        parts = method(gather_of(DEPTHS, **{name: signs * (DOWN + UP)}))
    assert [each.levels for each in parts.found(ReversedLevels)] == expected


def test_a_long_run_of_reversed_levels_is_named_too():
    signs = np.where(np.arange(36) >= 22, -1, 1)[:, None]
    with held_back():
        parts = separate(gather_of(DEPTHS, z=signs * (DOWN + UP)))
    assert [each.levels for each in parts.found(ReversedLevels)] == [14]


def test_a_first_arrival_that_alone_changes_sign_is_no_reversal():
    recorded = DOWN + UP + 3 * pulses(0.1 + DEPTHS / 1600)
    recorded[12] -= 2 * DOWN[12]
    assert reversed_levels(recorded.astype(np.float32), INTERVAL, DEPTHS / 2900, 1 / 30) == 0


def test_aliasing_is_warned_of():
    with pytest.warns(UserWarning, match="aliased"):
        fk.split_directions(gather_of(DEPTHS[::3], z=(DOWN + UP)[::3]))


def test_corrections_from_bad_picks_are_given_up():
    gains = np.exp(np.random.default_rng(0).normal(0, 0.1, len(DEPTHS)))
    traces, picks = (gains[:, None] * (DOWN + UP)).astype(np.float32), DEPTHS / 2900
    found = level_errors(traces, DEPTHS, INTERVAL, picks, 1 / 30)
    assert np.corrcoef(found.logs.real, np.log(gains))[0, 1] > 0.8
    picks[10:20:2] += 0.06
    assert np.abs(level_errors(traces, DEPTHS, INTERVAL, picks, 1 / 30).delays).max() < 0.001


def leaning_towards_the_source():
    """A hole along which the direct wave gets earlier, in uniform rock: the gather, and its reflection."""
    measured = 600 + 10.0 * np.arange(36)
    depth, east, zero = 600 + 0.5 * (measured - 600), np.sqrt(0.75) * (measured - 600), np.zeros(36)
    offset = 900 - east
    stations = Stations(
        depth, east, zero, zero, zero + 900, zero, offset, np.ones(36, int), measured, zero + 60, zero + 90
    )
    up = 0.2 * pulses(np.hypot(offset, 2200 - depth) / 3000)
    return Gather.of({"z": pulses(np.hypot(offset, depth) / 3000) + up}, stations, INTERVAL), up


def test_up_and_down_are_relative_to_the_vertical(split):
    gather, up = leaning_towards_the_source()
    parts, warnings = split(gather)
    assert decibels(parts.down["z"].samples, gather["z"].samples - up) > 15
    assert not any("deviated" in warning for warning in warnings)


def test_a_fan_in_a_deviated_well_takes_velocities_along_the_hole():
    gather, _ = leaning_towards_the_source()
    tube = pulses(0.45 + (gather.stations.measured_depth - 600) / 1400)
    gather = gather.map(lambda traces: traces.with_samples(traces.samples + tube))
    kept = fxi.split_directions(gather, FxiSettings(keep=(1150, 1800)), warns=False).fan
    assert decibels(kept["z"].samples, tube) > 15


def test_a_horizontal_stretch_is_refused(split):
    survey = deviated_survey(inclination=90.0, levels=24, first=1000.0, samples=500, sources=((-450.0, 250.0),))
    with pytest.raises(DataError, match="vspsep separate"):
        split(survey.shot.recorded)


def test_channels_above_ground_are_left_in_the_residual(split):
    depths = np.r_[-30, -20, -10, DEPTHS]
    recorded = np.vstack([noise((3, 400), 5), DOWN + UP])
    parts, warnings = split(Gather.of({"strain": recorded}, Stations.in_well(depths), INTERVAL))
    assert decibels(parts.up["strain"].samples, np.pad(UP, ((3, 0), (0, 0)))) > 18
    np.testing.assert_allclose(parts.residual["strain"].samples[:3], recorded[:3], rtol=1e-6)
    assert not warnings
