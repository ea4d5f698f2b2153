"""One station a level from repeated shots, of which one may be weak, reversed, mistimed or hit by a burst of noise.

Shots are (shot, component, time), and times and periods are counted in samples.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats, Integers, Mask, amplitude_scale
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.methods.conditioning.fibre_stacking import stack_channels
from vspsep_cli.methods.conditioning.settings import StackSettings
from vspsep_cli.methods.conditioning.shots import lower_median, usable_gains
from vspsep_cli.signal.band import delayed
from vspsep_cli.signal.trends import neighbourhoods, robust_lines
from vspsep_cli.survey.checks import require_depths
from vspsep_cli.survey.gather import NO_ORIGIN, Gather, Traces

_DEFAULTS = StackSettings()
_SAME_PLACE = 5.0  # m; receivers further apart than this are not one that was surveyed twice
_TREND_LEVELS = 5  # whose first breaks settle the time of a level with two shots
_LEAST_SHIFT = 0.002  # periods; picks are no better than this
_LEFT_BY_A_SHIFT = 0.5  # the most of a shot's misfit that a shift may leave
_FAR_SHIFT = 0.9  # the correlation that a shift of over half a period must reach, since noise is mispicked that far
_ARRIVAL_PERIODS = 1.5  # on each side of the first arrival's peak, over which shots are compared
_NOISY = 4.0  # times the usual shot's ratio of background to first arrival
_LEAST_NOISE = 0.01  # of the first arrival; a background below it is no fault
_ORDINARY_MISFIT = 4.0  # times the usual shot's misfit energy; up to here shots weigh the same, which is best for noise
_REPEATABILITY = 0.01  # of the signal's energy; good shots may differ by this much
_MISFIT_PERIODS = 4  # over which a misfit is averaged, so that weights change more slowly than the waves


@dataclass(frozen=True)
class LeftOut(Diagnostic):
    """So many `stations`, of these `records`, were unlike the others at their level."""

    stations: int
    records: tuple[int, ...]

    @property
    def warning(self) -> str:
        listed = ", ".join(map(str, self.records[:10])) + (" and more" if len(self.records) > 10 else "")
        return f"{self.stations} station(s) are unlike the others at their level and are left out, from record {listed}"


@dataclass(frozen=True)
class Stacked(Result):
    stacked: Gather


@method
def stack_levels(gather: Gather, settings: StackSettings = _DEFAULTS) -> Stacked:
    """The mean shot at each level, under the first one's headers."""
    firsts, levels = _levels(gather)
    if len(levels) == len(gather.stations) or not gather.live.any():
        return Stacked(gather.select(firsts))
    if all(name.on_fibre for name in gather.components):
        stacks, left_out = stack_channels(gather, align=settings.align)
    else:
        stacks, left_out = _stack_each_level(gather, levels, align=settings.align)
    if len(left_out):
        note(LeftOut(len(left_out), tuple(np.unique(gather.stations.record[left_out]).tolist())))
    stacked = zip(gather.components.items(), stacks, strict=True)
    components = {name: Traces.of(samples, origin=_origins(traces, firsts)) for (name, traces), samples in stacked}
    return Stacked(gather.select(firsts).with_components(components))


def _stack_each_level(gather: Gather, levels: list[Integers], *, align: bool) -> tuple[Floats, Integers]:
    """The stacks, (component, level, time), and the stations that were left out."""
    along = gather.stations.measured_depth[[level[0] for level in levels]]
    arrivals = first_arrivals(gather)
    peaks, period = (arrivals.peak - gather.start) / gather.interval, arrivals.period / gather.interval
    live = np.stack([traces.live for traces in gather.components.values()], axis=1)
    levels = [level[live[level].any(axis=1)] for level in levels]
    targets = _level_times(along, [peaks[level] for level in levels])

    def stack(index: int) -> tuple[Floats, Integers]:
        level = levels[index]
        shots = np.stack([traces.samples[level] for traces in gather.components.values()], axis=1)
        if len(level) < 2:
            return shots.sum(axis=0), level[:0]
        scale = amplitude_scale(shots)
        arrival = np.abs(np.arange(shots.shape[-1]) - targets[index]) <= _ARRIVAL_PERIODS * period
        shifts = (targets[index] - peaks[level]) * (align & arrivals.found[level])
        shots = _aligned(shots / scale, shifts, arrival, period)
        gains = _gains(shots, live[level], arrival)
        return scale * _robust_mean(shots, gains, live[level], period), level[gains == 0]

    stacks, left_out = zip(*map_in_threads(stack, range(len(levels))), strict=True)
    return np.stack(stacks, axis=1), np.concatenate(left_out)


def _levels(gather: Gather) -> tuple[Integers, list[Integers]]:
    """The first station of each level, and all of its stations."""
    require_depths(gather)
    stations = gather.stations
    firsts = np.flatnonzero(np.diff(stations.level, prepend=-1))
    levels: list[Integers] = list(np.split(np.arange(len(stations)), firsts[1:]))
    for level in levels:
        if np.hypot(np.ptp(stations.x[level]), np.ptp(stations.y[level])) > _SAME_PLACE:
            raise DataError(
                f"the receivers at depth {stations.measured_depth[level[0]]:g} m are in different places, "
                "so their traces are not repeats; stack one receiver's file at a time"
            )
    return firsts, levels


def _origins(traces: Traces, firsts: Integers) -> Integers:
    """The first shot's, or another's where the first lacks this component."""
    origins = traces.origin[firsts]
    return np.where(origins != NO_ORIGIN, origins, np.maximum.reduceat(traces.origin, firsts))


def _level_times(depths: Floats, peaks: list[Floats]) -> Floats:
    """Each level's median pick. Where its shots are evenly divided, the trend of the other levels settles it."""
    medians = np.array([np.median(level) if len(level) else np.nan for level in peaks])
    trend, known = medians.copy(), np.isfinite(medians)
    trend[known] = robust_lines(depths[known], medians[known], neighbourhoods(known.sum(), _TREND_LEVELS)).values
    return np.array(
        [np.median(level if len(level) % 2 else [*level, time]) for level, time in zip(peaks, trend, strict=True)]
    )


def _aligned(shots: Floats, shifts: Floats, arrival: Mask, period: float) -> Floats:
    """Shift each shot, if that makes it more like the rest. If not, its pick was wrong."""
    moving = np.abs(shifts) > _LEAST_SHIFT * period
    if not moving.any():
        return shots
    shifted = shots.copy()
    shifted[moving] = delayed(shots[moving], shifts[moving, None], 1.0)
    before, after = (_correlations(version[..., arrival]) for version in (shots, shifted))
    # Noise can always be lined up a little better, so a shift must remove a good part of the misfit.
    better = (1 - after < _LEFT_BY_A_SHIFT * (1 - before)) & ((np.abs(shifts) < period / 2) | (after > _FAR_SHIFT))
    return np.where(better[:, None, None], shifted, shots)


def _correlations(shots: Floats) -> Floats:
    """Each shot's correlation with the median one."""
    return _unit(shots) @ _unit(np.median(shots, axis=0)[None])[0]


def _gains(shots: Floats, live: Mask, arrival: Mask) -> Floats:
    """The strength of each shot's first arrival against the usual shot's, and 0 for a shot to leave out."""
    shots = shots[:, live.all(axis=0)]
    sizes = np.sqrt(np.square(shots[..., arrival], dtype=float).sum(axis=(1, 2)))
    if not sizes.all():  # no component is live on every shot, or the arrival is off the record
        return np.ones(len(shots))
    noisiness = np.median(np.linalg.norm(shots, axis=1), axis=1) / np.abs(shots[..., arrival]).max(axis=(1, 2))
    clear = noisiness <= _NOISY * lower_median(noisiness) + _LEAST_NOISE
    directions = _unit(shots[..., arrival])
    usual = np.median(directions[clear], axis=0) if clear.sum() > 2 else directions[np.argmin(noisiness)]
    gains = np.where(clear, sizes * (directions @ usual), 0)
    return usable_gains(gains)


def _robust_mean(shots: Floats, gains: Floats, live: Mask, period: float) -> Floats:
    """Component by component, at the mean strength of the shots that are kept, whichever of them weigh most."""
    result = np.zeros(shots.shape[1:], np.float32)
    strengths = gains / gains[gains > 0].mean()
    for component, usable in enumerate((live & (gains > 0)[:, None]).T):
        if usable.any():
            traces = shots[usable, component]
            weights = _weights(traces / strengths[usable, None], period)
            result[component] = np.sum(weights * traces, axis=0) / (strengths[usable] @ weights)
    return result


def _weights(traces: Floats, period: float) -> Floats:
    """Equal, but for the stretches where a trace strays from the median much further than the others do."""
    # Between two traces that differ, a third of zeros takes the side of the quieter.
    median = np.median(traces if len(traces) != 2 else [*traces, np.zeros(traces.shape[1])], axis=0)
    energy = uniform_filter1d(np.square([*(traces - median), median]), round(_MISFIT_PERIODS * period))
    misfits, signal = np.maximum(energy[:-1], 0), np.maximum(energy[-1], 0)
    usual = lower_median(misfits)
    ordinary = _ORDINARY_MISFIT * np.maximum(usual, np.median(usual)) + _REPEATABILITY * signal + 1e-30
    return np.square(ordinary / np.maximum(misfits, ordinary))


def _unit(shots: Floats) -> Floats:
    rows = shots.reshape(len(shots), -1).astype(float)
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
