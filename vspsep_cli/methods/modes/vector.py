"""The best separation that z and r together allow: `cg-radon` at its most thorough, in layers refined from the data."""

from collections.abc import Collection
from dataclasses import dataclass

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes.cg_radon.split import split_modes
from vspsep_cli.methods.modes.scores import EVERY_OUTPUT
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.methods.parts import Modes
from vspsep_cli.survey.gather import Gather

_THOROUGH = RadonSettings(refinements=6, reweightings=5, iterations=10)


@dataclass(frozen=True)
class VectorModes(Modes):
    """The modes, the z and r of all `up` and `down` waves, and the scores in dB expected of the upgoing z and r."""

    up: Gather
    down: Gather
    expected_db: float
    expected_r_db: float


@method
def separate_vector(
    gather: Gather, velocities: VelocityModel, *, picks: Floats | None = None, judged: Collection[str] = EVERY_OUTPUT
) -> VectorModes:
    """Split z and r into P and S, going up and down, and note the expected score of each mode that is `judged`."""
    found = split_modes(gather, _THOROUGH, velocities=velocities, picks=picks, judged=judged)
    modes = found.p_up, found.p_down, found.s_up, found.s_down
    return VectorModes(*modes, found.up, found.down, found.expected["z_up"], found.expected["r_up"])
