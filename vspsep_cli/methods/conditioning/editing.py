"""Selecting, killing, reversing and subtracting traces. Depths are measured along the hole."""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.conditioning.settings import EditSettings
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.readers import TraceTable
from vspsep_cli.survey.stations import SAME_LEVEL, Stations

_TYPED_DEPTH = 0.51  # m; a level may be named in whole metres
_ROUNDING = 0.006  # m, of a depth or an offset that a header holds in centimetres


@dataclass(frozen=True)
class Edited(Result):
    edited: Gather


@method
def edit(gather: Gather, settings: EditSettings, *, subtracted: Gather | None = None) -> Edited:
    """Subtract, then kill and reverse, then select."""
    if settings.component:
        kept = {name: traces for name, traces in gather.components.items() if name in settings.component}
        gather = gather.with_components(kept)
    if subtracted is not None:
        _require_same_traces(gather, subtracted)
        gather = gather - subtracted
    if settings.kill or settings.reverse:
        killed, flipped = (_at_levels(gather.stations, depths) for depths in (settings.kill, settings.reverse))
        changed = {
            name: _killed_and_reversed(traces, killed, flipped)
            for name, traces in gather.components.items()
            if name in (settings.only or gather.components)
        }
        gather = gather.with_components({**gather.components, **changed})
    if not (selected := _selected(gather.stations, settings)).all():
        gather = gather.select(selected)
    return Edited(_between(gather, *settings.time) if settings.time else gather)


def held_against(table: TraceTable, settings: EditSettings) -> EditSettings:
    """With each depth to kill or reverse made that of its level. Refuses whatever names nothing in the survey."""
    stations, along = table.stations, table.stations.measured_depth
    if (settings.depth or settings.kill or settings.reverse) and np.isnan(along).any():
        raise DataError("there are no receiver depths to go by; set `headers.depth` or `geometry.depths` in the config")
    for name in (*settings.component, *settings.only):
        if Component(name) not in table.origins:
            raise SettingsError(f"there is no {name} component, only {', '.join(table.origins)}")
    for first, last in settings.record:
        if not ((stations.record >= first) & (stations.record <= last)).any():
            raise SettingsError(f"there is no record {first}; they run {_extent(stations.record)}")
    if not _selected(stations, settings).any():
        raise SettingsError(
            f"the selection holds no trace; depths run {_extent(along)} m, offsets {_extent(stations.offset)} m "
            f"and records {_extent(stations.record)}"
        )

    def level(depth: float) -> float:
        nearest = float(along[np.abs(along - depth).argmin()])
        if abs(nearest - depth) > _TYPED_DEPTH:
            raise SettingsError(f"there is no level at a measured depth of {depth:g} m; the nearest is {nearest:g} m")
        return nearest

    return replace(settings, kill=tuple(map(level, settings.kill)), reverse=tuple(map(level, settings.reverse)))


def _extent(values: np.ndarray) -> str:
    return f"from {values.min():.10g} to {values.max():.10g}"


def _selected(stations: Stations, settings: EditSettings) -> Mask:
    selected = np.ones(len(stations), bool)
    for values, span in ((stations.measured_depth, settings.depth), (stations.offset, settings.offset)):
        if span:
            selected &= (values >= span[0] - _ROUNDING) & (values <= span[1] + _ROUNDING)
    if settings.record:
        ranges = [(stations.record >= first) & (stations.record <= last) for first, last in settings.record]
        selected &= np.any(ranges, axis=0)
    return selected


def _at_levels(stations: Stations, depths: tuple[float, ...]) -> Mask:
    return np.any(np.abs(stations.measured_depth - np.array(depths)[:, None]) <= SAME_LEVEL, axis=0)


def _killed_and_reversed(traces: Traces, killed: Mask, flipped: Mask) -> Traces:
    samples: Floats = np.where(flipped[:, None], 0 - traces.samples, traces.samples)
    return replace(traces, samples=samples, silent=traces.silent | killed).with_live(traces.live & ~killed)


def _between(gather: Gather, first: float, last: float) -> Gather:
    times, slack = gather.times, 1e-3 * gather.interval
    kept = np.flatnonzero((times >= first - slack) & (times <= last + slack))
    if len(kept) < 2:
        raise SettingsError(f"`time=` holds under two samples of the record, which runs {_extent(times)} s")
    window = slice(kept[0], kept[-1] + 1)
    cut = gather.map(lambda traces: replace(traces, samples=traces.samples[:, window]))
    return replace(cut, start=round(float(times[kept[0]]), 12))


def _require_same_traces(gather: Gather, other: Gather) -> None:
    ours, theirs = gather.stations, other.stations
    if len(ours) != len(theirs):
        fault = f"has {len(theirs)} stations where the input has {len(ours)}"
    elif not np.allclose(ours.measured_depth, theirs.measured_depth, rtol=0, atol=SAME_LEVEL, equal_nan=True):
        fault = "has other depths"
    elif not np.allclose(gather.time_axis, other.time_axis, rtol=1e-9, atol=1e-9):
        fault = f"has {other.sample_count} samples of {other.interval:g} s from {other.start:g} s, unlike the input"
    elif missing := [name for name in gather.components if name not in other]:
        fault = f"has no {' or '.join(missing)} component; label it, or leave that out with `component=`"
    else:
        return
    raise DataError(f"the file for `subtract=` {fault}")
