"""Each level's own timing error and coupling, measured on the direct arrival.

A level that is 10% off scatters the downgoing wave over all wavenumbers, about as strongly as the reflections. Picks
and amplitudes alone cannot measure so small an error, because reflections cross the direct arrival and bias both.
So they are refined until a combination of three levels that cancels downgoing and upgoing waves alike leaves nothing.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import fft
from scipy.linalg import solveh_banded

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.signal.prediction import interpolation_errors
from vspsep_cli.signal.trends import neighbourhoods

FEWEST_LEVELS = 12  # with fewer, an error cannot be told from the trend
_HALF_WINDOW = 3.0  # periods on each side of the pick
_HIGHEST_FREQUENCY = 3.0  # of the dominant one
_TREND_LEVELS = 5.0  # the standard deviation of a Gaussian
_DAMPING = 3e-3  # of the Hessian's mean diagonal; the stencil cannot see errors that change slowly along the well
_LONGEST_STEP = 1.0  # nepers or radians, past which a linear step means nothing
_GEOLOGY = 0.012  # the roughness that layering alone gives the direct arrival, which is no error
_LARGEST_GAIN = 20.0  # a level that is weaker still is mostly noise, which a correction would raise
_POLARITY_LEVELS = 9  # that vote on the sign of the one in their middle
_REVERSED = 0.4  # a correlation with those levels, which allows for two more being reversed
_TURNED = 0.3  # of its roughness, the most that a reversed level keeps once it is turned over
_SOUND_RMS, _SOUND_PEAK = 0.008, 0.07  # errors in a level, below which a correction would do more harm than good
_FREQUENCIES_SAMPLED = 48  # enough to judge that, whatever the record's length
_PREDICTION_ORDER = 4  # plane waves: P and S, down and up
_CHECKED_LEVELS = 9  # over which a correction is judged, since one level's error roughens its neighbours too
_NO_HELP = (0.95, 1.1)  # the roughness after a correction over that before, between which it is given up
_REFUTED = 1.25  # the same, which noise does not reach, so that the picks must be at fault


@dataclass(frozen=True)
class Factors:
    """What multiplies each level: exp(`logs`) at the frequency 1 / `period`, that is, a gain and a delay.

    `signs` are -1 where a level is wired backwards.
    """

    logs: Complexes
    signs: Floats
    period: float

    @property
    def delays(self) -> Floats:
        """In seconds."""
        return self.logs.imag * (-self.period / (2 * np.pi))

    def spectra(self, frequencies: Floats) -> Complexes:
        """(level, frequency)."""
        gains = self.signs * np.exp(self.logs.real, dtype=np.float32)
        return gains[:, None] * phasors(np.outer(-self.delays, frequencies))


@dataclass(frozen=True)
class DirectArrival:
    """Its `whole` size and delay at each level, and the part of those that is the levels' `errors`."""

    whole: Factors
    errors: Factors

    @classmethod
    def of(cls, traces: Floats, depths: Floats, interval: float, times: Floats, period: float) -> Self:
        """From `FEWEST_LEVELS` or more live traces of one component, with first breaks `times` after their start."""
        picks = times / period
        frequencies, wide, narrow = _around_picks(traces, picks, period / interval)
        sizes = np.linalg.norm(narrow, axis=1, keepdims=True)
        sizes = np.maximum(sizes, 1e-6 * sizes.max() + 1e-30)
        signs = _polarities(narrow / sizes)
        wide, narrow = signs[:, None] * wide / sizes, signs[:, None] * narrow / sizes

        trend = _Trend.along(depths)
        phases = 2 * np.pi * picks
        stencil = _cancelling_stencil(np.diff(trend.line(phases))[:, None] * frequencies)
        corrections, misfit = _gauss_newton_step(stencil, wide, trend.mean(narrow), frequencies)
        logs = np.log(sizes[:, 0]) - 1j * phases + corrections

        errors = logs - trend.line(logs)
        errors.real = np.clip(errors.real, -np.log(_LARGEST_GAIN), np.log(_LARGEST_GAIN))
        errors *= _significance(errors, misfit, trend)
        return cls(Factors(logs, signs, period), Factors(errors, signs, period))

    def borne_out(self, spectra: Complexes, frequencies: Floats) -> tuple[Self, float]:
        """Without the errors at levels where dividing them out leaves the whole record no smoother.

        Also returns the share of the levels where it is plainly rougher, as bad picks make it.
        """
        spectra, factors = _sampled(spectra), self.errors.spectra(_sampled(frequencies))
        near = neighbourhoods(len(spectra), _CHECKED_LEVELS)
        before = _roughness(spectra)[near].sum(axis=1)
        # Turning a noisy level down would look like a gain, were it not turned up again.
        after = (_roughness(spectra / factors) * np.exp(2 * self.errors.logs.real))[near].sum(axis=1)
        rougher = after / (before + 1e-30)
        logs = np.interp(rougher, _NO_HELP, (1, 0)) * self.errors.logs
        signs = np.where(rougher < _REFUTED, self.errors.signs, np.float32(1))
        return replace(self, errors=Factors(logs, signs, self.errors.period)), float(np.mean(rougher > _REFUTED))


def level_errors(traces: Floats, depths: Floats, interval: float, times: Floats, period: float) -> Factors | None:
    """For a method that has first breaks already. None if there are none to measure."""
    band, spectra = Band.of(traces, interval)
    if len(traces) < FEWEST_LEVELS or plainly_sound(spectra):
        return None
    arrival, _ = DirectArrival.of(traces, depths, interval, times, period).borne_out(spectra, band.frequencies)
    return arrival.errors


def reversed_levels(traces: Floats, interval: float, times: Floats, period: float) -> int:
    """How many have a first arrival that is the negative of their neighbours', and a whole record that bears it out."""
    if len(traces) < FEWEST_LEVELS:
        return 0
    arrivals = _around_picks(traces, times / period, period / interval)[2]
    arrivals /= np.linalg.norm(arrivals, axis=1, keepdims=True) + 1e-30
    outvoted, stretches = _polarities(arrivals), _polarities_by_stretch(arrivals)
    if min(outvoted.min(), stretches.min()) > 0:
        return 0
    spectra = _sampled(Band.of(traces, interval)[1])
    before = _roughness(spectra)

    def smoothed_by(signs: Floats) -> Mask:
        return _roughness(signs[:, None] * spectra) < _TURNED * before

    borders = np.flatnonzero(np.diff(stretches))
    if len(borders) and smoothed_by(stretches)[[borders, borders + 1]].all():
        return int(np.sum(stretches < 0))
    return int(np.sum((outvoted < 0) & smoothed_by(outvoted)))


def plainly_sound(spectra: Complexes) -> bool:
    """Whether the levels are so close and so alike that there is nothing to measure. It is far quicker than picking."""
    spectra = _sampled(spectra)
    power = np.square(np.abs(spectra))
    coarse = np.sum(spectra[1:] * spectra[:-1].conj(), axis=0).real < 0  # over a quarter of a wavelength a step
    errors = _roughness(spectra) / (power.sum(axis=1) + 1e-30)
    small = errors.mean() < _SOUND_RMS**2 and errors.max() < _SOUND_PEAK**2
    return bool(small and power[:, coarse].sum() < 0.5 * power.sum())


def _sampled(by_frequency: np.ndarray) -> np.ndarray:
    return by_frequency[..., :: by_frequency.shape[-1] // _FREQUENCIES_SAMPLED + 1]


def _roughness(spectra: Complexes) -> Floats:
    """The energy at each level that its neighbours do not predict."""
    return np.square(np.abs(interpolation_errors(spectra, _PREDICTION_ORDER))).sum(axis=1)


@dataclass(frozen=True)
class _Trend:
    """Gaussian weights over each level's neighbours, and those that give the value of a line fitted with them."""

    near: np.ndarray
    weights: Floats
    line_weights: Floats

    @classmethod
    def along(cls, depths: Floats) -> Self:
        near = neighbourhoods(len(depths), 6 * int(_TREND_LEVELS) + 1)
        weights = np.exp(-0.5 * np.square((near - np.arange(len(depths))[:, None]) / _TREND_LEVELS))
        weights /= weights.sum(axis=1, keepdims=True)
        centres = np.sum(weights * depths[near], axis=1, keepdims=True)
        apart = depths[near] - centres
        variance = np.sum(weights * apart**2, axis=1, keepdims=True) + 1e-9
        return cls(near, weights, weights * (1 + apart * (depths[:, None] - centres) / variance))

    def mean(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("ln,ln...->l...", self.weights, values[self.near])

    def line(self, values: np.ndarray) -> np.ndarray:
        return np.sum(self.line_weights * values[self.near], axis=1)


def _around_picks(traces: Floats, picks: Floats, period: float) -> tuple[Floats, Complexes, Complexes]:
    """Frequencies, and the spectra of a wide and a narrow window. All is in periods, and `period` in samples."""
    half = round(_HALF_WINDOW * period)
    apart = np.abs(np.arange(-half, half + 1)) / period
    wide_taper = _HALF_WINDOW - apart
    narrow_taper = 2.5 - 2 * apart  # flat to 0.75 periods, and zero from 1.25
    tapers = np.clip([wide_taper, narrow_taper], 0, 1).astype(np.float32)
    frequencies = fft.rfftfreq(len(apart), 1 / period)
    used = (frequencies > 0) & (frequencies < _HIGHEST_FREQUENCY)
    spectra = fft.rfft(excerpts(traces[:, None], picks * period, half) * tapers)[..., used]
    return frequencies[used], spectra[:, 0], spectra[:, 1]


def _polarities(arrivals: Complexes) -> Floats:
    """-1 for a unit arrival that is the negative of what its neighbours agree on. A true change of sign is gradual."""
    near = neighbourhoods(len(arrivals), _POLARITY_LEVELS)
    others = (arrivals[near].sum(axis=1) - arrivals) / (near.shape[1] - 1)
    return np.where(np.vecdot(others, arrivals).real < -_REVERSED, -1, 1).astype(np.float32)


def _polarities_by_stretch(arrivals: Complexes) -> Floats:
    """Likewise, from each level to the next, which finds a stretch too long to be outvoted by its neighbours."""
    flips = np.vecdot(arrivals[1:], arrivals[:-1]).real < -_REVERSED
    signs = np.cumprod(np.append(1, np.where(flips, -1, 1)), dtype=np.float32)
    return signs if signs.sum() > 0 else -signs


def _cancelling_stencil(phase_steps: Floats) -> Complexes:
    """Unit weights on three flattened levels that cancel both the flat wave and its mirror image: (3, triple, f)."""
    above, below = phase_steps[:-1], phase_steps[1:]
    # The small term leaves a second difference where the first breaks are flat, and the two waves are one.
    first = (np.sin(below) + 1e-4) * np.exp(1j * above)
    last = (np.sin(above) + 1e-4) * np.exp(-1j * below)
    stencil = np.stack([first, -first - last, last])
    return stencil / np.linalg.norm(stencil, axis=0)


def _gauss_newton_step(
    stencil: Complexes, spectra: Complexes, pilots: Complexes, frequencies: Floats
) -> tuple[Complexes, Floats]:
    """Each level's log gain + i·phase that best explains what the stencil leaves, and each triple's power after that.

    Unknown 2n is the log gain of level n, and 2n + 1 its phase. A triple meets six in a row, so the Hessian is banded.
    """
    levels = np.arange(len(spectra) - 2) + np.arange(3)[:, None]  # (3, triple)
    unknowns = 2 * levels[0] + np.arange(6)[:, None]  # (6, triple)
    misfit = np.sum(stencil * spectra[levels], axis=0)  # (triple, frequency)
    by_gain = stencil * pilots[levels]
    by_phase = 1j * frequencies * by_gain
    jacobian = np.stack([by_gain, by_phase], axis=1).reshape(6, *misfit.shape)

    # Each frequency counts by how small its misfit usually is.
    power = np.mean(np.square(np.abs(misfit)), axis=0)
    weighted = jacobian.conj() / (power + 0.01 * power.max() + 1e-20)
    gradient = np.bincount(unknowns.ravel(), np.sum(weighted * misfit, axis=-1).real.ravel())
    hessian = np.zeros((6, len(gradient)))  # its diagonal, and the five below
    for row, column in zip(*np.tril_indices(6), strict=True):
        hessian[row - column, unknowns[column]] += np.sum(weighted[row] * jacobian[column], axis=-1).real
    hessian[0] += _DAMPING * hessian[0].mean() + 1e-20
    steps = np.clip(solveh_banded(hessian, gradient, lower=True), -_LONGEST_STEP, _LONGEST_STEP)

    misfit -= np.sum(jacobian * steps[unknowns][..., None], axis=0)
    return steps[::2] + 1j * steps[1::2], np.sum(np.square(np.abs(misfit)), axis=1)


def _significance(errors: Complexes, misfit: Floats, trend: _Trend) -> Floats:
    """From 0 to 1, as the errors near a level stand out from geology and from what a gain and delay cannot explain."""
    roughness = np.square(np.abs(np.diff(errors, 2))) / 6  # the variance of independent errors
    signal = trend.mean(np.pad(roughness, 1, mode="edge"))
    noise = trend.mean(np.pad(misfit + _GEOLOGY**2, 1, mode="edge"))
    return np.interp(np.sqrt(signal / noise), (0.5, 2), (0, 1))
