"""Plane waves on a grid of wavenumbers that every frequency shares, to and from levels at any depths.

The grid is symmetric about zero, and the waves at ±ξ are made of one cosine and one sine. That is half the arithmetic
of a complex matrix product, and its rounding does not depend on which BLAS routines the environment selects.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, single_angles
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import COMPLEX_LANES, filled, load, store, times_i


class WavenumberStack:
    """Between amplitudes (wave, frequency) and spectra (level, frequency), by exp(-2πi ξ z).

    The `wavenumbers` ξ (cycles/m) rise through zero, and each has its negative among them.
    """

    def __init__(self, depths: Floats, wavenumbers: Floats) -> None:
        angles = single_angles(np.outer(wavenumbers[len(wavenumbers) // 2 :], depths))
        self._cosines, self._sines = np.cos(angles), np.sin(angles)

    def forward(self, amplitudes: Complexes | Floats) -> Complexes:
        """The sum of the waves at each level."""
        return _forward(self._cosines, self._sines, _wide_enough(amplitudes))[:, : amplitudes.shape[1]]

    def stack(self, spectra: Complexes) -> Complexes:
        """The adjoint of `forward`."""
        return _stack(self._cosines, self._sines, _wide_enough(spectra))[:, : spectra.shape[1]]


def _wide_enough(rows: np.ndarray) -> Complexes:
    if (missing := COMPLEX_LANES - rows.shape[1]) > 0:
        rows = np.pad(rows, ((0, 0), (0, missing)))
    return np.ascontiguousarray(rows, np.complex64)


# Both kernels make two rows at a time, to keep the processor's pipelines full. Where the rows or the frequencies do
# not divide evenly, the last ones are simply made twice.


@kernel
def _forward(cosines: Floats, sines: Floats, amplitudes: Complexes) -> Complexes:
    (waves, levels), count = cosines.shape, amplitudes.shape[1]
    spectra, pairs = np.empty((levels, count), np.complex64), np.empty((waves, 2, COMPLEX_LANES), np.complex64)
    for first in range(0, count, COMPLEX_LANES):
        at = min(first, count - COMPLEX_LANES)
        for wave in range(waves):
            down = load(amplitudes, (waves - 1 + wave, at))
            up = load(amplitudes, (waves - 1 - wave, at)) if wave else filled(0)
            store(pairs, (wave, 0, 0), up + down)
            store(pairs, (wave, 1, 0), times_i(up - down))
        for level in range(0, levels, 2):
            other = min(level + 1, levels - 1)
            even = odd = other_even = other_odd = filled(0)
            for wave in range(waves):
                total, difference = load(pairs, (wave, 0, 0)), load(pairs, (wave, 1, 0))
                even += filled(cosines[wave, level]) * total
                odd += filled(sines[wave, level]) * difference
                other_even += filled(cosines[wave, other]) * total
                other_odd += filled(sines[wave, other]) * difference
            store(spectra, (level, at), even + odd)
            store(spectra, (other, at), other_even + other_odd)
    return spectra


@kernel
def _stack(cosines: Floats, sines: Floats, spectra: Complexes) -> Complexes:
    (waves, levels), count = cosines.shape, spectra.shape[1]
    amplitudes = np.empty((2 * waves - 1, count), np.complex64)
    for first in range(0, count, COMPLEX_LANES):
        at = min(first, count - COMPLEX_LANES)
        for wave in range(0, waves, 2):
            other = min(wave + 1, waves - 1)
            even = odd = other_even = other_odd = filled(0)
            for level in range(levels):
                recorded = load(spectra, (level, at))
                even += filled(cosines[wave, level]) * recorded
                odd += filled(sines[wave, level]) * recorded
                other_even += filled(cosines[other, level]) * recorded
                other_odd += filled(sines[other, level]) * recorded
            store(amplitudes, (waves - 1 + wave, at), even + times_i(odd))
            store(amplitudes, (waves - 1 - wave, at), even - times_i(odd))
            store(amplitudes, (waves - 1 + other, at), other_even + times_i(other_odd))
            store(amplitudes, (waves - 1 - other, at), other_even - times_i(other_odd))
    return amplitudes
