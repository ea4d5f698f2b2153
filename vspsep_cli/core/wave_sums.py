"""From the amplitudes of P and S, going down and up, to the motion of the ground.

amplitudes: (wave, level, kind, frequency), where the kinds are P down, P up, S down and S up.
motions:    (wave, level, kind, r or z), of a unit amplitude in a plane wave.
radians:    (wave, level): the horizontal wavenumber times the offset, for each step of frequency.

A point source sends conical waves, whose z follows the Hankel function H0 and whose r and S follow H1. At a phase φ
their ratio is 1 + 1 / (2iφ) far from the axis; close to it, or with no offset known, that correction fades out.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import COMPLEX_LANES, REAL_LANES, Lanes, filled, inlined, load, product, store, times_i
from vspsep_cli.core.layer_recursion import scaled

_STEPS = np.arange(COMPLEX_LANES, dtype=np.float32).repeat(2)  # the frequency of each lane in a block


def energies(amplitudes: Complexes, motions: Complexes, weights: Floats) -> Floats:
    """Of each wave: summed over kinds, and a mean over levels and, with these `weights`, over frequencies."""
    return _energies(amplitudes, np.square(np.abs(motions)).sum(axis=-1), _paired(weights)) / amplitudes.shape[1]


def responses(amplitudes: Complexes, motions: Complexes, radians: Floats, sizes: Floats) -> Complexes:
    """(block, wave, level, r or z, lane): the motion of all kinds together, times `sizes` (wave, frequency)."""
    waves, levels, _, count = amplitudes.shape
    out = np.empty((count // COMPLEX_LANES, waves, levels, 2, COMPLEX_LANES), np.complex64)
    _responses(amplitudes, motions, radians, _paired(sizes), out)
    return out


def by_kind(
    amplitudes: Complexes,
    motions: Complexes,
    radians: Floats,
    spectra: Complexes,
    gains: Floats,
    shares: Complexes,
    directions: Integers,
) -> Complexes:
    """(level, kind, r or z or amplitude, frequency): the sum of the waves, with `spectra` (part, wave, frequency).

    A wave's second part moves at a right angle to its first, and has no amplitude. Amplitudes are multiplied by `gains`
    (wave, level, kind). Of what travels against a wave's direction, all but the `shares` (wave, level, mode) count as
    travelling with it.
    """
    out = np.zeros((*amplitudes.shape[1:3], 3, amplitudes.shape[-1]), np.complex64)
    _by_kind(amplitudes, motions, radians, np.ascontiguousarray(spectra), gains, shares, directions, out)
    return out


def _paired(values: Floats) -> Floats:
    """Each twice over, to scale the real and imaginary lanes of a frequency."""
    return values.astype(np.float32).repeat(2, axis=-1)


@kernel
def _energies(amplitudes: Complexes, sizes: Floats, weights: Floats) -> Floats:
    waves, levels, kinds, count = amplitudes.shape
    out, lanes = np.empty(waves), np.empty(REAL_LANES, np.float32)
    for wave in range(waves):
        total = filled(0)
        for level in range(levels):
            for kind in range(kinds):
                for at in range(0, count, COMPLEX_LANES):
                    amplitude = load(amplitudes, (wave, level, kind, at))
                    total += amplitude * amplitude * load(weights, (2 * at,)) * filled(sizes[wave, level, kind])
        store(lanes, (0,), total)
        out[wave] = lanes.sum()
    return out


@kernel
def _responses(amplitudes: Complexes, motions: Complexes, radians: Floats, sizes: Floats, out: Complexes) -> None:
    waves, levels, kinds, _ = amplitudes.shape
    for wave in range(waves):
        for level in range(levels):
            for block in range(len(out)):
                at = block * COMPLEX_LANES
                r = z = filled(0)
                for kind in range(kinds):
                    amplitude = load(amplitudes, (wave, level, kind, at))
                    r += scaled(motions[wave, level, kind, 0], amplitude)
                    z += scaled(motions[wave, level, kind, 1], amplitude)
                size = load(sizes, (wave, 2 * at))
                store(out, (block, wave, level, 0, 0), size * (r - _lag(radians[wave, level], at) * times_i(r)))
                store(out, (block, wave, level, 1, 0), size * z)


@kernel
def _by_kind(
    amplitudes: Complexes,
    motions: Complexes,
    radians: Floats,
    spectra: Complexes,
    gains: Floats,
    shares: Complexes,
    directions: Integers,
    out: Complexes,
) -> None:
    waves, levels, kinds, count = amplitudes.shape
    for level in range(levels):
        for wave in range(waves):
            for at in range(0, count, COMPLEX_LANES):
                lag = _lag(radians[wave, level], at)
                along, across = load(spectra, (0, wave, at)), load(spectra, (1, wave, at))
                for kind in range(kinds):
                    mode = kind // 2
                    returning = 2 * mode + 1 - directions[wave]
                    moved = scaled(1 - shares[wave, level, mode], load(amplitudes, (wave, level, returning, at)))
                    plane = load(amplitudes, (wave, level, kind, at)) + filled(-1 if kind == returning else 1) * moved
                    conical = plane - lag * times_i(plane)
                    r = scaled(motions[wave, level, kind, 0], conical)
                    z = scaled(motions[wave, level, kind, 1], plane)
                    scalar = filled(gains[wave, level, kind]) * product(along, conical if mode else plane)
                    parts = (product(along, r) + product(across, z), product(along, z) - product(across, r), scalar)
                    for place, part in enumerate(parts):
                        store(out, (level, kind, place, at), load(out, (level, kind, place, at)) + part)


@inlined
def _lag(radians: float, first: int) -> Lanes:
    """The angle by which H1 lags its far field, beside H0, in the block of frequencies from `first`."""
    phase = filled(radians) * (load(_STEPS, (0,)) + filled(first))
    return filled(0.5) * phase / (phase * phase + filled(1))
