"""What each entering wave becomes among the layers, and how that moves the receivers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core import wave_sums
from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modes.layered.plane_waves import KINDS, SIGNS, PlaneWaves
from vspsep_cli.methods.modes.layered.waves import Receivers, Waves
from vspsep_cli.signal.spectra import energy_quantile, mean_frequency

_TOP_LOSS = 1e-2  # of the signal's energy lies above `top_frequency`
_WEAKEST_SHAPE = 1e-5  # of the peak power, so that no frequency is ruled out
# For P and S: how many gaps between waves `_shares` averages over, and the thickness of layer, in wavelengths, beyond
# which that fades. Tuned on modelled beds 6 to 50 m thick, where it gains the upgoing waves 1 to 7 dB.
_GAPS, _THIN_LAYER = np.array([1.0, 3.0]), np.array([0.5, np.inf])


@dataclass(frozen=True)
class Signal:
    """The signal's amplitude spectrum, `shape`, with a peak of 1, at whole lanes of frequencies `step` Hz apart from 0.

    Each wave carries it, so that an arrival is a spike in time. Little of it lies above `top_frequency`.
    """

    shape: Floats
    step: float
    mean_frequency: float
    top_frequency: float

    @classmethod
    def of(cls, power: Floats, step: float) -> Self:
        mean = mean_frequency(step * np.arange(len(power)), power)
        top = step * energy_quantile(power, 1 - _TOP_LOSS)
        shape = np.sqrt(power / power.max() + _WEAKEST_SHAPE).astype(np.float32)
        return cls(shape, step, max(mean, step), max(top, step))

    @property
    def frequencies(self) -> Floats:
        return self.step * np.arange(len(self.shape))

    def sampled(self, count: int) -> tuple[Self, slice]:
        """About `count` frequencies up to the top one, and which they are."""
        stride = int(np.clip(round(self.top_frequency / (self.step * count)), 1, max(len(self.shape) // count, 1)))
        which = slice(0, stride * min(count, len(self.shape)), stride)
        return replace(self, shape=self.shape[which], step=self.step * stride), which


@dataclass(frozen=True)
class Fields:
    """The `waves` in an `earth`. Each is timed from where it would pass the window's centre."""

    waves: Waves
    earth: VelocityModel
    receivers: Receivers
    signal: Signal

    @classmethod
    def of(cls, earth: VelocityModel, receivers: Receivers, signal: Signal) -> Self:
        return cls(Waves.of(earth, receivers, signal.top_frequency), earth, receivers, signal)

    @cached_property
    def plane_waves(self) -> PlaneWaves:
        return PlaneWaves(self.earth, self.waves.slowness)

    @cached_property
    def level_layers(self) -> Integers:
        return self.earth.layer_at(self.receivers.depths)

    @cached_property
    def amplitudes(self) -> Complexes:
        """(wave, level, kind, frequency)."""
        return self.amplitudes_at(self.receivers)

    @cached_property
    def spreading(self) -> Floats:
        """(wave, level): a conical wave weakens as the root of the offset, except within a wavelength of the axis."""
        wavenumbers = 2 * np.pi * self.signal.mean_frequency * self.waves.slowness[:, None]
        here, middle = (1 + np.square(wavenumbers * x) for x in (self.receivers.offsets, self.receivers.offsets.mean()))
        return ((middle / here) ** 0.25).astype(np.float32)

    @cached_property
    def motions(self) -> Complexes:
        """(wave, level, kind, r or z), for unit amplitudes."""
        states = self.plane_waves.states[:, self.level_layers]
        return np.ascontiguousarray(states[..., :2] * self.spreading[..., None, None])

    @cached_property
    def sizes(self) -> Floats:
        """(wave, frequency): the signal's spectrum, scaled so that each wave's kinds have a mean energy of 1."""
        weights = np.square(self.signal.shape) / np.square(self.signal.shape).sum()
        energy = wave_sums.energies(self.amplitudes, self.motions, weights)
        return (self.signal.shape / np.sqrt(energy)[:, None]).astype(np.float32)

    def responses(self) -> Complexes:
        """L, as `core.response_stack` takes it: (block, wave, level, r or z, lane)."""
        return wave_sums.responses(self.amplitudes, self.motions, self._radians, self.sizes)

    def by_kind(self, spectra: Complexes, kept: Floats) -> Complexes:
        """(level, kind, r or z or amplitude, frequency), of waves with these `spectra` (part, wave, frequency).

        The amplitudes, and not the motions, are multiplied by `kept` (wave, level, kind).
        """
        gains = (kept * self.spreading[..., None]).astype(np.float32)
        return wave_sums.by_kind(
            self.amplitudes,
            self.motions,
            self._radians,
            spectra * self.sizes,
            gains,
            self._shares(),
            self.waves.direction,
        )

    def amplitudes_at(self, places: Receivers) -> Complexes:
        """(wave, place, kind, frequency), where the `places` reach as high and as low as the receivers."""
        waves, count = self.waves, len(self.signal.shape)
        out = np.empty((len(waves), len(places), KINDS, count), np.complex64)
        downgoing = int(np.sum(waves.direction == DOWN))
        for direction, own in ((DOWN, slice(downgoing)), (UP, slice(downgoing, None))):
            planes, modes = PlaneWaves(self.earth, waves.slowness[own]), waves.mode[own]
            entry = places.depths.max() if direction == UP else places.depths.min()
            times = planes.delays(np.array([entry, self.receivers.centre])).real[np.arange(len(modes)), :, modes]
            sideways = np.outer(planes.slowness, places.offsets - self.receivers.offsets.mean())
            shifts = sideways - SIGNS[direction] * np.diff(times)
            planes.carry(direction, modes, places.depths, shifts, self.signal.step * waves.stretch[own], out[own])
        return out

    @property
    def _radians(self) -> Floats:
        """(wave, level): horizontal wavenumber times offset, for each step of frequency."""
        return (2 * np.pi * self.signal.step * np.outer(self.waves.slowness, self.receivers.offsets)).astype(np.float32)

    def _shares(self) -> Complexes:
        """(wave, level, mode): how much of what turns back against a wave counts as doing so.

        Near grazing, the downgoing and upgoing amplitudes are large and opposite, as 1 / the vertical slowness q. A
        wave stands for a range of slownesses, so this takes the mean of 1 / q over that range, and not its spike.
        """
        layers, slowness = self.level_layers, self.waves.slowness
        gaps = np.abs(np.diff(slowness))
        reach = _GAPS * (slowness * np.minimum(np.r_[gaps, np.inf], np.r_[np.inf, gaps]))[:, None, None]
        thickness = np.diff(self.earth.top, append=self.receivers.depths.max())[layers]
        wavelengths = self.plane_waves.velocities[layers] / self.signal.mean_frequency
        reach = reach * np.exp(-thickness[:, None] / (_THIN_LAYER * wavelengths))
        vertical = self.plane_waves.vertical[:, layers]
        squared = np.square(vertical).real
        at_ends = sum(np.sqrt(squared + side * reach + 0j).conj() for side in (1, -1))
        shares = 2 * vertical / at_ends if len(self.earth.top) > 1 else np.ones_like(vertical)
        return np.ascontiguousarray(shares, np.complex64)
