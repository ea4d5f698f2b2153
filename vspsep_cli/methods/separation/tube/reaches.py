"""Reaches of the hole: runs of levels along which one wave goes down and one up, both unchanged.

A reach ends where the hole's width changes or a fracture crosses it, since tube waves are reflected or begin there.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.opposed_waves import opposed_waves

_SHORTEST = 3  # levels: one more than the two waves
_ENERGY = 0.97  # lies at the frequencies from which those that are used are drawn
_FREQUENCIES = 48  # at most
_DAMPING = 0.002  # for frequencies at which the two waves look alike


@dataclass(frozen=True)
class Spectra:
    """`values` (level, frequency) at enough of the strongest `frequencies` to compare fits by."""

    values: Complexes
    frequencies: Floats
    along_hole: Floats

    @classmethod
    def of(cls, levels: Levels, traces: Floats, along_hole: Floats) -> Self:
        band = Band.whole(traces.shape[1], levels.interval, padding=4 * levels.period)
        spectra = band.forward(traces)
        power = np.square(np.abs(spectra)).sum(axis=0)
        order = np.argsort(-power)
        count = np.searchsorted(np.cumsum(power[order]), _ENERGY * power.sum()) + 1
        used = np.sort(order[:count])[:: count // _FREQUENCIES + 1]
        return cls(spectra[:, used], band.frequencies[used], along_hole)

    @property
    def energy(self) -> float:
        return float(np.square(np.abs(self.values)).sum())

    def explained(self, slowness: float, borders: Integers) -> Floats:
        """(first border, last border), the energy that the two waves explain by least squares on the levels between.

        It is -inf where those are too few.
        """
        turns = phasors(np.outer(slowness * self.along_hole, self.frequencies))
        terms = np.array([self.values * turns, self.values * turns.conj(), turns * turns])
        sums = np.pad(np.cumsum(terms, axis=1), ((0, 0), (1, 0), (0, 0)))[:, borders]
        lengths = borders - borders[:, None]
        first, last = np.nonzero(lengths >= _SHORTEST)
        down, up, alike = sums[:, last] - sums[:, first]
        count = ((1 + _DAMPING) * lengths[first, last, None]).astype(np.float32)
        shared = 2 * (down.conj() * alike * up).real
        explained = np.full(lengths.shape, -np.inf)
        explained[first, last] = np.sum((count * (_power(down) + _power(up)) - shared) / (count**2 - _power(alike)), 1)
        return explained

    def energies(self, slowness: float, reach: slice) -> Floats:
        """Of the downgoing wave and of the upgoing one."""
        turns = phasors(np.outer(slowness * self.along_hole[reach], self.frequencies))
        return len(turns) * _power(opposed_waves(self.values[reach], turns)).sum(axis=1)


def best_reaches(explained: Floats, cost: float) -> tuple[Integers, float]:
    """The borders that make the most of the energy explained less a `cost` a reach, and that most.

    It is found by dynamic programming (Bellman, 1961).
    """
    best, previous = np.zeros(len(explained)), np.zeros(len(explained), int)
    for last in range(1, len(explained)):
        totals = best[:last] + explained[:last, last] - cost
        previous[last], best[last] = totals.argmax(), totals.max()
    chosen = [len(explained) - 1]
    while chosen[-1]:
        chosen.append(previous[chosen[-1]])
    return np.array(chosen[::-1]), float(best[-1])


def _power(values: Complexes) -> Floats:
    return np.square(values.real) + np.square(values.imag)
