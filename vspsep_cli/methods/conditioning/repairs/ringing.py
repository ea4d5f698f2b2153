"""Ringing levels: a loosely clamped tool is a mass on a spring, whose response is found and divided out.

With s = i f / f₀, it records the rock's motion times (1 + b₁ s + b₂ s²) / (1 + 2ζ s + s²). A mass on a damped spring
has b₁ = 2ζ and b₂ = 0; a resonance in just a part of the tool has others.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import predicted
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    running_power,
)
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.trends import neighbourhoods

_COMPARED = 9  # levels, whose median spectrum is the usual one
_SMOOTHING = 0.1  # of the dominant frequency: about a resonance's width
_BAND = 1e-3  # of the usual spectrum's peak; a resonance where there is less power does little harm
_PEAK = 6.0  # times the usual power, from which a level is suspected; a damping of 0.2 gives 7
_LIKE_A_RESONANCE = 0.5  # the share of its departure from the usual spectrum that a resonance must explain
_PLAINLY_A_RESONANCE = 0.85  # a share that needs little support from the waveform
_DAMPINGS = (0.005, 0.3)  # ζ; anything more damped does not ring
_REWEIGHTINGS = 3
_LEAST_MISFIT = 1e-7  # of the power of an arrival that holds all of the trace's energy
_IMPROVEMENT = 4.0  # how many times the misfit to the neighbours must fall
_SOME_IMPROVEMENT = 1.5  # the same, where the spectrum is plain; a spinning tool's neighbours predict little
_FREER_FORM = 2.5  # how many times further it must fall, for b₁ and b₂ to be fitted too
_MOST_POWER = 4.0  # over the usual, at any frequency of a repaired trace


def repair_ringing(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array:
        return []
    findings = _repaired_among(traces, np.ones(len(traces.samples), bool))
    if findings:
        # Ringing levels that lie close together hide each other, so look again beside those that are now sound.
        rows = [each.row for each in findings if each.row is not None]
        beside = np.abs(traces.level[:, None] - traces.level[rows]).min(axis=1) <= _COMPARED // 2
        beside[rows] = False
        findings += _repaired_among(traces, beside)
    return findings


def _repaired_among(traces: WorkingTraces, searched: Mask) -> list[Finding]:
    band, tail = Band.whole(traces.samples.shape[1], 1.0, padding=8 * traces.period), round(traces.period)
    spectra = band.forward(_continued(traces.samples, tail))
    width = max(round(_SMOOTHING * band.length / traces.period), 3) | 1
    power = _smoothed_power(spectra, width)
    usual = uniform_filter1d(_usual_power(traces, power), 2 * width + 1).clip(0)
    floor = _BAND * usual.max(axis=1, keepdims=True) + TINY
    passed = usual / (usual + floor)
    peaked = np.flatnonzero(searched & ((power / (usual + floor)).max(axis=1) > _PEAK)).tolist()
    guesses = {row: _guess(band.frequencies, power[row], usual[row], passed[row], width) for row in peaked}
    suspects = [row for row in peaked if guesses[row].explained > _LIKE_A_RESONANCE]
    usable, findings = (power / (usual + 30 * floor)).max(axis=1) < _PEAK, []
    usable[suspects] = False
    for row in sorted(suspects, key=lambda row: -guesses[row].explained):
        prediction = band.forward(_continued(predicted(traces, row, usable), tail))
        level = _Level(band, spectra[row] * np.sqrt(passed[row]), prediction * np.sqrt(passed[row]), traces.period)
        resonance, improvement = level.resonance(guesses[row].resonance)
        is_plain = traces.may_spin and guesses[row].explained > _PLAINLY_A_RESONANCE
        if improvement > (_SOME_IMPROVEMENT if is_plain else _IMPROVEMENT):
            restored = spectra[row] * _inverse_response(band.frequencies, resonance)
            traces.samples[row] = band.inverse(_held_down(restored, spectra[row], usual[row], passed[row], 3 * width))
            usable[row] = True
            findings.append(Finding(Trouble.RINGING, row, frequency=np.exp(resonance[0]) / traces.interval))
    return findings


def _held_down(restored: Complexes, recorded: Complexes, usual: Floats, passed: Floats, width: int) -> Complexes:
    """The division raises whatever noise lies above the resonance, so keep that near the neighbours' power."""
    power = _smoothed_power(restored, width) + TINY
    limit = _MOST_POWER * usual * np.maximum(power @ passed / (usual @ passed), 1)
    return np.where(np.abs(restored) > np.abs(recorded), np.minimum(limit / power, 1), 1) * restored


def _continued(samples: Floats, count: int) -> Floats:
    """With a smooth tail, since the division would make a spike of the record's abrupt end."""
    tail = 2 * samples[..., -1:] - samples[..., -2 : -count - 2 : -1]
    return np.concatenate([samples, tail * np.hanning(2 * count + 1)[count + 1 :].astype(np.float32)], axis=-1)


def _smoothed_power(spectra: Complexes, width: int) -> Floats:
    return np.maximum(uniform_filter1d(np.square(np.abs(spectra)), width), 0)


def _usual_power(traces: WorkingTraces, power: Floats) -> Floats:
    firsts = np.flatnonzero(np.diff(traces.level, prepend=-1))
    near = firsts[neighbourhoods(len(firsts), _COMPARED)]
    return np.stack([np.sort(power[rows], axis=0)[len(rows) // 2] for rows in near])[traces.level]


class _Guess(NamedTuple):
    """A resonance from a spectrum alone, and the share of its departure from the usual one that this explains."""

    resonance: Floats
    explained: float


def _guess(frequencies: Floats, power: Floats, usual: Floats, passed: Floats, width: int) -> _Guess:
    excess = passed * power / (usual + TINY)
    summits = np.flatnonzero((excess == maximum_filter1d(excess, 4 * width)) & (excess > _PEAK) & (frequencies > 0))
    guesses = [_Guess(np.zeros(2), 0.0)]
    for peak in frequencies[summits[np.argsort(-power[summits])[:3]]]:
        trials = np.log([(peak * factor, damping) for factor in (0.96, 1, 1.04) for damping in (0.02, 0.05, 0.1, 0.2)])
        responses = np.stack([1 / _inverse_response(frequencies, trial) for trial in trials])
        modelled = _smoothed_power(responses * np.sqrt(usual), width) + TINY
        # Some resonances leave the frequencies above them as they are, so the fit ends soon after the peak.
        weights = np.square(passed) * (frequencies > 0.4 * peak) * (frequencies < 1.3 * peak) + TINY
        departures = np.log((power + TINY) / np.vstack([usual + TINY, modelled]))
        departures -= np.average(departures, weights=weights, axis=1)[:, None]
        without, *left = np.square(departures) @ weights
        if passed[frequencies < peak].sum() > 2 * width:  # a peak at the band's lower edge shows no shape
            guesses.append(_Guess(trials[np.argmin(left)], 1 - min(left) / (without + TINY)))
    return max(guesses, key=lambda guess: guess.explained)


def _inverse_response(frequencies: Floats, resonance: Floats) -> Complexes:
    """`resonance` holds log f₀ and log ζ, and may go on to b₁ and b₂."""
    s, damping = 1j * frequencies / np.exp(resonance[0]), np.exp(resonance[1])
    first, second = resonance[2:] if len(resonance) > 2 else (2 * damping, 0)
    return (1 + 2 * damping * s + s**2) / (1 + first * s + second * s**2)


@dataclass(frozen=True)
class _Level:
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
            return self._misfit(self.recorded * _inverse_response(self.band.frequencies, resonance), weights)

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
