"""How the unknowns of a stretch of the well show in its spectra.

The levels are flattened on the downgoing wave, so that each records down + exp(iω·two_way)·up.
Every unknown is real and shared by all frequencies, which is why the data can pin it down.
Spectra are (level, frequency), and pairs of waves (level, wave, frequency).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kalman import NOISE, STEPS
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.updown.moveout.alignment import Alignment, advances
from vspsep_cli.methods.updown.moveout.unknowns import Kind, Unknowns
from vspsep_cli.signal.band import Band

_REFLECTORS_PER_PERIOD = 10  # of two-way time, so that two neighbours can stand for any boundary between them
_MOST_REFLECTORS = 16  # between two levels


@dataclass(frozen=True)
class Well:
    """The alignment that the fit starts from, and what has been learnt since.

    steps:     from each level to the next, over the mean of such distances.
    fractions: of the way to the next level, for each reflector.
    """

    start: Alignment
    band: Band
    steps: Floats
    fractions: Floats
    unknowns: Unknowns

    @classmethod
    def of(cls, start: Alignment, band: Band) -> Self:
        distances = np.diff(start.depth, append=start.depth[-1])
        steps = distances / max(distances.mean(), 1e-9)
        counts = np.minimum(np.ceil(_REFLECTORS_PER_PERIOD * start.periods_per_level * steps), _MOST_REFLECTORS).astype(
            int
        )
        fractions = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
        return cls(start, band, steps, fractions, Unknowns.of(counts, len(_trends(band.frequencies))))

    @property
    def arrival(self) -> Floats:
        return self.start.arrival + self._seconds(Kind.ARRIVAL)

    @property
    def two_way(self) -> Floats:
        return self.start.two_way + 2 * (self._seconds(Kind.ARRIVAL) - self._seconds(Kind.STATIC))

    @cached_property
    def flattening(self) -> Complexes:
        """The factor that balances each level's spectrum and moves its downgoing wave to time zero."""
        return advances(self.arrival, self.band) * np.exp(-self.unknowns[Kind.GAIN])[:, None]

    @cached_property
    def phase_shift(self) -> Complexes:
        phase_shift = advances(self.two_way, self.band).astype(complex)
        return phase_shift / np.abs(phase_shift)  # the smoother counts on it, to double precision

    def recorded(self, waves: Complexes) -> Complexes:
        return waves[:, DOWN] + self.phase_shift * waves[:, UP]

    def additions(self, pilot: Complexes) -> Complexes:
        """What a unit of each unknown with a level adds there, as `core.kalman` takes it, if the waves are `pilot`."""
        down, up = pilot[:, DOWN], self.phase_shift * pilot[:, UP]
        delay = -1j * self.band.frequencies * self.start.period
        places = self.unknowns.places
        additions = np.zeros((len(self.unknowns.level), 3, self.band.count), complex)
        additions[places(Kind.GAIN), NOISE] = down + up
        additions[places(Kind.ARRIVAL), NOISE] = delay * (down - up)
        additions[places(Kind.STATIC), NOISE] = 2 * delay * up
        additions[places(Kind.REFLECTOR), STEPS] = self._scattering * _midway(pilot)[self._above, ::-1]
        return additions

    def trend_steps(self, pilot: Complexes) -> Complexes:
        """(trend, level, wave, frequency), the steps that a unit of each trend makes the waves take."""
        return _trends(self.band.frequencies * self.start.period)[:, None] * (
            _midway(pilot) * self.steps[:, None, None]
        )

    def changes(self, pilot: Complexes) -> Complexes:
        """How far the reflectors and trends have changed each wave since the first level."""
        midway = _midway(pilot)
        trend = np.tensordot(self.unknowns[Kind.TREND], _trends(self.band.frequencies * self.start.period), 1)
        steps = self._scattered * midway[:, ::-1]
        midway *= self.steps[:, None, None]
        midway *= trend
        steps += midway
        return accumulated(steps)

    @cached_property
    def _scattering(self) -> Complexes:
        """Particle velocity is continuous, so at a reflector each wave changes by a scaled copy of the other."""
        phase_shift = advances(
            self.two_way[self._above] + self.fractions * np.diff(self.two_way)[self._above], self.band
        )
        return np.stack([phase_shift, phase_shift.conj()], axis=1)

    @cached_property
    def _scattered(self) -> Complexes:
        """The same for all the reflectors below each level together, with their coefficients."""
        coefficients = np.zeros((len(self.steps), len(self._above)), np.float32)
        coefficients[self._above, np.arange(len(self._above))] = self.unknowns[Kind.REFLECTOR]
        return np.tensordot(coefficients, self._scattering.view(np.float32), 1).view(np.complex64)

    @property
    def _above(self) -> np.ndarray:
        return self.unknowns.level[self.unknowns.places(Kind.REFLECTOR)]

    def _seconds(self, kind: Kind) -> Floats:
        return self.unknowns[kind] * self.start.period / (2 * np.pi)


def accumulated(steps: Complexes) -> Complexes:
    """The sum of the steps above each level."""
    sums = np.zeros_like(steps)
    for level in range(1, len(steps)):  # several times quicker than `cumsum` along the first axis
        np.add(sums[level - 1], steps[level - 1], out=sums[level])
    return sums


def _trends(frequencies: Floats) -> Complexes:
    """(trend, wave, frequency). The upgoing wave diverges the other way; both are absorbed, and so dispersed."""
    spreading, absorption = np.ones_like(frequencies), frequencies
    dispersion = 1j * frequencies * np.log(frequencies + 1e-9)
    return np.array([[0 * spreading, spreading], [absorption, -absorption], [dispersion, -dispersion]])


def _midway(waves: Complexes) -> Complexes:
    midway = np.empty_like(waves)
    np.add(waves[:-1], waves[1:], out=midway[:-1])
    midway[:-1] *= 0.5
    midway[-1] = waves[-1]
    return midway
