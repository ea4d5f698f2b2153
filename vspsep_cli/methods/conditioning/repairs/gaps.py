"""Lost samples, from the rest of their own trace: the values that leave the least prediction error (Janssen, 1986)."""

import numpy as np
from scipy import fft
from scipy.linalg import solve_toeplitz

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.methods.conditioning.repairs.working import TINY
from vspsep_cli.signal.tapers import ramp


def error_filter(traces: Floats, order: int, floor: float) -> Floats:
    """The prediction-error filter of the traces' median spectrum, under white noise of `floor` times their power."""
    length = traces.shape[1]
    from_ends = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    taper = ramp(from_ends, 0, 0.1 * length)
    power = np.square(np.abs(fft.rfft(traces * taper, 2 * fft.next_fast_len(length, real=True))))
    usual = np.median(power / (power.sum(axis=1, keepdims=True) + TINY), axis=0)
    correlation = fft.irfft(usual)[: order + 1]
    correlation[0] = correlation[0] * (1 + floor) + TINY
    return np.append(1, -solve_toeplitz(correlation[:-1], correlation[1:]))


def filled(trace: Floats, lost: Integers, whitener: Floats) -> Floats:
    """The values of the `lost` samples, which are given in order."""
    order = len(whitener) - 1
    first, end = max(lost[0] - order, 0), min(lost[-1] + order + 1, len(trace))
    known = trace[first:end].astype(float)
    known[lost - first] = 0
    # Row t of `effect` is what each lost sample adds to the error at t. Errors that need samples beyond the record
    # are left out, so the filter is run both ways, to reach both ends.
    lags = np.arange(order, end - first)[:, None] - (lost - first)
    reached = (lags >= 0) & (lags <= order)
    filters = whitener, whitener[::-1]
    effect = np.vstack([np.where(reached, each[np.clip(lags, 0, order)], 0) for each in filters])
    errors = np.concatenate([np.convolve(known, each, "valid") for each in filters])
    return np.linalg.lstsq(effect, -errors)[0]
