"""The slant stack along any curves, in the frequency domain, where a delay is exact."""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import (
    COMPLEX_LANES,
    conjugate_product,
    filled,
    imaginary_parts,
    load,
    product,
    real_parts,
    store,
    times_i,
)


class CurveStack:
    """Between amplitudes (curve, frequency) and spectra (level, frequency), both C-contiguous and complex64.

    Each curve reaches each level with one of the `sizes`, after one of the `delays` (s); both are (curve, level).
    There are `count` frequencies, a multiple of `COMPLEX_LANES`, which lie `step` Hz apart from zero.
    """

    def __init__(self, delays: Floats, sizes: Floats, step: float, count: int) -> None:
        self._table = np.empty((count // COMPLEX_LANES, *delays.shape, COMPLEX_LANES), np.complex64)
        _fill(np.exp(-2j * np.pi * step * delays), np.ascontiguousarray(sizes, float), self._table)

    def forward(self, amplitudes: Complexes) -> Complexes:
        """The sum of the curves' waves at each level."""
        return _forward(self._table, amplitudes)

    def stack(self, spectra: Complexes) -> Complexes:
        """The adjoint of `forward`."""
        return _stack(self._table, spectra)

    def add_covariance(self, variances: Floats, matrices: Complexes) -> None:
        """Add what independent amplitudes, with a variance a curve, give to the lower triangles of `core.hermitian`."""
        _add_covariance(self._table, variances.astype(np.float32), matrices)


@kernel
def _fill(phase_steps: Complexes, sizes: Floats, table: Complexes) -> None:
    """Each frequency's phase is the last one's times a step, which spares a complex exponential for each."""
    blocks, curves, levels, lanes = table.shape
    block_step = np.empty((1, lanes), np.complex64)
    for curve in range(curves):
        for level in range(levels):
            power = 1 + 0j
            for lane in range(lanes):
                table[0, curve, level, lane] = sizes[curve, level] * power
                power *= phase_steps[curve, level]
            block_step[:] = power
            entry = load(table, (0, curve, level, 0))
            for block in range(1, blocks):
                entry = product(load(block_step, (0, 0)), entry)
                store(table, (block, curve, level, 0), entry)


@kernel
def _forward(table: Complexes, amplitudes: Complexes) -> Complexes:
    blocks, curves, levels, lanes = table.shape
    spectra = np.zeros((levels, blocks * lanes), np.complex64)
    for block in range(blocks):
        for curve in range(curves):
            amplitude = load(amplitudes, (curve, block * lanes))
            real, imaginary = real_parts(amplitude), imaginary_parts(amplitude)
            for level in range(levels):
                entry, at = load(table, (block, curve, level, 0)), (level, block * lanes)
                store(spectra, at, load(spectra, at) + real * entry + imaginary * times_i(entry))
    return spectra


@kernel
def _stack(table: Complexes, spectra: Complexes) -> Complexes:
    blocks, curves, levels, lanes = table.shape
    amplitudes = np.empty((curves, blocks * lanes), np.complex64)
    for block in range(blocks):
        for curve in range(curves):
            by_real = by_imaginary = filled(0)
            for level in range(levels):
                entry, recorded = load(table, (block, curve, level, 0)), load(spectra, (level, block * lanes))
                by_real += real_parts(entry) * recorded
                by_imaginary += imaginary_parts(entry) * recorded
            store(amplitudes, (curve, block * lanes), by_real - times_i(by_imaginary))
    return amplitudes


@kernel
def _add_covariance(table: Complexes, variances: Floats, matrices: Complexes) -> None:
    blocks, curves, levels, _ = table.shape
    for block in range(blocks):
        for column in range(levels):
            for row in range(column, levels):
                total = load(matrices, (block, row, column, 0))
                for curve in range(curves):
                    lag = conjugate_product(load(table, (block, curve, column, 0)), load(table, (block, curve, row, 0)))
                    total += filled(variances[curve]) * lag
                store(matrices, (block, row, column, 0), total)
