"""Deconvolved upgoing waves in two-way time, and their stack over the corridor that holds primaries alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Mask, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.errors import DataError, DeadGatherError
from vspsep_cli.methods.corridor.mistakes import check_deconvolved
from vspsep_cli.methods.corridor.settings import CorridorSettings
from vspsep_cli.methods.velocity.time_depth import FirstBreaks, TimeDepth, fit_time_depth, moveout
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.checks import HORIZONTAL, require_depths
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import SAME_LEVEL, Stations

_OVERSAMPLING = 16  # enough for straight lines between the samples
_MUTE_PERIODS = 0.75  # a level lacks the tails of the reflections from just above it
_FEWEST_LEVELS = 5  # where the corridor holds fewer, as in a gap or below the well, the nearest above are stacked
_WIDEST_ANGLE = 45.0  # degrees
_DEFAULTS = CorridorSettings()


@dataclass(frozen=True)
class Corridor(Result):
    """The `stack`, one station, and the whole `section` that it was cut from, both in two-way time from the datum."""

    stack: Gather
    section: Gather


@dataclass(frozen=True)
class Incidence(Diagnostic):
    """The straight ray's angle from the vertical at the median level, in `degrees`."""

    degrees: float

    @property
    def warning(self) -> str | None:
        if self.degrees < _WIDEST_ANGLE:
            return None
        return (
            "the source is further from most levels than they are deep, so the reflections are neither vertical nor "
            "from near the well; `vspsep image` puts them in their place"
        )


@method
def corridor_stack(gather: Gather, settings: CorridorSettings = _DEFAULTS, *, picks: Floats) -> Corridor:
    """Map each level to two-way time by its own depth and offset, and stack the corridor after the first breaks."""
    require_depths(gather)
    stations = gather.stations
    source_depth = np.nan_to_num(stations.source_depth)
    usable = gather.live & np.isfinite(picks) & (stations.depth > np.maximum(source_depth, 0) + SAME_LEVEL)
    if not usable.any():
        raise DeadGatherError("no live level lies below the source")
    _require_descending(stations[usable])
    levels = gather.select(usable)
    breaks = FirstBreaks(stations.depth, picks, stations.offset, source_depth, stations.measured_depth)[usable]
    note(Incidence(float(np.median(np.degrees(np.arctan2(breaks.offset, breaks.depth - breaks.source_depth))))))
    check_deconvolved(levels, breaks.time, _period(levels), vouched=settings.deconvolved)

    curve = fit_time_depth(breaks, replacement_velocity=settings.replacement_velocity)
    # The same length for every gather of a file, and enough for a first break at the very end of the record.
    times = gather.interval * np.arange(2 * max(round(gather.times[-1] / gather.interval), 1) + 1)
    samples = {name: np.zeros((len(stations), len(times)), np.float32) for name in gather.components}
    covered = np.zeros((len(stations), len(times)), bool)
    for row, (recorded, spreading) in zip(np.flatnonzero(usable), _ray_paths(curve, breaks, times), strict=True):
        covered[row] = inside = (recorded >= gather.start) & (recorded <= gather.times[-1])
        positions = (recorded[inside] - gather.start) / gather.interval
        gain = spreading[inside] if settings.spreading else 1
        for name, traces in gather.components.items():
            samples[name][row, inside] = gain * _resampled(traces.samples[row], positions)
    components = {
        name: replace(traces, samples=samples[name], live=traces.live & usable)
        for name, traces in gather.components.items()
    }
    section = Gather(components, stations, gather.interval)
    starts = 2 * curve.time_at(stations.depth)
    stack = section.map(lambda traces: _stacked(traces, starts, covered, gather.interval, settings))
    return Corridor(replace(stack, stations=stations[usable][:1]), section)


def _require_descending(stations: Stations) -> None:
    if (flat := stations.inclination > HORIZONTAL).any():
        raise DataError(
            f"the well is within {90 - HORIZONTAL:g}° of horizontal from measured depth "
            f"{stations.measured_depth[flat].min():g} m, where the levels look at different rock and not down one "
            "corridor; keep the levels above with `vspsep edit`, or use `vspsep image`"
        )


def _period(levels: Gather) -> float:
    """Of the reflections' wavelet, in seconds."""
    traces = np.stack([each.samples for each in levels.components.values()], axis=1)
    return levels.interval * dominant_period(traces / amplitude_scale(traces))


def _ray_paths(curve: TimeDepth, breaks: FirstBreaks, times: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each level: when it records the reflector at each two-way time, and that wave's spreading over the direct's.

    A vertical ray spreads as the integral of v² over its time (Newman, 1973), and a slanting one as its length does.
    """
    at_reflectors = curve.moments(times / 2)
    at_sources, at_levels = (curve.moments(curve.time_at(depths)) for depths in (breaks.source_depth, breaks.depth))
    for index, (pick, offset) in enumerate(zip(breaks.time, breaks.offset, strict=True)):
        direct = at_levels[:, [index]] - at_sources[:, [index]]
        further = 2 * (at_reflectors - at_levels[:, [index]])
        paths = np.hstack([direct, direct + np.maximum(further, 0)])
        slant = moveout(paths, offset)
        spreading = paths[1] * (1 + slant / paths[0])
        yield pick + further[0] + slant[1:] - slant[0], spreading[1:] / spreading[0]


def _resampled(trace: Floats, positions: Floats) -> Floats:
    """The trace at these fractional sample numbers."""
    length, scale = fft.next_fast_len(len(trace) + 16, real=True), amplitude_scale(trace)
    fine = fft.irfft(fft.rfft(trace / scale, length), _OVERSAMPLING * length)
    before, beyond = np.divmod(_OVERSAMPLING * positions, 1)
    before = before.astype(int)
    return _OVERSAMPLING * scale * ((1 - beyond) * fine[before] + beyond * fine[before + 1])


def _stacked(section: Traces, starts: Floats, covered: Mask, interval: float, settings: CorridorSettings) -> Traces:
    """The mean over the corridor, whose edges are half a period wide. `starts` are the first breaks in two-way time."""
    total, fold = np.zeros((2, section.samples.shape[1]))
    if section.live.any():
        period = interval * dominant_period(section.live_samples[:, None] / amplitude_scale(section.samples))
        mute = _MUTE_PERIODS * period if settings.mute is None else settings.mute
        # From the deepest level up, so that each knows how many nearer ones have been stacked at every time.
        for row in np.flatnonzero(section.live)[::-1]:
            into = interval * np.arange(len(total)) - starts[row] - mute
            begun, not_ended = np.clip(2 * np.array([into, settings.length - into]) / period + 0.5, 0, 1)
            still_needed = np.clip(_FEWEST_LEVELS - fold, 0, 1)
            weights = covered[row] * begun * np.maximum(not_ended, still_needed)
            total += weights * section.samples[row]
            fold += weights
    return Traces.of([total / np.maximum(fold, 1)], origin=section.origin[[np.argmax(section.live)]])
