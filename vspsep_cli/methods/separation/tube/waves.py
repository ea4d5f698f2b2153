"""The tube waves themselves, once their slowness is known.

Medians show where they are. But they may be a hundred times as strong as the reflections, and a median errs by more
than that near each place where they begin or end. So within that zone they are fitted again, reach by reach.
"""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.running import running_median
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.tube.medians import (
    Moveout,
    direct_arrivals,
    direct_s_wave,
    direct_waves,
    reflections,
)
from vspsep_cli.methods.separation.tube.reaches import Spectra, best_reaches
from vspsep_cli.methods.updown.moveout.alignment import unclipped
from vspsep_cli.methods.updown.scores import envelope
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.opposed_waves import opposed_waves

_ROUNDS = 3  # in which each wave is estimated again without the others
_PERIODS = 2.0  # over which powers are compared
_STANDS_OUT = 0.5  # a median's power over that of what it leaves, where half of it is kept
_MEDIANS_ERROR = 0.1  # of the power of the tube waves nearby, which a median may leave beside the end of a reach
_REACH_COST = 4.0  # times a level's misfit: twice what the two waves of one more reach explain by chance
_MOST_BORDERS = 256  # that are tried; the cost grows as their square
_CHANCE = 3.0  # times the power that the body waves alone would leave in a stack
_TRIALS = np.linspace(0.94, 1.06, 61)  # times the slowness so far
_SAME_SLOWNESS = 0.01  # a change for which the medians are not taken again


def tube_waves(levels: Levels, slowness: float) -> Floats:
    """(level, time). The `slowness` is in s/m along the hole, and need only be about right."""
    levels = levels.less(direct_s_wave(levels, slowness))  # reaches would chop it up
    later = levels.traces - direct_arrivals(levels)
    for _ in range(_ROUNDS):
        zoned, left = _in_their_zone(levels, later, slowness)
        tried, (slowness, borders) = slowness, _reaches(levels, zoned, left, slowness)
        if abs(slowness / tried - 1) < _SAME_SLOWNESS:
            break
    return np.vstack([_in_reach(levels, zoned, slice(*ends), slowness) for ends in pairwise(borders)])


def _in_their_zone(levels: Levels, rest: Floats, slowness: float) -> tuple[Floats, Floats]:
    """The recording less its P waves, faded out away from the tube waves; and what medians leave of all three.

    The `rest` is the recording less its direct arrivals.
    """
    apart = slowness - levels.usual_slope
    ways = [Moveout.of(levels, sign * slowness * levels.along_hole, apart) for sign in (1, -1)]
    down = up = reflected = np.zeros_like(levels.traces)
    for _ in range(_ROUNDS):
        down = _standing_out(levels, ways[0], rest - up)
        up = _standing_out(levels, ways[1], rest - down)
        direct = direct_waves(levels, levels.traces - down - up - reflected)
        reflected = reflections(levels, levels.traces - direct - down - up, apart)
        rest = levels.traces - direct - reflected

    left = rest - down - up
    zone = np.maximum(_zone(levels, ways[0], down, left), _zone(levels, ways[1], up, left))
    return down + up + zone * left, left


def _standing_out(levels: Levels, moveout: Moveout, traces: Floats) -> Floats:
    """The median, where it is not weak beside what it leaves."""
    flat = moveout.flattened(traces)
    median = running_median(flat, moveout.size)
    width = round(_PERIODS * levels.period / levels.interval)
    power, left = (np.abs(uniform_filter1d(np.square(each), width)) for each in (median, flat - median))
    ratio = np.square(power / (_STANDS_OUT * running_median(left, moveout.size) + np.float32(1e-12)))
    return moveout.restored(median * (ratio / (1 + ratio)))


def _zone(levels: Levels, moveout: Moveout, median: Floats, left: Floats) -> Floats:
    """From 0 to 1, how far what is `left` may be tube waves that the median missed."""
    nearby = maximum_filter1d(_power(levels, moveout.flattened(median)), 2 * moveout.size + 1, axis=0)
    missed, usual = _MEDIANS_ERROR * nearby, running_median(_power(levels, moveout.flattened(left)), moveout.size)
    return np.clip(moveout.restored(missed / (missed + usual + np.float32(1e-12))), 0, 1)


def _reaches(levels: Levels, traces: Floats, misfit: Floats, slowness: float) -> tuple[float, Integers]:
    """The slowness that fits best, and the levels at which the reaches begin and end."""
    count, spectra = len(traces), Spectra.of(levels, traces, levels.along_hole)
    share = np.median(np.square(misfit).sum(axis=1)) / (np.square(traces).sum() + 1e-30)
    borders = np.linspace(0, count, min(count, _MOST_BORDERS) + 1).round().astype(int)
    borders = borders[best_reaches(spectra.explained(slowness, borders), _REACH_COST * share * spectra.energy)[0]]
    fits = [np.diag(spectra.explained(slowness * trial, borders), 1).sum() for trial in _TRIALS]
    return slowness * float(_TRIALS[np.argmax(fits)]), borders


def _in_reach(levels: Levels, traces: Floats, reach: slice, slowness: float) -> Floats:
    """Least squares, and then stacks in which a sample counts for little where another wave crosses it."""
    traces, delays = traces[reach], slowness * (levels.along_hole[reach] - levels.along_hole[reach].mean())
    band = Band.whole(traces.shape[1], levels.interval, padding=float(np.ptp(delays)) + 2 * levels.period)
    padded = unclipped(band)
    shifts = phasors(np.multiply.outer([-delays, delays], band.frequencies))  # (way, level, frequency)
    waves = opposed_waves(band.forward(traces), shifts[1])

    def fitted() -> Floats:
        return band.inverse(waves[0] * shifts[0] + waves[1] * shifts[1])

    for way in (0, 1) * _ROUNDS:
        left = padded.inverse(band.forward(traces - fitted()) * shifts[way].conj())
        power = _power(levels, left)
        weights = 1 / (power + 0.3 * np.median(power, axis=0) + 0.01 * power.mean() + np.float32(1e-12))
        precision = weights.sum(axis=0)
        wave = padded.inverse(waves[way]) + np.sum(weights * left, axis=0) / precision
        by_chance = np.minimum(_CHANCE / (precision * _power(levels, wave) + np.float32(1e-12)), 1)
        waves[way] = padded.forward(wave * (1 - np.square(by_chance)))
    return fitted()


def _power(levels: Levels, traces: Floats) -> Floats:
    return envelope(traces, _PERIODS * levels.period / levels.interval)
