"""Turning the horizontal components to radial and transverse, and on into the frame of the direct ray."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.hodograms import Hodograms, HodogramWindow
from vspsep_cli.methods.arrivals.settings import RotateSettings
from vspsep_cli.methods.arrivals.tool_azimuths import ToolAzimuths, Votes
from vspsep_cli.survey.checks import combined, require_components
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

Z, H1, H2, R, T = Component.Z, Component.H1, Component.H2, Component.R, Component.T

_LEAST_LINEARITY = 0.85  # over so short a window, noise alone gives about 0.75
_FEWEST_JUDGED = 4  # stations
_DEFAULTS = RotateSettings()


@dataclass(frozen=True)
class Rotation(Result):
    """The turned gather, and a table of the angles in degrees with one row a station."""

    rotated: Gather
    angles: Table


@dataclass(frozen=True)
class NothingToRotate(Diagnostic):
    @property
    def warning(self) -> str:
        return "every trace is dead, so it comes out as zeros"


@dataclass(frozen=True)
class Linearity(Diagnostic):
    """Of the first arrival's hodogram: the `median` over this many `stations`."""

    median: float
    stations: int

    @property
    def warning(self) -> str | None:
        if self.stations < _FEWEST_JUDGED or self.median >= _LEAST_LINEARITY:
            return None
        return (
            "the first arrival has no clear direction on h1 and h2, as near zero offset, so r and t are uncertain; "
            "if the tool stayed clamped for other shots, use `method=geometry`"
        )


@method
def rotate(
    gather: Gather,
    settings: RotateSettings = _DEFAULTS,
    *,
    picks: Floats | None = None,
    tool_azimuths: ToolAzimuths | None = None,
) -> Rotation:
    """Turn h1 to r and h2 to t (Higgins, 1998, equation 3.4), by the hodogram or from known `tool_azimuths`.

    With `ray_frame`, go on to turn z along the direct ray and r normal to it (equation 3.8); r may then be given.
    `picks` and `length` (s) place the hodogram's window, which otherwise follows the first arrival.
    """
    stations = gather.stations
    columns = {"record": stations.record, "depth": stations.depth, "offset": stations.offset}
    is_radial = settings.ray_frame and R in gather and H1 not in gather
    gather = gather if is_radial else _with_live_horizontals(gather)
    window = HodogramWindow.on_first_arrival(gather, picks, settings.length)
    if not is_radial:
        hodograms, live = Hodograms.of(gather, window), gather[H1].live
        angles = _radial_angles(gather, hodograms, tool_azimuths)
        gather = _turned(gather, angles, {H1: R, H2: T})
        columns |= {
            "rotation": np.where(live, np.degrees(angles) % 360, np.nan),
            "tool_azimuth": np.where(live, (stations.azimuth - np.degrees(angles)) % 360, np.nan),
            "linearity": np.where(live, hodograms.linearity(), np.nan),
        }
    if settings.ray_frame:
        gather = _with_live(gather, Z, R)
        angles = Hodograms.of(gather, window).ray_angles()
        columns["ray_angle"] = np.where(gather[Z].live, np.degrees(angles), np.nan)
        gather = _turned(gather, angles, {Z: Component.ALONG_RAY, R: Component.NORMAL_TO_RAY})
    return Rotation(gather, Table(columns))


def vote(gather: Gather, settings: RotateSettings = _DEFAULTS, *, picks: Floats | None = None) -> Votes:
    """One gather's say in where the tool points at each of its levels."""
    gather = _with_live_horizontals(gather)
    return Votes.of(gather, HodogramWindow.on_first_arrival(gather, picks, settings.length))


def _with_live_horizontals(gather: Gather) -> Gather:
    if R in gather and H1 not in gather:
        raise DataError("it holds r, so it is rotated already; `rotate` takes h1 and h2, or r with `ray_frame=`")
    require_components(gather, Z, H1, H2)
    return _with_live(gather, H1, H2)


def _with_live(gather: Gather, *names: Component) -> Gather:
    """All of the components, with these live only where each of them is."""
    if not gather.live.any():
        note(NothingToRotate())
    return gather.with_components({**gather.components, **combined(gather, *names).components})


def _radial_angles(gather: Gather, hodograms: Hodograms, tool_azimuths: ToolAzimuths | None) -> Floats:
    """Radians clockwise from h1 to r. Directly under the source the positions give no direction, so the motion does."""
    stations, live = gather.stations, gather[H1].live
    measured = hodograms.radial_angles()
    if tool_azimuths is None:
        if live.any():
            note(Linearity(float(np.median(hodograms.linearity()[live])), int(live.sum())))
        return measured
    if np.isnan(stations.x - stations.source_x)[live].any():
        raise DataError(
            "tool azimuths need the positions of source and receivers; "
            "give them in the config's `geometry`, or use `method=hodogram`"
        )
    tool = tool_azimuths.at(stations)
    _require_azimuths(gather, live & np.isnan(tool) & np.isfinite(stations.azimuth))
    angles = np.radians(stations.azimuth - tool)
    return np.where(np.isfinite(angles), angles, measured)


def _require_azimuths(gather: Gather, lacking: Mask) -> None:
    if lacking.any():
        first = gather.stations[lacking]
        raise DataError(
            f"no tool azimuth for record {first.record[0]} at depth {first.depth[0]:g} m; "
            "the table needs a row for it, or rows at that depth that agree"
        )


def _turned(gather: Gather, angles: Floats, names: dict[Component, Component]) -> Gather:
    """The first of two components turned towards the second, under their new names."""
    first, second = (gather[name] for name in names)
    cosine, sine = (function(angles).astype(np.float32)[:, None] for function in (np.cos, np.sin))
    turned = (
        first.with_samples(cosine * first.samples + sine * second.samples),
        second.with_samples(cosine * second.samples - sine * first.samples),
    )
    components = {**gather.components, **dict(zip(names, turned, strict=True))}
    return gather.with_components({names.get(name, name): traces for name, traces in components.items()})
