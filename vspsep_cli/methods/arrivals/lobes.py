"""What the first arrival's waveform says: where it begins, and whether it is zero-phase.

Pilots are (station, time) with their main lobe positive and in the middle. Times and periods are counted in samples.
"""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.methods.arrivals.pilots import taper
from vspsep_cli.signal.excerpts import summits

_FIRST_LOBE = 0.2  # of the main lobe; anything smaller ahead of it is taken for a precursor
_GAUGE_DAMPING = 0.01  # of the gauge's power response, so that no frequency gains more than 5 times

# These part Ricker, Ormsby and Klauder wavelets, absorbed or not, from Butterworth and Berlage wavelets and the
# arrivals of two real surveys shot with charges. The margins are narrow: a few hundredths of a correlation.
_SIDE_LOBE = 0.1  # of the main lobe, for a lobe to count as the first
_LARGEST_SIDE_LOBE = 0.55  # of the main lobe; a Ricker wavelet has 0.45
_ABSORBED_SIDE_LOBE = 0.7  # the same, once absorption has turned its phase
_BUILD_UP, _BEGUN = 0.65, 0.05  # so many periods before its peak, a zero-phase wavelet has reached this share of it
_EXACT_SYMMETRY, _NEAR_SYMMETRY, _FAR_SYMMETRY = 0.988, 0.95, 0.88  # correlations with the mirror image


def rise_times(pilots: Floats, period: float) -> Floats:
    """From the onset, where the flank of the first lobe extends to zero, to the peak in the middle of each pilot."""
    half = pilots.shape[1] // 2
    overall = pilots.sum(axis=0)[: half + 1]
    lobe = first_lobe(overall, _FIRST_LOBE)
    upright = pilots * np.sign(overall[lobe])
    tops = highest_near(upright, lobe, round(period / 4))
    low, high = (_last_crossing(upright, tops, fraction) for fraction in (0.25, 0.75))
    return half - (low - (high - low) / 2)


def without_gauge(pilots: Floats, period: float, crossing_times: Floats) -> tuple[Floats, Floats]:
    """Undo a fibre's averaging over the time that the wave takes to cross the gauge, which makes onsets early.

    Also returns how much later the peak of each pilot becomes.
    """
    count, half = pilots.shape[1], pilots.shape[1] // 2
    response = np.sinc(np.minimum(crossing_times, period / 2)[:, None] * fft.rfftfreq(2 * count))
    spectra = fft.rfft(pilots * taper(pilots, period, -2, 2), 2 * count)
    sharp = fft.irfft(spectra * response / (response**2 + _GAUGE_DAMPING))[:, :count]
    before, after = (summits(each, highest_near(each, half, round(period / 4))) for each in (pilots, sharp))
    return sharp, after - before


def is_zero_phase(wavelet: Floats, period: float) -> bool:
    """Whether the wavelet builds up to its middle as it dies away from it, through side lobes smaller than the middle.

    A constant turn of its phase is allowed for. A causal wavelet begins with one of its largest lobes, or abruptly,
    or rings on afterwards.
    """
    half = len(wavelet) // 2
    leading = np.abs(wavelet[: half + 1]) / (np.abs(wavelet[: half + 1]).max() + 1e-30)
    if leading[: half - round(_BUILD_UP * period) + 1].max() < _BEGUN:
        return False
    first = leading[first_lobe(leading, _SIDE_LOBE)]
    near, far = _symmetry(wavelet, period, 1.0), _symmetry(wavelet, period, 1.75)
    is_exact = first < _ABSORBED_SIDE_LOBE and near > _EXACT_SYMMETRY
    return bool(is_exact or (first < _LARGEST_SIDE_LOBE and near > _NEAR_SYMMETRY and far > _FAR_SYMMETRY))


def _symmetry(wavelet: Floats, period: float, periods: float) -> float:
    """The greatest correlation of the wavelet, up to `periods` past its peak, with its mirror image at any phase."""
    length = 2 * len(wavelet)
    spectrum = fft.rfft(wavelet * taper(wavelet, period, -periods - 0.25, periods), length)
    # Convolving the analytic signal with itself correlates it with its own mirror image.
    with_mirror_image = np.abs(fft.ifft(spectrum**2, 4 * length, norm="forward"))
    return float(with_mirror_image.max() / (np.sum(np.abs(spectrum) ** 2) + 1e-30))


def first_lobe(pilot: Floats, fraction: float) -> int:
    """The top of the first lobe, of either sign, that reaches this fraction of the largest."""
    size = np.abs(pilot)
    return int(np.argmax((size >= fraction * size.max()) & (size >= np.append(size[1:], 0))))


def highest_near(rows: Floats, column: int, reach: int) -> Integers:
    first = max(column - reach, 0)
    return first + np.argmax(rows[:, first : column + reach + 1], axis=1)


def _last_crossing(rows: Floats, tops: Integers, fraction: float) -> Floats:
    """Where each row last rises through this fraction of its top, on its way there."""
    excess = rows - fraction * np.take_along_axis(rows, tops[:, None], axis=1)
    columns = np.arange(rows.shape[1])
    last = np.max(columns * ((excess < 0) & (columns < tops[:, None])), axis=1, keepdims=True)
    below, above = np.take_along_axis(excess, last + np.arange(2), axis=1).T
    return last[:, 0] + np.clip(-below / np.maximum(above - below, 1e-20), 0, 1)
