"""Surveys that cannot be modelled, and why."""

from collections.abc import Iterator

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.survey.config.model import ModelSettings


def check_survey(earth: VelocityModel, settings: ModelSettings, depths: Floats, offsets: Floats, wet: Floats) -> None:
    """`wet` are the depths at or above the sea bed."""
    if faults := [*_layout_faults(settings, depths, offsets, wet), *_source_faults(earth, settings)]:
        raise SettingsError(f"`model`: {faults[0]}")


def _layout_faults(settings: ModelSettings, depths: Floats, offsets: Floats, wet: Floats) -> Iterator[str]:
    times = [settings.delay, settings.interval, settings.start]
    if not np.isfinite([*depths, *offsets, *times, settings.source.depth, settings.azimuth, settings.noise]).all():
        yield "every number must be finite"
    if depths.min() < 0:
        yield f"`depths` holds {depths.min():g} m, which is above the surface; depths are positive downward"
    if settings.delay >= settings.start + settings.samples * settings.interval:
        yield f"the record ends before the `delay` of {settings.delay:g} s; give times in seconds"
    if settings.tool != "oriented" and "r" not in settings.components:
        yield "a `tool` that turns needs `r` among the `components`"
    if set(settings.components) == {"hydrophone"} and not len(wet):
        yield "no level is in the water, so `components` needs `z` or `r`"


def _source_faults(earth: VelocityModel, settings: ModelSettings) -> Iterator[str]:
    kind, depth = settings.source.kind, settings.source.depth
    in_water = earth.vs_at(depth) == 0
    if kind == "airgun" and not in_water:
        yield f"an airgun needs water, and {depth:g} m is in rock; add a top layer with `vs` 0, or use an explosion"
    if kind.endswith("force") and in_water:
        yield f"a {kind} needs rock to push on, and {depth:g} m is in water; put it on the sea bed or below"
    if in_water and depth == 0 and settings.free_surface:
        yield "a source on the sea surface is cancelled by its ghost; give `source.depth`"
    if settings.bubble and kind != "airgun":
        yield "only an airgun has a `bubble`"
