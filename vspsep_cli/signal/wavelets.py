"""Wavelets, as functions of the time from their centre."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.errors import SettingsError


class Wavelet(ABC):
    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """The amplitude at each time, in seconds."""

    def check_sampling(self, interval: float) -> None:  # noqa: B027
        """Refuse a sample interval that cannot hold this wavelet."""

    def spectrum(self, length: int, interval: float, *, delay: float = 0.0, damping: float = 0.0) -> Complexes:
        """The real FFT of `length` samples of the wavelet centred on `delay`, times exp(-damping · t).

        What comes before time zero wraps round to the end.
        """
        self.check_sampling(interval)
        steps = np.arange(length) - length // 2 + round(delay / interval)
        times = interval * steps
        return np.fft.rfft(np.roll(self.at(times - delay) * np.exp(-damping * times), steps[0]))


@dataclass(frozen=True)
class Ricker(Wavelet):
    peak: float  # Hz

    def at(self, times: Floats) -> Floats:
        square = (np.pi * self.peak * times) ** 2
        return (1 - 2 * square) * np.exp(-square)

    def check_sampling(self, interval: float) -> None:
        _require_below_nyquist(self, 2 * self.peak, interval)

    def __str__(self) -> str:
        return f"ricker:{self.peak:g}"


@dataclass(frozen=True)
class Ormsby(Wavelet):
    corners: tuple[float, float, float, float]  # Hz

    def at(self, times: Floats) -> Floats:
        def low_pass(full: float, none: float) -> Floats:
            return (full + none) * np.sinc((full + none) * times) * np.sinc((none - full) * times)

        f1, f2, f3, f4 = self.corners
        return (low_pass(f3, f4) - low_pass(f1, f2)) / (f3 + f4 - f1 - f2)

    def check_sampling(self, interval: float) -> None:
        _require_below_nyquist(self, self.corners[3], interval)

    def __str__(self) -> str:
        return "ormsby:" + ",".join(f"{corner:g}" for corner in self.corners)


@dataclass(frozen=True, eq=False)
class SampledWavelet(Wavelet):
    """A recorded wavelet, whose centre is its own time zero."""

    samples: Floats
    interval: float
    start: float = 0.0

    def at(self, times: Floats) -> Floats:
        """Sinc interpolation, cut at the Nyquist frequency of `times` where they are coarser than the samples."""
        step = max(self.interval, float(np.min(np.diff(times)))) if len(times) > 1 else self.interval
        own_times = self.start + self.interval * np.arange(len(self.samples))
        return np.array([np.sinc((time - own_times) / step) @ self.samples for time in times]) * self.interval / step


def is_wavelet_name(text: str) -> bool:
    return text.lower().partition(":")[0].strip() in ("ricker", "ormsby")


def named_wavelet(text: str) -> Wavelet | None:
    """The wavelet that `ricker:HZ` or `ormsby:F1,F2,F3,F4` names, or None for any other text."""
    if not is_wavelet_name(text):
        return None
    kind, _, listed = (part.strip() for part in text.lower().partition(":"))
    try:
        hertz = [float(word) for word in listed.split(",")]
    except ValueError:
        hertz = []
    match kind, hertz:
        case "ricker", [peak] if 0 < peak < np.inf:
            return Ricker(peak)
        case "ormsby", [f1, f2, f3, f4] if 0 <= f1 <= f2 <= f3 <= f4 < np.inf and f1 < f4:
            return Ormsby((f1, f2, f3, f4))
    raise SettingsError(f"`{text}` is not a wavelet; write ricker:HZ, or ormsby:F1,F2,F3,F4 with rising frequencies")


def _require_below_nyquist(wavelet: Wavelet, highest: float, interval: float) -> None:
    if highest > 0.5 / interval * (1 + 1e-9):
        raise SettingsError(
            f"the wavelet {wavelet} reaches past the Nyquist frequency of {0.5 / interval:g} Hz; choose a lower one"
        )
