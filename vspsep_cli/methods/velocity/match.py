"""The shift and the turn of phase that make a synthetic most like a seismic trace."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.signal.spectra import mean_frequency

_LAG_STEPS = 16  # a sample, at which the correlation is worked out
_FEWEST_PERIODS = 5.0  # in the window; each holds about two independent samples
_CHANCE = 0.01  # that an unrelated trace passes for a match


@dataclass(frozen=True)
class Match(Diagnostic):
    """The trace is most like the synthetic delayed by `shift` (s) and advanced in `phase` (degrees), times `gain`.

    `correlation` is after those. The window is from `start` to `end` (s). Where there is a `reason`, the shift, the
    phase and their standard deviations are NaN.
    """

    shift: float = np.nan
    phase: float = np.nan
    correlation: float = np.nan
    shift_uncertainty: float = np.nan
    phase_uncertainty: float = np.nan
    gain: float = np.nan
    start: float = np.nan
    end: float = np.nan
    reason: str = ""

    @property
    def warning(self) -> str | None:
        return f"the shift and the phase are left empty, because {self.reason}" if self.reason else None


def match(trace: Floats, synthetic: Floats, times: Floats, window: Mask, most_shift: float) -> Match:
    """Over the samples of the `window`. The three arrays share one time axis."""
    if window.sum() < 2 * _FEWEST_PERIODS or not np.ptp(trace[window]) or not synthetic.any():
        return Match(reason="the trace and the log have no reflections at the same times; check the trace's time zero")
    interval, span = float(times[1] - times[0]), {"start": float(times[window][0]), "end": float(times[window][-1])}
    length = fft.next_fast_len(2 * len(times))
    trace = window * (trace - trace[window].mean())
    frequencies = fft.fftfreq(length, interval)
    spectrum = fft.fft(synthetic, length) * 2 * (frequencies > 0)  # of the analytic signal

    shift, at_limit = _best_shift(trace, spectrum, window, interval, most_shift)
    delayed = spectrum * np.exp(-2j * np.pi * frequencies * shift)
    analytic, rate = (fft.ifft(each)[: len(times)][window] for each in (delayed, 2j * np.pi * frequencies * delayed))
    observed = trace[window]
    cosine, sine = np.linalg.lstsq(np.column_stack([analytic.real, -analytic.imag]), observed)[0]
    factor = complex(cosine, sine)
    fitted = (factor * analytic).real
    correlation = float(np.linalg.norm(fitted) / np.linalg.norm(observed))

    independent = window.sum() / _correlation_length(observed, analytic.real)
    trials = 1 + independent * 2 * most_shift / (span["end"] - span["start"])
    periods = (span["end"] - span["start"]) * mean_frequency(frequencies, np.abs(spectrum) ** 2)
    reason = ""
    if min(independent / 2, periods) < _FEWEST_PERIODS:
        reason = "the log spans too few periods of the trace"
    elif trials * max(1 - correlation**2, 0) ** (independent / 2 - 1) > _CHANCE:
        reason = f"a correlation of {correlation:.2f} could be chance; check the wavelet and `max_shift=`"
    elif at_limit:
        reason = "the best shift is at the limit of the search; raise `max_shift=`"
    if reason:
        return Match(correlation=correlation, reason=reason, **span)
    slopes = np.column_stack([-(factor * rate).real, -(factor * analytic).imag, fitted])  # by shift, phase and gain
    shift_error, phase_error, _ = _standard_errors(slopes, observed - fitted, independent)
    phase = float(np.degrees(np.angle(factor)))
    return Match(shift, phase, correlation, shift_error, float(np.degrees(phase_error)), abs(factor), **span, reason="")


def _best_shift(trace: Floats, spectrum: Complexes, window: Mask, interval: float, most: float) -> tuple[float, bool]:
    """Where the synthetic, at its best phase and size, explains most of the trace; and whether that is at a limit."""
    length = len(spectrum)
    analytic = fft.ifft(spectrum)

    def sums(weights: Floats | Mask, signal: Complexes) -> Complexes:
        """Σ weights(t)·signal(t − lag), for lags a fraction of a sample apart."""
        product = fft.fft(weights, length) * fft.ifft(signal) * length
        fine = np.zeros(length * _LAG_STEPS, complex)
        fine[: length // 2], fine[length // 2 - length :] = product[: length // 2], product[length // 2 :]
        return fft.ifft(fine) * _LAG_STEPS

    reach = min(int(most / interval * _LAG_STEPS), length * _LAG_STEPS // 4)
    lags = np.arange(-reach, reach + 1)
    cross, energy, skew = (
        sums(*pair)[lags] for pair in ((trace, analytic), (window, np.abs(analytic) ** 2), (window, analytic**2))
    )
    # Least squares on the synthetic and its Hilbert transform, which a window leaves not quite orthogonal.
    determinant = energy.real**2 - np.abs(skew) ** 2
    explained = energy.real * np.abs(cross) ** 2 - (skew.conj() * cross**2).real
    best = int(np.argmax(explained / np.maximum(determinant, 1e-6 * determinant.max())))
    return float(lags[best] * interval / _LAG_STEPS), reach > 0 and abs(lags[best]) == reach


def _autocorrelation(values: Floats) -> Floats:
    """From lag 0, with a triangular taper over a quarter of the length, since longer lags are mostly noise."""
    whole = fft.irfft(np.abs(fft.rfft(values, 2 * len(values))) ** 2)[: len(values)] / len(values)
    return whole * np.maximum(1 - 4 * np.arange(len(values)) / len(values), 0)


def _correlation_length(first: Floats, second: Floats) -> float:
    """How many samples count as one when the two are correlated (Bartlett, 1946)."""
    products = _autocorrelation(first) * _autocorrelation(second)
    return max(float(2 * products.sum() / (products[0] + 1e-300) - 1), 1.0)


def _standard_errors(slopes: Floats, residual: Floats, independent: float) -> list[float]:
    """Of least-squares estimates, when the noise has the residual's own spectrum."""
    covariance = _autocorrelation(residual) * independent / (independent - slopes.shape[1])
    power = fft.rfft(np.concatenate([covariance, [0], covariance[:0:-1]])).real
    influence = np.linalg.pinv(slopes / np.linalg.norm(slopes, axis=0)) / np.linalg.norm(slopes, axis=0)[:, None]
    coloured = fft.irfft(fft.rfft(influence, 2 * len(residual)) * power)[:, : len(residual)]
    return np.sqrt(np.abs(np.sum(influence * coloured, axis=1))).tolist()
