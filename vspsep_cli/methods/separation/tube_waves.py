"""Tube waves, which run down and up the fluid in the hole at one speed, whatever the rock."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.curve_stack import CurveStack
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.core.running import running_median
from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.coherence import TUBE_SPEEDS
from vspsep_cli.methods.updown.scores import ACROSS_THE_HOLE, lacks_s_waves
from vspsep_cli.signal.band import Band, delayed, phasors
from vspsep_cli.signal.excerpts import summits
from vspsep_cli.survey.components import Component

_FEWEST_LEVELS = 12  # for a median to part it from other waves
_SCANNED_LEVELS = 96  # the most in one scan, which cannot then be fooled by slow changes of the speed
_SLOWER = 1.2  # times the first breaks' slowness; anything faster may be a P wave
_SEMBLANCE = 0.5  # along one straight line through a whole scan, which rock seldom allows an S wave
_WEAKEST = 0.05  # of the energy beside the direct wave; the separators leave a weaker one out by themselves
_STRAIGHTER = 1.1  # the power along a straight line over that along the first breaks' shape, which S waves have
_MEDIAN_PERIODS = 4.0  # that other waves move across a median's window
_MEDIAN_LEVELS = (9, 41)  # the fewest and the most in that window
_ROUNDS = 3  # in which each wave's median is taken again without the others
_STANDS_OUT = 0.5  # the median's power over that of what it leaves, where half of it is kept


@dataclass(frozen=True)
class TubeWave(Diagnostic):
    """Its `speed` in m/s, and the `share` of the component's energy that went to the residual with it."""

    component: str
    speed: float
    share: float


@dataclass(frozen=True)
class Tube:
    """The `slowness` of the tube waves along the hole, in s/m."""

    slowness: float

    @classmethod
    def found_in(cls, levels: Levels, name: Component) -> Self | None:
        """From the strongest slow event, downgoing or upgoing, that is straight over a long run of levels."""
        count = len(levels.traces)
        fastest = max(1 / TUBE_SPEEDS[1], _SLOWER * float(np.median(levels.slopes)))
        if name in ACROSS_THE_HOLE or count < _FEWEST_LEVELS or fastest >= 1 / TUBE_SPEEDS[0]:
            return None
        rest = levels.traces - _direct_waves(levels, levels.traces)
        runs = np.array_split(np.arange(count), -(-count // _SCANNED_LEVELS))
        energy, slowness = max(_strongest_line(levels, rest, run, fastest) for run in runs)
        return cls(slowness) if energy > _WEAKEST * np.square(rest).sum() else None

    def waves(self, levels: Levels, body_waves: Floats | None = None) -> Floats:
        """By medians along its moveout, which keep the step where a packer or a change of casing reflects it.

        Without an estimate of the `body_waves`, medians along the first breaks and their mirror image stand in.
        """
        delays = self.slowness * levels.along_hole
        size = _median_size(levels, self.slowness - float(np.median(levels.slopes)))
        down = up = reflections = np.zeros_like(levels.traces)
        for _ in range(_ROUNDS):
            if body_waves is None:
                direct = _direct_waves(levels, levels.traces - down - up - reflections)
                rest = levels.traces - direct - reflections
            else:
                rest = levels.traces - body_waves
            down = _median_along(levels, rest - up, delays, size, gated=True)
            up = _median_along(levels, rest - down, -delays, size, gated=True)
            if body_waves is None and levels.arrival is not None:
                mirror = 2 * levels.sideways - levels.arrival
                reflections = _median_along(levels, levels.traces - direct - down - up, mirror, size)
        return down + up


def _strongest_line(levels: Levels, rest: Floats, run: np.ndarray, fastest: float) -> tuple[float, float]:
    """The energy and the slowness of the best tube wave on a run of levels; no energy if there is none."""
    places = levels.along_hole[run] - levels.along_hole[run].mean()
    step = levels.period / (3 * np.ptp(places) + 1e-9)
    slownesses = np.arange(fastest - step, 1 / TUBE_SPEEDS[0] + 2 * step, step)
    band = Band.whole(rest.shape[1], levels.interval, padding=np.ptp(places) / TUBE_SPEEDS[0] / 2)
    count = min(int(2 / (levels.period * band.frequencies[1])), band.count) // COMPLEX_LANES * COMPLEX_LANES
    if not count:
        return 0.0, 0.0
    spectra = np.ascontiguousarray(band.forward(rest[run])[:, :count], np.complex64)
    width = max(round(2 * levels.period * band.frequencies[1] * count), 1)

    def power(spectra: Complexes) -> Floats:
        return uniform_filter1d(np.square(np.abs(fft.ifft(spectra, norm="ortho"))), width, mode="wrap")

    def stacked(delays: Floats) -> Floats:
        return power(CurveStack(delays, np.ones_like(delays), band.frequencies[1], count).stack(spectra)) / len(run)

    lines = np.concatenate([slownesses[:, None] * places, -slownesses[:, None] * places])
    stacks = stacked(lines)
    best, time = np.unravel_index(np.argmax(stacks), stacks.shape)
    direction, index = divmod(int(best), len(slownesses))
    if not 0 < index < len(slownesses) - 1:
        return 0.0, 0.0
    finer = slownesses[index] + step * np.linspace(-1, 1, 9)
    powers = stacked((1 - 2 * direction) * finer[:, None] * places)[:, time]
    slowness = float(np.interp(summits(powers[None], powers[None].argmax(axis=1))[0], np.arange(9), finer))

    unstacked = power(spectra * phasors(np.outer(lines[best], band.frequencies[:count])))[:, time].sum()
    if powers.max() < _SEMBLANCE * unstacked:
        return 0.0, 0.0
    if levels.arrival is not None and not lacks_s_waves(levels.stations[run]):
        breaks = levels.arrival[run] - levels.arrival[run].mean()
        shape = breaks * np.vdot(places, places) / (np.vdot(breaks, places) + 1e-30)  # with a slope of 1
        if powers.max() < _STRAIGHTER * stacked((1 - 2 * direction) * finer[:, None] * shape)[:, time].max():
            return 0.0, 0.0
    return float(powers.max() * width * 2 / band.length), slowness


def _direct_waves(levels: Levels, traces: Floats) -> Floats:
    if levels.arrival is None:
        return np.zeros_like(traces)
    first = np.clip(np.rint(levels.arrival / levels.interval).astype(int), 0, traces.shape[1] - 1)
    reach = round(levels.period / levels.interval)
    near = np.abs(np.arange(traces.shape[1]) - first[:, None]) <= reach
    sizes = np.linalg.norm(traces * near, axis=1, keepdims=True)
    sizes = np.maximum(sizes, 0.01 * sizes.max() + np.float32(1e-20))
    size = _median_size(levels, 2 * float(np.median(levels.slopes)))
    return sizes * _median_along(levels, traces / sizes, levels.arrival, size)


def _median_size(levels: Levels, slowness: float) -> int:
    """An odd number of levels, across which a wave moves enough if it differs by this slowness."""
    step = abs(slowness) * np.ptp(levels.along_hole) / len(levels.traces) + 1e-12
    return min(int(np.clip(_MEDIAN_PERIODS * levels.period / step, *_MEDIAN_LEVELS)), len(levels.traces) - 1) | 1


def _median_along(levels: Levels, traces: Floats, delays: Floats, size: int, *, gated: bool = False) -> Floats:
    """The running median along a moveout. A `gated` one is kept only where it stands out from what it leaves."""
    delays = delays.max() - delays
    room = int(delays.max() / levels.interval) + 1
    flat = delayed(np.pad(traces, ((0, 0), (0, room))), delays, levels.interval)
    median = running_median(flat, size)
    if gated:
        width = round(2 * levels.period / levels.interval)
        power, left = (np.abs(uniform_filter1d(np.square(each), width)) for each in (median, flat - median))
        ratio = np.square(power / (_STANDS_OUT * running_median(left, size) + np.float32(1e-12)))
        median = median * (ratio / (1 + ratio))
    return delayed(median, -delays, levels.interval)[:, : traces.shape[1]]
