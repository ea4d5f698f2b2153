"""The reweighted inversion of one window of levels, and the grid of plane waves that the data ask for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.updown.fxi.bases import Basis
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.signal.spectra import energy_quantile

_OVERSAMPLING = 2.0  # of equation 9's step in ξ
_BAND_ENERGY = 0.999  # lies below the frequency at which the grid reaches the largest slowness
_MOST_FOLDS = 12  # past this many times the Nyquist wavenumber, aliases can no longer be told apart
_USUAL_SLOWNESS = 0.5e-3  # s/m; the first guess prefers faster waves to their slower aliases
_WEIGHT_FLOOR = 1e-4  # of a frequency's whole weight, shared among all wavenumbers
_CAUCHY_SCALE = 0.01  # Liu's b, as a fraction of a frequency's largest amplitude
_STABILISERS = {"pooled": 2e-5, "liu": 2e-5, "tau-p": 1e-3}  # slownesses crowd together at low frequencies
_OPERATORS_HELD = 16  # frequencies


@dataclass(frozen=True)
class Grid:
    """The wavenumbers ξ that all windows share. At the frequency `top` they span the slownesses that are looked for."""

    wavenumbers: Floats
    frequencies: Floats
    power: Floats
    top: float
    nyquist: float

    @classmethod
    def of(cls, frequencies: Floats, power: Floats, spacing: float, aperture: float, settings: FxiSettings) -> Self:
        """Equation 9, for levels usually `spacing` apart in windows `aperture` long, and this power spectrum."""
        top = float(frequencies[max(energy_quantile(power, _BAND_ENERGY), 1)])
        nyquist, step = 0.5 / spacing, 1 / (_OVERSAMPLING * (aperture + spacing))
        reach = 0.0 if settings.method == "liu" else settings.max_slowness / 1e3 * top
        widest = np.clip(reach, nyquist, _MOST_FOLDS * nyquist)
        half = int(widest / step + 1e-6)
        return cls(step * np.arange(-half, half + 1), frequencies, power, top, nyquist)

    def first_guess(self, stacked: Complexes) -> Floats:
        """Amplitudes from a plain slant stack, which cannot tell a wave from its aliases."""
        return np.abs(stacked) * self._preference

    def pooled_weights(self, amplitudes: Floats) -> Floats:
        """A wave lies along a line ξ = p f, and its aliases and leakage do not. So each weight is the amplitude
        around its own cell times that along its whole line."""
        amplitudes = amplitudes / (np.sqrt(np.einsum("wf,wf->f", amplitudes, amplitudes)) + np.float32(1e-30))
        by_slowness = np.einsum("wf,f->w", amplitudes.take(self._cell_of_line), self._votes)
        weights = _blurred(_blurred(_blurred(amplitudes).T)).T * _blurred(by_slowness.take(self._line_of_cell))
        return weights + weights.sum(axis=0) * self._least_weights

    @cached_property
    def _preference(self) -> Floats:
        usual = _USUAL_SLOWNESS * self.frequencies + 2 * (self.wavenumbers[1] - self.wavenumbers[0])
        return (1 / np.hypot(1, np.square(self.wavenumbers[:, None] / usual))).astype(np.float32)

    @cached_property
    def _least_weights(self) -> Floats:
        """Events that end at a reflector scatter over all wavenumbers, too thinly to win any weight of their own."""
        return _WEIGHT_FLOOR * self._preference / self._preference.sum(axis=0)

    @cached_property
    def _votes(self) -> Floats:
        """Higher frequencies resolve slowness better, and stronger ones hold less noise."""
        votes = np.sqrt(self.power) * self.frequencies
        return (votes / (votes.sum() + 1e-30)).astype(np.float32)

    @cached_property
    def _cell_of_line(self) -> Integers:
        count = len(self.frequencies)
        return self._rows(self.frequencies / self.top) * count + np.arange(count)

    @cached_property
    def _line_of_cell(self) -> Integers:
        return self._rows(self.top / np.maximum(self.frequencies, self.frequencies[1]))

    def _rows(self, stretch: Floats) -> Integers:
        half = len(self.wavenumbers) // 2
        return np.rint(np.clip(np.arange(-half, half + 1)[:, None] * stretch, -half, half)).astype(np.intp) + half


def invert(
    spectra: Complexes, depths: Floats, grid: Grid, settings: FxiSettings
) -> Iterator[tuple[slice, Basis, Complexes]]:
    """The plane waves that make up (level, frequency): for each run of frequencies, its basis and their amplitudes."""
    if settings.method == "tau-p":
        for run in chunks(len(grid.frequencies), _OPERATORS_HELD):
            basis = Basis.of_slownesses(depths, grid.wavenumbers / grid.top, grid.frequencies[run])
            unaliased = np.abs(basis.wavenumbers) <= grid.nyquist  # equation 8
            weights_for = partial(_cauchy_weights, used=unaliased)
            yield run, basis, _reweighted(basis, spectra[:, run], np.abs, weights_for, settings)
        return
    basis = Basis.of_wavenumbers(depths, grid.wavenumbers)
    if settings.method == "liu":
        yield slice(None), basis, _reweighted(basis, spectra, np.abs, _cauchy_weights, settings)
    else:
        yield slice(None), basis, _reweighted(basis, spectra, grid.first_guess, grid.pooled_weights, settings)


def _reweighted(
    basis: Basis,
    spectra: Complexes,
    first_guess: Callable[[Complexes], Floats],
    weights_for: Callable[[Floats], Floats],
    settings: FxiSettings,
) -> Complexes:
    margin = basis.depths[-1] / len(basis.depths)
    taper = np.square(np.sin(np.pi * (basis.depths + margin) / (basis.depths[-1] + 2 * margin)), dtype=np.float32)
    sizes = first_guess(basis.adjoint(taper[:, None] * spectra))
    for _ in range(settings.iterations):
        amplitudes = basis.solve(spectra, weights_for(sizes), settings.stabiliser or _STABILISERS[settings.method])
        sizes = np.abs(amplitudes)
    return amplitudes


def _cauchy_weights(amplitudes: Floats, used: Mask | bool = True) -> Floats:
    """The diagonal of equations 5 and 7, 1 + m²/b²."""
    return used * (1 + np.square(amplitudes / (_CAUCHY_SCALE * amplitudes.max(axis=0) + np.float32(1e-30))))


def _blurred(values: Floats) -> Floats:
    """Each row with half of each neighbour."""
    blurred = 2 * values
    blurred[1:] += values[:-1]
    blurred[:-1] += values[1:]
    return blurred
