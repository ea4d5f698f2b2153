"""Two waves of one speed that cross a run of levels in opposite directions, as in a hole's fluid or its casing."""

import numpy as np

from vspsep_cli.core.arrays import Complexes

_DAMPING = 0.02  # for frequencies at which the two look alike


def opposed_waves(spectra: Complexes, turns: Complexes) -> Complexes:
    """(down or up, frequency), by least squares. The `turns` (level, frequency) flatten the downgoing one."""
    down, up, alike = (np.sum(each, axis=0) for each in (spectra * turns, spectra * turns.conj(), turns * turns))
    count = np.float32((1 + _DAMPING) * len(turns))
    waves = np.array([count * down - alike * up, count * up - alike.conj() * down])
    return waves / (count**2 - np.square(np.abs(alike)))
