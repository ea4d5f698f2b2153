"""Short depth operators that take r and z to P and S, designed by weighted least squares (Herrmann and Wapenaar, 1992).

An operator is fitted to plane waves whose answer is known (their equations 3a to 3f). It depends on the geometry
and the rock alone, so a cache hands it to every level and shot that has the same.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.separation.polarisation import p_polarisation, s_polarisation

BLOCK = 64  # frequencies designed and cached together

_CACHED_BLOCKS = 4096  # 75 MB of nine-level operators
_LAG_DECIMALS = 9  # of a metre
_ANGLE_STEP = 2.0  # degrees between the plane waves of a design
_CELLS = np.arange(0, 180, _ANGLE_STEP)  # where each one's share of the directions of travel starts
_COSINES = np.cos(np.radians(_CELLS + _ANGLE_STEP / 2))

Angles = tuple[float, float]


@dataclass(frozen=True)
class Design:
    """What operators are fitted to.

    `p_down`, `p_up`, `s_down` and `s_up` are the bands where each wave is expected, in degrees from the vertical.
    Waves beyond them count `outside_weight` as much, and upgoing waves `up_weight` as much as downgoing ones.
    `stabiliser` is the power of the noise that is allowed for, over that of the waves.
    """

    method: Literal["joint", "herrmann"] = "joint"
    p_down: Angles = (10.0, 75.0)
    p_up: Angles = (10.0, 75.0)
    s_down: Angles = (10.0, 75.0)
    s_up: Angles = (10.0, 75.0)
    outside_weight: float = 0.2
    up_weight: float = 0.1
    stabiliser: float = 1e-3


class Aperture(NamedTuple):
    """The depths (m) of an operator's levels below the one that it serves, and the velocities (m/s) there."""

    distances: tuple[float, ...]
    vp: float
    vs: float


class _Waves(NamedTuple):
    """Plane waves: slowness along the well, (r, z) motion, the (P, S) that they should give, and weight."""

    slowness: Floats
    motion: Floats
    wanted: Floats
    weight: Floats


@lru_cache(maxsize=_CACHED_BLOCKS)
def operators(aperture: Aperture, design: Design, frequency_step: float, block: int) -> Complexes:
    """(frequency, P or S, level × r or z), for the frequencies from `block` × `BLOCK` steps on. Read-only."""
    frequencies = frequency_step * (block * BLOCK + np.arange(BLOCK))
    waves = _body_waves(aperture, design)
    if design.method == "herrmann":
        waves = _by_component(waves, aperture)
    fitted = _fit(waves, np.array(aperture.distances), frequencies, design.stabiliser)
    fitted.flags.writeable = False
    return fitted


def _body_waves(aperture: Aperture, design: Design) -> _Waves:
    """P and S in every direction, each with the motion that it really has. Water carries P alone."""
    modes = [(aperture.vp, p_polarisation, design.p_down, design.p_up)]
    if aperture.vs > 0:
        modes.append((aperture.vs, s_polarisation, design.s_down, design.s_up))
    return _Waves(
        slowness=np.concatenate([_COSINES / velocity for velocity, *_ in modes]),
        motion=np.hstack([polarisation(_COSINES, 1.0) for _, polarisation, *_ in modes]),
        wanted=np.repeat(np.eye(2)[:, : len(modes)], len(_COSINES), axis=1),
        weight=np.concatenate([_weights(down, up, design) for *_, down, up in modes]),
    )


def _weights(down: Angles, up: Angles, design: Design) -> Floats:
    """Equation 3f, for one mode. A cell that a band covers in part counts in part."""

    def within(least: float, most: float) -> Floats:
        covered = np.clip(np.minimum(_CELLS + _ANGLE_STEP, most) - np.maximum(_CELLS, least), 0, None) / _ANGLE_STEP
        return design.outside_weight + (1 - design.outside_weight) * covered

    return np.where(_COSINES > 0, within(*down), design.up_weight * within(*up)[::-1])


def _by_component(waves: _Waves, aperture: Aperture) -> _Waves:
    """The published design: at each slowness, r alone and z alone should give the columns of equation 2."""
    p, s = p_polarisation(waves.slowness, aperture.vp), s_polarisation(waves.slowness, aperture.vs)
    inverse = np.linalg.pinv(np.stack([p.T, s.T], axis=-1))
    return _Waves(
        slowness=np.tile(waves.slowness, 2),
        motion=np.repeat(np.eye(2), len(waves.slowness), axis=1),
        wanted=np.hstack([inverse[..., 0].T, inverse[..., 1].T]),
        weight=np.tile(waves.weight, 2),
    )


def _fit(waves: _Waves, distances: Floats, frequencies: Floats, stabiliser: float) -> Complexes:
    """The operators that minimise equation 3d, from its normal equations."""
    size = 2 * len(distances)
    normal = _correlations(waves, waves.motion, distances[:, None] - distances, frequencies)
    normal = normal.swapaxes(2, 3).reshape(-1, size, size) + stabiliser * np.eye(size)
    wanted = _correlations(waves, waves.wanted, distances, frequencies).reshape(-1, size, 2)
    return np.ascontiguousarray(np.linalg.solve(normal, wanted).swapaxes(1, 2), dtype=np.complex64)


def _correlations(waves: _Waves, other: Floats, lags: Floats, frequencies: Floats) -> Complexes:
    """The weighted mean over waves of motion × `other` × exp(iω slowness lag): (frequency, *lags, r or z, other).

    Evenly spaced levels have few different lags, so each is summed once.
    """
    products = (waves.motion[:, None] * other * waves.weight / waves.weight.sum()).reshape(4, -1).T.astype(np.float32)
    lengths, which = np.unique(np.round(np.abs(lags), _LAG_DECIMALS), return_inverse=True)
    phases = np.multiply.outer(np.outer(2 * np.pi * frequencies, lengths), waves.slowness, dtype=np.float32)
    even, odd = np.cos(phases) @ products, np.sin(phases) @ products
    return (even[:, which] + odd[:, which] * (1j * np.sign(lags)[..., None])).reshape(-1, *lags.shape, 2, 2)
