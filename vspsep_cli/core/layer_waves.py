"""P and SV plane waves in a stack of layers, by the reflection recursion of Kennett and Kerry (1979).

`s` is the Laplace variable and `k` the horizontal wavenumber. A wave falls off as exp(-γ·distance), with
γ² = k² + s²/velocity². Unit P and S waves move by (k, γp) and (γs, k), across and along the direction in which they
leave, so looking up from the source is the same sum as looking down.

Wavenumbers are taken `_LANES` at a time, and the inner loops hold only arithmetic, so that they vectorise.
"""

import math

import numpy as np
from numba.extending import register_jitable

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.jit import kernel

# A path away from the source is a row a step: enter this medium, go this far, and report to this receiver, if any.
# It is complex for the sake of the velocities of absorbing rock.
VP, VS, DENSITY, LENGTH, RECEIVER = range(5)
NO_RECEIVER = -1  # in the RECEIVER column of a step that ends at none
FLUID_VS = 1e-4  # m/s. A solid this soft slips like a fluid, and needs no equations of its own.
FADED = 16.0  # nepers, after which an evanescent wave is dropped

# The fields that a receiver reports. Those of the upgoing waves are mirrored, like the waves themselves.
ACROSS, ALONG, P_AMPLITUDE, S_AMPLITUDE = range(4)
DOWN, UP = range(2)

_LANES = 32  # wavenumbers; the state of that many stays in a core's first cache
# Where each quantity starts in the state of a recursion. Fixed places tell the compiler that none overlap.
_REFLECTION, _TRANSFER, _GAMMA, _PHASE, _STATE = (_LANES * row for row in (0, 4, 8, 10, 12))

Pair = tuple[complex, complex]  # P, S
Matrix = tuple[complex, complex, complex, complex]  # by rows

_inlined = register_jitable(forceinline=True)


@kernel
def layer_waves(above: Complexes, below: Complexes, s: complex, k: Floats, emitted: Complexes, fields: Floats) -> None:
    """Fill `fields` (field, direction, receiver, real or imaginary, wavenumber), which must start as zeros.

    Each path starts with a step of no length in the source's medium, and ends in a half-space.
    `emitted` is (direction, P or S, wavenumber), and `k` must not fall in size.
    """
    saved_above = np.empty((_count_stops(above), _PHASE), np.complex128)
    saved_below = np.empty((_count_stops(below), _PHASE), np.complex128)
    rising, sinking = np.zeros(2 * _LANES, np.complex128), np.zeros(2 * _LANES, np.complex128)
    lanes = np.empty(_LANES)
    for first in range(0, len(k), _LANES):
        count = min(_LANES, len(k) - first)
        for lane in range(_LANES):
            lanes[lane] = k[first + min(lane, count - 1)]
        upward, downward = _within_reach(above, s, lanes[0]), _within_reach(below, s, lanes[0])
        _reflect(upward, s, lanes, saved_above)
        _reflect(downward, s, lanes, saved_below)
        for lane in range(count):
            at = first + lane
            up, down = (emitted[UP, 0, at], emitted[UP, 1, at]), (emitted[DOWN, 0, at], emitted[DOWN, 1, at])
            roof, floor = _matrix(saved_above[0], _REFLECTION + lane), _matrix(saved_below[0], _REFLECTION + lane)
            a, b, c, d = _product(roof, floor)
            down = _applied(_inverse((1 - a, -b, -c, 1 - d)), _sum(down, _applied(roof, up)))
            _put_pair(sinking, lane, down)
            _put_pair(rising, lane, _sum(up, _applied(floor, down)))
        for way, (path, saved, waves) in enumerate(((downward, saved_below, sinking), (upward, saved_above, rising))):
            _transmit(path, lanes, saved, waves, way, fields, first)


@kernel
def _count_stops(path: Complexes) -> int:
    """The source and the receivers."""
    count = 1
    for step in path:
        count += step[RECEIVER].real != NO_RECEIVER
    return count


@kernel
def _within_reach(path: Complexes, s: complex, k: float) -> Complexes:
    """The steps before even the slowest wave has faded."""
    decay = 0.0
    for index, step in enumerate(path):
        slowest = step[VS].real if step[VS].real > FLUID_VS else step[VP].real
        decay += step[LENGTH].real * math.sqrt(max(k**2 - (s.imag / slowest) ** 2, 0.0))
        if decay > FADED and index + 1 < len(path):
            return path[: index + 1]
    return path


@kernel
def _reflect(path: Complexes, s: complex, k: Floats, saved: Complexes) -> None:
    """Work back to the source. At each stop, save the reflection from beyond it and the transfer to the next stop."""
    state = np.zeros(_STATE, np.complex128)
    for lane in range(_LANES):
        _put_pair(state, _GAMMA + lane, _gammas(k[lane], (s / path[-1, VP]) ** 2, (s / path[-1, VS]) ** 2))
    stop = _count_stops(path)
    phase_length = -1.0
    for index in range(len(path) - 1, -1, -1):
        step = path[index]
        if step[RECEIVER].real != NO_RECEIVER or index == 0:
            stop -= 1
            for at in range(_PHASE):
                saved[stop, at] = state[at]
            for lane in range(_LANES):
                _put_matrix(state, _TRANSFER + lane, (1 + 0j, 0j, 0j, 1 + 0j))
        if step[LENGTH].real > 0:
            if abs(step[LENGTH].real - phase_length) > 1e-9:  # evenly spaced levels in one layer share their phases
                phase_length = step[LENGTH].real
                for at in range(2 * _LANES):
                    state[_PHASE + at] = _exponential(state[_GAMMA + at], phase_length)
            _travel(state)
        near = path[max(index - 1, 0)]
        if near[VP] != step[VP] or near[VS] != step[VS] or near[DENSITY] != step[DENSITY]:
            _cross(state, near, step, s, k)
            phase_length = -1.0


@kernel
def _travel(state: Complexes) -> None:
    for lane in range(_LANES):
        p, s = _pair(state, _PHASE + lane)
        a, b, c, d = _matrix(state, _REFLECTION + lane)
        _put_matrix(state, _REFLECTION + lane, (a * (p * p), b * (p * s), c * (p * s), d * (s * s)))
        a, b, c, d = _matrix(state, _TRANSFER + lane)
        _put_matrix(state, _TRANSFER + lane, (a * p, b * s, c * p, d * s))


@kernel
def _cross(state: Complexes, near: Complexes, far: Complexes, s: complex, k: Floats) -> None:
    """Come back over a boundary, where `even` carries the sum of the two directions and `odd` their difference."""
    p_term, s_term = (s / near[VP]) ** 2, (s / near[VS]) ** 2
    ratio = far[DENSITY] / near[DENSITY]
    stiffening = 2 * (ratio * far[VS] ** 2 - near[VS] ** 2) / s**2
    for lane in range(_LANES):
        far_p, far_s = _pair(state, _GAMMA + lane)
        near_p, near_s = _gammas(k[lane], p_term, s_term)
        over_p, over_s = _reciprocal(near_p), _reciprocal(near_s)
        slope = _scaled(stiffening, k[lane])
        shift = _scaled(slope, k[lane])
        coupling = _scaled(1 - ratio - shift, k[lane])
        even = (ratio + shift, far_s * slope, coupling * over_s, far_s * over_s * (1 - shift))
        odd = (far_p * over_p * (1 - shift), coupling * over_p, far_p * slope, ratio + shift)
        a, b, c, d = _matrix(state, _REFLECTION + lane)
        plus, minus = _product(even, (1 + a, b, c, 1 + d)), _product(odd, (1 - a, -b, -c, 1 - d))
        transmission = _inverse(_blend(plus, minus, 1.0))
        _put_matrix(state, _REFLECTION + lane, _product(_blend(plus, minus, -1.0), transmission))
        _put_matrix(state, _TRANSFER + lane, _product(_matrix(state, _TRANSFER + lane), transmission))
        _put_pair(state, _GAMMA + lane, (near_p, near_s))


@kernel
def _transmit(
    path: Complexes, k: Floats, saved: Complexes, waves: Complexes, way: int, out: Floats, first: int
) -> None:
    """Carry the `waves` that leave the source from stop to stop, and report the fields at each."""
    fields = np.empty(8 * _LANES, np.complex128)
    count = min(_LANES, out.shape[-1] - first)
    stop = 0
    for step in path:
        if step[RECEIVER].real == NO_RECEIVER:
            continue
        last, here, shear = saved[stop], saved[stop + 1], 1.0 if step[VS].real > FLUID_VS else 0.0
        stop += 1
        for lane in range(_LANES):
            leaving = _applied(_matrix(last, _TRANSFER + lane), _pair(waves, lane))
            returning = _applied(_matrix(here, _REFLECTION + lane), leaving)
            _put_pair(waves, lane, leaving)
            gammas = _pair(here, _GAMMA + lane)
            _put_matrix(fields, lane, _fields(leaving, k[lane], gammas, shear))
            _put_matrix(fields, 4 * _LANES + lane, _fields(returning, k[lane], gammas, shear))
        for row in range(8):
            parts = out[row % 4, way if row < 4 else 1 - way, int(step[RECEIVER].real)]
            real, imaginary, values = parts[0, first:], parts[1, first:], fields[row * _LANES :]
            for lane in range(count):
                real[lane], imaginary[lane] = values[lane].real, values[lane].imag


@_inlined
def _fields(waves: Pair, k: float, gammas: Pair, shear: float) -> Matrix:
    p, s = waves[0], _scaled(waves[1], shear)
    return _scaled(p, k) + gammas[1] * s, gammas[0] * p + _scaled(s, k), p, s


@_inlined
def _gammas(k: float, p_term: complex, s_term: complex) -> Pair:
    return _root(k * k + p_term), _root(k * k + s_term)


@_inlined
def _root(z: complex) -> complex:
    """The square root of a number in the upper half plane."""
    larger = math.sqrt(0.5 * (math.sqrt(z.real**2 + z.imag**2) + abs(z.real)))
    smaller = 0.5 * z.imag / larger
    return complex(larger if z.real >= 0 else smaller, smaller if z.real >= 0 else larger)


@_inlined
def _exponential(gamma: complex, length: float) -> complex:
    """exp(-γ·length), as the 32nd power of a short series."""
    turns = gamma.imag * length / (2 * math.pi)
    z = complex(-min(gamma.real * length, 40.0) / 32, (np.floor(turns + 0.5) - turns) * (2 * math.pi / 32))
    z = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * (1 / 720 + _scaled(z, 1 / 5040)))))))
    for _ in range(5):
        z *= z
    return z


@_inlined
def _scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@_inlined
def _reciprocal(z: complex) -> complex:
    return _scaled(z.conjugate(), 1 / (z.real**2 + z.imag**2))


@_inlined
def _sum(x: Pair, y: Pair) -> Pair:
    return x[0] + y[0], x[1] + y[1]


@_inlined
def _applied(m: Matrix, x: Pair) -> Pair:
    return m[0] * x[0] + m[1] * x[1], m[2] * x[0] + m[3] * x[1]


@_inlined
def _product(m: Matrix, n: Matrix) -> Matrix:
    (a, c), (b, d) = _applied(m, (n[0], n[2])), _applied(m, (n[1], n[3]))
    return a, b, c, d


@_inlined
def _inverse(m: Matrix) -> Matrix:
    scale = _reciprocal(m[0] * m[3] - m[1] * m[2])
    return m[3] * scale, -m[1] * scale, -m[2] * scale, m[0] * scale


@_inlined
def _blend(m: Matrix, n: Matrix, sign: float) -> Matrix:
    """(m + sign·n) / 2."""
    return (
        _scaled(m[0] + _scaled(n[0], sign), 0.5),
        _scaled(m[1] + _scaled(n[1], sign), 0.5),
        _scaled(m[2] + _scaled(n[2], sign), 0.5),
        _scaled(m[3] + _scaled(n[3], sign), 0.5),
    )


@_inlined
def _pair(values: Complexes, at: int) -> Pair:
    return values[at], values[at + _LANES]


@_inlined
def _matrix(values: Complexes, at: int) -> Matrix:
    return values[at], values[at + _LANES], values[at + 2 * _LANES], values[at + 3 * _LANES]


@_inlined
def _put_pair(values: Complexes, at: int, x: Pair) -> None:
    values[at], values[at + _LANES] = x


@_inlined
def _put_matrix(values: Complexes, at: int, m: Matrix) -> None:
    values[at], values[at + _LANES], values[at + 2 * _LANES], values[at + 3 * _LANES] = m
