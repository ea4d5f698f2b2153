"""An interrogator's files as one recording, from which any stretch of time can be cut."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.ndimage import correlate1d

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.errors import DataError
from vspsep_cli.formats.fibre.interrogators import NANOSECONDS, Segment, segments_of

_SAME_STEP = 1e-4  # a share; a step worked out from time stamps varies this little from file to file
_ON_A_SAMPLE = 1e-3  # of a sample; a shot this near one needs no interpolation
# A sinc of this half-length under this Kaiser window errs by under -70 dB up to 80% of the Nyquist frequency.
_HALF_LENGTH, _KAISER_BETA = 16, 8.0


class Recording:
    """`segments` are in the order of their files. They share `distances` (m) and a sample `interval` (s)."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.segments = [segment for path in paths for segment in segments_of(path)]
        first = self.segments[0]
        for other in self.segments[1:]:
            if fault := _difference(first, other):
                raise DataError(f"{first.path} and {other.path} differ in {fault}; convert them separately")
        self._stated_distances, metres = first.channels()
        self.distances = self._stated_distances * metres
        self.interval = round(first.step) / NANOSECONDS
        self._firsts, self._ends = np.array([(segment.first, segment.end) for segment in self.segments]).T

    @property
    def span(self) -> tuple[int, int]:
        return int(self._firsts.min()), int(self._ends.max())

    def whole(self, segment: Segment, channels: slice) -> Floats:
        return segment.read(0, segment.count, self._stated_distances[channels])

    def covered(self, first: int, count: int) -> Mask:
        """Which of `count` samples from the time `first` lie in some file."""
        found = np.zeros(count, bool)
        for segment in self._near(first, count):
            start = round((segment.first - first) / segment.step)
            found[max(start, 0) : max(start + segment.count, 0)] = True
        return found

    def cut(self, first: int, count: int, channels: slice) -> Floats:
        """(channel, time): `count` samples from the time `first`, which may lie between two. Gaps are zeros.

        Files whose clocks run on from each other are joined and then interpolated, so their boundary leaves no mark.
        """
        runs: dict[float, list[tuple[Segment, int]]] = {}
        for segment in self._near(first, count):
            position = (first - segment.first) / segment.step
            fraction = next((each for each in runs if _is_whole(position - each, 0.05)), position - round(position))
            runs.setdefault(fraction, []).append((segment, round(position - fraction)))
        samples = np.zeros((len(self.distances[channels]), count), np.float32)
        for fraction, run in runs.items():
            joined, found = self._joined(run, count, channels)
            inner = slice(_HALF_LENGTH, _HALF_LENGTH + count)
            samples[:, found[inner]] = _advanced(joined, fraction)[:, inner][:, found[inner]]
        return samples

    def _near(self, first: int, count: int) -> list[Segment]:
        step = self.interval * NANOSECONDS
        earliest, latest = first - round(_HALF_LENGTH * step), first + round((count + _HALF_LENGTH) * step)
        return [self.segments[index] for index in np.flatnonzero((self._ends > earliest) & (self._firsts < latest))]

    def _joined(self, run: list[tuple[Segment, int]], count: int, channels: slice) -> tuple[Floats, Mask]:
        """With a margin at each end for the interpolation, and which samples were found. Gaps repeat their edges."""
        distances = self._stated_distances[channels]
        joined = np.zeros((len(distances), count + 2 * _HALF_LENGTH), np.float32)
        found = np.zeros(joined.shape[1], bool)
        for segment, first_sample in run:
            margin_start = first_sample - _HALF_LENGTH
            start, stop = max(margin_start, 0), min(margin_start + len(found), segment.count)
            if start < stop:
                joined[:, start - margin_start : stop - margin_start] = segment.read(start, stop, distances)
                found[start - margin_start : stop - margin_start] = True
        if found.any() and not found.all():
            known = np.flatnonzero(found)
            nearest = np.rint(np.interp(np.arange(len(found)), known, np.arange(len(known)))).astype(int)
            joined = joined[:, known[nearest]]
        return joined, found


def _difference(one: Segment, other: Segment) -> str | None:
    differs = {
        "sample interval": abs(one.step / other.step - 1) > _SAME_STEP,
        "channels": not np.allclose(one.distance_range, other.distance_range, rtol=0, atol=1e-4),
        "quantity": one.component != other.component,
        "gauge length": one.gauge_length != other.gauge_length,
    }
    return next((fact for fact, holds in differs.items() if holds), None)


def _is_whole(number: float, tolerance: float) -> bool:
    return abs(number - round(number)) < tolerance


def _advanced(samples: Floats, fraction: float) -> Floats:
    """The values this fraction of a sample after each one."""
    if _is_whole(fraction, _ON_A_SAMPLE):
        return samples
    lags = np.arange(-_HALF_LENGTH, _HALF_LENGTH + 1) - fraction
    weights = np.sinc(lags) * np.i0(_KAISER_BETA * np.sqrt(1 - (lags / (_HALF_LENGTH + 1)) ** 2))
    return correlate1d(samples, weights / weights.sum(), mode="nearest")
