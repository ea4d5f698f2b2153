"""Turning a tool's components to vertical, radial and transverse, and on into the frame of the direct ray."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, Result, held_back, method, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.hodograms import Hodograms, HodogramWindow
from vspsep_cli.methods.arrivals.picking import FirstArrivals, first_arrivals
from vspsep_cli.methods.arrivals.polarity import with_upright_z
from vspsep_cli.methods.arrivals.rolls import AXES, Rolls, RollVotes
from vspsep_cli.methods.arrivals.settings import RotateSettings
from vspsep_cli.methods.arrivals.tool_azimuths import ToolAzimuths, Votes
from vspsep_cli.methods.arrivals.tool_frames import azimuths_of, radial_azimuths, rolls_of, tool_frames
from vspsep_cli.methods.first_motions import check_first_motions
from vspsep_cli.survey.checks import combined, require_components
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

Z, H1, H2, R, T = Component.Z, Component.H1, Component.H2, Component.R, Component.T

_LEAST_LINEARITY = 0.85  # over so short a window, noise alone gives about 0.75
_FEWEST_JUDGED = 4  # stations
_FAR_QUIETER = 0.25  # t's energy under the other kind of tool; that fits one angle a level too, so it gains nothing
_QUIET_ALREADY = 1e-3  # of the record's energy, on t
_DEFAULTS, _NO_DATUMS = RotateSettings(), Datums()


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


@dataclass(frozen=True)
class OtherKindOfTool(Diagnostic):
    """The data fit a tool of this `kind` far better than the one in the config."""

    kind: str

    @property
    def warning(self) -> str:
        return f"a {self.kind} tool would leave far less motion on t; if it was one, set `geometry.tool` to {self.kind}"


class _Turned(NamedTuple):
    gather: Gather
    columns: dict[str, Floats]


@method
def rotate(
    gather: Gather,
    settings: RotateSettings = _DEFAULTS,
    *,
    picks: Floats | None = None,
    tool_azimuths: ToolAzimuths | None = None,
    fixed_tool: bool = False,
    datums: Datums = _NO_DATUMS,
) -> Rotation:
    """Turn h1 to r and h2 to t (Higgins, 1998, equation 3.4), by the first arrival or from known `tool_azimuths`.

    A `fixed_tool` has z along the hole, which is turned to the vertical too. The ray frame goes on to turn z along
    the direct ray and r normal to it (equation 3.8), and r may then be given. `picks` place the hodogram's window.
    """
    stations = gather.stations
    columns: dict[str, np.ndarray] = {"record": stations.record, "depth": stations.depth, "offset": stations.offset}
    is_radial = settings.ray_frame and R in gather and H1 not in gather
    gather = gather if is_radial else _ready_to_turn(gather, fixed_tool)
    arrivals = first_arrivals(gather)
    window = HodogramWindow.on_first_arrival(gather, arrivals, picks, settings.length)
    angles: dict[str, Floats] = {}
    if not is_radial:
        gather, angles = _to_radial(gather, window, arrivals, tool_azimuths, fixed_tool)
    if is_radial or tool_azimuths:  # otherwise r has its sign from z, and cannot disagree with it
        check_first_motions(gather, np.where(arrivals.found, arrivals.peak, np.nan), arrivals.period)
    columns |= {name: angles.pop(name) for name in ("rotation", "tool_azimuth", "linearity") if name in angles}
    if settings.ray_frame:
        gather = _with_live(gather, Z, R)
        ray_angles = Hodograms.of(gather, window).ray_angles()
        columns["ray_angle"] = np.where(gather[Z].live, np.degrees(ray_angles), np.nan)
        gather = _turned(gather, _about_one_axis(ray_angles), {Z: Component.ALONG_RAY, R: Component.NORMAL_TO_RAY})
    return Rotation(gather, Table(columns | angles | datums.columns(stations.depth, stations.measured_depth)))


def vote(
    gather: Gather, settings: RotateSettings = _DEFAULTS, *, picks: Floats | None = None, fixed_tool: bool = False
) -> Votes | RollVotes:
    """One gather's say in where the tool points at each of its levels."""
    gather = _ready_to_turn(gather, fixed_tool)
    arrivals = first_arrivals(gather)
    window = HodogramWindow.on_first_arrival(gather, arrivals, picks, settings.length)
    with held_back():  # `rotate` notes the same, once the votes are in
        gather = with_upright_z(gather, Hodograms.of(gather, window), arrivals, fixed_tool=fixed_tool)
    return RollVotes.of(gather, window) if fixed_tool else Votes.of(gather, window)


def _to_radial(
    gather: Gather, window: HodogramWindow, arrivals: FirstArrivals, known: ToolAzimuths | None, fixed_tool: bool
) -> _Turned:
    hodograms, live = Hodograms.of(gather, window), gather[H1].live
    if (upright := with_upright_z(gather, hodograms, arrivals, fixed_tool=fixed_tool)) is not gather:
        hodograms = Hodograms.of(upright, window)
    # A fixed tool's z is mixed into all three components, after which nothing could mend it.
    turned = _fixed(upright, window, known) if fixed_tool else _gimballed(gather, hodograms, known)
    stations = gather.stations
    if not known and stations.deviated and np.isfinite(stations.azimuth).all() and live.sum() >= _FEWEST_JUDGED:
        with held_back():
            other = _gimballed(upright, hodograms, None) if fixed_tool else _fixed(upright, window, None)
        if max(_share_on_t(other.gather) / _FAR_QUIETER, _QUIET_ALREADY) < _share_on_t(turned.gather):
            note(OtherKindOfTool("gimballed" if fixed_tool else "fixed"))
    columns = turned.columns | {"linearity": hodograms.linearity()}
    return _Turned(turned.gather, {name: np.where(live, values, np.nan) for name, values in columns.items()})


def _gimballed(gather: Gather, hodograms: Hodograms, known: ToolAzimuths | None) -> _Turned:
    """Directly under the source the positions give no direction, so the motion does."""
    stations, live = gather.stations, gather[H1].live
    angles = hodograms.radial_angles()
    if known:
        if np.isnan(stations.x - stations.source_x)[live].any():
            raise DataError(
                "tool azimuths need the positions of source and receivers; "
                "give them in the config's `geometry`, or use `method=hodogram`"
            )
        tool = known.at(stations)
        _require_azimuths(gather, live & np.isnan(tool) & np.isfinite(stations.azimuth))
        angles = np.where(np.isfinite(stations.azimuth - tool), np.radians(stations.azimuth - tool), angles)
    elif live.any():
        note(Linearity(float(np.median(hodograms.linearity()[live])), int(live.sum())))
    columns = {"rotation": np.degrees(angles) % 360, "tool_azimuth": (stations.azimuth - np.degrees(angles)) % 360}
    return _Turned(_turned(gather, _about_one_axis(angles), {H1: R, H2: T}), columns)


def _fixed(gather: Gather, window: HodogramWindow, known: ToolAzimuths | None) -> _Turned:
    stations, live = gather.stations, gather[H1].live
    rolls, errors = np.zeros(len(live)), np.full(len(live), np.nan)
    if known:
        listed = known.at(stations)
        _require_azimuths(gather, live & np.isnan(listed))
        rolls[live] = (np.radians(listed) if known.from_high_side else rolls_of(stations, listed))[live]
    else:
        found = Rolls.best(RollVotes.of(gather, window).misfits)
        found.note_if_undetermined(stations.measured_depth[live])
        rolls[live], errors[live] = np.radians(found.degrees), found.errors
    azimuths = azimuths_of(stations, rolls)
    columns = {
        "rotation": (radial_azimuths(stations) - azimuths) % 360,
        "tool_azimuth": azimuths,
        "relative_bearing": np.degrees(rolls) % 360,
        "bearing_error": errors,
    }
    frames = tool_frames(stations, rolls[:, None])[:, 0]
    return _Turned(_turned(gather, frames, dict(zip(AXES, (R, T, Z), strict=True))), columns)


def _ready_to_turn(gather: Gather, fixed_tool: bool) -> Gather:
    if R in gather and H1 not in gather:
        raise DataError("it holds r, so it is rotated already; `rotate` takes h1 and h2, or r with `ray_frame=`")
    require_components(gather, Z, H1, H2)
    return _with_live(gather, *(AXES if fixed_tool else (H1, H2)))


def _with_live(gather: Gather, *names: Component) -> Gather:
    """All of the components, with these live only where each of them is."""
    if not gather.live.any():
        note(NothingToRotate())
    return gather.with_components({**gather.components, **combined(gather, *names).components})


def _require_azimuths(gather: Gather, lacking: Mask) -> None:
    if lacking.any():
        first = gather.stations[lacking]
        raise DataError(
            f"no tool azimuth for record {first.record[0]} at depth {first.measured_depth[0]:g} m; "
            "the table needs a row for it, or rows at that depth that agree"
        )


def _share_on_t(gather: Gather) -> float:
    """Of the energy, at the median live station."""
    traces = np.stack([gather[name].samples[gather[T].live] for name in (T, R, Z)])
    energies = np.var(traces / amplitude_scale(traces), axis=-1)
    return float(np.median(energies[0] / (energies.sum(axis=0) + 1e-30)))


def _about_one_axis(angles: Floats) -> Floats:
    """The matrices (station, 2, 2) that turn the first of two components towards the second."""
    return np.moveaxis(np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]]), -1, 0)


def _turned(gather: Gather, matrices: Floats, names: dict[Component, Component]) -> Gather:
    """These components times a matrix at each station, under their new names."""
    turned = matrices.astype(np.float32) @ np.stack([gather[name].samples for name in names], axis=1)
    components = {**gather.components}
    components |= {name: gather[name].with_samples(turned[:, row]) for row, name in enumerate(names)}
    return gather.with_components({names.get(name, name): traces for name, traces in components.items()})
