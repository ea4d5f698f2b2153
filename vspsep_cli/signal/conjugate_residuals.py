"""The conjugate-residual form of preconditioned conjugate gradients, whose misfit falls at every step."""

from collections.abc import Callable

import numpy as np

from vspsep_cli.core.arrays import Complexes

Operator = Callable[[Complexes], Complexes]


def solve(
    matrix: Operator, preconditioner: Operator, data: Complexes, guess: Complexes, iterations: int
) -> tuple[Complexes, Complexes]:
    """x for `matrix`(x) = `data`, from the best multiple of `guess`; and its preconditioned residual."""
    mapped = matrix(guess)
    size = _dot(guess, data) / _dot(guess, mapped)
    solution, remainder = size * guess, preconditioner(data - size * mapped)
    direction, image = np.zeros_like(data), np.zeros_like(data)  # the image is `matrix` of the direction
    previous = np.inf
    for _ in range(iterations):
        mapped = matrix(remainder)
        energy = _dot(remainder, mapped)
        direction = remainder + energy / previous * direction
        image = mapped + energy / previous * image
        preconditioned = preconditioner(image)
        step = energy / _dot(image, preconditioned)
        solution += step * direction
        remainder -= step * preconditioned
        previous = energy
    return solution, remainder


def _dot(left: Complexes, right: Complexes) -> float:
    """Never zero, so that a solve that is already exact takes an empty step."""
    return float(np.vdot(left, right).real) or 1e-30
