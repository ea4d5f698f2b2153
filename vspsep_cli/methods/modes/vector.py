"""The best separation that z and r together allow."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes.cg_radon.split import split_modes
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.methods.parts import Modes
from vspsep_cli.survey.gather import Gather

_THOROUGH = RadonSettings(refinements=6, reweightings=5, iterations=10)
_LEAKAGE = 1e-3  # of the downgoing energy, which is about what cg-radon leaks upward on modelled surveys


@dataclass(frozen=True)
class VectorModes(Modes):
    """The modes, the z and r of all `up` and `down` waves, and the score in dB that is expected of `up`."""

    up: Gather
    down: Gather
    expected_db: float


@method
def separate_vector(gather: Gather, velocities: VelocityModel, *, picks: Floats | None = None) -> VectorModes:
    """Split z and r into P and S, going up and down."""
    found = split_modes(gather, _THOROUGH, velocities=velocities, picks=picks)
    up, down, residual = map(_energy, (found.up, found.down, found.residual))
    expected = float(10 * np.log10(up / (_LEAKAGE * down + residual / 2)))
    return VectorModes(found.p_up, found.p_down, found.s_up, found.s_down, found.up, found.down, expected)


def _energy(gather: Gather) -> float:
    return sum(float(np.square(traces.samples, dtype=float).sum()) for traces in gather.components.values()) + 1e-300
