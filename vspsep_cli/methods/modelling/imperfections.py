"""What makes a recording less than the true wavefield: a changing source, a turned tool and noise."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces

_BUBBLE_PERIOD = 0.09  # s
_BUBBLE_PULSES = 5
_BUBBLE_BLUR = 0.002  # s, by which each pulse is broader than the last
_TIMING_SCATTER = 0.002  # s
_STRENGTH_SCATTER = 0.15
_PERIOD_SCATTER = 0.06


def airgun_filter(frequencies: Floats, bubble: float, duration: float, random: np.random.Generator) -> Complexes:
    """One shot's strength, timing and train of bubble pulses, which turn the wavelet into its signature."""
    strength, period = np.exp(random.normal(0, [_STRENGTH_SCATTER, _PERIOD_SCATTER])) * [1, _BUBBLE_PERIOD]
    pulses = np.arange(min(_BUBBLE_PULSES, int(duration / period)) + 1)[:, None]
    times = random.normal(0, _TIMING_SCATTER) + period * pulses
    exponents = -2j * np.pi * frequencies * times - (np.pi * frequencies * _BUBBLE_BLUR * pulses) ** 2
    return strength * np.sum(bubble**pulses * np.exp(exponents), axis=0)


def turned(gather: Gather, angles: Floats) -> Gather:
    """With `r` recorded by `h1` and `h2`, where `h1` is `angles` degrees clockwise from it."""
    turn = np.radians(angles)[:, None]
    components = {}
    for name, traces in gather.components.items():
        if name == Component.R:
            components[Component.H1] = Traces.of(traces.samples * np.cos(turn))
            components[Component.H2] = Traces.of(-traces.samples * np.sin(turn))
        else:
            components[name] = traces
    return gather.with_components(components)


def noisy(gather: Gather, level: float, wavelet: Wavelet, random: np.random.Generator) -> Gather:
    """With noise a little broader in band than the wavelet, `level` times the RMS of the strongest geophone.

    A hydrophone's noise goes by its own RMS.
    """
    sizes = {name: _rms(traces.live_samples) for name, traces in gather.components.items()}
    geophones = max((size for name, size in sizes.items() if name != Component.HYDROPHONE), default=0.0)
    count = gather.sample_count
    colour = np.sqrt(np.abs(wavelet.spectrum(count, gather.interval)))

    def with_noise(name: Component, traces: Traces) -> Traces:
        noise = fft.irfft(fft.rfft(random.standard_normal(traces.samples.shape)) * colour, count)
        noise *= level / _rms(noise)
        if name == Component.HYDROPHONE:
            return traces.with_samples(traces.samples + sizes[name] * noise)
        return Traces.of(traces.samples + geophones * noise, flagged=~(traces.live | traces.silent))

    return gather.with_components({name: with_noise(name, traces) for name, traces in gather.components.items()})


def _rms(samples: Floats) -> float:
    return float(np.sqrt(np.sum(np.square(samples, dtype=float)) / max(samples.size, 1)))
