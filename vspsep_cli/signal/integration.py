"""Integration over time that does not let the lowest frequencies' noise grow without bound."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats

_CORNER = 1 / 8  # of the dominant frequency; below it a recording holds little but noise


def integrator(frequencies: Floats, period: float) -> Complexes:
    """1/(iω), scaled to about 1 at the dominant `period`. Its damping keeps the phase, and so the time of each peak."""
    relative = frequencies * period
    return (-1j * relative / (relative**2 + _CORNER**2)).astype(np.complex64)


def integrated(traces: Floats, period: float) -> Floats:
    """Along the last axis, with the `period` in samples."""
    count = traces.shape[-1]
    length = fft.next_fast_len(count + round(period / _CORNER), real=True)
    return fft.irfft(fft.rfft(traces, length) * integrator(fft.rfftfreq(length), period), length)[..., :count]
