"""Modelled surveys with their exact parts, for tests and benchmarks. They are cached, so leave their arrays alone.

Time zero is the centre of a Ricker wavelet. Further keywords are those of the config's `model` section.
"""

from dataclasses import dataclass, fields
from functools import cache, lru_cache
from typing import Any

import numpy as np

from benchmarks.earths import blocky_earth, thin_earth
from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modelling.synthetics import Experiment, Shot
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.config.geometry import Geometry, Position
from vspsep_cli.survey.config.model import ModelSettings, Source, SourceKind
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations
from vspsep_cli.survey.trajectory import Trajectory

MONITOR = Monitor(direct_distance=1.0, ghost_distance=9.0)  # 1 m above a gun at 5 m
_cached = lru_cache(maxsize=16)


@dataclass(frozen=True)
class Survey:
    earth: VelocityModel
    wavelet: Ricker
    shots: tuple[Shot, ...]

    @property
    def shot(self) -> Shot:
        """The first, which is often the only one."""
        return self.shots[0]

    def array(self, part: str, component: str) -> Floats:
        """(shot, level, time), for a part such as "total" or "p_up"."""
        return np.stack([getattr(shot, part)[component].samples for shot in self.shots])

    def line(self, part: str) -> Gather:
        """Every shot at every level."""
        gathers = [getattr(shot, part) for shot in self.shots]
        columns = [np.stack([getattr(each.stations, field.name) for each in gathers]) for field in fields(Stations)]
        stations, first = Stations(*(column.T.ravel() for column in columns)), gathers[0]
        samples = {name: np.vstack(self.array(part, name).swapaxes(0, 1)) for name in first.components}
        return Gather.of(samples, stations, first.interval, first.start)

    def receiver_gather(self, part: str) -> Gather:
        """Every shot at the first level."""
        return self.line(part).select(slice(len(self.shots)))


def modelled(
    earth: VelocityModel,
    kind: SourceKind,
    source_depth: float,
    depths: Any,
    offsets: Any,
    peak: float,
    *,
    trajectory: Trajectory | None = None,
    fixed_tool: bool = False,
    follows_tool: bool = False,
    gauge_length: float | None = None,
    **settings: Any,
) -> Survey:
    """Any survey, uncached. `interval` and `samples` are needed."""
    wavelet = Ricker(peak)
    layout = ModelSettings(
        source=Source(kind, source_depth, follows_tool),
        depths=list(depths),
        offsets=list(offsets),
        wavelet=str(wavelet),
        **settings,
    )
    geometry = Geometry(tool="fixed" if fixed_tool else "gimballed")
    experiment = Experiment.of(
        earth, layout, wavelet, MONITOR, geometry=geometry, trajectory=trajectory, gauge_length=gauge_length
    )
    return Survey(earth, wavelet, tuple(experiment.shots()))


@_cached
def zero_offset_survey(
    seed: int = 0,
    *,
    thin: bool = False,
    levels: int = 211,
    first: float = 700.0,
    spacing: float = 5.0,
    samples: int = 1500,
    interval: float = 0.001,
    peak: float = 40.0,
    **settings: Any,
) -> Survey:
    """A vibrator at the well head. `r` is truly zero."""
    earth, depths = thin_earth(seed) if thin else blocky_earth(seed), first + spacing * np.arange(levels)
    return modelled(earth, "vertical-force", 0, depths, [0], peak, samples=samples, interval=interval, **settings)


@_cached
def offset_survey(
    seed: int = 0,
    *,
    thin: bool = False,
    offsets: tuple[float, ...] = (500.0,),
    levels: int = 61,
    first: float = 400.0,
    spacing: float = 15.0,
    samples: int = 1000,
    interval: float = 0.002,
    peak: float = 30.0,
    **settings: Any,
) -> Survey:
    """A buried charge at each offset."""
    earth, depths = thin_earth(seed) if thin else blocky_earth(seed), first + spacing * np.arange(levels)
    return modelled(earth, "explosion", 15, depths, offsets, peak, samples=samples, interval=interval, **settings)


@_cached
def walkaway_survey(
    seed: int = 0,
    kind: SourceKind = "airgun",
    *,
    offsets: tuple[float, ...] = tuple(range(0, 1525, 25)),
    levels: int = 5,
    spacing: float = 15.0,
    samples: int = 1000,
    interval: float = 0.004,
    peak: float = 15.0,
    **settings: Any,
) -> Survey:
    """An airgun or a force on the sea bed, into a short array in the middle of the layer that holds 800 m."""
    earth = blocky_earth(seed, thickness=280.0, water=90.0)
    layer = int(earth.layer_at(800.0))
    depths = np.round(earth.top[layer : layer + 2].mean()) + spacing * (np.arange(levels) - levels // 2)
    source_depth = 5.0 if kind == "airgun" else earth.top[1]
    return modelled(earth, kind, source_depth, depths, offsets, peak, samples=samples, interval=interval, **settings)


@_cached
def sea_bed_survey(
    seed: int = 0,
    *,
    water: float = 150.0,
    offsets: tuple[float, ...] = tuple(range(0, 1000, 20)),
    samples: int = 600,
    interval: float = 0.004,
    peak: float = 20.0,
    **settings: Any,
) -> Survey:
    """An airgun line over one station. The hydrophone's up and down are those just above the sea bed."""
    earth = blocky_earth(seed, thickness=220.0, water=water)
    return modelled(earth, "airgun", 5, [water], offsets, peak, samples=samples, interval=interval, **settings)


@cache
def curved_well(inclination: float = 45.0, turn: float = 30.0) -> Trajectory:
    """Vertical to 250 m, then building to `inclination` by 1150 m, eastward, while it turns south by `turn` degrees."""
    return Trajectory.of(
        [0, 250, 700, 1150, 3000], [0, 0, inclination / 2, inclination, inclination], [90, 90, 90, 90 + turn, 90 + turn]
    )


@_cached
def deviated_survey(
    seed: int = 0,
    *,
    thin: bool = False,
    sources: tuple[tuple[float, float], ...] = ((-30.0, 40.0), (-450.0, 250.0)),
    inclination: float = 45.0,
    turn: float = 30.0,
    levels: int = 48,
    first: float = 600.0,
    spacing: float = 15.0,
    samples: int = 700,
    interval: float = 0.002,
    peak: float = 25.0,
    **settings: Any,
) -> Survey:
    """A charge by the rig and one at an offset, east and north of the head of `curved_well`. Depths are measured.

    `fixed_tool=True` with `tool="clamped"` records z along the hole, rolled by the shots' `tool_azimuths`.
    """
    earth, depths = thin_earth(seed) if thin else blocky_earth(seed), first + spacing * np.arange(levels)
    settings |= {"trajectory": curved_well(inclination, turn), "sources": [Position(*each) for each in sources] or None}
    return modelled(earth, "explosion", 15, depths, [0], peak, samples=samples, interval=interval, **settings)


def walk_above_survey(seed: int = 0, **settings: Any) -> Survey:
    """As `deviated_survey`, with the charge straight above each level. Its one `shot` holds them all."""
    return deviated_survey(seed, sources=(), follows_tool=True, **settings)


@_cached
def fibre_survey(
    seed: int = 0,
    *,
    thin: bool = False,
    offset: float = 0.0,
    levels: int = 200,
    first: float = 500.0,
    spacing: float = 2.0,
    gauge_length: float = 8.0,
    components: tuple[str, ...] = ("strain-rate", "z"),
    samples: int = 500,
    interval: float = 0.002,
    peak: float = 30.0,
    **settings: Any,
) -> Survey:
    """A vibrator into a fibre, with a geophone at the middle of each gauge for comparison."""
    earth, depths = thin_earth(seed) if thin else blocky_earth(seed), first + spacing * np.arange(levels)
    settings |= {"gauge_length": gauge_length, "components": components, "samples": samples, "interval": interval}
    return modelled(earth, "vertical-force", 0, depths, [offset], peak, **settings)
