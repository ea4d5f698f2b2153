"""What makes the levels of one component alike: their times, their sizes and their polarity."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.ndimage import percentile_filter, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.running import running_mean, running_median
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.excerpts import summits
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.trends import Lines, neighbourhoods, robust_lines

_NEIGHBOURS = 7  # levels that say what one among them should look like
_MATCHING_ROUNDS = 2  # the second has pilots that the first has mended
_CONVINCING = 0.7  # a correlation with those levels that chance does not reach
_UNLIKE = 0.9  # of the correlation that the better of them reach; with less, part of a level is noise
_WELL_PICKED = 0.005  # periods, the median distance of good picks from where their levels match best
_BLUNDER = 0.05  # periods from there, beyond which a pick among good ones is moved
_MISTIMED = 8.0  # times the median distance of the first breaks from their trend
_SCAN_LEVELS = 11  # that are stacked to test an upgoing moveout
_STEEPEST = 1.4  # times the steepest first breaks, which leaves out S waves
_CLEARLY_BETTER = 1.1  # the gain in stacked power for which a steeper moveout replaces the mirror image
_LEAD = 1.5  # periods ahead of a pick in which a wavelet may have begun


@dataclass(frozen=True)
class Alignment:
    """One entry a level, with times in seconds.

    depth:   along the hole, in metres.
    arrival: of the downgoing wave, after the first sample.
    two_way: the upgoing wave lines up on `arrival - two_way`. At zero offset it is twice the travel time, and a
             mistimed level, which moves both waves the same way, does not change it.
    gain:    the level's size, negative where its polarity is reversed.
    """

    depth: Floats
    arrival: Floats
    two_way: Floats
    gain: Floats
    period: float

    @classmethod
    def of(cls, traces: Floats, interval: float, depths: Floats, picks: Floats, sideways: Floats) -> "Alignment":
        """`sideways` are the delays that a deviated well adds to both waves alike."""
        size = np.sqrt(np.square(traces, dtype=float).sum(axis=1))
        period = interval * dominant_period((traces / size[:, None]).astype(np.float32)[:, None])
        levels: Alignment = cls(depths, picks, 2 * picks, size, period)
        for _ in range(_MATCHING_ROUNDS):
            levels, likeness = _matched(levels, traces, interval)
        levels = replace(levels, gain=_without_noise(levels.gain, likeness))
        return replace(levels, two_way=_two_way_times(levels, sideways, *_without_downgoing(levels, traces, interval)))

    def __getitem__(self, levels: slice) -> Self:
        return replace(self, **{name: getattr(self, name)[levels] for name in ("depth", "arrival", "two_way", "gain")})

    @property
    def periods_per_level(self) -> float:
        """How fast the two waves part: the mean step of `two_way`, in periods."""
        return max(float(np.ptp(self.two_way)) / (len(self.depth) * self.period), 1e-9)

    @property
    def padding(self) -> float:
        """The room that flattening either wave needs."""
        return float(max(np.ptp(self.arrival), np.ptp(self.arrival - self.two_way))) + self.period

    def balanced(self, traces: Floats) -> Floats:
        return (traces / self.gain[:, None]).astype(np.float32)

    def after_first_breaks(self, samples: int, interval: float) -> Floats:
        """A mute: nothing is reflected before the direct wave arrives, though averaging puts it there."""
        periods = (interval * np.arange(samples) - self.arrival[:, None]) / self.period
        return np.clip(periods + _LEAD + 1, 0, 1).astype(np.float32)

    def band(self, samples: int, interval: float) -> Band:
        return Band.whole(samples, interval, padding=self.padding)


def advances(seconds: Floats, band: Band) -> Complexes:
    """(level, frequency), the factors that make each level this much earlier."""
    return phasors(seconds[:, None] * band.frequencies)


def unclipped(band: Band) -> Band:
    """The same band for traces that fill its whole length, as flattened ones do."""
    return replace(band, samples=band.length)


def _matched(levels: Alignment, traces: Floats, interval: float) -> tuple[Alignment, Floats]:
    """With each level moved, and turned over if need be, to where it is most like its neighbours, and how like."""
    band, flat = _flattened(levels, traces, interval)
    pilots = running_median(band.inverse(flat), _NEIGHBOURS)
    pilots /= np.linalg.norm(pilots, axis=1, keepdims=True) + 1e-20
    middle = band.length // 2
    correlation = np.roll(band.inverse(flat * band.forward(pilots).conj()), middle, axis=1)
    best = np.argmax(np.abs(correlation), axis=1)
    at_best = correlation[np.arange(len(best)), best]
    moved = levels.arrival + interval * (summits(np.abs(correlation), best) - middle)
    # A strong later wave may look like the first arrival too, but it is far from the other picks.
    nearby = np.abs(moved - _trend(levels.depth, levels.arrival).values) < levels.period
    convincing = nearby & (np.abs(at_best) > _CONVINCING)
    # Good picks beat a match of whole traces, which reflections pull aside. Among such picks, only blunders move.
    distance = np.abs(moved - levels.arrival) / levels.period
    convincing &= (distance > _BLUNDER) | (at_best < 0) | (np.median(distance) > _WELL_PICKED)
    arrival = np.where(convincing, moved, levels.arrival)
    gain = levels.gain * np.where(convincing, np.sign(at_best), 1)
    likeness = np.abs(np.where(convincing, at_best, correlation[:, middle]))
    return replace(levels, arrival=arrival, two_way=2 * arrival, gain=gain), likeness


def _without_noise(gain: Floats, likeness: Floats) -> Floats:
    """A spike or a burst makes a level look large, and the waves that are fitted there would be as much too large.

    So a level that is unlike its neighbours keeps only the part of its size that they share, or their own size.
    """
    shared = likeness / (percentile_filter(likeness, 75, _SCAN_LEVELS, mode="mirror") + 1e-20)
    theirs = percentile_filter(np.abs(gain), 25, _SCAN_LEVELS, mode="mirror")
    return gain * np.where(shared < _UNLIKE, np.clip(theirs / np.abs(gain), shared, 1), 1)


def _without_downgoing(levels: Alignment, traces: Floats, interval: float) -> tuple[Band, Complexes]:
    """The spectra of what a median leaves of the flattened traces, with loud events turned down."""
    band, spectra = _flattened(levels, traces, interval)
    flat = band.inverse(spectra)
    rest = flat - running_median(flat, _SCAN_LEVELS)
    power = np.abs(uniform_filter1d(np.square(rest), round(3 * levels.period / interval)))
    return Band.of(rest / np.sqrt(power + power.mean() + 1e-30), interval, loss=0.1)


def _two_way_times(levels: Alignment, sideways: Floats, band: Band, rest: Complexes) -> Floats:
    """Those along which the `rest` stacks best.

    The scatter of the arrivals comes either from the rock or from timing errors. And at an offset, reflections arrive
    more steeply than the direct wave.
    """

    def power(two_way: Floats) -> Floats:
        stacks = running_mean(rest * advances(-two_way, band), _SCAN_LEVELS)
        return np.vecdot(stacks, stacks).real

    exact = 2 * (_travel_times(levels) - sideways)
    smooth = _smoothed(levels.depth, exact)
    mirrored = smooth if power(smooth).sum() > _CLEARLY_BETTER * power(exact).sum() else exact
    return mirrored + _steepening(levels, mirrored, power)


def _travel_times(levels: Alignment) -> Floats:
    """The arrivals, except that the trend stands in for one far from it, which is mistimed."""
    trend = _trend(levels.depth, levels.arrival).values
    distance = np.abs(levels.arrival - trend)
    return np.where(distance > max(_MISTIMED * np.median(distance), levels.period / 8), trend, levels.arrival)


def _steepening(levels: Alignment, two_way: Floats, power: Callable[[Floats], Floats]) -> Floats:
    """Scan each level's neighbourhood for the extra slowness that has most `power`, and add it up along the well."""
    slopes = _trend(levels.depth, two_way / 2, _SCAN_LEVELS).slopes
    room = _STEEPEST * np.quantile(slopes, 0.9) - slopes
    step = levels.period * len(slopes) / (4 * _SCAN_LEVELS * np.ptp(levels.depth))  # a quarter period across a window
    trials = step * np.arange(np.clip(room.max() / step, 3, 64))
    powers = running_mean(np.column_stack([power(two_way + trial * levels.depth) for trial in trials]), _SCAN_LEVELS)
    best = np.argmax(powers * (trials <= room[:, None]), axis=1)
    better = powers[np.arange(len(best)), best] > _CLEARLY_BETTER * powers[:, 0]
    slowness = running_mean(step * better * summits(powers, best), _SCAN_LEVELS)
    return np.cumsum(slowness * np.diff(levels.depth, prepend=levels.depth[0]))


def _flattened(levels: Alignment, traces: Floats, interval: float) -> tuple[Band, Complexes]:
    band = unclipped(levels.band(traces.shape[1], interval))
    return band, band.forward(levels.balanced(traces)) * advances(levels.arrival, band)


def _trend(depths: Floats, times: Floats, size: int = _NEIGHBOURS) -> Lines:
    return robust_lines(depths, times, neighbourhoods(len(depths), size))


def _smoothed(depths: Floats, times: Floats) -> Floats:
    """By a least-squares line through each level's neighbours."""
    near = neighbourhoods(len(depths), _SCAN_LEVELS)
    centre = depths[near].mean(axis=1)
    run = depths[near] - centre[:, None]
    return times[near].mean(axis=1) + (depths - centre) * np.vecdot(run, times[near]) / (np.vecdot(run, run) + 1e-9)
