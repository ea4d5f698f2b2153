"""Choosing the levels around the wanted depth, and reading only those from each source's surveys."""

from collections.abc import Sequence

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones
from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.methods.reflectivity.findings import LevelsSpanStep
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.methods.reflectivity.walkaways import FEWEST_LEVELS, Walkaway, level_depths
from vspsep_cli.survey.checks import require_depths
from vspsep_cli.survey.config.model import SourceKind
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import SAME_LEVEL, Stations
from vspsep_cli.survey.survey import Survey

_TYPED_DEPTH = 0.5  # m by which `depth=` may miss its level, since people type whole metres


def middle_level(stations: Stations) -> float:
    levels = _levels(stations)
    return float(levels[len(levels) // 2])


def read_walkaway(
    kind: SourceKind, surveys: Sequence[Survey], settings: ReflectivitySettings, earth: VelocityModel
) -> Walkaway:
    """From one survey of a short array, or from two that hold the downgoing and the upgoing waves."""
    is_array = len(surveys) == 1
    depth = middle_level(surveys[0].stations) if settings.depth is None else settings.depth
    gathers = []
    for survey in surveys:
        with blamed_on(survey.name):
            gathers.append(
                survey.read(_stations_to_use(survey.stations, depth, earth, settings.window if is_array else 1))
            )
    with blamed_on(" and ".join(survey.name for survey in surveys)):
        return Walkaway.from_array(kind, *gathers) if is_array else Walkaway.separated(kind, *gathers)


def _stations_to_use(stations: Stations, depth: float, earth: VelocityModel, window: int) -> Integers:
    """Those of the `window` levels nearest to `depth` that lie in the same rock."""
    levels = _levels(stations)
    own = int(np.argmin(np.abs(levels - depth)))
    if abs(levels[own] - depth) > _TYPED_DEPTH:
        raise DataError(f"no receiver at {depth:g} m; give `depth=` a level, such as the nearest, {levels[own]:g}")
    near = np.sort(levels[np.argsort(np.abs(levels - depth), kind="stable")[:window]])
    if len(near) > FEWEST_LEVELS:
        zones = (near[zone.levels] for zone in find_zones(near, earth, fewest=FEWEST_LEVELS))
        near = next(zone for zone in zones if levels[own] in zone)
    if len(find_zones(near, earth)) > 1:
        note(LevelsSpanStep(float(near[0]), float(near[-1]), FEWEST_LEVELS))
    return np.flatnonzero((stations.depth > near[0] - SAME_LEVEL) & (stations.depth < near[-1] + SAME_LEVEL))


def _levels(stations: Stations) -> Floats:
    require_depths(Gather({}, stations, interval=1.0))
    return level_depths(stations.depth)
