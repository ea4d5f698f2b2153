"""A recorder's bias: a constant that is there before the waves come, and stays."""

import numpy as np

from vspsep_cli.methods.conditioning.repairs.working import TINY, Finding, Trouble, WorkingTraces, peaks

_CYCLES = np.arange(2, 9)  # per record: the low frequencies that show how large a mean comes by chance
_LIKELY, _SURE = 25.0, 400.0  # times their power: on many traces, and on one alone
_MANY = 0.25  # of the traces
_SMALLEST = 3e-4  # of a trace's peak; a smaller bias does no harm


def repair_bias(traces: WorkingTraces) -> list[Finding]:
    samples, length = traces.samples, traces.samples.shape[1]
    if length < 8 * _CYCLES[-1]:
        return []
    taper = np.hanning(length) / np.hanning(length).sum()
    angles = 2 * np.pi * np.outer(np.arange(length) / length, _CYCLES)
    means = samples @ taper.astype(np.float32)
    slow = samples @ (taper[:, None] * np.hstack([np.cos(angles), np.sin(angles)])).astype(np.float32)
    ratios = np.square(means) / (2 * np.square(slow).mean(axis=1) + TINY)
    ratios[np.abs(means) < _SMALLEST * peaks(samples)] = 0
    widespread = np.count_nonzero(ratios > _LIKELY) >= max(_MANY * len(samples), 2)
    rows = np.flatnonzero(ratios > (0 if widespread else _SURE))
    samples[rows] -= means[rows, None]
    return [Finding(Trouble.BIAS, row) for row in rows.tolist()]
