"""What makes the levels of one component alike: their times, their sizes and their polarity."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.arrivals.detection import dominant_period
from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.band import Band
from vspsep_cli.core.excerpts import summits
from vspsep_cli.core.running import running_mean, running_median
from vspsep_cli.core.trends import Lines, neighbourhoods, robust_lines

_NEIGHBOURS = 7  # levels that say what one among them should look like
_CONVINCING = 0.7  # a correlation with those levels that chance does not reach
_MISTIMED = 8.0  # times the median distance of the first breaks from their trend
_SCAN_LEVELS = 11
_STEEPEST = 1.4  # times the steepest first breaks, which leaves out S waves
_CLEARLY_BETTER = 1.2  # the gain in stacked power for which a steeper moveout replaces the mirror image


@dataclass(frozen=True)
class Alignment:
    """One entry a level, with times in seconds.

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
    def of(cls, traces: Floats, interval: float, depths: Floats, picks: Floats) -> Self:
        size = np.sqrt(np.square(traces, dtype=float).sum(axis=1))
        period = interval * dominant_period((traces / size[:, None]).astype(np.float32)[:, None])
        levels = cls(depths, picks, 2 * picks, size, period)
        arrival, polarity = _mended(levels, levels.balanced(traces), interval)
        levels = replace(levels, arrival=arrival, gain=polarity * size)
        levels = replace(levels, two_way=2 * _travel_times(levels))
        return replace(levels, two_way=levels.two_way + _steepening(levels, levels.balanced(traces), interval))

    def __getitem__(self, levels: slice) -> Self:
        return replace(self, **{name: getattr(self, name)[levels] for name in ("depth", "arrival", "two_way", "gain")})

    @property
    def periods_a_level(self) -> float:
        """How fast the two waves part: the mean step of `two_way`, in periods."""
        return max(float(np.ptp(self.two_way)) / (len(self.depth) * self.period), 1e-9)

    @property
    def padding(self) -> float:
        """The room that flattening either wave needs."""
        return float(max(np.ptp(self.arrival), np.ptp(self.arrival - self.two_way))) + self.period

    def balanced(self, traces: Floats) -> Floats:
        return (traces / self.gain[:, None]).astype(np.float32)

    def band(self, samples: int, interval: float) -> Band:
        return Band.whole(samples, interval, padding=self.padding)


def advances(seconds: Floats, band: Band) -> Complexes:
    """(level, frequency), the factors that make each level this much earlier."""
    cycles = seconds[:, None] * band.frequencies
    angles = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)  # single precision is many times faster
    return np.cos(angles) + 1j * np.sin(angles)


def unclipped(band: Band) -> Band:
    """The same band for traces that fill its whole length, as flattened ones do."""
    return replace(band, samples=band.length)


def _mended(levels: Alignment, traces: Floats, interval: float) -> tuple[Floats, Floats]:
    """The arrivals and polarities. A level that is like its neighbours, but not at its pick, has one of them wrong."""
    band = unclipped(levels.band(traces.shape[1], interval))
    flat = band.forward(traces) * advances(levels.arrival, band)
    pilots = running_median(band.inverse(flat), _NEIGHBOURS)
    pilots /= np.linalg.norm(pilots, axis=1, keepdims=True) + 1e-20
    middle = band.length // 2
    likeness = np.roll(band.inverse(flat * band.forward(pilots).conj()), middle, axis=1)
    best = np.argmax(np.abs(likeness), axis=1)
    at_best = likeness[np.arange(len(best)), best]
    moved = levels.arrival + interval * (summits(np.abs(likeness), best) - middle)
    astray = (np.abs(at_best) > _CONVINCING) & (likeness[:, middle] < _CONVINCING * np.abs(at_best))
    # A strong later wave may look like the first arrival too, but it is far from the other picks.
    astray &= np.abs(moved - _trend(levels.depth, levels.arrival).values) < levels.period
    return np.where(astray, moved, levels.arrival), np.where(astray, np.sign(at_best), 1)


def _travel_times(levels: Alignment) -> Floats:
    """An arrival far from the trend is mistimed, so the trend gives its travel time."""
    trend = _trend(levels.depth, levels.arrival).values
    distance = np.abs(levels.arrival - trend)
    mistimed = distance > max(_MISTIMED * np.median(distance), levels.period / 8)
    return np.where(mistimed, trend, levels.arrival)


def _steepening(levels: Alignment, traces: Floats, interval: float) -> Floats:
    """At an offset, reflections arrive more steeply than the direct wave. Scan for the time that this adds."""
    slopes = _trend(levels.depth, levels.two_way / 2, _SCAN_LEVELS).slopes
    room = _STEEPEST * np.quantile(slopes, 0.9) - slopes
    step = levels.period * len(slopes) / (4 * _SCAN_LEVELS * np.ptp(levels.depth))  # a quarter period across a window
    trials = step * np.arange(np.clip(room.max() / step, 3, 64))
    band, spectra = _without_downgoing(levels, traces, interval)
    spectra *= advances(-levels.two_way, band)
    stacks = (running_mean(spectra * advances(-trial * levels.depth, band), _SCAN_LEVELS) for trial in trials)
    power = running_mean(np.stack([np.vecdot(stack, stack).real for stack in stacks], axis=1), _SCAN_LEVELS)
    best = np.argmax(power * (trials <= room[:, None]), axis=1)
    better = power[np.arange(len(best)), best] > _CLEARLY_BETTER * power[:, 0]
    slowness = running_mean((step * better * summits(power, best))[:, None], _SCAN_LEVELS)[:, 0]
    return np.cumsum(slowness * np.diff(levels.depth, prepend=levels.depth[0]))


def _without_downgoing(levels: Alignment, traces: Floats, interval: float) -> tuple[Band, Complexes]:
    """The spectra of what a median leaves of the flattened traces, with loud events turned down."""
    band = unclipped(levels.band(traces.shape[1], interval))
    flat = band.inverse(band.forward(traces) * advances(levels.arrival, band))
    rest = flat - running_median(flat, _SCAN_LEVELS)
    power = np.abs(uniform_filter1d(np.square(rest), round(3 * levels.period / interval)))
    return Band.of(rest / np.sqrt(power + power.mean() + 1e-30), interval, loss=0.1)


def _trend(depths: Floats, times: Floats, size: int = _NEIGHBOURS) -> Lines:
    return robust_lines(depths, times, neighbourhoods(len(depths), size))
