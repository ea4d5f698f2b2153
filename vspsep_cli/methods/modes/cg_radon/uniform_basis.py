"""The plane waves of a window of one velocity in a vertical well: which there are, and how each moves the ground."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.core.vector_stack import VectorStack
from vspsep_cli.methods.modes.cg_radon.basis import GRAZING_NOTCH, NEIGHBOURHOOD, PanelSpectra
from vspsep_cli.methods.modes.cg_radon.fans import fan_gains
from vspsep_cli.methods.modes.cg_radon.windows import LevelWindow
from vspsep_cli.methods.modes.layered.fields import Signal
from vspsep_cli.methods.modes.layered.waves import MARGIN, decay_rates, slowness_step
from vspsep_cli.methods.modes.settings import RadonSettings


@dataclass(frozen=True)
class UniformBasis:
    """A `Basis`, with one entry a wave.

    kind:    0 to 3 for P down, P up, S down and S up.
    cosine:  of the angle of travel: beyond ±1 in the margin, and imaginary for an evanescent wave.
    delays:  (wave, level), in seconds, complex where the wave decays.
    motions: (part, component, wave, frequency): the motion that the velocities predict, and that across it.
    gains:   (wave, frequency), from a wave's amplitude in the inversion to its P or S amplitude.
    """

    kind: Integers
    velocity: Floats
    cosine: Complexes
    delays: Complexes
    motions: Complexes
    gains: Complexes
    step: float
    window: LevelWindow
    signal: Signal

    @classmethod
    def of(cls, window: LevelWindow, signal: Signal) -> Self:
        receivers = window.receivers
        step = slowness_step(receivers, window.vp, signal.top_frequency)
        fans = [
            np.broadcast_arrays(2 * mode + upward, velocity, (1 - 2 * upward) * cosines, origin)
            for mode, velocity in enumerate(window.velocities)
            for upward in (0, 1)
            for cosines, origin in (
                (_cosines(velocity * step), receivers.centre),
                (-1j * decay_rates(velocity / window.velocities[-1]), receivers.depths[-upward]),
            )
        ]
        kind, velocity, cosine, origin = map(np.concatenate, zip(*fans, strict=True))
        delays = (cosine / velocity)[:, None] * (receivers.depths - origin[:, None])

        is_s = (kind >= 2)[:, None]
        along_z = (np.clip(cosine.real, -1, 1) + 1j * cosine.imag)[:, None]
        along_r = np.sqrt(1 - np.square(along_z).real)
        r, z = np.where(is_s, along_z, along_r), np.where(is_s, -along_r, along_z)
        decay = np.exp(4 * np.pi * signal.mean_frequency * delays.imag).mean(axis=1, keepdims=True)
        size = signal.shape / np.sqrt(decay * (np.square(np.abs(r)) + np.square(np.abs(z))))
        near = _near_field(2 * np.pi * signal.frequencies * np.median(receivers.offsets) * along_r / velocity[:, None])
        motions = np.array([[r * near * size, z * size], [z.conj() * size, -r.conj() * size]], np.complex64)
        return cls(kind, velocity, cosine, delays, motions, np.where(is_s, near, 1) * size, step, window, signal)

    @property
    def slowness(self) -> Floats:
        """Along the well, in s/m."""
        return self.cosine.real / self.velocity

    @property
    def travelling(self) -> Mask:
        return self.cosine.imag == 0

    @cached_property
    def stack(self) -> VectorStack:
        return VectorStack(self.delays, self.signal.step, self.motions)

    def shares(self, upgoing: float) -> Floats:
        return np.where(self.kind % 2, upgoing, 1).astype(np.float32) / len(self.kind)

    def sharing(self) -> Floats:
        index, family = np.arange(len(self.kind)), 2 * self.kind + self.travelling
        shares = np.exp(-0.5 * np.square((index[:, None] - index) / NEIGHBOURHOOD)) * (family[:, None] == family)
        notch = 1 - GRAZING_NOTCH * np.exp(-np.square(self.slowness / self.step)) * self.travelling
        return np.where(shares > 1e-3, shares * (notch / shares.sum(axis=1))[:, None], 0).astype(np.float32)

    def by_kind(self, spectra: Complexes, settings: RadonSettings) -> Complexes:
        def summed(spectra: Complexes, motions: Complexes | None = None) -> Complexes:
            out = np.empty((len(self.window.receivers), 2, spectra.shape[-1]), np.complex64)
            return self.stack.forward(spectra, out, motions)

        of_kind, gains = (self.kind == np.arange(4)[:, None])[..., None], self._kept(settings)
        vectors = np.stack([summed(spectra * kind) for kind in of_kind], axis=1)
        # The stack has two components, so it can sum one mode's downgoing and upgoing amplitudes in one pass.
        readers = [np.array([pair * gains, np.zeros_like(pair * gains)], np.complex64) for pair in np.split(of_kind, 2)]
        scalars = np.hstack([summed(spectra, reader) for reader in readers])
        return np.concatenate([vectors, scalars[:, :, None]], axis=2)

    def panels(self, spectra: Complexes, settings: RadonSettings) -> list[PanelSpectra]:
        kept, panels = spectra[0] * self._kept(settings), []
        for mode in range(len(self.window.velocities)):
            rows = np.flatnonzero((self.kind // 2 == mode) & self.travelling)
            rows = rows[np.argsort(self.slowness[rows])]
            panels.append((self.slowness[rows], kept[rows], self.window.receivers.centre))
        return panels

    def _kept(self, settings: RadonSettings) -> Complexes:
        return self.gains * fan_gains(settings, self.slowness, self.velocity)[:, None]


def _cosines(step: float) -> Floats:
    """Evenly in angle from grazing to vertical, since polarisation turns with the angle; then the margin."""
    count, extra = int(np.ceil(np.pi / 2 / step)), int(np.ceil(MARGIN / step))
    return np.r_[np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count), np.linspace(1, 1 + MARGIN, extra + 1)[1:]]


def _near_field(phase: Floats) -> Complexes:
    """How r differs from a plane wave's, at this horizontal wavenumber times the offset. `core.wave_sums` says why."""
    return 1 - 0.5j * phase / (np.square(phase) + 1)
