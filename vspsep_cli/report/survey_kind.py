"""What sort of survey a recording is, which decides the steps that apply to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import numpy as np

from vspsep_cli.survey.components import Component
from vspsep_cli.survey.stations import Stations
from vspsep_cli.survey.survey import Survey

_NEAR = 0.25  # offset over depth, about 14°; up to here the corridor's moveout correction is small
_STEEP = 0.5  # likewise, 27°: as far as a deviated well may lead away from a source at the rig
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
    """`levels` counts the fullest gather's, and `near_gathers` those whose source is near enough for a corridor stack.

    `nearest` holds the options of `edit` that keep the nearest gather alone.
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
    nearest: Mapping[str, Any]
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
        near = np.array([known and _is_near(each) for each in gathers])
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
            nearest=_choosing_nearest(gathers),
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


def _is_near(stations: Stations) -> bool:
    offset, depth = np.median(stations.offset), np.median(stations.depth)
    at_the_rig = stations.offset[0] <= _NEAR * stations.depth[0]
    return bool(offset <= (_STEEP if at_the_rig else _NEAR) * depth)


def _choosing_nearest(gathers: Sequence[Stations]) -> dict[str, Any]:
    """Its offsets, and its records too where other gathers have such offsets."""
    nearest = min(gathers, key=lambda each: np.median(each.offset))
    first, last = np.floor(nearest.offset.min()) - 1, np.ceil(nearest.offset.max()) + 1
    shared = any(((each.offset >= first) & (each.offset <= last)).any() for each in gathers if each is not nearest)
    records = np.unique(nearest.record)
    runs = np.split(records, np.flatnonzero(np.diff(records) > 1) + 1)
    by_record = {"record": [f"{run[0]}:{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]}
    return {"offset": f"{max(first, 0):.0f}:{last:.0f}", **(by_record if shared else {})}
