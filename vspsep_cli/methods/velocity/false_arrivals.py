"""Runs of picks that are not of the wave through the rock: casing arrivals, tube waves and skipped cycles.

Such a run agrees with itself, so no pick in it is off its neighbours' trend. What gives it away is the jump in time
at its end, which no rock can make.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.methods.velocity.velocity_fit import pick_scatter
from vspsep_cli.signal.trends import neighbourhoods

_CARRIERS = {  # the speeds along the hole (m/s), and what they mean
    "casing": (4600.0, 6200.0),  # a steel pipe's or cable's extensional wave, with a margin for errors of depth
    "tube": (1200.0, 1600.0),  # a little under that of sound in the mud
}
_SPEEDS_TRIED = 41  # for a first line, which is then fitted to the levels on it
_CONTRAST = 1.2  # between the speeds of a carrier and of the rock, below which the two cannot be told apart
_SMALLEST_JUMP = 0.003  # s; more than a thin bed or a reflection near the level can do
_JUMP_DEVIATIONS = 7.0  # times the scatter of a pick
_SLOWEST_BED = 2.5  # times the slowness around it, as coal is in limestone
_CORRECTION_ERROR = 0.3  # of a correction for offset along straight rays, under strong refraction
_SLOPE_LEVELS = 5  # on either side of an interval, whose median sets the slowness around it
_ON_THE_LINE = 0.001  # s, or three times the scatter if that is more
_FEWEST_LEVELS = 6  # with fewer, a jump may as well be the rock
_MOST_RUNS = 20  # picks with more are past mending, and the fit refuses them


@dataclass(frozen=True)
class FalseArrivals(Diagnostic):
    """The picks of `levels` from `top` to `bottom` (m) are left out. `kind` is casing, tube or jump."""

    kind: str
    levels: int
    top: float
    bottom: float

    @property
    def warning(self) -> str:
        cause = {
            "casing": "travel at the speed of steel, so they are casing arrivals",
            "tube": "travel at the speed of the mud, so they are tube waves",
            "jump": "are parted from the rest by a jump in time that no rock can make, such as a skipped cycle",
        }[self.kind]
        return (
            f"the picks of {self.levels} level(s) from {self.top:g} to {self.bottom:g} m {cause}. They are left out, "
            "and velocities there are averages; pick those levels again"
        )


def false_arrivals(depths: Floats, vertical: Floats, along_hole: Floats, recorded: Floats) -> Mask:
    """Which levels to leave out. Each has a depth and a `vertical` time, a measured depth and a `recorded` time."""
    offset_time = recorded - vertical
    kept = np.ones(len(depths), bool)
    scatter = pick_scatter(depths, vertical)
    for _ in range(_MOST_RUNS):
        rows = np.flatnonzero(kept)
        if len(rows) < _FEWEST_LEVELS:
            break
        jumps = _jumps(depths[rows], vertical[rows], scatter)
        # Where one shot takes over from another, the rough correction for offset makes a jump of its own.
        jumps[np.abs(jumps) < _CORRECTION_ERROR * np.abs(np.diff(offset_time[rows]))] = 0
        if not jumps.any():
            break
        kind, run = _carried(along_hole[rows], recorded[rows], jumps, scatter) or ("jump", _shortest_run(jumps))
        kept[rows[run]] = False
        note(FalseArrivals(kind, int(run.sum()), float(depths[rows[run]].min()), float(depths[rows[run]].max())))
    return ~kept


def _jumps(depths: Floats, times: Floats, scatter: float) -> Floats:
    """For each interval, the time that no rock explains: negative if it runs backward, and mostly 0."""
    thickness, took = np.diff(depths), np.diff(times)
    sides = (neighbourhoods(len(took), _SLOPE_LEVELS, before=before) for before in (0, _SLOPE_LEVELS - 1))
    around = np.array([np.median((took / thickness)[side], axis=1) for side in sides])
    if np.median(around) <= 0:  # the times do not rise at all, which the fit refuses
        return np.zeros(len(took))
    least = max(_SMALLEST_JUMP, _JUMP_DEVIATIONS * scatter)
    late, early = took - around.max(axis=0) * thickness, took - around.min(axis=0) * thickness
    too_slow = (late > least) & (took > _SLOWEST_BED * around.max(axis=0) * thickness)
    too_fast = (early < -least) & (took < around.min(axis=0) * thickness / (2 * _SLOWEST_BED))
    return np.where(too_slow, late, early * too_fast)


def _carried(along_hole: Floats, times: Floats, jumps: Floats, scatter: float) -> tuple[str, Mask] | None:
    """The levels on one line with the early side of a jump at steel's speed, or with the late side at the mud's."""
    tolerance = max(_ON_THE_LINE, 3 * scatter)
    nearby = neighbourhoods(len(times), 7)
    for kind, (slowest, fastest) in _CARRIERS.items():
        slownesses = np.linspace(1 / fastest, 1 / slowest, _SPEEDS_TRIED)[:, None]
        for jump in np.argsort(-np.abs(jumps))[: min(np.count_nonzero(jumps), _MOST_RUNS)]:
            seed = jump + ((jumps[jump] < 0) == (kind == "casing"))
            lines = np.abs(times - times[seed] - slownesses * (along_hole - along_hole[seed])) < tolerance
            best = np.argmax(lines.sum(axis=1))
            if len(np.unique(along_hole[nearby[seed]][lines[best, nearby[seed]]])) < 3:
                continue
            on_line = _refitted(along_hole, times, lines[best], tolerance)
            steps = np.diff(along_hole) * ~(on_line[1:] | on_line[:-1])
            if not steps.any():
                continue
            rock = np.median(np.diff(times)[steps != 0] / steps[steps != 0])
            carrier = slownesses[best, 0]
            if rock > _CONTRAST * carrier if kind == "casing" else rock < carrier / _CONTRAST:
                return kind, on_line
    return None


def _refitted(along_hole: Floats, times: Floats, on_line: Mask, tolerance: float) -> Mask:
    for _ in range(3):
        line = np.polynomial.Polynomial.fit(along_hole[on_line], times[on_line], 1)
        on_line = on_line | (np.abs(times - line(along_hole)) < tolerance)
    return on_line


def _shortest_run(jumps: Floats) -> Mask:
    run = np.append(0, np.cumsum(jumps != 0))
    return run == np.argmin(np.bincount(run))
