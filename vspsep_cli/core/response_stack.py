"""The stack of two-component spectra over waves whose response at each trace is given, whatever its moveout."""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import COMPLEX_LANES, filled, imaginary_parts, load, real_parts, store, times_i


class ResponseStack:
    """Between the amplitudes (part, wave, frequency) of some waves and the spectra (level, r or z, frequency).

    `responses` (block, wave, level, r or z, lane) are the motions of each wave's first part, with the frequencies in
    blocks of `COMPLEX_LANES`. Its second part moves at a right angle to that: (z, −r) for (r, z). Arrays are
    C-contiguous and complex64.
    """

    def __init__(self, responses: Complexes) -> None:
        self.responses = responses
        self.amplitude_shape = (2, responses.shape[1], len(responses) * COMPLEX_LANES)

    def forward(self, amplitudes: Complexes, out: Complexes) -> Complexes:
        """The sum of the waves at each level."""
        _forward(self.responses, amplitudes, out)
        return out

    def stack(self, spectra: Complexes, out: Complexes) -> Complexes:
        """The adjoint of `forward`."""
        _stack(self.responses, spectra, out)
        return out

    def covariance(self, variances: Floats, out: Complexes) -> Complexes:
        """Between all pairs of traces, of independent amplitudes whose `variances` (part, wave) are in one ratio.

        `out` is (block, trace, trace, lane), as `core.hermitian` takes it, and only its lower triangle is sure.
        """
        _covariance(
            self.responses, variances[0].astype(np.float32), float(variances[1].sum() / variances[0].sum()), out
        )
        return out


@kernel
def _forward(responses: Complexes, amplitudes: Complexes, out: Complexes) -> None:
    blocks, waves, levels = responses.shape[:3]
    sums = np.empty((levels, 2, COMPLEX_LANES), np.complex64)
    for block in range(blocks):
        at = block * COMPLEX_LANES
        sums[:] = 0
        for wave in range(waves):
            along, across = load(amplitudes, (0, wave, at)), load(amplitudes, (1, wave, at))
            a, b, c, d = real_parts(along), imaginary_parts(along), real_parts(across), imaginary_parts(across)
            for level in range(levels):
                r, z = load(responses, (block, wave, level, 0, 0)), load(responses, (block, wave, level, 1, 0))
                store(sums, (level, 0, 0), load(sums, (level, 0, 0)) + a * r + c * z + times_i(b * r + d * z))
                store(sums, (level, 1, 0), load(sums, (level, 1, 0)) + a * z - c * r + times_i(b * z - d * r))
        for level in range(levels):
            for component in range(2):
                store(out, (level, component, at), load(sums, (level, component, 0)))


@kernel
def _stack(responses: Complexes, spectra: Complexes, out: Complexes) -> None:
    blocks, waves, levels = responses.shape[:3]
    parts = np.empty((levels, 2, 2, COMPLEX_LANES), np.complex64)
    for block in range(blocks):
        at = block * COMPLEX_LANES
        for level in range(levels):
            for component in range(2):
                store(parts, (level, component, 0, 0), real_parts(load(spectra, (level, component, at))))
                store(parts, (level, component, 1, 0), imaginary_parts(load(spectra, (level, component, at))))
        for wave in range(waves):
            a = b = c = d = filled(0)  # the responses times the real and imaginary parts of the data, along and across
            for level in range(levels):
                r, z = load(responses, (block, wave, level, 0, 0)), load(responses, (block, wave, level, 1, 0))
                a = a + r * load(parts, (level, 0, 0, 0)) + z * load(parts, (level, 1, 0, 0))
                b = b + r * load(parts, (level, 0, 1, 0)) + z * load(parts, (level, 1, 1, 0))
                c = c + z * load(parts, (level, 0, 0, 0)) - r * load(parts, (level, 1, 0, 0))
                d = d + z * load(parts, (level, 0, 1, 0)) - r * load(parts, (level, 1, 1, 0))
            store(out, (0, wave, at), (a - times_i(b)) * load(_CONJUGATE, (0,)))
            store(out, (1, wave, at), (c - times_i(d)) * load(_CONJUGATE, (0,)))


_CONJUGATE = np.full(COMPLEX_LANES, 1 - 1j, np.complex64)  # lane by lane, it changes the sign of imaginary parts


@kernel
def _covariance(responses: Complexes, variances: Floats, across: float, out: Complexes) -> None:
    blocks, waves, levels = responses.shape[:3]
    weighted = np.empty((waves, 2, 2, COMPLEX_LANES), np.complex64)
    sums = np.empty((2, 2, COMPLEX_LANES), np.complex64)
    for block in range(blocks):
        for column in range(levels):
            for wave in range(waves):
                for component in range(2):
                    response = filled(variances[wave]) * load(responses, (block, wave, column, component, 0))
                    store(weighted, (wave, component, 0, 0), real_parts(response))
                    store(weighted, (wave, component, 1, 0), imaginary_parts(response))
            for row in range(column, levels):
                for first in range(2):
                    a = b = c = d = filled(0)
                    for wave in range(waves):
                        response = load(responses, (block, wave, row, first, 0))
                        a += response * load(weighted, (wave, 0, 0, 0))
                        b += response * load(weighted, (wave, 0, 1, 0))
                        c += response * load(weighted, (wave, 1, 0, 0))
                        d += response * load(weighted, (wave, 1, 1, 0))
                    store(sums, (first, 0, 0), a - times_i(b))
                    store(sums, (first, 1, 0), c - times_i(d))
                for first in range(2):
                    for second in range(2):
                        turned = filled(across if first == second else -across) * load(sums, (1 - first, 1 - second, 0))
                        store(
                            out,
                            (block, 2 * row + first, 2 * column + second, 0),
                            load(sums, (first, second, 0)) + turned,
                        )
