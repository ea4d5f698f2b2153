"""The sparse inversion of one window of levels. docs/methods/separate.md derives it.

Spectra are (level, frequency). Everything in time is a complex envelope: the inverse transform of the band alone.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from vspsep_cli.core import hermitian
from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.curve_stack import CurveStack
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.separation.events.curves import Curves
from vspsep_cli.methods.separation.events.reflectors import Reflectors
from vspsep_cli.signal.conjugate_residuals import solve

# The first six were tried on modelled zero-offset, offset, dipping, deviated and noisy surveys, and one field survey.
# None of the other values that were tried, at about half or twice these, moved the mean score by as much as 1 dB.
_ROUNDS = 4  # in which the variances are learnt
_ITERATIONS = 8  # in each round
_SMOOTHING = 0.3  # periods; the standard deviation over which variances are shared
_NEIGHBOURS_SHARE = 0.4  # of a line's variance, which the lines beside it get too
_LOCAL_GROWTH = 2.0  # an estimate is always smaller than the deviation that it was drawn from
_ROUGHNESS = 0.05  # of a wave's amplitude, by which any level may differ from its curve
_THRESHOLD = 2.0  # times the noise's power in a stack, under which a variance is shrunk
_SPARSITY = 0.85  # the power of an envelope's energy that makes a variance; at 0.7, noisy data lose 3 dB
_SHARPENING = 1.15  # the power of the amplitude spectrum that is taken for the wavelet's
_UNRESOLVED = 0.3  # cycles across a window
_ALIASED = (0.3, 0.45)  # cycles from level to level, between which a wave comes near the Nyquist wavenumber
_POOLED_BAND = 0.3  # of the dominant frequency, over which the spectrum is smoothed
_STABILISER = 2e-5  # of the peak power, which single precision needs
_WEAKEST = 1e-7  # of the largest variance, so that a quiet event can come back
_EVEN_SHARE = 0.01  # of the mean variance, which the preconditioner grants to every curve
_FIRST_SHARES = (1.0, 0.3, 0.01)  # of the power: the first guess for downgoing, upgoing and local events


class Waves(NamedTuple):
    """Spectra. `local` is what belongs to one level alone. The last two are parts of `down` and `up`."""

    down: Complexes
    up: Complexes
    local: Complexes
    aliased_down: Complexes
    aliased_up: Complexes


class _Events(NamedTuple):
    """Amplitudes or variances: (curve, time) of `down` and `up`, and (level, time) of `local`."""

    down: np.ndarray
    up: np.ndarray
    local: np.ndarray


@dataclass
class Inversion:
    """Of one window's `spectra`, whose frequencies lie `frequency_step` Hz apart.

    noise:       its power at each frequency.
    curves:      the downgoing ones and the upgoing.
    duration:    of the padded record, in dominant periods.
    after_break: (level, time), how many periods each sample lies after the direct wave's centre.
    """

    spectra: Complexes
    noise: Floats
    curves: tuple[Curves, Curves]
    frequency_step: float
    duration: float
    after_break: Floats

    def __post_init__(self) -> None:
        count = self.spectra.shape[1]
        pooled = max(round(_POOLED_BAND * self.duration), 5)
        power = uniform_filter1d(_power(self.spectra).mean(axis=0, dtype=float), pooled)
        peak = power.max() + 1e-30
        self._scale = np.float32(np.sqrt(peak))
        self._data = np.ascontiguousarray(self.spectra / self._scale, np.complex64)
        self._noise = (self.noise / peak + _STABILISER).astype(np.float32)
        # The floors keep every frequency in play, where the noise is overrated or the band ends.
        signal = np.maximum(power - self.noise, 0.1 * power) / peak + 1e-4
        wavelet = signal ** (_SHARPENING / 2)
        self._wavelet = (wavelet / np.sqrt(np.mean(wavelet**2))).astype(np.float32)
        self._stacks = [CurveStack(each.delays, each.sizes, self.frequency_step, count) for each in self.curves]
        self._period = count / self.duration  # samples
        self._reflected = np.ones(self.after_break.shape, np.float32)

    def waves(self) -> Waves:
        reflectors = Reflectors(self.after_break, self._period)
        self._assume(self._first_variances())
        solution = self._preconditioned(self._data)
        events = self._events(solution)
        for _ in range(_ROUNDS):
            down, up = self._along_curves(events)
            self._reflected = reflectors.above(up)
            self._assume(self._variances_of(events, down, up * self._reflected))
            solution, remainder = solve(self._covariance, self._preconditioned, self._data, solution, _ITERATIONS)
            events = self._with_remainder(self._events(solution), remainder)
        down, up = self._along_curves(events)
        reflected = reflectors.settled(up, self._reflected, events.local)
        # What a window is too short to tell from the flattest downgoing line is likelier to be downgoing too.
        apart = np.ptp(self.curves[UP].delays - self.curves[DOWN].delays[0], axis=1)
        unresolved = reflected * self._part(events, UP, np.exp(-np.square(self._cycles(apart) / _UNRESOLVED)))
        aliased_down, aliased_up = (
            self._part(events, way, np.interp(self._cycles(self.curves[way].steps), _ALIASED, (0, 1)))
            for way in (DOWN, UP)
        )
        parts = (down + unresolved, up * reflected - unresolved, events.local, aliased_down, aliased_up * reflected)
        return Waves(*(_to_frequency(part) * (self._wavelet * self._scale) for part in parts))

    def _cycles(self, seconds: Floats) -> Floats:
        """(curve, frequency), of a time for each curve."""
        return np.outer(seconds, self.frequency_step * np.arange(self._data.shape[1]))

    def _part(self, events: _Events, way: int, shares: Floats) -> Complexes:
        """At each level, these `shares` (curve, frequency) of the events that go one way."""
        return _to_time(self._stacks[way].forward(fft.fft(events[way], norm="ortho") * shares.astype(np.float32)))

    def _first_variances(self) -> _Events:
        """The same at all times, with half of the downgoing power along the first breaks."""
        count, peak = self._data.shape[1], float(self._wavelet.max()) ** 2
        lines = sum(each.lines for each in self.curves)
        rows = (*(len(each.delays) for each in self.curves), len(self._data))
        shares = np.divide(_FIRST_SHARES, (lines * peak, lines * peak, peak))
        first = _Events(*(np.full((size, count), share, np.float32) for size, share in zip(rows, shares, strict=True)))
        first.down[self.curves[DOWN].lines :][:1] *= lines / 2
        return first

    def _variances_of(self, events: _Events, down: Complexes, up: Complexes) -> _Events:
        energies = [self._smoothed(_power(events.down)), self._smoothed(_power(events.up))]
        largest = max(each.max() for each in energies) + np.float32(1e-20)
        threshold = _THRESHOLD * self._noise.mean() / len(self._data)
        variances = []
        for energy, curves, assumed in zip(energies, self.curves, self._variances[:2], strict=True):
            # MacKay's (1992) step, by which a weak event grows if its stack stands above the noise's.
            growing = energy * threshold / (_THRESHOLD**2 * assumed)
            own = _NEIGHBOURS_SHARE * energy[: curves.lines]
            energy[1 : curves.lines] += own[:-1]
            energy[: curves.lines - 1] += own[1:]
            shrunk = (energy / largest) ** _SPARSITY * energy / (energy + threshold)
            variances.append(largest * (shrunk + _WEAKEST) + growing)
        rough = _ROUGHNESS**2 * (_power(down) + _power(up))
        local = self._smoothed(_LOCAL_GROWTH * _power(events.local) + rough)
        return _Events(variances[DOWN], variances[UP], local)

    def _assume(self, variances: _Events) -> None:
        """The preconditioner is the exact inverse of the covariance with its variances averaged over time."""
        self._variances = variances
        levels, count = self._data.shape
        means = [each.mean(axis=1) for each in variances[:2]]
        even = _EVEN_SHARE * np.concatenate(means).mean()
        self._factors = np.zeros((count // COMPLEX_LANES, levels, levels, COMPLEX_LANES), np.complex64)
        for stack, mean in zip(self._stacks, means, strict=True):
            stack.add_covariance(mean + even, self._factors)
        gain = np.square(self._wavelet)
        self._factors *= gain.reshape(-1, 1, 1, COMPLEX_LANES)
        diagonal = self._noise + gain * variances.local.mean(axis=1, keepdims=True)
        hermitian.factorise(self._factors, diagonal.astype(np.complex64))

    def _preconditioned(self, spectra: Complexes) -> Complexes:
        solved = np.empty_like(spectra)
        hermitian.solve(self._factors, spectra, solved)
        return solved

    def _events(self, solution: Complexes) -> _Events:
        """V Lᴴ y."""
        matched = solution * self._wavelet
        in_time = fft.ifft(matched, norm="ortho")
        down = _to_time(self._stacks[DOWN].stack(matched))
        up = _to_time(self._stacks[UP].stack(_to_frequency(in_time * self._reflected)))
        return _Events(down * self._variances.down, up * self._variances.up, in_time * self._variances.local)

    def _covariance(self, solution: Complexes) -> Complexes:
        """(L V Lᴴ + noise) y."""
        events = self._events(solution)
        down = self._stacks[DOWN].forward(_to_frequency(events.down))
        up = _to_time(self._stacks[UP].forward(_to_frequency(events.up)))
        return self._wavelet * (down + _to_frequency(up * self._reflected + events.local)) + self._noise * solution

    def _with_remainder(self, events: _Events, remainder: Complexes) -> _Events:
        """Plus the preconditioner's own estimate of the weak events that the iterations have not reached."""
        down, up = (
            amplitudes + _to_time(stack.stack(remainder * self._wavelet)) * variances.mean(axis=1, keepdims=True)
            for amplitudes, stack, variances in zip(events[:2], self._stacks, self._variances[:2], strict=True)
        )
        return _Events(down, up, events.local)

    def _along_curves(self, events: _Events) -> list[Complexes]:
        """The downgoing and the upgoing events at each level, the latter carried on past their reflectors."""
        pairs = zip(self._stacks, events[:2], strict=True)
        return [_to_time(stack.forward(fft.fft(amplitudes, norm="ortho"))) for stack, amplitudes in pairs]

    def _smoothed(self, values: Floats) -> Floats:
        return gaussian_filter1d(values, _SMOOTHING * self._period, mode="wrap", truncate=3)


def _power(values: Complexes) -> Floats:
    return np.square(values.real) + np.square(values.imag)


def _to_time(spectra: Complexes) -> Complexes:
    """In place, as is the inverse."""
    return fft.ifft(spectra, norm="ortho", overwrite_x=True)


def _to_frequency(envelopes: Complexes) -> Complexes:
    return fft.fft(envelopes, norm="ortho", overwrite_x=True)
