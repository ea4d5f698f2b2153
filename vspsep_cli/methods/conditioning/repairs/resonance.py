"""The response of a loosely clamped tool, and its fit to one trace.

With s = i f / f₀, it records the rock's motion times (1 + b₁ s + b₂ s²) / (1 + 2ζ s + s²). A mass on a damped spring
has b₁ = 2ζ and b₂ = 0; a resonance in just a part of the tool has others.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.conditioning.repairs.working import TINY, running_power
from vspsep_cli.signal.band import Band

_DAMPINGS = (0.005, 0.3)  # ζ; anything more damped does not ring
_REWEIGHTINGS = 3  # each moves more of the weight to the quiet after the arrivals
_LEAST_MISFIT = 1e-7  # of the power of an arrival that holds all of the trace's energy
_FREER_FORM = 2.5  # how many times further it must fall, for b₁ and b₂ to be fitted too


def inverse_response(frequencies: Floats, resonance: Floats) -> Complexes:
    """`resonance` holds log f₀ and log ζ, and may go on to b₁ and b₂."""
    s, damping = 1j * frequencies / np.exp(resonance[0]), np.exp(resonance[1])
    first, second = resonance[2:] if len(resonance) > 2 else (2 * damping, 0)
    return (1 + 2 * damping * s + s**2) / (1 + first * s + second * s**2)


@dataclass(frozen=True)
class Suspect:
    """The spectra of a suspect trace and of its prediction. Frequencies are in cycles per sample."""

    band: Band
    recorded: Complexes
    prediction: Complexes
    period: float

    def resonance(self, guess: Floats) -> tuple[Floats, float]:
        """The one that best accounts for the trace, and how many times it lowers the misfit."""
        spring, misfit = self._fitted(guess)
        as_recorded = self._power(self._misfit(self.recorded, np.ones(self.band.samples)))
        if self._improvement(as_recorded, misfit) < 1:
            return spring, 0.0
        freer, freer_misfit = self._fitted(np.append(spring, [2 * np.exp(spring[1]) + 0.1, 0.3]))
        if self._improvement(misfit, freer_misfit) > _FREER_FORM:
            spring, misfit = freer, freer_misfit
        rings = np.exp(spring[1]) < 0.95 * _DAMPINGS[1]
        return spring, self._improvement(as_recorded, misfit) if rings else 0.0

    def _fitted(self, start: Floats) -> tuple[Floats, Floats]:
        """A resonance and the power that it leaves. The quiet after each arrival, where ringing shows, counts most."""
        from scipy.optimize import least_squares

        lower = [start[0] - 0.4, np.log(_DAMPINGS[0]), 2 * _DAMPINGS[0], 0][: len(start)]
        upper = [start[0] + 0.4, np.log(_DAMPINGS[1]), 10, 4][: len(start)]

        def misfit(resonance: Floats, weights: Floats) -> Floats:
            return self._misfit(self.recorded * inverse_response(self.band.frequencies, resonance), weights)

        def weighted(resonance: Floats, weights: Floats) -> Floats:
            return weights * misfit(resonance, weights)

        resonance = np.clip(start, lower, upper)
        weights: Floats = np.ones(self.band.samples)
        for _ in range(_REWEIGHTINGS):
            weights = self._power(misfit(resonance, weights)) ** -0.5
            fit = least_squares(weighted, resonance, bounds=(lower, upper), args=(weights,), ftol=1e-3, max_nfev=12)
            resonance = fit.x
        return resonance, self._power(misfit(resonance, weights))

    def _misfit(self, spectrum: Complexes, weights: Floats) -> Floats:
        """What the prediction leaves of a trace, allowing the level a gain and a small delay of its own."""
        rate = 2j * np.pi * self.band.frequencies * self.prediction
        trace, *shapes = self.band.inverse(np.stack([spectrum, self.prediction, rate]))
        basis = np.column_stack(shapes)
        left = trace - basis @ np.linalg.lstsq(basis * weights[:, None], trace * weights)[0]
        return left / (np.linalg.norm(trace) + TINY)  # or the best response would be one that leaves nothing

    def _power(self, misfit: Floats) -> Floats:
        return running_power(misfit, self.period) + _LEAST_MISFIT / self.period

    def _improvement(self, before: Floats, after: Floats) -> float:
        """The geometric mean of their ratio where the trace is strong, which one burst cannot sway."""
        strength = np.sqrt(running_power(self.band.inverse(self.recorded), self.period))
        return float(np.exp(np.average(np.log(before / after), weights=strength)))
