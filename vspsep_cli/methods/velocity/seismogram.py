"""The synthetic seismogram of a log, for a plane wave that goes straight down."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.gather import TimeAxis

_OVERSAMPLING = 8  # sharing a reflection between two such steps loses under 0.3% at half the Nyquist frequency
_PADDING = 1.0  # s, for the wavelet's tails
_WRAP_AROUND = 1e-3  # what is left of a multiple that comes later than the padded trace


def seismogram(times: Floats, coefficients: Floats, wavelet: Wavelet, axis: TimeAxis, *, multiples: bool) -> Floats:
    """Reflections with these coefficients at these two-way times, as samples on the `axis`.

    With `multiples` it also has the internal ones and the losses of transmission, but no free surface.
    """
    lead = max(int(np.ceil((axis.start - times[0]) / axis.interval)), 0)  # samples; multiples may come from above
    start = axis.start - lead * axis.interval
    span = max(lead + axis.sample_count, int((times[-1] - start) / axis.interval) + 2)
    length = fft.next_fast_len(span + int(_PADDING / axis.interval), real=True)
    step = axis.interval / _OVERSAMPLING
    before, share = np.divmod((times - start) / step, 1)
    spikes = np.zeros(length * _OVERSAMPLING)
    # Boundaries that lie together add their changes of log impedance, which are artanh r.
    sizes = np.arctanh(coefficients) if multiples else coefficients
    np.add.at(spikes, before.astype(int), sizes * (1 - share))
    np.add.at(spikes, before.astype(int) + 1, sizes * share)
    if multiples:
        damping = -np.log(_WRAP_AROUND) / (length * axis.interval)
        response = _with_multiples(np.tanh(spikes), step, 2j * np.pi * fft.rfftfreq(length, axis.interval) + damping)
    else:
        damping, response = 0.0, fft.rfft(spikes)[: length // 2 + 1]
    trace = fft.irfft(response * wavelet.spectrum(length, axis.interval, damping=damping), length)
    return (trace * np.exp(damping * axis.interval * np.arange(length)))[lead : lead + axis.sample_count]


def _with_multiples(spikes: Floats, step: float, frequencies: Complexes) -> Complexes:
    """The response R at complex frequencies s, carried up through each boundary by R ← (r + R) / (1 + r·R)."""
    places = np.flatnonzero(spikes)
    one_step, response = np.exp(-frequencies * step), np.zeros_like(frequencies)
    for place, gap in zip(places[::-1], np.diff(places, prepend=0)[::-1], strict=True):
        response = (spikes[place] + response) / (1 + spikes[place] * response)
        response *= one_step if gap == 1 else np.exp(-frequencies * step * gap)
    return response
