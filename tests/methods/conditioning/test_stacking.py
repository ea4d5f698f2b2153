from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.pulses import gather_of, noise, pulses
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.conditioning.settings import StackSettings
from vspsep_cli.methods.conditioning.stacking import stack_levels

DEPTHS = 400 + 15.0 * np.arange(12)


def signal(delay=0.0):
    return pulses(DEPTHS / 2500 + delay) - 0.2 * pulses(0.7 - DEPTHS / 2500 + delay)


def repeated(count, level=0.0):
    """(level, shot, time)."""
    shots = np.repeat(signal()[:, None], count, axis=1)
    return shots + noise(shots.shape, level)


def stacked(shots, **options):
    gather = gather_of(np.repeat(DEPTHS, shots.shape[1]), z=shots.reshape(-1, shots.shape[-1]))
    return stack_levels(gather, StackSettings(**options)).stacked["z"].samples


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_equal_shots_stack_to_themselves(count, scale):
    assert decibels(stacked(scale * repeated(count)), scale * signal()) > 120


@pytest.mark.parametrize(("count", "level"), [(2, 0.02), (3, 0.02), (8, 0.02), (8, 0.25)])
@pytest.mark.filterwarnings("ignore:.*left out")
def test_good_shots_gain_as_much_as_in_a_plain_mean(count, level):
    shots = repeated(count, level)
    assert decibels(stacked(shots), signal()) > decibels(shots.mean(axis=1), signal()) - 0.6


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("fault", ["late", "very late", "burst", "dead"])
def test_one_flawed_shot_does_no_harm(count, fault):
    shots = repeated(count, 0.002)
    shots[5, 0] = {
        "late": signal(0.0053)[5],
        "very late": signal(0.11)[5],
        "burst": shots[5, 0] + 5 * pulses([0.4])[0],
        "dead": 0,
    }[fault]
    assert decibels(stacked(shots)[5], signal()[5]) > 32


@pytest.mark.parametrize(("count", "fault"), [(2, "weak"), (2, "noise"), (3, "weak"), (3, "noise"), (3, "reversed")])
def test_a_bad_shot_is_left_out_and_reported(count, fault):
    shots = repeated(count, 0.002)
    shots[5, 0] = {"weak": 0.1 * shots[5, 0], "noise": noise((400,), 2, seed=5), "reversed": -shots[5, 0]}[fault]
    with pytest.warns(VspsepWarning, match="1 station"):
        assert decibels(stacked(shots)[5], signal()[5]) > 32


def test_shots_of_unequal_strength_give_their_mean():
    assert decibels(stacked(repeated(3) * np.array([[0.7], [0.9], [1.4]])), signal()) > 100


def test_alignment_can_be_turned_off():
    shots = np.stack([signal(-0.0005), signal(), signal(0.0005)], axis=1)
    assert decibels(stacked(shots), signal()) > 60
    assert decibels(stacked(shots, align=False), shots.mean(axis=1)) > 60


def test_a_dead_component_or_level_takes_nothing_from_the_rest():
    z = repeated(3).reshape(-1, 400)
    z[:3] = 0
    h1 = 0.5 * z * (np.arange(len(z)) != 4)[:, None]
    result = stack_levels(gather_of(np.repeat(DEPTHS, 3), z=z, h1=h1)).stacked
    assert result.live.tolist() == [False] + 11 * [True]
    assert decibels(result["h1"].samples[1:], 0.5 * signal()[1:]) > 100


def test_receivers_in_different_places_are_not_repeats():
    gather = gather_of([100.0, 100.0], z=signal()[:2])
    with pytest.raises(DataError, match="different places"):
        stack_levels(replace(gather, stations=replace(gather.stations, x=np.array([0.0, 50.0]))))


def test_levels_of_a_horizontal_section_stay_distinct():
    gather = gather_of(np.repeat(DEPTHS, 2), z=repeated(2).reshape(-1, 400))
    flat = replace(gather.stations, depth=np.full(24, 350.0), x=gather.depths - 400)
    assert decibels(stack_levels(replace(gather, stations=flat)).stacked["z"].samples, signal()) > 100
