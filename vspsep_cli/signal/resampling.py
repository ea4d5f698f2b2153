"""Traces at another sample interval."""

from fractions import Fraction

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import SettingsError
from vspsep_cli.signal.tapers import ramp

_PASSED = 0.8  # of the new Nyquist frequency; from there the anti-alias filter falls to nothing at it
_MARGIN = 48  # coarse samples of mirror image at each end, over which that filter's response dies away
_MOST_FINER = 100  # times; a finer interval is taken for a slip of units
_LARGEST_DENOMINATOR = 20_000  # of the ratio of the intervals, which then serves any number of tenths of a µs


def resampled(traces: Floats, interval: float, new_interval: float) -> Floats:
    """From the same first time to no later than the same last one, with zero phase and no aliasing."""
    ratio = Fraction(new_interval / interval).limit_denominator(_LARGEST_DENOMINATOR)
    if ratio == 1:
        return traces
    old, new = ratio.numerator, ratio.denominator  # samples in the same time
    count = traces.shape[-1]
    change = f"from {interval:g} s to {new_interval:g} s"
    if ratio * _MOST_FINER < 1 or ratio > count - 1:
        raise SettingsError(f"{change} leaves one sample, or over {_MOST_FINER} for each; intervals are in seconds")
    if abs(ratio * interval / new_interval - 1) * count > 0.01:
        raise SettingsError(f"{change} is no ratio of whole numbers below {_LARGEST_DENOMINATOR}; round the interval")
    margin = min(round(_MARGIN * max(old / new, 1)), count - 1)
    periods = fft.next_fast_len(-(-(count + 2 * margin) // old), real=True)
    padded = np.zeros((*traces.shape[:-1], periods * old), traces.dtype)
    fading = ramp(np.arange(margin), margin, 0).astype(traces.dtype)
    padded[..., :count] = traces
    padded[..., count : count + margin] = traces[..., ::-1][..., 1 : margin + 1] * fading
    padded[..., : -margin - 1 : -1] = traces[..., 1 : margin + 1] * fading
    spectra = fft.rfft(padded, norm="forward")[..., : periods * new // 2 + 1]
    if ratio > 1:
        nyquist = periods * new / 2
        spectra *= ramp(np.arange(spectra.shape[-1]), nyquist, _PASSED * nyquist).astype(traces.dtype)
    elif periods * old % 2 == 0:
        spectra[..., -1] /= 2  # the old Nyquist frequency stood for both of its signs
    return fft.irfft(spectra, periods * new, norm="forward")[..., : (count - 1) * new // old + 1]
