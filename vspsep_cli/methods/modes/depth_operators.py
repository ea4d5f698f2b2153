"""Short operators over depth, fitted by weighted least squares to plane waves whose answer is known.

These are equations 3a to 3e of Herrmann and Wapenaar (1992). With the waves' powers as weights, the fit is also the
Wiener filter for a field made of them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.modes.polarisation import p_polarisation, s_polarisation

ANGLE_STEP = 2.0  # degrees
ANGLES = np.arange(ANGLE_STEP / 2, 90, ANGLE_STEP)  # from the vertical

_SWELL = 0.3  # the noise allowed for at zero frequency, over the waves' power
_SWELL_CYCLES = 0.15  # of the slowest wave across the levels, where that has fallen by half
_RINGING = 3.0  # times that the slowest wave takes to cross the levels
_LAG_DECIMALS = 9  # of a metre; lags that agree this far are computed once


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

    def normal_equations(self, distances: Floats, frequencies: Floats) -> tuple[Complexes, Complexes]:
        """For levels at `distances` (m) below the one that is served, itself among them, and waves of unit power.

        The matrix is (frequency, level × r or z, the same), and the right side (frequency, level × r or z, output).
        """
        lags = distances[:, None] - distances
        lengths, which = np.unique(np.round(np.abs(lags), _LAG_DECIMALS), return_inverse=True)
        sums = self._correlations(lengths, frequencies)
        which = which + len(lengths) * (lags < 0)
        size = 2 * len(distances)
        rows = 2 * which.repeat(2, axis=0) + np.arange(size)[:, None] % 2
        matrix = np.take(np.ascontiguousarray(sums[..., :2]), rows, axis=1).reshape(-1, size, size)
        matrix[:, range(size), range(size)] += self.swell(distances, frequencies)[:, None]
        return matrix, sums[:, rows[:, np.argmin(np.abs(distances))], 2:]

    def swell(self, distances: Floats, frequencies: Floats) -> Floats:
        """Noise for the frequencies whose waves are far longer than the operator.

        Their direction lies in tiny differences between levels. Trusting those would turn a trace's bias, or an event
        cut by the end of the record, into a swell along the whole trace.
        """
        cycles = frequencies * np.ptp(distances) * np.abs(self.slowness).max()
        return _SWELL / (1 + (cycles / _SWELL_CYCLES) ** 4)

    def _correlations(self, lags: Floats, frequencies: Floats) -> Complexes:
        """The weighted mean of motion × (motion, wanted) × exp(iω slowness lag), for `lags` and then their negatives.

        (frequency, lag × r or z, motion or wanted).
        """
        products = self.motion[:, None] * np.vstack([self.motion, self.wanted]) * self.weight / self.weight.sum()
        products = products.reshape(-1, len(self.weight)).T.astype(np.float32)
        phases = np.multiply.outer(np.outer(2 * np.pi * frequencies, lags), self.slowness, dtype=np.float32)
        flat = phases.reshape(-1, len(self.slowness))
        sums = (np.cos(flat) @ products + 1j * (np.sin(flat) @ products)).reshape(len(frequencies), 2 * len(lags), -1)
        return np.concatenate([sums, sums.conj()], axis=1)


def solved(matrix: Complexes, right: Complexes, stabiliser: float) -> Complexes:
    """The operators, as (frequency, output, level × r or z)."""
    operators = np.linalg.solve(matrix + stabiliser * np.eye(matrix.shape[1], dtype=np.float32), right)
    return np.ascontiguousarray(operators.swapaxes(1, 2))


def ringing_time(depths: Floats, windows: list[slice], velocities: Floats) -> float:
    """How far in time operators over these windows can move a sample, given the (level, vp or vs) `velocities`."""
    slowest = np.where(velocities > 0, velocities, np.inf).min(axis=1)
    return _RINGING * max(float(np.ptp(depths[levels]) / slowest[levels].min()) for levels in windows)


def running_windows(zone: slice, window: int) -> list[slice]:
    """The `window` levels around each level of a zone, shifted inward at the zone's ends."""
    size = min(window, zone.stop - zone.start)
    firsts = (min(max(level - size // 2, zone.start), zone.stop - size) for level in range(zone.start, zone.stop))
    return [slice(first, first + size) for first in firsts]
