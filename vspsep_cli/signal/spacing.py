"""How closely levels lie."""

import math

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.signal.spectra import mean_frequency

_SHORTEST_STEP = 200.0  # m·Hz; at the mean frequency, a fifteenth of a wavelength in usual rock


def usual_spacing(depths: Floats) -> float:
    return float(np.median(np.diff(np.unique(depths))))


def interleaved_sets(depths: Floats, frequencies: Floats, power: Floats, levels: int) -> int:
    """Into how many sets to deal levels as dense as a fibre's, so that a run of `levels` still spans wavelengths."""
    dense = _SHORTEST_STEP / mean_frequency(frequencies[1:], power[1:]) / (np.ptp(depths) / (len(depths) - 1))
    return max(min(int(dense), math.ceil(len(depths) / levels)), 1)
