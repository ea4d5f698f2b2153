"""The design of Herrmann and Wapenaar's (1992) operators, which take r and z at a few levels to P and S at one.

An operator depends on the geometry and the rock alone, so a cache hands it to every level and shot that has the same.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.modes.depth_operators import ANGLE_STEP, ANGLES, Waves, solved
from vspsep_cli.methods.modes.polarisation import p_polarisation, s_polarisation
from vspsep_cli.methods.modes.settings import FxSettings

BLOCK = 64  # frequencies designed and cached together

_CACHED_BLOCKS = 4096  # 90 MB of eleven-level operators


class Aperture(NamedTuple):
    """The depths (m) of an operator's levels below the one that it serves, and the velocities (m/s) there."""

    distances: tuple[float, ...]
    vp: float
    vs: float


@lru_cache(maxsize=_CACHED_BLOCKS)
def operators(aperture: Aperture, settings: FxSettings, frequency_step: float, block: int) -> Complexes:
    """(frequency, P or S, level × r or z), for the frequencies from `block` × `BLOCK` steps on. Read-only."""
    waves = Waves.at(ANGLES, _weights(settings), aperture.vp, aperture.vs)
    waves = _by_element(waves, aperture) if settings.method == "herrmann" else _by_mode(waves)
    frequencies = frequency_step * (block * BLOCK + np.arange(BLOCK))
    fitted = solved(*waves.normal_equations(np.array(aperture.distances), frequencies), settings.stabiliser)
    fitted.flags.writeable = False
    return fitted


def _weights(settings: FxSettings) -> Floats:
    """Equation 3f: (wave, angle). An angle whose step a band covers in part counts in part."""
    bands = [settings.p_down_band, settings.p_up_band, settings.s_down_band, settings.s_up_band]
    least, most = np.array(bands).T[..., None]
    covered = np.minimum(ANGLES + ANGLE_STEP / 2, most) - np.maximum(ANGLES - ANGLE_STEP / 2, least)
    weights = np.interp(covered, [0, ANGLE_STEP], [settings.outside_weight, 1])
    return weights * np.tile([1, settings.up_weight], 2)[:, None]


def _by_mode(waves: Waves) -> Waves:
    """Each wave, moving as it really does, should give 1 for its own mode and 0 for the other."""
    return replace(waves, wanted=waves.wanted.reshape(2, 2, -1).sum(axis=1))


def _by_element(waves: Waves, aperture: Aperture) -> Waves:
    """As published: at each slowness, r alone and z alone should give the columns of equation 2."""
    p, s = p_polarisation(waves.slowness, aperture.vp), s_polarisation(waves.slowness, aperture.vs)
    inverse = np.linalg.pinv(np.stack([p.T, s.T], axis=-1))
    return Waves(
        slowness=np.tile(waves.slowness, 2),
        motion=np.repeat(np.eye(2), len(waves.slowness), axis=1),
        wanted=np.hstack([inverse[..., 0].T, inverse[..., 1].T]),
        weight=np.tile(waves.weight, 2),
    )
