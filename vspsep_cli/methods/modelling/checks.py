"""Surveys that cannot be modelled, and why."""

from collections.abc import Iterable, Iterator

import numpy as np

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modelling.acquisition import Acquisition
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.series import series_values

# Each limit is far beyond any survey, and is there to catch a slip of the finger or of the units.
_MOST_SAMPLES = 100_000
_MOST_REPEATS = 10_000  # shots from one position
_FARTHEST = 100_000.0  # m
_DEEPEST = 20_000.0  # m
_LONGEST_GAUGE = 200.0  # m
_MOST_SAMPLES_IN_SHOT = 250_000_000  # of one component: 1 GB, and the waves behind it take several times that
_MOST_SAMPLES_IN_ALL = 100_000_000_000  # 400 GB of output
_MOST_STEPS = 1e12  # of one plane wave through one layer or level, which is hours of work for a core
_MOST_BYTES = 16 << 30  # of working memory


def refuse(faults: Iterable[str]) -> None:
    for fault in faults:
        raise SettingsError(f"`model`: {fault}")


def settings_faults(earth: VelocityModel, settings: ModelSettings, gauge_length: float | None) -> Iterator[str]:
    depths, offsets = series_values(settings.depths, "model.depths"), settings.offset_values
    times = [settings.delay, settings.interval, settings.start]
    if not np.isfinite([*depths, *offsets, *times, settings.source.depth, settings.azimuth, settings.noise]).all():
        yield "every number must be finite"
    if depths.min() < 0:
        yield f"`depths` holds {depths.min():g} m, which is above the surface; depths are positive downward"
    if settings.delay >= settings.start + settings.samples * settings.interval:
        yield f"the record ends before the `delay` of {settings.delay:g} s; give times in seconds"
    if settings.tool != "oriented" and "r" not in settings.components:
        yield "a `tool` that turns needs `r` among the `components`"
    if settings.on_fibre and not gauge_length:
        yield "a fibre needs `fibre.gauge_length`"
    if settings.sources and list(offsets) != [0]:
        yield "give `offsets` or `sources`, not both"
    if earth.is_anisotropic:
        yield "only isotropic rock can be modelled, and `velocities` has `epsilon` or `delta`; leave them out"
    yield from _source_faults(earth, settings)

    shots = len(settings.sources or offsets) * settings.repeats
    in_shot = len(depths) * settings.samples
    lead_in = abs(settings.start - settings.delay) / settings.interval
    yield from _over_limits(
        ("`samples` is", settings.samples, _MOST_SAMPLES, ""),
        ("the time between `start` and `delay` is", lead_in, _MOST_SAMPLES, " samples"),
        ("`repeats` is", settings.repeats, _MOST_REPEATS, ""),
        ("the greatest depth is", max(depths.max(), settings.source.depth), _DEEPEST, " m"),
        ("`fibre.gauge_length` is", settings.on_fibre and (gauge_length or 0), _LONGEST_GAUGE, " m"),
        ("each component of a shot holds", in_shot, _MOST_SAMPLES_IN_SHOT, " samples"),
        ("each component of the survey holds", shots * in_shot, _MOST_SAMPLES_IN_ALL, " samples"),
    )


def acquisition_faults(acquisition: Acquisition, wet_levels: int) -> Iterator[str]:
    settings, deviated = acquisition.settings, acquisition.well.trajectory is not None
    if set(settings.components) == {"hydrophone"} and not wet_levels:
        yield "no level is in the water, so `components` needs `z` or `r`"
    if acquisition.levels.depth.min() < 0:
        yield "the trajectory takes a level above the surface"
    if settings.source.kind == "horizontal-force" and deviated:
        yield "a horizontal-force pushes towards the well, which needs a vertical one; use another `source.kind`"
    if settings.source.follows_tool and not deviated:
        yield "a source that follows the tool needs `geometry.trajectory`"
    if acquisition.fixed_tool and len({"z", "r"} & set(settings.components)) == 1:
        yield "a fixed tool mixes `z` and `r`, so `components` needs both"
    head = (0.0, 0.0) if settings.source.follows_tool else acquisition.well.head
    farthest = np.hypot(*(acquisition.sources - head).T).max()
    yield from _over_limits(("the greatest offset from the well head is", farthest, _FARTHEST, " m"))


def cost_faults(steps: float, memory: float) -> Iterator[str]:
    advice = "; shorten the record or the offsets, lower the wavelet's frequency, or use fewer layers and levels"
    limits = (
        ("it needs", steps, _MOST_STEPS, " plane-wave steps"),
        ("it needs", memory / 2**30, _MOST_BYTES >> 30, " GB"),
    )
    return (fault + advice for fault in _over_limits(*limits))


def _over_limits(*limits: tuple[str, float, float, str]) -> Iterator[str]:
    for subject, value, limit, unit in limits:
        if value > limit:
            yield f"{subject} {value:.7g}{unit}, over the limit of {limit:.7g}"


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
    if not settings.source.follows_tool:
        if settings.tool_levels > 1:
            yield "`tool_levels` is for a source that `follows_tool`"
    elif settings.sources or len(settings.offset_values) > 1:
        yield "a source that follows the tool takes no `sources`, and only one of `offsets`, its distance from the tool"
    elif settings.bubble or settings.on_fibre:
        yield "a source that follows the tool cannot be modelled with a `bubble` or a fibre"
