"""The wave along free casing that outruns the rock's, measured where it is alone."""

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.conditioning.repairs.steel_waves import (
    EXPLAINED,
    SHORTEST_SPAN,
    STEEL_VELOCITIES,
    Stretch,
    has_one_trace_a_level,
    surroundings,
)
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    running_power,
)
from vspsep_cli.signal.band import Band, delayed, phasors

_ONSET = 0.02  # of a trace's peak power, at which it has begun
_AHEAD = 1.5  # periods by which a casing wave must lead the rock's, at the foot of the free casing
_SLOW_ROCK = 1500.0  # m/s; first breaks are delayed from level to level by no more than this gives
_SIDE = 3  # levels on each side of the foot
_STOPS_DEAD = 5.0  # the least ratio between them, of the energy ahead of the rock's waves
_TRIALS_PER_PERIOD = 200  # velocities, for each period by which they differ over the span: an error of -45 dB
_ROUNDS = 4  # of stacking, and weighing each sample by what the stacks leave around it
_CHANCE = 4.0  # times the power that the rock's waves alone would leave in a stack


def repair_early_casing(traces: WorkingTraces) -> list[Finding]:
    """Free casing from the top of the array down, at whose foot the traces suddenly begin much later."""
    if traces.may_spin or not has_one_trace_a_level(traces) or (early := _ahead_of_the_rock(traces)) is None:
        return []
    foot = len(early)
    samples, along = traces.samples[:foot], traces.along[:foot] - traces.along[0]
    slowness = _slowness(samples * early, along, traces.period, traces.interval)
    ringing = _stacked_waves(samples, along * slowness, traces.period)
    before, after = (np.square(each[early]).sum() for each in (samples, samples - ringing))
    if after >= (1 - EXPLAINED) * before:
        return []
    samples -= ringing
    # Under the rock's waves a stack is blind, but prediction from below the foot is not. It errs where steel and rock
    # alias each other, and a second stack takes that error out again.
    if stretch := Stretch.of(traces, surroundings(0, foot, traces), np.arange(len(traces.along)) < foot):
        samples -= stretch.waves(0, foot, 1 / (slowness * traces.interval))[:foot]
        samples -= _stacked_waves(samples, along * slowness, traces.period)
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
    if foot < SHORTEST_SPAN or jumps[foot - 1] < _AHEAD * traces.period:
        return None
    # A weak first arrival that sinks under the threshold makes such a jump too, but it runs on below.
    ahead = power[:, : max(int((onsets[foot] - traces.period) / block), 1)].sum(axis=1)
    if np.median(ahead[foot - _SIDE : foot]) < _STOPS_DEAD * np.median(ahead[foot : foot + _SIDE]):
        return None
    rock = onsets[foot] - traces.period - (slow_times[foot] - slow_times[:foot])
    return np.arange(traces.samples.shape[1]) < rock[:, None]


def _slowness(samples: Floats, along: Floats, period: float, interval: float) -> float:
    """In samples a metre, of the steel's downgoing wave that stacks best."""
    most, least = 1 / (STEEL_VELOCITIES[[0, -1]] * interval)
    trials = np.linspace(least, most, 3 + int(_TRIALS_PER_PERIOD * (most - least) * along[-1] / period))
    band, spectra = Band.of(samples, 1.0, padding=most * along[-1], loss=1e-3)
    cycles = np.outer(along, band.frequencies)
    powers = [np.linalg.norm(np.sum(spectra * phasors(trial * cycles), axis=0)) for trial in trials]
    return float(trials[np.argmax(powers)])


def _stacked_waves(samples: Floats, delays: Floats, period: float) -> Floats:
    """The wave that is `delays` samples later at each level, and its echo from the foot."""
    down, up = np.zeros_like(samples), np.zeros_like(samples)
    for _ in range(_ROUNDS):
        down = _weighted_stack(samples - up, down, delays, period)
        up = _weighted_stack(samples - down, up, delays[-1] - delays, period)
    return down + up


def _weighted_stack(samples: Floats, so_far: Floats, delays: Floats, period: float) -> Floats:
    """One wave with a size for each level. Samples count for little where the rock's waves cross it."""
    room = int(delays.max()) + 1
    flat, so_far = (delayed(np.pad(each, ((0, 0), (room, 0))), -delays, 1.0) for each in (samples, so_far))
    if not so_far.any():
        so_far = np.median(flat, axis=0)
    others = running_power(flat - so_far, period)
    weights = 1 / (others + 1e-3 * others.mean() + TINY)

    def stacked(sizes: Floats) -> Floats:
        precision = np.sum(weights * sizes**2, axis=0) + TINY
        wave = np.sum(weights * sizes * flat, axis=0) / precision
        return wave * np.clip(1 - _CHANCE / (precision * running_power(wave, period) + TINY), 0, 1)

    wave = stacked(np.ones((len(flat), 1)))
    sizes = ((weights * flat) @ wave / (weights @ wave**2 + TINY))[:, None]
    return delayed(sizes * stacked(sizes), delays, 1.0)[:, room:].astype(np.float32)
