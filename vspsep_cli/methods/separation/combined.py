"""The best separation that vspsep can make of a gather. docs/methods/separate.md gives the steps."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.parts import Directions, Modes
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.scalar import ScalarSeparation
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.methods.updown.scores import is_minor, note_score
from vspsep_cli.survey.checks import HORIZONTAL, require_components
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

if TYPE_CHECKING:
    from vspsep_cli.methods.modes.vector import VectorModes

_DEFAULT = SeparateSettings()
_IN_PLANE = (Component.Z, Component.R)
_DECISIVE = 2.0  # the power of the ratio of two expected errors that weighs them; with 1, the poorer drags the better
_VECTOR_MODESTY = 4.0  # dB, about how much less than its score the vector method expects on modelled surveys
_GOOD_ENOUGH = 25.0  # dB expected of z and r alone, past which the vector method is not worth its time
_ADVICE = (
    "it is weak beside the noise or the downgoing waves; stack any repeated shots, "
    "and at an offset give z, r and `velocities`"
)
_NOT_SEPARATED = "beside a horizontal stretch only z and r can be separated, so all of it is left in the residual"
_NO_SCORE = -99.0  # dB, for a component of which nothing is separated


@dataclass(frozen=True)
class Separated(Directions):
    """`quality` has a row a live component. The P and S waves are there only if they were asked for."""

    quality: Table
    modes: Modes | None = None

    def __getattr__(self, name: str) -> Gather:
        if name not in ("p", "s", "p_up", "p_down", "s_up", "s_down"):
            raise AttributeError(name)
        if self.modes is None:
            raise SettingsError("the P and S waves were not asked for; pass `velocities` and `modes`")
        return getattr(self.modes, name)


@method
def separate(
    gather: Gather,
    settings: SeparateSettings = _DEFAULT,
    *,
    picks: Floats | None = None,
    velocities: VelocityModel | None = None,
    modes: Collection[str] = (),
    warns: bool = True,
) -> Separated:
    """Each component's `up`, `down` and `residual`; and P and S too, if any `modes` such as "p_up" are named.

    `picks` are a time a station. Without `warns`, a poor upgoing wave is noted but not warned of.
    """
    if modes:
        require_components(gather, *_IN_PLANE)
    if velocities is not None and not (modes or _suits_vector(gather, velocities)):
        velocities = None
    horizontal = velocities is not None and bool(np.any(gather.stations.inclination[gather.live] > HORIZONTAL))
    scalar = ScalarSeparation({}, gather) if horizontal else ScalarSeparation.of(gather, picks, settings)
    parts, vector = dict(scalar.parts), None

    needed = bool(modes) or horizontal
    if velocities is not None and (needed or not _are_good_enough(parts)):
        vector = _by_vector(scalar.without_tube_waves, velocities, picks, modes, needed=needed)
    if vector:
        for name, expected in zip(_IN_PLANE, (vector.expected_db, vector.expected_r_db), strict=True):
            estimate = Estimate("vector", vector.down[name].samples, vector.up[name].samples, expected)
            parts[name] = _better(parts[name], estimate) if name in parts else estimate

    for name, traces in gather.components.items():
        if name in parts:
            note_score(gather, name, parts[name].method, parts[name].decibels, _ADVICE, warns=warns)
        elif horizontal and traces.live.any():
            note_score(gather, name, "none", _NO_SCORE, _NOT_SEPARATED, warns=warns)
    up, down = (
        _gather_of(gather, {name: getattr(each, way) for name, each in parts.items()}) for way in ("up", "down")
    )
    return Separated(up, down, gather - up - down, _quality(gather, parts), vector if modes else None)


def _suits_vector(gather: Gather, velocities: VelocityModel) -> bool:
    """Whether there are two components to tell S from P by, and the velocities to do it with."""
    if not all(name in gather and gather[name].live.any() for name in _IN_PLANE) or is_minor(gather, Component.R):
        return False
    return bool(np.isfinite(velocities.vs[velocities.layer_at(np.nan_to_num(gather.depths))]).all())


def _are_good_enough(parts: dict[Component, Estimate]) -> bool:
    return all(name in parts and parts[name].decibels > _GOOD_ENOUGH for name in _IN_PLANE)


def _by_vector(
    gather: Gather, velocities: VelocityModel, picks: Floats | None, modes: Collection[str], *, needed: bool
) -> "VectorModes | None":
    """None if it refuses the gather, unless it is `needed`."""
    from vspsep_cli.methods.modes.vector import separate_vector

    try:
        return separate_vector(gather, velocities, picks=picks, judged=modes)
    except DataError:
        if needed:
            raise
        return None


def _better(scalar: Estimate, vector: Estimate) -> Estimate:
    """A mean that leans to the one which expects more."""
    lead = np.clip(_DECISIVE * (vector.decibels + _VECTOR_MODESTY - scalar.decibels) / 10, -6, 6)
    return scalar.towards(vector, float(1 / (1 + 10**-lead)))


def _gather_of(gather: Gather, samples: dict[Component, Floats]) -> Gather:
    components = {
        name: traces.with_samples(samples[name] if name in samples else np.zeros_like(traces.samples))
        for name, traces in gather.components.items()
    }
    return gather.with_components(components)


def _quality(gather: Gather, parts: dict[Component, Estimate]) -> Table:
    names = [name for name in gather.components if name in parts]
    return Table(
        {
            "record": np.full(len(names), gather.stations.record[0]),
            "component": np.array(names, str),
            "method": np.array([parts[name].method for name in names], str),
            "expected_db": np.round([parts[name].decibels for name in names], 1),
        }
    )
