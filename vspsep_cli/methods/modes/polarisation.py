"""The directions in which plane P and S waves move the ground, from their slowness along the well.

ψ is the direction of travel from +z, for waves that travel away from the source: 0° is straight down and 180°
straight up. Slowness is in s/m, positive downward. Vectors are (r, z) along a new first axis; arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats


def travel_angle(slowness: ArrayLike, velocity: ArrayLike) -> Floats:
    """ψ in radians, from cos ψ = slowness × velocity. A wave too slow for its medium counts as vertical."""
    return np.arccos(np.clip(np.multiply(slowness, velocity), -1.0, 1.0))


def p_polarisation(slowness: ArrayLike, vp: ArrayLike) -> Floats:
    """(sin ψ, cos ψ): along the direction of travel."""
    angle = travel_angle(slowness, vp)
    return np.stack([np.sin(angle), np.cos(angle)])


def s_polarisation(slowness: ArrayLike, vs: ArrayLike) -> Floats:
    """(cos ψ, −sin ψ): across the direction of travel. Zero in water, where `vs` is 0."""
    angle = travel_angle(slowness, vs)
    return np.stack([np.cos(angle), -np.sin(angle)]) * np.greater(vs, 0)
