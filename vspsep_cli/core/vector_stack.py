"""The slant stack of two-component data in the frequency domain, where a delay is exact and may be complex."""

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

_NEGLIGIBLE = 1e-8  # a wave that has decayed this far is zero, since denormal numbers are slow


class VectorStack:
    """Between the amplitudes (part, wave, frequency) of some waves and the spectra (level, component, frequency).

    delays:  (wave, level), in seconds. A negative imaginary part makes the wave decay.
    motions: (part, component, wave, frequency). Each wave has two parts, which move the two components this much.

    The frequencies are `step` Hz apart from zero, and their count is a multiple of `COMPLEX_LANES`. Arrays are
    C-contiguous and complex64. An instance keeps its work space, so it serves one thread.
    """

    def __init__(self, delays: Complexes, step: float, motions: Complexes) -> None:
        self.motions = np.ascontiguousarray(motions, np.complex64)
        self.amplitude_shape = motions[:, 0].shape
        blocks = motions.shape[-1] // COMPLEX_LANES
        self._phases = np.empty((blocks, *delays.shape, COMPLEX_LANES), np.complex64)
        _fill_phases(np.exp(-2j * np.pi * step * delays), self._phases)
        self._work = np.empty((len(delays), 4, COMPLEX_LANES), np.complex64)

    def forward(self, amplitudes: Complexes, out: Complexes, motions: Complexes | None = None) -> Complexes:
        """The sum of the waves at each level, moving as other `motions` say if they are given."""
        _forward(self._phases, self.motions if motions is None else motions, amplitudes, self._work, out)
        return out

    def stack(self, spectra: Complexes, out: Complexes) -> Complexes:
        """The adjoint of `forward`."""
        _stack(self._phases, self.motions, spectra, out)
        return out

    def covariance(self, variances: Floats, out: Complexes) -> Complexes:
        """What independent amplitudes with these `variances` (part, wave) give between all pairs of traces.

        `out` is (block, trace, trace, lane), as `core.hermitian` takes it, and only its lower triangle is sure.
        """
        _covariance(self._phases, self.motions, variances, self._work, out)
        return out


@kernel
def _fill_phases(factors: Complexes, phases: Complexes) -> None:
    """The powers of each of `factors`, which spares a complex exponential for each frequency."""
    blocks, waves, levels, lanes = phases.shape
    powers = np.ones_like(factors)
    for block in range(blocks):
        for wave in range(waves):
            for lane in range(lanes):
                for level in range(levels):
                    power = powers[wave, level]
                    phases[block, wave, level, lane] = power
                    powers[wave, level] = (
                        power * factors[wave, level] * (abs(power.real) + abs(power.imag) > _NEGLIGIBLE)
                    )


@kernel
def _forward(phases: Complexes, motions: Complexes, amplitudes: Complexes, work: Complexes, out: Complexes) -> None:
    blocks, waves, levels, _ = phases.shape
    for block in range(blocks):
        at = block * COMPLEX_LANES
        for wave in range(waves):
            first, second = load(amplitudes, (0, wave, at)), load(amplitudes, (1, wave, at))
            for component in range(2):
                motion = product(load(motions, (0, component, wave, at)), first)
                store(work, (wave, component, 0), motion + product(load(motions, (1, component, wave, at)), second))
        for level in range(levels):
            r = r_quadrature = z = z_quadrature = filled(0)
            for wave in range(waves):
                phase = load(phases, (block, wave, level, 0))
                radial, vertical = load(work, (wave, 0, 0)), load(work, (wave, 1, 0))
                r += real_parts(phase) * radial
                z += real_parts(phase) * vertical
                r_quadrature += imaginary_parts(phase) * radial
                z_quadrature += imaginary_parts(phase) * vertical
            store(out, (level, 0, at), r + times_i(r_quadrature))
            store(out, (level, 1, at), z + times_i(z_quadrature))


@kernel
def _stack(phases: Complexes, motions: Complexes, spectra: Complexes, out: Complexes) -> None:
    blocks, waves, levels, _ = phases.shape
    for block in range(blocks):
        at = block * COMPLEX_LANES
        for wave in range(waves):
            r = r_quadrature = z = z_quadrature = filled(0)
            for level in range(levels):
                phase = load(phases, (block, wave, level, 0))
                radial, vertical = load(spectra, (level, 0, at)), load(spectra, (level, 1, at))
                r += real_parts(phase) * radial
                z += real_parts(phase) * vertical
                r_quadrature += imaginary_parts(phase) * radial
                z_quadrature += imaginary_parts(phase) * vertical
            r, z = r - times_i(r_quadrature), z - times_i(z_quadrature)
            for part in range(2):
                from_r = conjugate_product(load(motions, (part, 0, wave, at)), r)
                store(out, (part, wave, at), from_r + conjugate_product(load(motions, (part, 1, wave, at)), z))


@kernel
def _covariance(phases: Complexes, motions: Complexes, variances: Floats, work: Complexes, out: Complexes) -> None:
    blocks, waves, levels, _ = phases.shape
    for block in range(blocks):
        at = block * COMPLEX_LANES
        for wave in range(waves):
            rr = zz = zr = filled(0)
            for part in range(2):
                variance = filled(variances[part, wave])
                radial, vertical = load(motions, (part, 0, wave, at)), load(motions, (part, 1, wave, at))
                rr += variance * conjugate_product(radial, radial)
                zz += variance * conjugate_product(vertical, vertical)
                zr += variance * conjugate_product(radial, vertical)
            for place, moment in enumerate((real_parts(rr), real_parts(zz), real_parts(zr), imaginary_parts(zr))):
                store(work, (wave, place, 0), moment)
        for row in range(levels):
            for column in range(row + 1):
                rr = zz = zr = zr_quadrature = filled(0)
                for wave in range(waves):
                    lag = conjugate_product(load(phases, (block, wave, column, 0)), load(phases, (block, wave, row, 0)))
                    rr += lag * load(work, (wave, 0, 0))
                    zz += lag * load(work, (wave, 1, 0))
                    zr += lag * load(work, (wave, 2, 0))
                    zr_quadrature += lag * load(work, (wave, 3, 0))
                store(out, (block, 2 * row, 2 * column, 0), rr)
                store(out, (block, 2 * row, 2 * column + 1, 0), zr - times_i(zr_quadrature))
                store(out, (block, 2 * row + 1, 2 * column, 0), zr + times_i(zr_quadrature))
                store(out, (block, 2 * row + 1, 2 * column + 1, 0), zz)
