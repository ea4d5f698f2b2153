"""What sort of survey a recording is, which decides the steps that apply to it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from vspsep_cli.survey.components import Component
from vspsep_cli.survey.survey import Survey

_NEAR = 0.25  # offset over depth, about 14°; up to here the corridor's moveout correction is small
_WALKAWAY_SHOTS = 8  # source positions
_DEVIATED = 3.0  # degrees
_SOURCE_FOLLOWS = 50.0  # m that the source moves within a gather, if it follows the tool


class Shooting(StrEnum):
    ZERO_OFFSET = "zero-offset"
    WALK_ABOVE = "walk-above"
    OFFSET = "offset"
    WALKAWAY = "walkaway"
    UNKNOWN = "unknown"  # nothing says where the source was


@dataclass(frozen=True)
class SurveyKind:
    """`levels` counts the fullest gather's, and `near_offset` (m) is the farthest that counts as zero offset.

    `located` says that sources and receivers have positions on the map, and `done` names the steps already taken.
    """

    shooting: Shooting
    components: tuple[Component, ...]
    gathers: int
    levels: int
    repeated: bool
    deviated: bool
    fixed_tool: bool
    located: bool
    uncorrelated: bool
    near_gathers: int
    near_offset: float
    done: frozenset[str]

    @classmethod
    def of(cls, survey: Survey, *, uncorrelated: bool) -> Self:
        stations, geometry = survey.stations, survey.config.geometry
        gathers = [stations[span] for span in survey.table.gathers]
        levels = np.array([each.level.max() + 1 for each in gathers])
        located = bool(np.isfinite([stations.x, stations.source_x]).all())
        done = frozenset(step.command for step in survey.history)
        # Zeros in the headers may mean "at the well" or "not filled in". Only `model` is known to mean the first.
        known = located or bool(stations.offset.any()) or geometry.offset is not None or "model" in done
        near = np.array([known and np.median(each.offset) <= _NEAR * np.median(each.depth) for each in gathers])
        follows = located and any(
            np.hypot(np.ptp(each.source_x), np.ptp(each.source_y)) > _SOURCE_FOLLOWS for each in gathers
        )
        if not known:
            shooting = Shooting.UNKNOWN
        elif near.all():
            shooting = Shooting.WALK_ABOVE if follows else Shooting.ZERO_OFFSET
        else:
            shooting = Shooting.WALKAWAY if len(gathers) >= _WALKAWAY_SHOTS else Shooting.OFFSET
        return cls(
            shooting=shooting,
            components=tuple(survey.table.origins),
            gathers=len(gathers),
            levels=int(levels.max()),
            repeated=any(len(each) > count for each, count in zip(gathers, levels, strict=True)),
            deviated=bool(np.nanmax(stations.inclination) > _DEVIATED),
            fixed_tool=geometry.tool == "fixed",
            located=located,
            uncorrelated=uncorrelated,
            near_gathers=int(near.sum()),
            near_offset=max(
                (float(each.offset.max()) for each, is_near in zip(gathers, near, strict=True) if is_near), default=0
            ),
            done=done,
        )

    @property
    def on_fibre(self) -> bool:
        return any(name.on_fibre for name in self.components)

    @property
    def near_vertical(self) -> bool:
        """Whether the rays of every gather are."""
        return self.shooting in (Shooting.ZERO_OFFSET, Shooting.WALK_ABOVE)

    @property
    def main_component(self) -> Component:
        """The one that shows P waves best."""
        preferred = (Component.Z, Component.P, Component.STRAIN_RATE, Component.STRAIN, Component.HYDROPHONE)
        return next((name for name in preferred if name in self.components), self.components[0])

    def __str__(self) -> str:
        kind = "A VSP of unknown offset" if self.shooting is Shooting.UNKNOWN else f"A {self.shooting} VSP"
        sensors = (
            "a fibre" if self.on_fibre else "hydrophones" if self.components == (Component.HYDROPHONE,) else "geophones"
        )
        well = (
            "a deviated well" if self.deviated else "a vertical well" if self.located else "a well taken to be vertical"
        )
        vibrator = ", from uncorrelated vibrator records" if self.uncorrelated else ""
        return f"{kind.replace('A offset', 'An offset')} on {sensors} in {well}{vibrator}"
