"""The waves whose sum the sparse method fits to a window: which there are, and how each moves the ground."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.methods.modes.cg_radon.recording import Recording
from vspsep_cli.methods.modes.cg_radon.windows import LevelWindow

_OVERSAMPLING = 1.25  # of the slowness step that the aperture resolves at the top frequency
_MARGIN = 0.15  # beyond 1 / velocity, in case the model is too fast
_DECAY_RATES = 4
_CONTRAST = 1.3  # how much slower than here the rock beyond a boundary may be
_NEIGHBOURHOOD = 0.8  # waves; the standard deviation over which variances are shared
_GRAZING_NOTCH = 0.7
_WEAKEST_SHAPE = 1e-5  # of the peak power


@dataclass(frozen=True)
class Waves:
    """One entry a wave.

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

    @classmethod
    def of(cls, window: LevelWindow, recording: Recording) -> Self:
        top = recording.top_frequency
        step = 1 / (_OVERSAMPLING * window.aperture(top) * top)
        fans = [
            np.broadcast_arrays(2 * mode + upward, velocity, (1 - 2 * upward) * cosines, origin)
            for mode, velocity in enumerate(window.velocities)
            for upward in (0, 1)
            for cosines, origin in (
                (_cosines(velocity * step), window.centre),
                (_evanescent_cosines(velocity / window.velocities[-1]), window.depths[-upward]),
            )
        ]
        kind, velocity, cosine, origin = map(np.concatenate, zip(*fans, strict=True))
        delays = (cosine / velocity)[:, None] * (window.depths - origin[:, None])

        is_s = (kind >= 2)[:, None]
        along_z = (np.clip(cosine.real, -1, 1) + 1j * cosine.imag)[:, None]
        along_r = np.sqrt(1 - np.square(along_z).real)
        r, z = np.where(is_s, along_z, along_r), np.where(is_s, -along_r, along_z)
        decay = np.exp(4 * np.pi * recording.mean_frequency * delays.imag).mean(axis=1, keepdims=True)
        size = spectral_shape(recording) / np.sqrt(decay * (np.square(np.abs(r)) + np.square(np.abs(z))))
        near = _near_field(2 * np.pi * recording.band.frequencies * recording.offset * along_r / velocity[:, None])
        motions = np.array([[r * near * size, z * size], [z.conj() * size, -r.conj() * size]], np.complex64)
        return cls(kind, velocity, cosine, delays, motions, np.where(is_s, near, 1) * size, step)

    @property
    def slowness(self) -> Floats:
        """Along the well, in s/m."""
        return self.cosine.real / self.velocity

    @property
    def travelling(self) -> Mask:
        return self.cosine.imag == 0

    @property
    def upward(self) -> Mask:
        return self.kind % 2 == 1

    def sharing(self) -> Floats:
        """The matrix that averages over neighbouring waves of a kind, and never between up and down.

        It also plays down grazing waves, whose direction a window cannot tell and which flat layers hardly send.
        """
        index, family = np.arange(len(self.kind)), 2 * self.kind + self.travelling
        shares = np.exp(-0.5 * np.square((index[:, None] - index) / _NEIGHBOURHOOD)) * (family[:, None] == family)
        notch = 1 - _GRAZING_NOTCH * np.exp(-np.square(self.slowness / self.step)) * self.travelling
        return np.where(shares > 1e-3, shares * (notch / shares.sum(axis=1))[:, None], 0).astype(np.float32)


def spectral_shape(recording: Recording) -> Floats:
    """The signal's amplitude spectrum. Each wave carries it, so that an arrival is a spike in the panel."""
    return np.sqrt(recording.signal / recording.signal.max() + _WEAKEST_SHAPE).astype(np.float32)


def _cosines(step: float) -> Floats:
    """Evenly in angle from grazing to vertical, since polarisation turns with the angle; then the margin."""
    count, extra = int(np.ceil(np.pi / 2 / step)), int(np.ceil(_MARGIN / step))
    return np.r_[np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count), np.linspace(1, 1 + _MARGIN, extra + 1)[1:]]


def _evanescent_cosines(speed: float) -> Complexes:
    """Waves past their critical angle, which die away from a boundary. `speed` is theirs over the slowest mode's."""
    rates = (np.arange(_DECAY_RATES) + 0.5) / _DECAY_RATES
    return -1j * rates * np.sqrt((_CONTRAST * speed) ** 2 - 1)


def _near_field(phase: Floats) -> Complexes:
    """How r differs from a plane wave's, at this horizontal wavenumber times the offset.

    A point source sends conical waves, whose z follows the Hankel function H0 and whose r follows H1. Their ratio
    is 1 + 1 / (2i phase) far from the axis; close to it, or with no offset known, the correction fades out.
    """
    return 1 - 0.5j * phase / (np.square(phase) + 1)
