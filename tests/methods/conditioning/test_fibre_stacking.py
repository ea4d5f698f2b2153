import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.pulses import INTERVAL, pulses
from vspsep_cli.errors import VspsepWarning
from vspsep_cli.methods.conditioning.stacking import stack_levels
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

DEPTHS = 400 + 2.0 * np.arange(150)
SIGNAL = pulses(DEPTHS / 2500) - 0.2 * pulses(0.7 - DEPTHS / 2500)


def stacked(shots, records=None):
    """`shots` are (shot, level, time)."""
    records = np.tile(np.arange(len(shots)), len(DEPTHS)) if records is None else records
    stations = Stations.in_well(np.repeat(DEPTHS, len(shots)), record=records)
    gather = Gather.of({"strain-rate": np.vstack(shots.swapaxes(0, 1))}, stations, INTERVAL)
    return stack_levels(gather).stacked["strain-rate"].samples


def white(count):
    return np.random.default_rng(count).standard_normal((count, *SIGNAL.shape))


@pytest.mark.parametrize("count", [2, 3, 8])
@pytest.mark.parametrize("level", [0.02, 0.5])
def test_fading_shots_come_close_to_the_best_weights(count, level):
    sizes = level * np.random.default_rng(1).lognormal(0, 1, (count, len(DEPTHS), 1))
    shots = SIGNAL + sizes * white(count)
    best = np.sum(shots / sizes**2, axis=0) / np.sum(1 / sizes**2, axis=0)
    assert decibels(stacked(shots), SIGNAL) > decibels(best, SIGNAL) - 0.5 > decibels(shots.mean(axis=0), SIGNAL) + 2


@pytest.mark.parametrize("records", [None, np.zeros(450), np.arange(450)])
def test_shots_of_unequal_strength_and_time_give_their_mean(records):
    late = pulses(DEPTHS / 2500 + 0.0033) - 0.2 * pulses(0.7033 - DEPTHS / 2500)
    assert decibels(stacked(1e-15 * np.stack([0.7 * SIGNAL, 0.9 * late, 1.4 * SIGNAL]), records), 1e-15 * SIGNAL) > 50


def test_a_burst_or_a_dead_channel_takes_nothing_from_the_other_shots():
    shots = SIGNAL + 0.003 * white(3)
    shots[0, 20:40, 300:330] += white(1)[0, :20, :30]
    shots[1, 70] = 0
    assert decibels(stacked(shots), SIGNAL) > 36


@pytest.mark.parametrize("gain", [0.05, -1])
def test_a_misfired_or_reversed_shot_is_left_out_and_named(gain):
    shots = np.array([1, gain, 1, 1])[:, None, None] * SIGNAL + 0.01 * white(4)
    with pytest.warns(VspsepWarning, match="150 station.* record 1$"):
        assert decibels(stacked(shots), SIGNAL) > 25
