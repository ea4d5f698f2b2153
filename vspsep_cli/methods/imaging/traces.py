"""Traces made ready to sum: scaled to one wave's amplitude, filtered, resampled, and split into bands."""

from functools import lru_cache
from math import gamma

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kirchhoff import fill_bands
from vspsep_cli.core.kirchhoff_weights import BANDS
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.methods.imaging.waves import Waves
from vspsep_cli.survey.components import Component

SAMPLES_PER_SHORT_PERIOD = 10  # linear interpolation then errs by under 1% at the dominant frequency
_MARGIN = 40  # samples of zeros before and after a resampled trace, for the filters' tails
_ROLL_OFF = (0.25, 0.375)  # cycles per sample, above which `fill_bands` would let frequencies through
_LOWEST_INTEGRATED = 0.05  # of the dominant frequency; below it, strain rate's noise is not raised further
_STEEPEST_SINE = 0.95  # of a direct ray, which keeps a deconvolved trace from vanishing
FILTERED_PERIOD = 0.83  # of the dominant period: that of a Ricker wavelet's mean frequency after a half derivative


def amplitude_scales(waves: Waves, media: Media, sources: Floats, receivers: Floats, axes: Floats) -> Floats:
    """What turns each trace into a reflection coefficient over its ray's spreading ∫ v ds, times the sensor's gain.

    Undeconvolved traces keep the factor of the source's amplitude at 1 m. Places are (trace, 3), with depth last.
    """
    if not waves.deconvolved:
        at_source = media.down.velocity_at(sources[:, 2], sources[0, 0])
        at_receiver = media.up.velocity_at(receivers[:, 2], receivers[0, 0])
        # A wave's energy flux is conserved; and along its ray, strain is particle velocity over −v.
        return np.sqrt(at_receiver / at_source) / at_source * (-at_receiver if waves.component.on_fibre else 1)
    away = receivers[:, :2] - sources[:, :2]
    offsets = np.hypot(*away.T)
    _, spreading = media.down_profile.direct(sources[:, 2], receivers[:, 2], offsets)
    sine = np.minimum(offsets / spreading * media.down.velocity_at(receivers[:, 2], receivers[0, 0]), _STEEPEST_SINE)
    along_axis = np.sum(away * axes[:, :2], axis=1) / np.maximum(offsets, 1e-6) * sine + axes[:, 2] * np.sqrt(
        1 - sine**2
    )
    # `deconvolve` has divided by the direct wave as this sensor recorded it, and has undone the sign of z.
    return (-np.abs(along_axis)) ** waves.power / spreading


def in_bands(samples: Floats, interval: float, waves: Waves, order: float) -> tuple[Floats, float, float]:
    """(band, trace, sample); their samples a second; and by how many seconds they start before the traces.

    `order` is that of the derivative which the sum will undo: ½ along a line, 1 over an area, and 0 in mapping.
    """
    length, resampled, spectrum = _filter(samples.shape[1], interval, waves, order)
    spectra = fft.rfft(samples, length)[:, : len(spectrum)]
    spectra *= spectrum
    bands = np.empty((BANDS if order else 1, len(samples), resampled), np.float32)
    bands[0] = fft.irfft(spectra, resampled, overwrite_x=True)
    if order:
        fill_bands(bands)
    rate = resampled / (length * interval)
    return bands, rate, _MARGIN / rate


@lru_cache(maxsize=4)
def _filter(count: int, interval: float, waves: Waves, order: float) -> tuple[int, int, Complexes]:
    """The lengths of the transforms from and to time, and the filter's spectrum."""
    ratio = SAMPLES_PER_SHORT_PERIOD * interval / waves.short_period
    length = fft.next_fast_len(count + int(np.ceil(2 * _MARGIN / ratio)), real=True)
    resampled = fft.next_fast_len(int(np.ceil(length * ratio)), real=True)
    frequencies = fft.rfftfreq(length, interval)[: resampled // 2 + 1]
    cycles = np.arange(len(frequencies)) / resampled
    # The sum's stationary phase is an integral forward in time, so this derivative runs backward. The constant
    # makes its size that of the wavelet in the kernel's response.
    spectrum = (-4j * frequencies * FILTERED_PERIOD * waves.period) ** order * gamma(4 - order) / gamma(4)
    if waves.component is Component.STRAIN_RATE and not waves.deconvolved:
        spectrum *= -1j * frequencies / (2 * np.pi * (frequencies**2 + (_LOWEST_INTEGRATED / waves.period) ** 2))
    roll_off = np.sin(np.pi / 2 * np.clip((_ROLL_OFF[1] - cycles) / (_ROLL_OFF[1] - _ROLL_OFF[0]), 0, 1)) ** 2
    interpolation_loss = np.sinc(cycles) ** 2
    spectrum *= roll_off / interpolation_loss * np.exp(-2j * np.pi * cycles * _MARGIN) * resampled / length
    return length, resampled, spectrum.astype(np.complex64)
