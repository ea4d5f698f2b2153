"""Bursts: noise on one level, for a while, that the levels around it do not record."""

from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.conditioning.repairs.mending import FAINT, SPINNING, Predicted
from vspsep_cli.methods.conditioning.repairs.neighbours import SLOWEST, errors_of_interpolation, turns_alike
from vspsep_cli.methods.conditioning.repairs.working import TINY, Finding, WorkingTraces, block_power
from vspsep_cli.signal.trends import neighbourhoods

_COMPARED = 7  # levels, with the one that is judged
_LOUD = 12.0  # times the power of the second strongest of the others
# A burst that falls on a strong wave is not loud, but it is out of step with the other levels.
_STEP_ORDER = 5  # of the filter along the levels that shows this
_LEVELS_PER_ORDER = 4  # that it takes to learn such a filter
_OUT_OF_STEP = 6.0  # times the median of that filter's errors on the other levels
_NOTICEABLE = 0.02  # the least error, over the power of the wave
_AS_WELL = 0.1  # of the worst level's error; a level with more at that time may hold a burst too
_FLANK = 3.5  # level spacings, within which two levels on each side must then be left to predict from
_MOST_FALSE_ALARMS = 3  # among such levels, the worst first, after which no more time is spent on them


def repair_loud_bursts(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array:
        return []
    loud = _loud(traces, block_power(traces.samples, round(traces.period)), _usual_power(traces))
    usable, findings = np.count_nonzero(loud, axis=1) == 0, []
    for row in np.flatnonzero(~usable).tolist():
        if level := Predicted.of(traces, row, usable):
            findings += level.mend(_by_sample(traces, loud[row]))
        usable[row] = True
    return findings


def repair_hidden_bursts(traces: WorkingTraces) -> list[Finding]:
    """Those on a strong wave: the worst level first, and then the search afresh, since one burst hides another."""
    order = min(len(traces.samples) // _LEVELS_PER_ORDER, _STEP_ORDER)
    if order < 2 or not traces.has_one_trace_a_level:
        return []
    usual, errors, untried = _usual_power(traces), _errors(traces, order), np.ones(len(traces.samples), bool)
    findings, false_alarms = list[Finding](), 0
    while false_alarms < _MOST_FALSE_ALARMS:
        out_of_step = _out_of_step(traces, errors, usual) * untried[:, None]
        doubtful, row = out_of_step > 1, int(out_of_step.max(axis=1).argmax())
        if not doubtful.any():
            break
        untried[row], usable = False, np.count_nonzero(doubtful, axis=1) == 0
        mended = _mended_if_confirmed(traces, row, doubtful[row], usable)
        if not mended and (second := _second_burst(traces, row, errors @ doubtful[row], usable)) is not None:
            usable[second] = False
            mended = _mended_if_confirmed(traces, row, doubtful[row], usable)
        if mended:
            findings += mended
            errors = _errors(traces, order)
        else:
            false_alarms += 1
    return findings


def _mended_if_confirmed(traces: WorkingTraces, row: int, doubtful: Mask, usable: Mask) -> list[Finding]:
    level = Predicted.of(traces, row, usable)
    return level.mend(level.confirmed(_by_sample(traces, doubtful))) if level else []


def _second_burst(traces: WorkingTraces, row: int, errors: Floats, usable: Mask) -> int | None:
    """The next worst level, if it may hold a burst that hides this one, and the prediction can spare it."""
    second = int((errors * usable).argmax())
    steps = (traces.along[usable & (np.arange(len(usable)) != second)] - traces.along[row]) / traces.spacing
    is_flanked = all(np.count_nonzero((side > 0) & (side < _FLANK)) >= 2 for side in (steps, -steps))
    return second if is_flanked and errors[second] > _AS_WELL * errors[row] else None


def _by_sample(traces: WorkingTraces, blocks: Mask) -> Mask:
    return np.repeat(blocks, round(traces.period))[: traces.samples.shape[1]]


def _usual_power(traces: WorkingTraces) -> Floats:
    """(station, block): that of the second strongest of the other levels."""
    power = traces.with_partner(partial(block_power, size=round(traces.period)))
    return _among_others(traces, power)[:, -2][traces.level]


def _among_others(traces: WorkingTraces, power: Floats) -> Floats:
    """(level, rank, block): the powers of the levels nearby at about that time, from the weakest to the strongest."""
    firsts = np.flatnonzero(np.diff(traces.level, prepend=-1))
    near = neighbourhoods(len(firsts), _COMPARED)
    others = near[near != np.arange(len(near))[:, None]].reshape(len(near), -1)
    moveout = 2 * traces.spacing / SLOWEST / (traces.period * traces.interval)
    allowed = maximum_filter1d(np.minimum.reduceat(power, firsts), 2 * int(np.ceil(moveout)) + 1)
    return np.sort(allowed[others], axis=1)


def _loud(traces: WorkingTraces, power: Floats, usual: Floats) -> Mask:
    strongest = usual.max(axis=1) + TINY
    # A level that is louder from end to end has a gain of its own, which is no burst.
    gains = np.maximum(np.minimum(np.median(power / (usual + TINY), axis=1), power.max(axis=1) / strongest), 1)
    limit = _LOUD * (gains[:, None] * usual + FAINT * strongest[:, None])
    if traces.may_spin and traces.partner is None:
        limit *= SPINNING
    # Waves along the surface, and the source's near field, do die away from one level to the next.
    shallow = traces.stations.depth < np.nan_to_num(traces.stations.source_depth) + traces.wavelength
    return (power > limit) & ~(shallow & (traces.level < 2))[:, None]


def _errors(traces: WorkingTraces, order: int) -> Floats:
    """(level, block): the power that a filter along the levels does not predict."""
    if traces.partner is None:
        errors = errors_of_interpolation(traces.samples, order, traces.period)
    else:
        motion = traces.samples + 1j * traces.partner
        turns = turns_alike(motion, traces.along, traces)
        parts = (motion * turns).real, (motion * turns).imag
        radial, transverse = (errors_of_interpolation(part, order, traces.period) for part in parts)
        errors = ((radial + 1j * transverse) / turns).real
    return block_power(errors, round(traces.period))


def _out_of_step(traces: WorkingTraces, errors: Floats, usual: Floats) -> Floats:
    """Over 1 in the blocks that are."""
    others = _among_others(traces, errors)
    floor = _NOTICEABLE * usual + 100 * FAINT * usual.max(axis=1, keepdims=True) + TINY
    return errors / np.maximum(_OUT_OF_STEP * others[:, 1], floor) * (errors > others[:, -1])
