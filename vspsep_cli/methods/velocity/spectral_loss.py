"""How much each level's direct wave has lost of its high frequencies.

A wave's amplitude spectrum is A(f) = g·S(f)·exp(−π·f·t*), where S is the source's, the gain g holds spreading and
coupling, and the loss t* is the integral of dt / Q along its path. Only differences of t* can be known.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.velocity.direct_waves import DirectWaves

_BEFORE, _AFTER, _TAPER = 1.0, 1.5, 0.75  # periods; longer windows let in more of the thin beds' multiples
_LEAST_SIGNAL_TO_NOISE = 3.0  # in amplitude, above which noise does not bias a logarithm
_LEAKAGE = 0.01  # of a spectrum's peak: the error that the window spreads over the other frequencies
_RIPPLE = 0.03  # the fractional error that thin beds and upgoing waves leave at any frequency
_SWEEPS = 25  # between the source's spectrum and the levels' losses, for each set of weights
_NEWTON_STEPS = 8  # each may be of a factor e⁵ at the top of the band
_TRIAL_LOSS = 0.01  # periods; small enough that its effect is linear


@dataclass(frozen=True)
class Spectra:
    """(level, frequency) amplitudes of the direct waves, the noise's amplitude, and the window's length (s).

    `response` is the change of each log amplitude for a second of loss: −π·f, unless the window blurs the spectrum.
    """

    frequencies: Floats
    amplitudes: Floats
    noise: Floats
    duration: float
    response: Floats

    @classmethod
    def of(cls, waves: DirectWaves, length: float | None, band: tuple[float, float] | None) -> "Spectra":
        """`length` (s) is how much follows the peak untapered. The noise is that which comes before the wave."""
        after = _AFTER if length is None else length / (waves.period * waves.interval)
        signal, window = waves.cut(-_BEFORE, after, _TAPER)
        earlier = _BEFORE + after + 2 * _TAPER
        quiet, _ = waves.cut(-_BEFORE, after, _TAPER, earlier=earlier)
        size = fft.next_fast_len(len(window), real=True)
        frequencies = fft.rfftfreq(size, waves.interval)
        kept = (frequencies > 0) & (band is None or (frequencies >= band[0]) & (frequencies <= band[1]))
        trial_loss = _TRIAL_LOSS * waves.period * waves.interval
        duller, _ = _absorbed(waves, trial_loss).cut(-_BEFORE, after, _TAPER)
        amplitudes, noise, lessened = (
            np.linalg.norm(fft.rfft(each * window, size)[..., kept], axis=1).astype(float) + 1e-30
            for each in (signal, quiet, duller)
        )
        recorded = waves.peaks > (earlier + _BEFORE) * waves.period
        usual_noise = np.median(noise[recorded], axis=0) if recorded.any() else np.zeros(kept.sum())
        duration = waves.interval * float(np.sum(window**2))
        return cls(frequencies[kept], amplitudes, usual_noise, duration, np.log(lessened / amplitudes) / trial_loss)

    def sensitivity(self, weights: Floats) -> float:
        """The share of a true loss that the slopes of these spectra show. A wave that outlasts the window has less."""
        decay = _centred(-np.pi * self.frequencies, weights)
        return float(np.sum(weights * decay * self.response) / (np.sum(weights * decay**2) + 1e-30))

    def weights(self, expected: Floats) -> Floats:
        """Of each log amplitude, if the waves have these `expected` ones: its inverse variance, or 0 if useless."""
        disturbance = np.hypot(self.noise, _LEAKAGE * expected.max(axis=1, keepdims=True, initial=0))
        usable = expected > _LEAST_SIGNAL_TO_NOISE * disturbance
        return usable / (_RIPPLE**2 + 0.5 * (disturbance / expected) ** 2)


@dataclass(frozen=True)
class Losses:
    """Each level's `loss` t* (s), and its `error` up to one factor, which is infinite for too narrow a band.

    `source` is the spectrum at a loss of 0. `ripple` is what the fit leaves of the log amplitudes, with its `weights`.
    """

    loss: Floats
    error: Floats
    source: Floats
    ripple: Floats
    weights: Floats


def by_spectral_ratios(spectra: Spectra) -> Losses:
    """The slope of each level's log spectrum over one that all the levels share, so that no one is the reference."""
    logs, decay = np.log(spectra.amplitudes), -np.pi * spectra.frequencies
    fitted, levels = logs, np.log(spectra.amplitudes.max(axis=1, keepdims=True))
    for _ in range(3):
        # Weights come from the fit, since weights from the data would favour the places where noise adds.
        weights = spectra.weights(np.exp(fitted)) + 1e-12
        centred = _centred(decay, weights)
        leverage = np.sum(weights * centred**2, axis=1)
        for _ in range(_SWEEPS):
            source = np.average(logs - levels, axis=0, weights=weights)
            loss = np.sum(weights * centred * (logs - source), axis=1) / (leverage + 1e-30)
            levels = np.average(logs - source, axis=1, weights=weights)[:, None] + loss[:, None] * centred
        fitted = np.clip(source + levels, -200, 200)
    error = np.where(np.sum(weights > 1e-6, axis=1) >= 3, 1 / np.sqrt(leverage + 1e-30), np.inf)
    return Losses(loss, error, np.exp(source), logs - fitted, weights)


def by_centroid_shift(spectra: Spectra, ratios: Losses) -> Floats:
    """The loss that moves the source's centroid to each level's (Quan and Harris, 1997).

    The centroid falls by π times the spectrum's variance for each second of loss. That holds for any shape of
    spectrum if the steps are small, and so it is the slope of Newton's method.
    """
    frequencies, band = spectra.frequencies, (ratios.weights > 1e-6) + 1e-12

    def moments(amplitudes: Floats) -> tuple[Floats, Floats]:
        shares = band * amplitudes / np.sum(band * amplitudes, axis=1, keepdims=True)
        centroid = shares @ frequencies
        return centroid, shares @ frequencies**2 - centroid**2

    observed, _ = moments(spectra.amplitudes)
    loss, most = np.zeros(len(observed)), 5 / frequencies[-1]
    for _ in range(_NEWTON_STEPS):
        centroid, variance = moments(ratios.source * np.exp(-np.pi * frequencies * loss[:, None]))
        loss += np.clip((centroid - observed) / (np.pi * variance + 1e-9), -most, most)
    return loss


def _centred(values: Floats, weights: Floats) -> Floats:
    """(level, frequency): one value a frequency, less each level's weighted mean of them."""
    return values - (weights @ values / weights.sum(axis=1))[:, None]


def _absorbed(waves: DirectWaves, loss: float) -> DirectWaves:
    length = fft.next_fast_len(waves.traces.shape[-1], real=True)
    decay = np.exp(-np.pi * fft.rfftfreq(length, waves.interval) * loss).astype(np.float32)
    return replace(waves, traces=fft.irfft(fft.rfft(waves.traces, length) * decay, length))
