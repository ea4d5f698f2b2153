"""What the adaptive method learns about a stretch of the well, and how each unknown shows in the spectra.

The levels are flattened on the downgoing wave, so that each records down + turn·up with turn = exp(iω·two_way).
Every unknown is real and shared by all frequencies, which is why the data can pin it down.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.band import Band
from vspsep_cli.separation.moveout.alignment import Alignment, advances

_BEDS_A_PERIOD = 6  # of two-way time, so that two neighbours can stand for a reflector anywhere between them
_MOST_BEDS = 10  # between two levels


class Kind(IntEnum):
    """The first three belong to a level. Times are in radians at the dominant frequency."""

    GAIN = 0  # the logarithm of a factor on its size: coupling, spreading and transmission
    ARRIVAL = 1  # a correction to its pick, which the upgoing wave mirrors
    STATIC = 2  # the part of that pick that is a timing error, which the upgoing wave does not mirror
    REFLECTOR = 3  # a reflection coefficient between a level and the next
    TREND = 4  # a steady change of the waves with depth


# How far from zero each kind is expected to lie, before the data have had their say.
SPREADS = {Kind.GAIN: 0.2, Kind.ARRIVAL: 0.1, Kind.STATIC: 0.05, Kind.REFLECTOR: 0.01, Kind.TREND: 0.03}
_TRENDS = 3


@dataclass(frozen=True)
class Well:
    """The unknowns, level by level and with the trends last.

    level:  of each unknown but the trends; for a reflector, the level above it.
    place:  how far each reflector lies towards the next level, from 0 to 1.
    step:   from each level to the next, over the mean of such distances.
    """

    start: Alignment
    band: Band
    kind: Integers
    level: Integers
    place: Floats
    step: Floats
    values: Floats

    @classmethod
    def of(cls, start: Alignment, band: Band) -> Self:
        distance = np.diff(start.depth, append=start.depth[-1])
        step = distance / max(distance.mean(), 1e-9)
        beds = np.minimum(np.ceil(_BEDS_A_PERIOD * start.periods_a_level * step), _MOST_BEDS).astype(int)
        kinds = [np.minimum(np.arange(Kind.REFLECTOR + count), Kind.REFLECTOR) for count in beds]
        kind = np.concatenate([*kinds, np.full(_TRENDS, Kind.TREND)])
        level = np.repeat(np.arange(len(step)), Kind.REFLECTOR + beds)
        place = np.concatenate([(np.arange(count) + 0.5) / count for count in beds])
        return cls(start, band, kind, level, place, step, np.zeros(len(kind)))

    def with_values(self, values: Floats) -> Self:
        return replace(self, values=values)

    @property
    def arrival(self) -> Floats:
        return self.start.arrival + self._seconds(Kind.ARRIVAL)

    @property
    def two_way(self) -> Floats:
        return self.start.two_way + 2 * (self._seconds(Kind.ARRIVAL) - self._seconds(Kind.STATIC))

    def flattening(self) -> Complexes:
        """The factor that balances each level's spectrum and moves its downgoing wave to time zero."""
        return self._advance(self.arrival) * np.exp(-self._all(Kind.GAIN))[:, None]

    def turn(self) -> Complexes:
        return self._advance(self.two_way)

    def effects(self, pilot: Complexes, turn: Complexes) -> tuple[Complexes, Complexes]:
        """What a unit of each unknown adds, given the (level, wave, frequency) `pilot` that it acts on.

        First (unknown, triple, frequency) for those that have a level, as `core.kalman` takes them; then
        (trend, level, wave, frequency), the steps that each trend makes the waves take.
        """
        kind = self.kind[: len(self.level)]
        down, up = pilot[:, 0], turn * pilot[:, 1]
        delay = -1j * self._relative_frequency
        additions = np.zeros((len(kind), 3, len(delay)), complex)
        additions[kind == Kind.GAIN, 0] = down + up
        additions[kind == Kind.ARRIVAL, 0] = delay * (down - up)
        additions[kind == Kind.STATIC, 0] = 2 * delay * up
        between = (pilot + np.concatenate([pilot[1:], pilot[-1:]])) / 2
        additions[kind == Kind.REFLECTOR, 1:] = self._reflections(between)
        return additions, self._trends()[:, None] * (between * self.step[:, None, None])

    def changes(self, additions: Complexes, trends: Complexes) -> Complexes:
        """(level, wave, frequency), how far the reflectors and trends have changed each wave since the first level."""
        steps = np.tensordot(self._all(Kind.TREND), trends, 1)
        first = np.searchsorted(self.level, np.arange(len(self.step)))
        steps += np.add.reduceat(additions[:, 1:] * self.values[: len(self.level), None, None], first)
        return accumulated(steps)

    def _reflections(self, waves: Complexes) -> Complexes:
        """Particle velocity is continuous, so at a reflector each wave changes by a scaled copy of the other."""
        above, two_way = self.level[self.kind[: len(self.level)] == Kind.REFLECTOR], self.two_way
        turn = self._advance(two_way[above] + self.place * np.diff(two_way)[above])
        return np.stack([turn * waves[above, 1], turn.conj() * waves[above, 0]], axis=1)

    def _trends(self) -> Complexes:
        """(trend, wave, frequency). The upgoing wave spreads the other way; both are absorbed, and so dispersed."""
        absorption = self._relative_frequency
        dispersion = 1j * absorption * np.log(absorption + 1e-9)
        spreading = np.ones_like(absorption)
        return np.array([[0 * spreading, spreading], [absorption, -absorption], [dispersion, -dispersion]])

    @property
    def _relative_frequency(self) -> Floats:
        return self.band.frequencies * self.start.period

    def _all(self, kind: Kind) -> Floats:
        return self.values[self.kind == kind]

    def _seconds(self, kind: Kind) -> Floats:
        return self._all(kind) * self.start.period / (2 * np.pi)

    def _advance(self, seconds: Floats) -> Complexes:
        return advances(seconds, self.band).astype(complex)


def accumulated(steps: Complexes) -> Complexes:
    """The sum of the steps above each level."""
    return np.cumsum(steps, axis=0) - steps
