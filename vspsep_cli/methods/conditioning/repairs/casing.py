"""The wave along free casing that outruns the rock's: whether there is one, and where the casing's foot is."""

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.core.arrays import Mask
from vspsep_cli.methods.conditioning.repairs.casing_waves import direct_wave_above, stacked_waves, steel_slowness
from vspsep_cli.methods.conditioning.repairs.steel_waves import (
    EXPLAINED,
    SHORTEST_SPAN,
    Stretch,
    surroundings,
)
from vspsep_cli.methods.conditioning.repairs.working import (
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
)

_ONSET = 0.02  # of a trace's peak power, at which it has begun
_AHEAD = 1.5  # periods by which a casing wave must lead the rock's, at the foot of the free casing
_SLOW_ROCK = 1500.0  # m/s; first breaks are delayed from level to level by no more than this gives
_SIDE = 3  # levels on each side of the foot
_STOPS_DEAD = 5.0  # the least ratio between them, of the energy ahead of the rock's waves


def repair_early_casing(traces: WorkingTraces) -> list[Finding]:
    """Free casing from the top of the array down, at whose foot the traces suddenly begin much later."""
    if traces.may_spin or not traces.has_one_trace_a_level or (early := _ahead_of_the_rock(traces)) is None:
        return []
    foot = len(early)
    samples, along = traces.samples[:foot], traces.along[:foot] - traces.along[0]
    rest, rock_begins = samples - direct_wave_above(traces, early), int(early[-1].sum())
    slowness = steel_slowness(rest[:, : rock_begins + round(2 * traces.period)], along, traces.period, traces.interval)
    ringing = stacked_waves(rest, along * slowness, rock_begins, traces.period)
    before, after = (np.square(each[early]).sum() for each in (samples, samples - ringing))
    if after >= (1 - EXPLAINED) * before:
        return []
    samples -= ringing
    # Under the rock's waves a stack is blind, but prediction from below the foot is not. It errs where steel and rock
    # alias each other, and a second stack takes that error out again.
    if stretch := Stretch.of(traces, surroundings(0, foot, traces), np.arange(len(traces.along)) < foot):
        missed = stretch.waves(0, foot, 1 / (slowness * traces.interval))[:foot]
        samples -= missed + stacked_waves(rest - ringing - missed, along * slowness, rock_begins, traces.period)
    return [Finding(Trouble.CASING, row) for row in range(foot)]


def _ahead_of_the_rock(traces: WorkingTraces) -> Mask | None:
    """(level, time) for the levels above the foot, if there is one: the samples that no wave in rock has reached."""
    block = max(round(traces.period / 2), 1)
    power = block_power(traces.samples, block)
    begun = power > np.maximum(_ONSET * power.max(axis=1), 20 * background(power))[:, None]
    onsets = block * median_filter(begun.argmax(axis=1), 3, mode="nearest")
    slow_times = traces.along / _SLOW_ROCK / traces.interval
    jumps = np.diff(onsets - slow_times)
    foot = int(jumps.argmax()) + 1
    if not SHORTEST_SPAN <= foot <= len(onsets) - _SIDE or jumps[foot - 1] < _AHEAD * traces.period:
        return None
    # A weak first arrival that sinks under the threshold makes such a jump too, but it runs on below.
    ahead = power[:, : max(int((onsets[foot] - traces.period) / block), 1)].sum(axis=1)
    if np.median(ahead[foot - _SIDE : foot]) < _STOPS_DEAD * np.median(ahead[foot : foot + _SIDE]):
        return None
    rock = onsets[foot] - traces.period - (slow_times[foot] - slow_times[:foot])
    return np.arange(traces.samples.shape[1]) < rock[:, None]
