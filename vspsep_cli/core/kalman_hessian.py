"""Re Σ xᴴ C⁻¹ x′ over frequency, for each two of the things that may be added along the well. See `core.kalman`.

The filter does not expect an addition, so below its level the filter's waves are in error, and each further level
corrects part of that. An entry is the error that is left of the upper addition when it reaches the lower one, times the
gradients that the lower one gives a step just above it.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.jit import kernel


def hessian_of(
    phase_shift: Complexes,
    gain: Complexes,
    weight: Floats,
    precision: Floats,
    coupling: Complexes,
    levels: Integers,
    additions: Complexes,
) -> Floats:
    """The first five arguments are a `Smoother`'s fields."""
    errors, own, above = _responses(phase_shift, gain, weight, precision, coupling, levels, additions)
    return _hessian(phase_shift, gain, levels, real_rows(additions), real_rows(own), errors, above)


def real_rows(values: Complexes) -> Floats:
    """Each entry as one real row, so that the product of two rows is Re(aᴴb)."""
    return np.ascontiguousarray(values).reshape(len(values), -1).view(float)


@kernel
def _responses(
    phase_shift: Complexes,
    gain: Complexes,
    weight: Floats,
    precision: Floats,
    coupling: Complexes,
    levels: Integers,
    additions: Complexes,
) -> tuple[Floats, Complexes, Floats]:
    """For each addition: the errors just below its level, its gradients there, and those of the steps just above.

    The first and last are held as four rows, the real and imaginary parts of each wave, so that `_correct` vectorises.
    """
    shape = (len(levels), 4, weight.shape[1])
    errors, own, above = np.empty(shape), np.empty_like(additions), np.empty(shape)
    for a, i in enumerate(levels):
        for f in range(weight.shape[1]):
            recorded = additions[a, 0, f]
            down = additions[a, 1, f] - gain[i, 0, f] * recorded
            up = additions[a, 2, f] - gain[i, 1, f] * recorded
            errors[a, 0, f], errors[a, 1, f], errors[a, 2, f], errors[a, 3, f] = down.real, down.imag, up.real, up.imag

            by_down = precision[i, 1, f] * down + coupling[i, f] * up
            by_up = precision[i, 2, f] * up + np.conj(coupling[i, f]) * down
            by_noise = weight[i, f] * recorded - np.conj(gain[i, 0, f]) * by_down - np.conj(gain[i, 1, f]) * by_up
            own[a, 0, f], own[a, 1, f], own[a, 2, f] = by_noise, by_down, by_up

            by_down += by_noise
            by_up += np.conj(phase_shift[i, f]) * by_noise
            above[a, 0, f], above[a, 1, f] = by_down.real, by_down.imag
            above[a, 2, f], above[a, 3, f] = by_up.real, by_up.imag
    return errors, own, above


@kernel
def _hessian(
    phase_shift: Complexes,
    gain: Complexes,
    levels: Integers,
    additions: Floats,
    own: Floats,
    errors: Floats,
    above: Floats,
) -> Floats:
    hessian = np.empty((len(levels), len(levels)))
    flat_errors, flat_above = errors.reshape(len(errors), -1), above.reshape(len(above), -1)
    first = 0
    for i in range(len(phase_shift)):
        # The additions from `first` up to `last` are made at this level, and those before `first` above it.
        last = first
        while last < len(levels) and levels[last] == i:
            last += 1
        for a in range(first):
            # Three at a time share the reading of the error. At the end of the level, the last is repeated.
            for b in range(first, last, 3):
                c, d = min(b + 1, last - 1), min(b + 2, last - 1)
                hessian[a, b], hessian[a, c], hessian[a, d] = _dots(
                    flat_errors[a], flat_above[b], flat_above[c], flat_above[d]
                )
            _correct(phase_shift[i], gain[i], errors[a])
        for a in range(first, last):
            for b in range(a, last):
                hessian[a, b] = _dot(additions[a], own[b])
        first = last
    for a in range(len(levels)):
        hessian[a, :a] = hessian[:a, a]
    return hessian


@kernel
def _correct(phase_shift: Complexes, gain: Complexes, error: Floats) -> None:
    """One level's correction of an error, in place."""
    for f in range(len(phase_shift)):
        down, up = complex(error[0, f], error[1, f]), complex(error[2, f], error[3, f])
        innovation = down + phase_shift[f] * up
        down -= gain[0, f] * innovation
        up -= gain[1, f] * innovation
        error[0, f], error[1, f], error[2, f], error[3, f] = down.real, down.imag, up.real, up.imag


@kernel
def _dots(shared: Floats, first: Floats, second: Floats, third: Floats) -> tuple[float, float, float]:
    with_first = with_second = with_third = 0.0
    for k in range(len(shared)):
        with_first += shared[k] * first[k]
        with_second += shared[k] * second[k]
        with_third += shared[k] * third[k]
    return with_first, with_second, with_third


@kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total
