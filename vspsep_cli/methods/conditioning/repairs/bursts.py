"""Bursts: noise on one level, for a while, that the levels around it do not record."""

from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import (
    SLOWEST,
    errors_of_interpolation,
    is_dense,
    nearest,
    predicted,
    turns_alike,
)
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    resolution,
    running_power,
    runs,
)
from vspsep_cli.signal.trends import neighbourhoods

_COMPARED = 7  # levels, with the one that is judged
_LOUD = 12.0  # times the power of the second strongest of the others
_SPINNING = 3.0  # times that, where they may face away from the wave
_FAINT = 1e-5  # of their peak power; a burst ten times as strong still does no harm
# A burst that falls on a strong wave is not loud, but it is out of step with the other levels.
_STEP_ORDER = 5  # of the filter along the levels that shows this
_FEWEST_IN_STEP = 20  # levels, to learn that filter from
_OUT_OF_STEP = 6.0  # times the median of that filter's errors on the other levels
_NOTICEABLE = 0.02  # the least error, over the power of the wave
_MOST_FALSE_ALARMS = 3  # among such levels, the worst first, after which no more time is spent on them
_OWN_ERROR = 20.0  # times the error with which the levels on both sides are predicted, which then shows a burst
_UNEXPLAINED = 3.0  # times the expected error of the prediction: where a burst starts and ends
_BEST_PREDICTION = 0.01  # the least error that is expected of it, over the neighbours' power
_FAIR_PREDICTION = 0.05  # the most, unless the neighbours are predicted as poorly


def repair_bursts(traces: WorkingTraces) -> list[Finding]:
    length, block = traces.samples.shape[1], round(traces.period)
    if not traces.is_array:
        return []
    power = block_power(traces.samples, block)
    usual = _among_others(traces, traces.with_partner(partial(block_power, size=block)))[:, -2][traces.level]
    loud = _loud(traces, power, usual)
    out_of_step = _out_of_step(traces, usual, np.count_nonzero(loud, axis=1) == 0)
    doubtful = np.argsort(-out_of_step.max(axis=1))[: np.count_nonzero(out_of_step.max(axis=1) > 1)]
    usable, findings = np.count_nonzero(loud | (out_of_step > 1), axis=1) == 0, []
    false_alarms = 0
    for row in [*np.flatnonzero(loud.any(axis=1)).tolist(), *doubtful.tolist()]:
        sure, likely = (np.repeat(blocks, block)[:length] for blocks in (loud[row], out_of_step[row] > 1))
        spans = _mend(traces, row, sure, likely, usable)
        findings += [Finding(Trouble.BURST, row, span.start, span.stop - 1) for span in spans]
        usable[row] = True
        false_alarms += not spans and not sure.any()
        if false_alarms == _MOST_FALSE_ALARMS:
            break
    return findings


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
    limit = _LOUD * (gains[:, None] * usual + _FAINT * strongest[:, None])
    if traces.may_spin and traces.partner is None:
        limit *= _SPINNING
    # Waves along the surface, and the source's near field, do die away from one level to the next.
    shallow = traces.stations.depth < np.nan_to_num(traces.stations.source_depth) + traces.wavelength
    return (power > limit) & ~(shallow & (traces.level < 2))[:, None]


def _out_of_step(traces: WorkingTraces, usual: Floats, searched: Mask) -> Floats:
    """Over 1 in the blocks that are."""
    if is_dense(traces) or not _FEWEST_IN_STEP <= len(usual) == traces.level[-1] + 1:
        return np.zeros(usual.shape)
    if traces.partner is None:
        errors = errors_of_interpolation(traces.samples, _STEP_ORDER, traces.period)
    else:
        motion = traces.samples + 1j * traces.partner
        turns = turns_alike(motion, traces.along, traces)
        parts = (motion * turns).real, (motion * turns).imag
        radial, transverse = (errors_of_interpolation(part, _STEP_ORDER, traces.period) for part in parts)
        errors = ((radial + 1j * transverse) / turns).real
    power = block_power(errors, round(traces.period))
    others = _among_others(traces, power)
    floor = _NOTICEABLE * usual + 100 * _FAINT * usual.max(axis=1, keepdims=True) + TINY
    return power / np.maximum(_OUT_OF_STEP * others[:, 1], floor) * (power > others[:, -1]) * searched[:, None]


def _mend(traces: WorkingTraces, row: int, sure: Mask, doubtful: Mask, usable: Mask) -> list[slice]:
    """Draw the trace towards its prediction, as far as the burst outweighs that prediction's error."""
    trace, near = traces.samples[row], nearest(traces, row, usable, 4)
    if len(near) < 2:
        return []
    prediction = predicted(traces, row, usable)
    around = traces.with_partner(lambda samples: running_power(samples[near], traces.period))
    signal, noise = around.mean(axis=0) + TINY, np.median(background(around))
    misfit = running_power(trace - prediction, traces.period) + TINY
    strong = signal >= np.quantile(signal, 0.7)
    error = max(float(np.quantile((misfit / signal)[strong], 0.3)), _BEST_PREDICTION)
    if error > _FAIR_PREDICTION:  # the level may ring as well, and a burst hides that from the search for resonances
        theirs = float(np.median((_misfit_of(traces, near[:2], usable) / signal)[strong]))
        error = min(error, max(theirs, _FAIR_PREDICTION))
    expected = error * signal + 2 * noise + resolution(trace) ** 2 + 0.01 * _FAINT * signal.max()
    if traces.may_spin:  # its prediction also rests on a guess at which way it faces, so ask for more
        doubtful = doubtful & (running_power(trace, traces.period) > _SPINNING * signal)
    if (doubtful := doubtful & (misfit > _OWN_ERROR * expected)).any():
        sure = sure | (doubtful & (misfit > _OWN_ERROR * _misfit_of(traces, near[:2], usable)))
    spans = [span for span in runs(misfit > _UNEXPLAINED * expected) if sure[span].any()]
    for span in spans:
        kept = np.square(_UNEXPLAINED * expected[span] / misfit[span])
        trace[span] = prediction[span] + kept * (trace[span] - prediction[span])
    return spans


def _misfit_of(traces: WorkingTraces, rows: Integers, usable: Mask) -> Floats:
    """The mean power that prediction leaves on these sound levels: much, where the waves are intricate."""
    misfits = np.stack([traces.samples[row] - predicted(traces, row, usable) for row in rows.tolist()])
    return running_power(misfits, 2 * traces.period).mean(axis=0)
