"""Ringing levels: a loosely clamped tool is a mass on a spring, whose response is found and divided out."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import predicted
from vspsep_cli.methods.conditioning.repairs.resonance import Suspect, inverse_response
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
)
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.trends import neighbourhoods

_COMPARED = 9  # levels, whose median spectrum is the usual one
_SMOOTHING = 0.1  # of the dominant frequency: about a resonance's width
_BAND = 1e-3  # of the usual spectrum's peak; a resonance where there is less power does little harm
_STRONG_BAND = 0.03  # the same; a level with a peak in this band is no guide to others
_PEAK = 6.0  # times the usual power, from which a level is suspected; a damping of 0.2 gives 7
_LIKE_A_RESONANCE = 0.5  # the share of its departure from the usual spectrum that a resonance must explain
_PLAINLY_A_RESONANCE = 0.85  # a share that needs little support from the waveform

_IMPROVEMENT = 4.0  # how many times the misfit to the neighbours must fall
_SOME_IMPROVEMENT = 1.5  # the same, where the spectrum is plain; a spinning tool's neighbours predict little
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
    whole = traces.with_partner(lambda samples: _smoothed_power(band.forward(_continued(samples, tail)), width))
    usual = _usual_power(traces, whole, 2 * width + 1)
    usable = (whole / (usual + _STRONG_BAND * usual.max(axis=1, keepdims=True) + TINY)).max(axis=1) < _PEAK
    if traces.partner is not None:  # how much of the horizontal motion a sensor sees depends on which way it faces
        shares = np.average(np.log((power + TINY) / (usual + TINY)), weights=np.sqrt(usual) + TINY, axis=1)
        usual *= np.exp(np.minimum(shares, 0))[:, None]
    floor = _BAND * usual.max(axis=1, keepdims=True) + TINY
    passed = usual / (usual + floor)
    peaked = np.flatnonzero(searched & ((power / (usual + floor)).max(axis=1) > _PEAK)).tolist()
    guesses = {row: _guess(band.frequencies, power[row], usual[row], passed[row], width) for row in peaked}
    suspects = [row for row in peaked if guesses[row].explained > _LIKE_A_RESONANCE]
    usable[suspects], findings = False, []
    for row in sorted(suspects, key=lambda row: -guesses[row].explained):
        prediction = band.forward(_continued(predicted(traces, row, usable), tail))
        level = Suspect(band, spectra[row] * np.sqrt(passed[row]), prediction * np.sqrt(passed[row]), traces.period)
        resonance, improvement = level.resonance(guesses[row].resonance)
        is_plain = traces.may_spin and guesses[row].explained > _PLAINLY_A_RESONANCE
        if improvement > (_SOME_IMPROVEMENT if is_plain else _IMPROVEMENT):
            restored = spectra[row] * inverse_response(band.frequencies, resonance)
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


def _usual_power(traces: WorkingTraces, power: Floats, width: int) -> Floats:
    """The median spectrum of the levels around each, smoothed, since interference puts notches in each."""
    firsts = np.flatnonzero(np.diff(traces.level, prepend=-1))
    near = firsts[neighbourhoods(len(firsts), _COMPARED)]
    medians = np.stack([np.sort(power[rows], axis=0)[len(rows) // 2] for rows in near])
    return uniform_filter1d(medians, width).clip(0)[traces.level]


class _Guess(NamedTuple):
    """A resonance from a spectrum alone, and the share of its departure from the usual one that this explains."""

    resonance: Floats
    explained: float


def _guess(frequencies: Floats, power: Floats, usual: Floats, passed: Floats, width: int) -> _Guess:
    excess = passed * power / (usual + TINY) * (passed > 0.25)  # a peak outside the signal's band is noise
    summits = np.flatnonzero((excess == maximum_filter1d(excess, 4 * width)) & (excess > _PEAK) & (frequencies > 0))
    guesses = [_Guess(np.zeros(2), 0.0)]
    for peak in frequencies[summits[np.argsort(-power[summits])[:3]]]:
        trials = np.log([(peak * factor, damping) for factor in (0.96, 1, 1.04) for damping in (0.02, 0.05, 0.1, 0.2)])
        responses = np.stack([1 / inverse_response(frequencies, trial) for trial in trials])
        modelled = _smoothed_power(responses * np.sqrt(usual), width) + TINY
        # Some resonances leave the frequencies above them as they are, so the fit ends soon after the peak.
        weights = np.square(passed) * (frequencies > 0.4 * peak) * (frequencies < 1.3 * peak) + TINY
        departures = np.log((power + TINY) / np.vstack([usual + TINY, modelled]))
        departures -= np.average(departures, weights=weights, axis=1)[:, None]
        without, *left = np.square(departures) @ weights
        if passed[frequencies < peak].sum() > 2 * width:  # a peak at the band's lower edge shows no shape
            guesses.append(_Guess(trials[np.argmin(left)], 1 - min(left) / (without + TINY)))
    return max(guesses, key=lambda guess: guess.explained)
