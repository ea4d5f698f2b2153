"""Smooth edges, in time or in frequency."""

import numpy as np

from vspsep_cli.core.arrays import Floats


def ramp(values: np.ndarray, zero: float, one: float) -> Floats:
    """A raised cosine from 0 at `zero` to 1 at `one`, and flat beyond them. If the two are one, a step up to it."""
    if zero == one:
        return (values >= one).astype(float)
    return np.sin(np.pi / 2 * np.clip((values - zero) / (one - zero), 0, 1)) ** 2
