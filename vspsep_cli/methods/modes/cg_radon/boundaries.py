"""Boundaries that `velocities` put at the wrong depth.

Motion is continuous across a boundary, so a level on the wrong side of one fits almost as well, though its upgoing
waves are wholly wrong. The little misfit that it leaves is only a hint. The stationary fit then tries other depths.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import major_breaks
from vspsep_cli.methods.modes.layered.earths import earth_between
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.referee import Opinion
from vspsep_cli.methods.modes.scores import by_output, energy

_STANDS_OUT = 20.0  # times the median level's misfit, each as a share of the level's energy
# The least share that is looked into. On modelled surveys, right boundaries left up to −55 dB in zones and −29 dB in
# layers, and those 10 m out left at least −26 dB in layers.
_LEAST_IN_ZONES, _LEAST_IN_LAYERS = 1e-5, 2e-3
_BESIDE = 2  # levels on each side whose misfit is looked at
_FITTED = 5  # levels on each side that are fitted
_STEP = 1 / 3  # level spacings by which a boundary is moved, for as long as that is likelier, and up to
_MOST_STEPS = 6  # this many times
_LEAST_GAIN = 0.1  # of the cost, for each datum, by which another depth must be likelier
_MOST_TRIED = 6  # boundaries, which bounds the time


@dataclass(frozen=True)
class _Moved:
    """The `levels` around a boundary, and their waves (level, kind, frequency) once it is at its likeliest depth."""

    levels: Integers
    waves: Complexes


def misplacement_errors(
    motion: Motion, recording: Recording, velocities: VelocityModel, misfit: Floats, waves: Floats, *, layered: bool
) -> dict[str, float]:
    """The energy that such boundaries make wrong in each output of `waves`, given each level's `misfit`."""
    least = _LEAST_IN_LAYERS if layered else _LEAST_IN_ZONES
    moved: list[_Moved] = []
    for depth, levels, stands_out in _suspects(motion, velocities, misfit, least):
        # One wrong depth casts doubt on the rest, as they often share a wrong datum.
        if (stands_out or moved) and (found := _moved(motion, recording, velocities, depth, levels)):
            moved.append(found)
    if not moved:
        return {}
    errors, sampled = {}, Opinion.frequencies(recording)
    for name, traces in by_output(waves).items():
        ours, by_level = recording.spectra_of(traces)[:, sampled], np.zeros(len(traces))
        for each in moved:
            distance = np.square(np.abs(ours[each.levels] - by_output(each.waves)[name])).sum(axis=1)
            by_level[each.levels] = np.maximum(by_level[each.levels], distance)
        errors[name] = energy(traces) * float(by_level.sum()) / (energy(ours) or 1)
    return errors


def _suspects(
    motion: Motion, velocities: VelocityModel, misfit: Floats, least: float
) -> Iterator[tuple[float, Integers, bool]]:
    """From the worst fitted: a boundary's depth, the levels around it, and whether the misfit stands out there."""
    in_rock = np.flatnonzero(velocities.vs_at(motion.depths) > 0)
    depths = motion.depths[in_rock]
    if len(depths) < _FITTED or (np.diff(depths) <= 0).any():
        return
    shares = (misfit / (np.square(motion.samples, dtype=float).sum(axis=(1, 2)) + 1e-30))[in_rock]
    breaks = major_breaks(depths, velocities)
    breaks = breaks[(breaks > depths[0]) & (breaks <= depths[-1])]
    below = np.searchsorted(depths, breaks)
    beside = np.array([shares[max(level - _BESIDE, 0) : level + _BESIDE].max() for level in below])
    for index in np.argsort(-beside)[:_MOST_TRIED]:
        levels = in_rock[max(below[index] - _FITTED, 0) : below[index] + _FITTED]
        yield float(breaks[index]), levels, beside[index] > max(_STANDS_OUT * np.median(shares), least)


def _moved(
    motion: Motion, recording: Recording, velocities: VelocityModel, depth: float, levels: Integers
) -> _Moved | None:
    """None unless the data would have the boundary at `depth` on the other side of a level."""
    depths = motion.depths[levels]
    earth = earth_between(velocities, depths, major_breaks(motion.depths, velocities))
    layer = int(np.argmin(np.abs(earth.top - depth)))

    step = _STEP * float(np.median(np.diff(depths)))
    above, below = earth.top[layer - 1], np.append(earth.top, np.inf)[layer + 1]

    @cache
    def opinion(steps: int) -> Opinion:
        tops = np.where(np.arange(len(earth.top)) == layer, depth + steps * step, earth.top)
        return Opinion.of(motion, recording, levels, replace(earth, top=tops))

    best = 0
    for _ in range(_MOST_STEPS):
        moves = [steps for steps in (best - 1, best + 1) if above < depth + steps * step < below]
        last, best = best, min([best, *moves], key=lambda steps: opinion(steps).cost)
        if best == last:
            break
    crosses_a_level = np.searchsorted(depths, depth + best * step) != np.searchsorted(depths, depth)
    if not crosses_a_level or opinion(best).cost > opinion(0).cost - _LEAST_GAIN:
        return None
    return _Moved(levels, opinion(best).waves)
