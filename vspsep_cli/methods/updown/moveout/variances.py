"""How much the two waves wander from level to level, and how noisy the levels are, learnt from the data."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kalman import NOISE, STEPS, Smoother

# As fractions of the power at each frequency: of the noise, and of a step of the downgoing and of the upgoing wave.
_FIRST_GUESS = np.array([[1e-3], [1e-3], [1e-4]])
_LEAST = np.array([[1e-5], [1e-5], [2e-5]])  # a model that is trusted further bends to fit its own faults
# Of the two waves themselves. Where their moveouts look alike, this gives the doubt to the downgoing one.
_WAVES = np.array([[10.0], [0.1]])

_WEAK = 0.03  # of the peak power; a weaker frequency earns no more trust than one this strong
_NOISY = 2.0  # times the median misfit power, above which a level counts for less
_NOISIEST = 1e4  # times the usual noise, at which a level no longer counts at all


@dataclass(frozen=True)
class Variances:
    """The variances of `core.kalman`, as the product of a part for the frequency and a part for the level.

    power:        of the recording, at each frequency.
    by_frequency: (term, frequency).
    by_level:     (level, term). A noisy level has more noise, and a long way to the next level a larger step.
    pooled:       how many neighbouring frequencies are learnt together.
    """

    power: Floats
    by_frequency: Floats
    by_level: Floats
    pooled: int

    @classmethod
    def guessed(cls, spectra: Complexes, steps: Floats, pooled: int) -> Self:
        power = uniform_filter1d(np.square(np.abs(spectra), dtype=float).mean(axis=0), pooled)
        power += 1e-6 * power.max()
        return cls(power, _FIRST_GUESS * power, np.column_stack([np.ones_like(steps), steps, steps]), pooled)

    def smoother(self, phase_shift: Complexes) -> Smoother:
        return Smoother.of(phase_shift, self.by_level[..., None] * self.by_frequency, _WAVES * self.power)

    def learnt(self, smoother: Smoother, gradients: Complexes) -> Self:
        """A step towards maximum likelihood: scale each by its gradients' power, over the power that it predicts."""
        gradient_power = np.square(gradients.real) + np.square(gradients.imag)
        found, expected = self._pooled(gradient_power), self._pooled(smoother.precision)
        by_frequency = np.minimum(self.by_frequency * found / np.maximum(expected, 1e-12), self.power)
        by_frequency = np.maximum(by_frequency, _LEAST * (self.power + _WEAK * self.power.max()))

        misfit = np.mean(gradient_power[:, NOISE] / smoother.precision[:, NOISE], axis=1) + 1e-30
        noise = np.clip(self.by_level[:, NOISE] * misfit / (_NOISY * np.median(misfit)), 1, _NOISIEST)
        return replace(self, by_frequency=by_frequency, by_level=np.column_stack([noise, self.by_level[:, STEPS]]))

    def _pooled(self, values: Floats) -> Floats:
        """(level, term, frequency) times the variances, summed over the levels and over neighbouring frequencies."""
        return uniform_filter1d(self.by_frequency * np.einsum("lt,ltf->tf", self.by_level, values), self.pooled)
