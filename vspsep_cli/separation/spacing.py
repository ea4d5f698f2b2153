"""How closely levels lie."""

import math

import numpy as np

from vspsep_cli.core.arrays import Floats

_SHORTEST_STEP = 200.0  # m·Hz; at the dominant frequency, a fifteenth of a wavelength in usual rock


def usual_spacing(depths: Floats) -> float:
    return float(np.median(np.diff(np.unique(depths))))


def interleaved_sets(depths: Floats, frequencies: Floats, power: Floats, levels: int) -> int:
    """Into how many sets to deal levels as dense as a fibre's, so that a run of `levels` still spans wavelengths."""
    dominant = np.average(frequencies[1:], weights=power[1:] + 1e-30)
    dense = _SHORTEST_STEP / dominant / (np.ptp(depths) / (len(depths) - 1))
    return max(min(int(dense), math.ceil(len(depths) / levels)), 1)
