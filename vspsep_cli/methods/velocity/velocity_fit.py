"""From times at levels to a line of few bends, whose slopes are the interval slownesses."""

import numpy as np
from scipy.linalg import solveh_banded

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.signal.trends import neighbourhoods, robust_lines

LEAST_PICK_ERROR = 1e-4  # s; even without noise, reflections from just below a level pull its pick by this much
_GREATEST_PICK_ERROR = 1e-3  # s; any more scatter is taken for the rock's own
_CLOSE_LEVELS = 0.01  # s from one level to the next
MAD_TO_DEVIATION = 1.4826  # a normal distribution's standard deviation over its median absolute one
_TREND_LEVELS = 7  # so that three bad picks are outvoted
_FEWEST_LEVELS = 5  # that can outvote a bad pick
_BLUNDER_DEVIATIONS = 5.0  # times the scatter, which noise alone hardly ever reaches
_BLUNDER_INTERVALS = 0.25  # of the time from one level to the next; a thin bed can bend the line by this much
_BEND_COST = 2.0  # in squared pick errors, for each factor of e in a bend's size
_SMALL_BEND = 0.005  # a change of slowness, as a fraction, below which the cost grows in proportion
_STIFFEST = 1e9  # times the pull of a pick, which keeps the system solvable where levels are very close
_REWEIGHTINGS = 60  # each is one banded solve, so there is no call to stop early


def pick_scatter(depths: Floats, times: Floats) -> float:
    """The standard deviation of the picks, from how far each lies off the line between its two neighbours."""
    if len(depths) < _TREND_LEVELS:
        return 0.0
    share = (depths[1:-1] - depths[:-2]) / (depths[2:] - depths[:-2])
    misfits = times[1:-1] - (1 - share) * times[:-2] - share * times[2:]
    return MAD_TO_DEVIATION * float(np.median(np.abs(misfits) / np.sqrt(1 + share**2 + (1 - share) ** 2)))


def likely_pick_error(depths: Floats, times: Floats) -> float:
    """The scatter of the picks. The further apart the levels, the more of it is the rock's own, so the less counts."""
    apart = float(np.ptp(times)) / max(len(times) - 1, 1)
    greatest = _GREATEST_PICK_ERROR * _CLOSE_LEVELS / max(apart, _CLOSE_LEVELS)
    return max(min(pick_scatter(depths, times), greatest), LEAST_PICK_ERROR)


def off_trend(depths: Floats, times: Floats, level: Integers, picks: Floats) -> Floats:
    """How much further each pick lies off the trend of `times` at its `level` than noise or a thin bed explains.

    The trend is the nearest of three: of the levels above, around and below. A pick at a true change of velocity
    still follows one of them.
    """
    if len(depths) < _FEWEST_LEVELS:
        return np.zeros(len(picks))
    misfits = []
    for before in (_TREND_LEVELS - 1, 0, None):
        lines = robust_lines(depths, times, neighbourhoods(len(depths), _TREND_LEVELS, before=before))
        misfits.append(np.abs(picks - lines.values[level]))
    allowed = np.maximum(
        _BLUNDER_DEVIATIONS * max(pick_scatter(depths, times), LEAST_PICK_ERROR),
        _BLUNDER_INTERVALS * np.abs(lines.slopes) * np.gradient(depths),
    )
    # A layer at either end may hold too few levels to set a trend, but three in a line are no accident.
    for end in ([0, 1, 2], [-3, -2, -1]):
        straight = np.full(len(depths), np.inf)
        straight[end] = np.interp(depths[end], depths[end[::2]], times[end[::2]])
        if abs(straight[end[1]] - times[end[1]]) < allowed[end[1]] / 2:
            misfits.append(np.abs(picks - straight[level]))
    return np.min(misfits, axis=0) - allowed[level]


def blocky_times(depths: Floats, times: Floats, pick_error: float) -> Floats:
    """Times within about `pick_error` of these, on a line that bends only where the picks demand it.

    Minimises the misfit plus the sum of log(1 + |bend| / small) by reweighted least squares, where a bend is the
    fractional change of slowness at a level. The cost hardly grows with a bend's size, so steps stay sharp.
    """
    if len(depths) < 3 or pick_error == 0:
        return times
    thickness = np.diff(depths) * max(float(np.ptp(times)), pick_error) / np.ptp(depths)  # as time: slopes near 1
    stencil = np.array([1 / thickness[:-1], -1 / thickness[:-1] - 1 / thickness[1:], 1 / thickness[1:]])
    stiffness, trust = np.full(len(depths) - 2, 1 / (10 * _SMALL_BEND) ** 2), np.ones(len(depths))
    stiffest = _STIFFEST / (pick_error * stencil[1]) ** 2
    for _ in range(_REWEIGHTINGS):
        fitted = _smoothed(times, trust / pick_error**2, stencil, np.minimum(_BEND_COST * stiffness, stiffest))
        bends = np.abs(np.diff(np.diff(fitted) / thickness))
        stiffness = 1 / ((bends + _SMALL_BEND) * (bends + _SMALL_BEND / 100))
        trust = 1 / np.maximum(1, np.abs(times - fitted) / (2 * pick_error))
    return fitted


def _smoothed(values: Floats, trust: Floats, stencil: Floats, stiffness: Floats) -> Floats:
    """Minimise Σ trust·(x − values)² + Σ stiffness·(stencil·x)², a system of five diagonals."""
    diagonals = np.zeros((3, len(values)))
    diagonals[0] = trust
    for apart in range(3):
        for first in range(3 - apart):
            diagonals[apart, first : first + len(stiffness)] += stiffness * stencil[first] * stencil[first + apart]
    bends = sum(stencil[first] * values[first : first + len(stiffness)] for first in range(3))
    pull = sum(np.pad(stiffness * bends * stencil[first], (first, 2 - first)) for first in range(3))
    # Solving for the small correction, and not for the times themselves, keeps their digits.
    return values - solveh_banded(diagonals, pull, lower=True)
