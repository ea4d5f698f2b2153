"""What makes a recording less than the true wavefield: a changing source, a turned tool and noise."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import axis_vectors

# A plausible small airgun; nothing was fitted to a real one.
_BUBBLE_PERIOD = 0.09  # s
_BUBBLE_PULSES = 5  # after the primary
_BUBBLE_BLUR = 0.002  # s, by which each pulse is broader than the last
_TIMING_SCATTER = 0.002  # s
_STRENGTH_SCATTER = 0.15  # the standard deviation of its logarithm, from shot to shot
_PERIOD_SCATTER = 0.06  # likewise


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


def tilted(gather: Gather, radial_azimuths: Floats, rolls: Floats) -> Gather:
    """With `z` and `r` recorded by a tool that lies along the hole, and whose `h1` is `rolls` degrees clockwise from
    the hole's high side, looking down it."""
    stations, roll = gather.stations, np.radians(rolls)[:, None]
    horizontal = np.full(len(stations), 90.0)
    high_side = axis_vectors(stations.inclination + 90, stations.hole_azimuth)
    right = axis_vectors(horizontal, stations.hole_azimuth + 90)
    outward = axis_vectors(horizontal, radial_azimuths)
    axes = {
        Component.Z: stations.tool_axis,
        Component.H1: np.cos(roll) * high_side + np.sin(roll) * right,
        Component.H2: np.cos(roll) * right - np.sin(roll) * high_side,
    }
    r, z = gather[Component.R].samples, gather[Component.Z].samples
    sensed = {name: Traces.of(np.sum(axis * outward, 1)[:, None] * r + axis[:, 2:] * z) for name, axis in axes.items()}
    others = {name: traces for name, traces in gather.components.items() if name not in (Component.Z, Component.R)}
    return gather.with_components(sensed | others)


def noisy(gather: Gather, level: float, wavelet: Wavelet, random: np.random.Generator) -> Gather:
    """With noise a little broader in band than the wavelet, `level` times the RMS of the strongest geophone.

    A hydrophone's noise, or a fibre's, goes by its own RMS.
    """
    sizes = {name: _rms(traces.live_samples) for name, traces in gather.components.items()}
    count = gather.sample_count
    colour = np.sqrt(np.abs(wavelet.spectrum(count, gather.interval)))

    def with_noise(name: Component, traces: Traces) -> Traces:
        noise = fft.irfft(fft.rfft(random.standard_normal(traces.samples.shape)) * colour, count)
        noise *= level / _rms(noise)
        if name == Component.HYDROPHONE:
            return traces.with_samples(traces.samples + sizes[name] * noise)
        strongest = max(size for other, size in sizes.items() if other.quantity is name.quantity)
        return Traces.of(traces.samples + strongest * noise, flagged=~(traces.live | traces.silent))

    return gather.with_components({name: with_noise(name, traces) for name, traces in gather.components.items()})


def _rms(samples: Floats) -> float:
    return float(np.sqrt(np.sum(np.square(samples, dtype=float)) / max(samples.size, 1)))
