"""Short operators over depth, fitted by weighted least squares to plane waves whose answer is known.

These are equations 3a to 3e of Herrmann and Wapenaar (1992). With the waves' powers as weights, the fit is also the
Wiener filter for a field made of them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.separation.polarisation import p_polarisation, s_polarisation

ANGLE_STEP = 2.0  # degrees
ANGLES = np.arange(ANGLE_STEP / 2, 90, ANGLE_STEP)  # from the vertical

_LAG_DECIMALS = 9  # of a metre


@dataclass(frozen=True)
class Waves:
    """Plane waves, along the last axis: slowness down the well, (r, z) motion, the outputs wanted of each, weight."""

    slowness: Floats
    motion: Floats
    wanted: Floats
    weight: Floats

    @classmethod
    def at(cls, angles: Floats, weights: Floats, vp: float, vs: float) -> Self:
        """Rows of P down, P up, S down and S up, at `angles` in degrees from the vertical, with an output a row.

        Water, where `vs` is 0, carries P alone.
        """
        cosines = np.broadcast_to(np.cos(np.radians(angles)) * [[1], [-1], [1], [-1]], weights.shape)
        p, s = cosines.reshape(2, -1)
        return cls(
            slowness=np.r_[p / vp, s / (vs or vp)],
            motion=np.hstack([p_polarisation(p, 1.0), s_polarisation(s, 1.0)]),
            wanted=np.repeat(np.eye(4), weights.shape[1], axis=1),
            weight=(weights * [[1], [1], [vs > 0], [vs > 0]]).ravel(),
        )

    def covariance(self, distances: Floats, frequencies: Floats) -> Complexes:
        """Of the conjugate recordings at `distances` (m), for unit power: (frequency, level × r or z, the same)."""
        pairs = self._correlations(self.motion, distances[:, None] - distances, frequencies)
        return pairs.swapaxes(2, 3).reshape(len(frequencies), 2 * len(distances), -1)

    def operators(self, distances: Floats, frequencies: Floats, stabiliser: float) -> Complexes:
        """(frequency, output, level × r or z), for levels at `distances` (m) below the one that they serve."""
        normal = self.covariance(distances, frequencies) + stabiliser * np.eye(2 * len(distances))
        wanted = self._correlations(self.wanted, distances, frequencies).reshape(*normal.shape[:2], -1)
        return np.ascontiguousarray(np.linalg.solve(normal, wanted).swapaxes(1, 2), dtype=np.complex64)

    def _correlations(self, other: Floats, lags: Floats, frequencies: Floats) -> Complexes:
        """The weighted mean of motion × `other` × exp(iω slowness lag): (frequency, *lags, r or z, other).

        Evenly spaced levels have few different lags, so each is summed once.
        """
        products = (self.motion[:, None] * other * self.weight / self.weight.sum()).astype(np.float32)
        products = products.reshape(-1, len(self.weight)).T
        lengths, which = np.unique(np.round(np.abs(lags), _LAG_DECIMALS), return_inverse=True)
        phases = np.multiply.outer(np.outer(2 * np.pi * frequencies, lengths), self.slowness, dtype=np.float32)
        even, odd = np.cos(phases) @ products, np.sin(phases) @ products
        return (even[:, which] + odd[:, which] * (1j * np.sign(lags)[..., None])).reshape(
            -1, *lags.shape, 2, len(other)
        )


def running_windows(zone: slice, window: int) -> list[slice]:
    """The `window` levels around each level of a zone, shifted inward at the zone's ends."""
    size = min(window, zone.stop - zone.start)
    firsts = (min(max(level - size // 2, zone.start), zone.stop - size) for level in range(zone.start, zone.stop))
    return [slice(first, first + size) for first in firsts]
