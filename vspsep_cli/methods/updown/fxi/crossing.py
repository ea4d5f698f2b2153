"""Up from down on levels so coarse that the two waves alias onto each other.

Where the levels are half a wavelength apart, both waves have the same ξ and the stronger takes all. They still
differ in time: each is a few short events, and the downgoing ones follow the first breaks.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.updown.fan_filter import LevelSpectra
from vspsep_cli.methods.updown.statics import DirectArrival

_CROSSED_ENERGY = 0.01  # the share that must lie near the crossing, about that of the upgoing waves
_NEAR_CROSSING = 0.6  # of the frequency at which the waves cross, which varies with the velocity
_FADE_IN = (0.3, 0.5)  # likewise
_STACKED_LEVELS = 6.0  # the standard deviation of a Gaussian
_ENVELOPE_PERIODS = 0.3  # likewise
_SIGNIFICANCE = 0.15  # the share of the scatter's power that a stack holds by chance, with a margin
_SHARINGS = 3  # rounds in which the split by time is renewed
_BY_TIME = 0.5  # the weight of that split, against the one by wavenumber


def crossed_share(levels: LevelSpectra, arrival: DirectArrival) -> Floats | None:
    """How far each frequency should follow `crossed_upgoing`; None if no energy comes near the crossing."""
    steps = np.abs(np.diff(arrival.whole.delays))[np.diff(levels.depths) > 0]
    nearness = 2 * np.median(steps) * levels.band.frequencies  # 1 where up and down first coincide
    power = np.square(np.abs(levels.values)).sum(axis=0)
    if power[nearness > _NEAR_CROSSING].sum() < _CROSSED_ENERGY * power.sum():
        return None
    return np.interp(nearness, _FADE_IN, (0, 1)).astype(np.float32)


def crossed_upgoing(
    levels: LevelSpectra, arrival: DirectArrival, split: Callable[[Complexes], list[Complexes]]
) -> Complexes:
    """The strong downgoing events are taken out first, so that `split` meets an up and a down wave of one size."""
    band = levels.band
    length = fft.next_fast_len(2 * band.count)
    width = _ENVELOPE_PERIODS * arrival.whole.period * length / (band.length * band.interval)

    def analytic(spectra: Complexes) -> Complexes:
        return fft.ifft(spectra, length)

    def spectra(traces: Complexes) -> Complexes:
        return fft.fft(traces)[:, : band.count]

    def power(traces: Complexes) -> Floats:
        return gaussian_filter1d(np.square(np.abs(traces)), width, mode="wrap") + np.float32(1e-20)

    moveout = arrival.whole.spectra(band.frequencies) / levels.errors
    strong = spectra(_flat_events(analytic(levels.values / moveout), power)) * moveout
    weak, by_wavenumber = split(levels.values - strong)

    up, both = by_wavenumber, by_wavenumber + weak
    for _ in range(_SHARINGS):
        up_power, down_power = power(analytic(up)), power(analytic(both - up))
        by_time = spectra(analytic(both) * (up_power / (up_power + down_power)))
        up = by_wavenumber + _BY_TIME * (by_time - by_wavenumber)
    return up


def _flat_events(traces: Complexes, power: Callable[[Complexes], Floats]) -> Complexes:
    """A running stack that spares the levels which another event crosses, kept where it stands out from chance."""

    def stacked(values: np.ndarray) -> np.ndarray:
        return gaussian_filter1d(values, _STACKED_LEVELS, axis=0)

    scatter = power(traces - stacked(traces))
    weights = 1 / (scatter + 0.3 * np.square(stacked(np.sqrt(scatter))))
    total = stacked(weights)
    stack = stacked(weights * traces) / total
    chance = _SIGNIFICANCE * stacked(weights * power(traces - stack)) / total
    return stack * np.maximum(1 - chance / power(stack), 0)
