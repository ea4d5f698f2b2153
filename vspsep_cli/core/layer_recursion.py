"""Plane P and S waves carried through a stack of layers, with every reflection and conversion (Kennett, 1974).

A wave's path is a list of events, each a boundary or a stop where its amplitudes are wanted. Going back along the path
gives the 2 × 2 reflection from all that lies beyond each event; going on then gives the waves. Nothing here knows
which way is down. The frequencies are in the lanes, since a plane wave's coefficients are the same for them all.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import (
    COMPLEX_LANES,
    Lanes,
    conjugate_product,
    filled,
    inlined,
    load,
    product,
    real_parts,
    store,
    times_i,
)

BOUNDARY = -1
_ONES = np.ones(COMPLEX_LANES, np.complex64)
_SHIFT = 2  # the place of a stop's own delay, after those of P and S
_FLOOR = 1e-9  # added to a wave that decays, since denormal numbers are slow


@kernel
def carry(
    stops: Integers, crossings: Complexes, cycles: Complexes, modes: Integers, kinds: Integers, out: Complexes
) -> None:
    """Fill `out` (wave, stop, kind, frequency), for unit waves of `modes` at the first event.

    stops:     for each event, the number of its stop, or `BOUNDARY`.
    crossings: (wave, boundary, 4, 4), the onward and returning amplitudes before a boundary from those beyond it.
    cycles:    (wave, event, 3), delays times the step of frequency: of P and S since the last event, and of the output.
    kinds:     where in `out` go the onward P and S, and the returning P and S.
    """
    phases = np.empty((len(stops), 3, COMPLEX_LANES), np.complex64)
    strides = np.empty((len(stops), 3), np.complex64)
    saved = np.empty((len(stops), 2, 2, COMPLEX_LANES), np.complex64)
    work = np.empty((3, 2, 2, COMPLEX_LANES), np.complex64)
    for wave in range(len(modes)):
        _start_phases(cycles[wave], phases, strides)
        for at in range(0, out.shape[-1], COMPLEX_LANES):
            _reflect(stops, crossings[wave], phases, work, saved)
            _transmit(stops, saved, phases, modes[wave], kinds, out[wave], at)
            for event in range(len(stops)):
                for place in range(3):
                    store(phases, (event, place, 0), scaled(strides[event, place], load(phases, (event, place, 0))))


@kernel
def _start_phases(cycles: Complexes, phases: Complexes, strides: Complexes) -> None:
    """The first lanes of frequencies, and the factor to the next, which spare an exponential for each frequency."""
    for event in range(len(cycles)):
        for place in range(3):
            factor, phase = np.exp(-2j * np.pi * cycles[event, place]), 1 + 0j
            for lane in range(COMPLEX_LANES):
                phases[event, place, lane] = phase
                phase *= factor
            strides[event, place] = phase


@kernel
def _reflect(stops: Integers, crossings: Complexes, phases: Complexes, work: Complexes, saved: Complexes) -> None:
    """Save the reflection from beyond each stop, and the transmission across each boundary."""
    reflection, boundary = work[2], len(crossings)
    reflection[:] = 0
    for event in range(len(stops) - 1, -1, -1):
        if stops[event] == BOUNDARY:
            boundary -= 1
            _cross(crossings[boundary], work, saved[event])
        for row in range(2):
            for column in range(2):
                entry = load(reflection, (row, column, 0))
                if stops[event] != BOUNDARY:
                    store(saved, (event, row, column, 0), entry)
                there_and_back = product(load(phases, (event, row, 0)), load(phases, (event, column, 0)))
                store(reflection, (row, column, 0), product(there_and_back, entry))


@kernel
def _cross(crossing: Complexes, work: Complexes, transmission: Complexes) -> None:
    """With Q the crossing and R = `work[2]`: T = (Q₁₁ + Q₁₂ R)⁻¹, and R becomes (Q₂₁ + Q₂₂ R) T."""
    one = load(_ONES, (0,))
    for row in range(4):
        for column in range(2):
            entry = scaled(crossing[row, column], one)
            for inner in range(2):
                entry += scaled(crossing[row, 2 + inner], load(work, (2, inner, column, 0)))
            store(work, (row // 2, row % 2, column, 0), entry)
    a, b, c, d = load(work, (0, 0, 0, 0)), load(work, (0, 0, 1, 0)), load(work, (0, 1, 0, 0)), load(work, (0, 1, 1, 0))
    determinant = product(a, d) - product(b, c)
    reciprocal = conjugate_product(determinant, one) / real_parts(conjugate_product(determinant, determinant))
    for place, entry in enumerate((d, filled(0) - b, filled(0) - c, a)):
        store(transmission, (place // 2, place % 2, 0), product(reciprocal, entry))
    for row in range(2):
        for column in range(2):
            by_p = product(load(work, (1, row, 0, 0)), load(transmission, (0, column, 0)))
            by_s = product(load(work, (1, row, 1, 0)), load(transmission, (1, column, 0)))
            store(work, (2, row, column, 0), by_p + by_s)


@kernel
def _transmit(
    stops: Integers, saved: Complexes, phases: Complexes, mode: int, kinds: Integers, out: Complexes, at: int
) -> None:
    p, s = filled(1 - mode) * load(_ONES, (0,)), filled(mode) * load(_ONES, (0,))
    for event, stop in enumerate(stops):
        p = product(load(phases, (event, 0, 0)), p) + filled(_FLOOR)
        s = product(load(phases, (event, 1, 0)), s) + filled(_FLOOR)
        next_p = product(load(saved, (event, 0, 0, 0)), p) + product(load(saved, (event, 0, 1, 0)), s)
        next_s = product(load(saved, (event, 1, 0, 0)), p) + product(load(saved, (event, 1, 1, 0)), s)
        if stop == BOUNDARY:
            p, s = next_p, next_s
        else:
            for place, amplitude in enumerate((p, s, next_p, next_s)):
                store(out, (stop, kinds[place], at), product(load(phases, (event, _SHIFT, 0)), amplitude))


@inlined
def scaled(number: complex, lanes: Lanes) -> Lanes:
    """Complex lanes times one complex number."""
    return filled(number.real) * lanes + filled(number.imag) * times_i(lanes)
