"""Deconvolved upgoing waves in two-way time, and their stack over the corridor that holds primaries alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Mask, amplitude_scale
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.errors import DeadGatherError
from vspsep_cli.methods.corridor.settings import CorridorSettings
from vspsep_cli.methods.velocity.time_depth import FirstBreaks, TimeDepth, fit_time_depth, moveout
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.checks import require_depths, warn_if_deviated
from vspsep_cli.survey.gather import Gather, Traces

_OVERSAMPLING = 16  # enough for straight lines between the samples
_MUTE_PERIODS = 0.75  # a level lacks the tails of the reflections from just above it
_FEWEST_LEVELS = 5  # where the corridor holds fewer, as in a gap or below the well, the nearest above are stacked
_DEFAULTS = CorridorSettings()


@dataclass(frozen=True)
class Corridor(Result):
    """The `stack`, one station, and the whole `section` that it was cut from, both in two-way time from the datum."""

    stack: Gather
    section: Gather


@method
def corridor_stack(gather: Gather, settings: CorridorSettings = _DEFAULTS, *, picks: Floats) -> Corridor:
    """Stack each level from `mute` after its first break, for `length` (both in s).

    The mute otherwise follows the wavelet. With `spreading`, amplitudes are corrected for a point source.
    """
    require_depths(gather)
    warn_if_deviated(gather)
    stations = gather.stations
    breaks = FirstBreaks(stations.depth, picks, stations.offset, np.nan_to_num(stations.source_depth))
    usable = gather.live & np.isfinite(picks) & (breaks.depth > breaks.source_depth)
    if not usable.any():
        raise DeadGatherError("no live level lies below the source")
    curve = fit_time_depth(breaks[usable], replacement_velocity=settings.replacement_velocity)
    starts = 2 * curve.time_at(breaks.depth)
    # The same length for every gather of a file, and enough for a first break at the very end of the record.
    times = gather.interval * np.arange(2 * max(round(gather.times[-1] / gather.interval), 1) + 1)
    samples = {name: np.zeros((len(stations), len(times)), np.float32) for name in gather.components}
    covered = np.zeros((len(stations), len(times)), bool)
    for row, (recorded, gain) in zip(np.flatnonzero(usable), _ray_paths(curve, breaks[usable], times), strict=True):
        covered[row] = inside = (recorded >= gather.start) & (recorded <= gather.times[-1])
        positions = (recorded[inside] - gather.start) / gather.interval
        for name, traces in gather.components.items():
            samples[name][row, inside] = _resampled(traces.samples[row], positions) * (
                gain[inside] if settings.spreading else 1
            )
    components = {
        name: replace(traces, samples=samples[name], live=traces.live & usable)
        for name, traces in gather.components.items()
    }
    section = Gather(components, stations, gather.interval)
    stack = section.map(
        lambda traces: _stacked(traces, starts, covered, gather.interval, settings.mute, settings.length)
    )
    return Corridor(replace(stack, stations=stations[:1]), section)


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


def _stacked(
    section: Traces, starts: Floats, covered: Mask, interval: float, mute: float | None, length: float
) -> Traces:
    """The mean over the corridor, whose edges are half a period wide. `starts` are the first breaks in two-way time."""
    total, fold = np.zeros((2, section.samples.shape[1]))
    if section.live.any():
        period = interval * dominant_period(section.live_samples[:, None] / amplitude_scale(section.samples))
        times = interval * np.arange(len(total)) - (_MUTE_PERIODS * period if mute is None else mute)
        for row in np.flatnonzero(section.live)[::-1]:
            into = times - starts[row]
            opened, within = np.clip(2 * np.array([into, length - into]) / period + 0.5, 0, 1)
            weights = covered[row] * opened * np.maximum(within, np.clip(_FEWEST_LEVELS - fold, 0, 1))
            total += weights * section.samples[row]
            fold += weights
    return Traces.of([total / np.maximum(fold, 1)], origin=section.origin[[np.argmax(section.live)]])
