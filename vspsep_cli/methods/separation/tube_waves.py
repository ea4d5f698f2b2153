"""Tube waves, which run down and up the fluid in the hole at one speed, whatever the rock."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.running import running_median
from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.tube_search import tube_slowness
from vspsep_cli.methods.updown.coherence import TUBE_SPEEDS
from vspsep_cli.methods.updown.scores import ACROSS_THE_HOLE
from vspsep_cli.signal.band import delayed
from vspsep_cli.survey.components import Component

_FEWEST_LEVELS = 12  # for a median to part it from other waves
_SLOWER = 1.2  # times the first breaks' slowness; anything faster may be a P wave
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
        """Tube waves move the hole along its axis, so components across it are not searched."""
        count = len(levels.traces)
        least = max(1 / TUBE_SPEEDS[1], _SLOWER * float(np.median(levels.slopes)))
        if name in ACROSS_THE_HOLE or count < _FEWEST_LEVELS or least >= 1 / TUBE_SPEEDS[0]:
            return None
        rest = levels.traces - _direct_waves(levels, levels.traces)
        slowness = tube_slowness(levels, rest, least)
        return cls(slowness) if slowness else None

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
