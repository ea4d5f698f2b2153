"""Up from down by the method that suits each component."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import method, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.parts import Directions, ExpectedScore, Modes
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.methods.updown.moveout import split as moveout
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_DEFAULT = SeparateSettings()
_LEAKAGE = 0.1  # the share of the residual's energy that is taken to be in the upgoing wave too


@dataclass(frozen=True)
class Separated(Directions):
    quality: Table


@method
def separate(
    gather: Gather,
    settings: SeparateSettings = _DEFAULT,
    *,
    picks: Floats | None = None,
    velocities: VelocityModel | None = None,
) -> Separated:
    parts = moveout.split_directions(gather, picks=picks)
    names = list(gather.components)
    up, rest = (
        [np.square(part[name].samples, dtype=float).sum() + 1e-60 for name in names]
        for part in (parts.up, parts.residual)
    )
    scores = 10 * np.log10(np.divide(up, rest) / _LEAKAGE)
    for name, score in zip(names, scores, strict=True):
        if gather[name].live.any():
            note(ExpectedScore(name, f"the upgoing {name}", "moveout", score, "run `vspsep clean` first"))
    record = np.full(len(names), gather.stations.record[0])
    columns = {
        "record": record,
        "component": np.array(names),
        "method": np.full(len(names), "moveout"),
        "expected_db": scores.round(1),
    }
    return Separated(parts.up, parts.down, parts.residual, Table(columns))


def separate_modes(gather: Gather, velocities: VelocityModel, picks: Floats | None = None) -> Modes:
    from vspsep_cli.methods.modes.cg_radon.split import split_modes

    return split_modes(gather, velocities=velocities, picks=picks)
