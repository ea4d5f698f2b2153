"""Running medians along a moveout: a first, sturdy sorting of the direct waves, reflections and tube waves."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.running import running_median
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.scores import envelope, lacks_s_waves
from vspsep_cli.signal.band import delayed

_PERIODS = 4.0  # that other waves move across a median's window
_LEVELS = (9, 41)  # the fewest and the most in that window
_S_OVER_P = np.geomspace(1.5, 2.8, 24)  # in travel time
_OWN_EVENT = 0.25  # of the power along its path; less is what a median leaves of the tube wave
_DIRECT_PERIODS = 2.0  # after the first break, by which the direct wave has ended


@dataclass(frozen=True)
class Moveout:
    """The `delays` (s) that flatten a wave, and the `size` in levels of a median that parts it from others."""

    delays: Floats
    interval: float
    size: int

    @classmethod
    def of(cls, levels: Levels, times: Floats, apart: float) -> Self:
        """The wave arrives at these `times`, and the others' slowness is `apart` from its own by so many s/m."""
        count = len(levels.traces)
        step = abs(apart) * np.ptp(levels.along_hole) / count + 1e-12
        size = min(int(np.clip(_PERIODS * levels.period / step, *_LEVELS)), count - 1) | 1
        return cls(times.max() - times, levels.interval, size)

    def flattened(self, traces: Floats) -> Floats:
        return delayed(np.pad(traces, ((0, 0), (0, self._room))), self.delays, self.interval)

    def restored(self, flat: Floats) -> Floats:
        return delayed(flat, -self.delays, self.interval)[:, : -self._room]

    def median(self, traces: Floats) -> Floats:
        return self.restored(running_median(self.flattened(traces), self.size))

    @property
    def _room(self) -> int:
        return int(self.delays.max() / self.interval) + 1


def direct_waves(levels: Levels, traces: Floats) -> Floats:
    """And all that follows their moveout."""
    if levels.arrival is None:
        return np.zeros_like(traces)
    first = np.clip(np.rint(levels.arrival / levels.interval).astype(int), 0, traces.shape[1] - 1)
    near = np.abs(np.arange(traces.shape[1]) - first[:, None]) <= round(levels.period / levels.interval)
    sizes = np.linalg.norm(traces * near, axis=1, keepdims=True)
    sizes = np.maximum(sizes, 0.01 * sizes.max() + np.float32(1e-20))
    return sizes * Moveout.of(levels, levels.arrival, 2 * levels.usual_slope).median(traces / sizes)


def direct_arrivals(levels: Levels) -> Floats:
    """The direct waves alone. Later on, a median along their moveout takes much of a tube wave too."""
    direct = direct_waves(levels, levels.traces)
    if levels.arrival is not None:
        late = (levels.interval * np.arange(direct.shape[1]) - levels.arrival[:, None]) / levels.period
        direct *= np.clip(_DIRECT_PERIODS - late, 0, 1)
    return direct


def direct_s_wave(levels: Levels, tube_slowness: float) -> Floats:
    """The strongest event that is no tube wave, and whose moveout is that of the first breaks, stretched."""
    if levels.arrival is None or lacks_s_waves(levels.stations):
        return np.zeros_like(levels.traces)
    period, rest = levels.period / levels.interval, levels.traces - direct_arrivals(levels)
    tube = Moveout.of(levels, tube_slowness * levels.along_hole, 0)
    flat = tube.flattened(rest)
    traces = tube.restored(flat - np.median(flat, axis=0))
    moveouts = [Moveout.of(levels, ratio * levels.arrival, levels.usual_slope) for ratio in _S_OVER_P]
    stacks = [envelope(np.median(each.flattened(traces), axis=0), period) for each in moveouts]
    moveout, stack = max(zip(moveouts, stacks, strict=True), key=lambda pair: pair[1].max())
    if stack.max() < _OWN_EVENT * np.quantile(envelope(moveout.flattened(rest), period)[:, stack.argmax()], 0.3):
        return np.zeros_like(traces)
    near = np.clip(_DIRECT_PERIODS + 0.5 - np.abs(np.arange(len(stack)) - stack.argmax()) / period, 0, 1)
    return moveout.restored(running_median(moveout.flattened(traces), moveout.size) * near.astype(np.float32))


def reflections(levels: Levels, traces: Floats, apart: float) -> Floats:
    """What mirrors the first breaks."""
    if levels.arrival is None:
        return np.zeros_like(traces)
    return Moveout.of(levels, 2 * levels.sideways - levels.arrival, apart).median(traces)
