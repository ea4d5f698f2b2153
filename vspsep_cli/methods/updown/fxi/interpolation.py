"""Levels that were not recorded, predicted from the plane waves that fit the others."""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.methods.updown.fxi.windows import LevelWindow, Solutions, Transform
from vspsep_cli.methods.updown.settings import FxiSettings

_SETTINGS = FxiSettings(window=48)  # shorter than the default, since a gap needs only the waves around it


def interpolated(spectra: Complexes, depths: Floats, frequencies: Floats, wanted: Floats) -> Complexes:
    """(level, frequency) at the `wanted` depths, which lie among the recorded `depths`."""

    def predict(window: LevelWindow, solutions: Solutions) -> tuple[Integers, Floats, Complexes]:
        own = depths[window.levels]
        # Interleaved windows stop short of the well's ends, so each reaches one step further.
        reach = np.ptp(own) / (len(own) - 1)
        inside = np.flatnonzero((wanted >= own[0] - reach) & (wanted <= own[-1] + reach))
        waves = np.hstack([basis.forward(amplitudes, wanted[inside]) for _, basis, amplitudes in solutions])
        return inside, np.interp(wanted[inside], own, window.share), waves

    sums, shares = np.zeros((len(wanted), len(frequencies)), spectra.dtype), np.zeros(len(wanted))
    for inside, share, waves in Transform.of(spectra, depths, frequencies, _SETTINGS).map(predict):
        sums[inside] += share[:, None] * waves
        shares[inside] += share
    return sums / np.maximum(shares, 1e-30)[:, None]
