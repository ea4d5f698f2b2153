"""Reversed levels: traces that are the negative of those on both sides. A true change of sign is gradual."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.methods.conditioning.repairs.neighbours import SLOWEST, predicted
from vspsep_cli.methods.conditioning.repairs.working import (
    FEWEST_LEVELS,
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    onsets,
    runs,
)

_ALIKE = 0.6  # the correlation from which two traces in a row can tell each other's sign
_PLAIN = 0.85  # one that leaves no doubt, as is needed at the end of the array
_OPPOSITE = 0.75  # the correlation with its prediction that settles a doubtful level
_MARGIN = 0.05  # by which one sign must beat the other; a narrow band makes both fit
_FIRST_PERIODS = 2.0  # that the first arrival lasts
_SAME_SIZE = 2.0  # the largest ratio of amplitudes across a reversal


def repair_polarity(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array or traces.may_spin:
        return []
    correlations = _links(traces)
    findings = []
    for pairs in runs(correlations != 0):
        links = correlations[pairs]
        signs = np.cumprod(np.sign(np.append(1, links)))
        if len(signs) < FEWEST_LEVELS:
            continue
        for run in runs(signs * np.sign(signs.sum()) < 0):
            borders = [links[index] for index in (run.start - 1, run.stop - 1) if 0 <= index < len(links)]
            levels = traces.level[pairs.start + run.stop - 1] - traces.level[pairs.start + run.start] + 1
            rows = np.arange(run.start, run.stop) + pairs.start
            plain = max(borders) < -_PLAIN
            if len(borders) == 2:
                is_reversed = plain or _is_opposite(traces, rows, rows[0])
            else:  # it ends the array, as one run of the tool would
                inwards = rows if run.start else rows[::-1]
                is_reversed = plain and (levels <= 2 or all(_is_opposite(traces, rows, row) for row in inwards[:2]))
            if is_reversed:
                traces.samples[rows] *= -1
                findings += [Finding(Trouble.REVERSED, row) for row in rows.tolist()]
    return findings


def _links(traces: WorkingTraces) -> Floats:
    """Signed correlations of each trace with the next. Aliased S and tube waves fit with either sign, so the first
    arrival has a say too: a reversal that only one of the two shows is in doubt."""
    whole = _signed_correlations(traces, traces.samples)
    if whole.min() > 0:
        return whole
    ends = onsets(traces.samples)[:, None] + _FIRST_PERIODS * traces.period
    early = _signed_correlations(traces, traces.samples * (np.arange(traces.samples.shape[1]) < ends))
    same, opposite = early > _PLAIN, early < -_PLAIN
    return np.select([same & (whole == 0), (same & (whole < 0)) | (opposite & (whole == 0))], [early, -_ALIKE], whole)


def _is_opposite(traces: WorkingTraces, rows: Integers, row: int) -> bool:
    """Whether this one of the `rows` is the negative of what the other levels predict."""
    others = ~np.isin(np.arange(len(traces.samples)), rows)
    trace, prediction = traces.samples[row], predicted(traces, row, others)
    return bool(trace @ prediction < -_OPPOSITE * np.linalg.norm(trace) * np.linalg.norm(prediction))


def _signed_correlations(traces: WorkingTraces, samples: Floats) -> Floats:
    """Of each trace with the next, at the delay and sign that suit them best; 0 where that settles nothing."""
    reaches = np.diff(traces.along) / SLOWEST / traces.interval + traces.period / 4
    reach = min(int(reaches.max()), samples.shape[1] // 2)
    length = fft.next_fast_len(samples.shape[1] + reach, real=True)
    spectra, sizes = fft.rfft(samples, length), np.linalg.norm(samples, axis=1) + TINY
    finer = 1 if traces.period > 16 else 4  # so that a peak between two samples is not missed
    lags = np.arange(-reach * finer, reach * finer + 1)
    curves = finer * fft.irfft(spectra[1:] * spectra[:-1].conj(), finer * length)[:, lags]
    curves *= (np.abs(lags) <= finer * reaches[:, None]) / (sizes[1:] * sizes[:-1] + TINY)[:, None]
    same, opposite = curves.max(axis=1), -curves.min(axis=1)
    settled = (np.maximum(same, opposite) > _ALIKE) & (np.abs(same - opposite) > _MARGIN)
    settled &= (same > opposite) | (np.abs(np.diff(np.log(sizes))) < np.log(_SAME_SIZE))
    return np.where(same > opposite, same, -opposite) * settled
