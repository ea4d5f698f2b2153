"""A sonic log calibrated to the check shots, its synthetic seismogram, and how well that matches a seismic trace."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.earth.logs import WellLog
from vspsep_cli.earth.velocities import VelocityModel, gardner_density
from vspsep_cli.errors import DataError
from vspsep_cli.methods.velocity.drift import Drift, fit_drift
from vspsep_cli.methods.velocity.match import Match, match
from vspsep_cli.methods.velocity.seismogram import seismogram
from vspsep_cli.methods.velocity.settings import TieSettings
from vspsep_cli.methods.velocity.time_curve import TimeDepth
from vspsep_cli.methods.velocity.vertical_times import FirstBreaks, vertical_times
from vspsep_cli.signal.wavelets import Ricker, Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, TimeAxis
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import Stations

USUAL_WAVELET = Ricker(30.0)
_USUAL_INTERVAL = 0.001  # s
_TAIL = 0.2  # s of synthetic after the log's last reflection
_LEAST_COVER = 0.5  # of the log's depths that the check shots should span
_DEFAULTS = TieSettings()


@dataclass(frozen=True)
class DriftCarriedOn(Diagnostic):
    """The check shots span only `top` to `bottom` (m), which is this `share` of the log."""

    top: float
    bottom: float
    share: float

    @property
    def warning(self) -> str | None:
        if self.share >= _LEAST_COVER:
            return None
        return (
            f"the check shots span only {self.share:.0%} of the log, from {self.top:.0f} to {self.bottom:.0f} m; "
            "beyond them the drift is carried on at its last slope, and times may be wrong"
        )


@dataclass(frozen=True)
class NoDensity(Diagnostic):
    @property
    def warning(self) -> str:
        return "the log has no density, so the synthetic uses Gardner's; if it has one, name it with `log.density`"


@dataclass(frozen=True)
class Tie(Result):
    """All times are from the datum.

    drift:      a row for each check shot that the log spans.
    calibrated: a table of velocities from the datum down, with each row's `two_way_time` and its `sonic_vp` before
                calibration. Above and below the log, it holds the check shots' own velocities, marked as filled.
    synthetic:  one trace, positive for an increase of impedance.
    match:      one row, or None without a `trace`, which is what the synthetic was matched to.
    """

    drift: Table
    calibrated: Table
    synthetic: Gather
    match: Table | None
    trace: Gather | None


@method
def tie(
    log: WellLog,
    picks: FirstBreaks,
    settings: TieSettings = _DEFAULTS,
    *,
    wavelet: Wavelet = USUAL_WAVELET,
    trace: Gather | None = None,
    velocities: VelocityModel | None = None,
) -> Tie:
    """`trace` is one station in two-way time. Of the `velocities`, only the anisotropy counts, as in `time_depth`."""
    shots = vertical_times(picks, replacement_velocity=settings.replacement_velocity, rock=velocities)
    drift = fit_drift(log, *shots.by_depth(), settings.pick_error)
    note(DriftCarriedOn(drift.depths[0], drift.depths[-1], float(np.ptp(drift.depths) / np.ptp(log.depth))))
    times = log.times + drift.along_log
    stretch = np.diff(times) / np.diff(log.times)
    vp = log.vp / np.append(stretch, stretch[-1])

    if has_no_density := np.isnan(log.density).all():
        note(NoDensity())
    impedance = vp * (gardner_density(vp) if has_no_density else log.density)
    coefficients = np.diff(impedance) / (impedance[1:] + impedance[:-1])

    def synthetic_on(axis: TimeAxis) -> Floats:
        return seismogram(2 * times[1:], coefficients, wavelet, axis, multiples=settings.multiples)

    interval = settings.interval or (trace.interval if trace else _USUAL_INTERVAL)
    samples = synthetic_on(TimeAxis(0.0, interval, int((2 * times[-1] + _TAIL) / interval) + 1))
    synthetic = Gather.of({"z": samples[None]}, Stations.in_well(0.0), interval)
    matched = None
    if trace is not None:
        trace = _one_trace(trace)
        note(found := _matched(trace, synthetic_on(trace.time_axis), 2 * times[[0, -1]], settings))
        matched = Table({name: np.array([value]) for name, value in asdict(found).items()})
    calibrated = _extended(replace(log, vp=vp), log.vp, times, shots.curve)
    return Tie(_drift_table(drift, log, times), calibrated, synthetic, matched, trace)


def _drift_table(drift: Drift, log: WellLog, times: Floats) -> Table:
    """By custom the drift starts from 0, so the sonic is taken to be on time at the first check shot."""
    seconds = {
        "drift": drift.observed - drift.fitted[0],
        "fitted_drift": drift.fitted - drift.fitted[0],
        "fitted_drift_uncertainty": drift.uncertainty,
        "residual": drift.observed - drift.fitted,
        "two_way_time": 2 * np.interp(drift.depths, log.depth, times),
    }
    measured = np.interp(drift.depths, log.depth, log.measured_depth).round(3)
    rounded = {name: values.round(7) for name, values in seconds.items()}
    return Table({"depth": drift.depths, **rounded, "measured_depth": measured})


def _extended(log: WellLog, sonic_vp: Floats, times: Floats, curve: TimeDepth) -> Table:
    """The calibrated log, whose rows are at these one-way `times`, between the layers of the check shots' curve."""
    logged = Table(log.columns | {"two_way_time": 2 * times, "sonic_vp": sonic_vp})
    last_step = log.depth[-1] - log.depth[-2]
    above = curve.depths[curve.depths < log.depth[0] - 1e-3]
    below = curve.depths[curve.depths > log.depth[-1] + 2 * last_step]
    parts = [logged]
    if len(above) and times[0] > 0:
        # Scaled so as to reach the log at its fitted time, which is known better than any one check shot's.
        scale = times[0] / curve.time_at(log.depth[:1])[0]
        parts.insert(0, _unlogged(log, 0, above, scale * curve.time_at(above), curve.velocities[: len(above)] / scale))
    if len(below):
        below = np.append(log.depth[-1] + last_step, below)
        later = times[-1] + last_step / log.vp[-1] + curve.time_at(below) - curve.time_at(below[:1])
        parts.append(_unlogged(log, -1, below, later, curve.velocities[-len(below) :]))
    whole = Table.joined(parts)
    return Table({name: whole[name].round(7 if name == "two_way_time" else 4) for name in logged.columns})


def _unlogged(log: WellLog, end: int, tops: Floats, times: Floats, vp: Floats) -> Table:
    """Layers past one end of the log, whose shear velocity and density follow `vp` from the log's row there."""
    return Table(
        {
            "top": tops,
            "vp": vp,
            "vs": vp * log.vs[end] / log.vp[end],
            "density": gardner_density(vp) * log.density[end] / gardner_density(log.vp[[end]]),
            "two_way_time": 2 * times,
        }
        | {f"{quantity}_filled": np.ones(len(tops)) for quantity in log.filled}
    )


def _one_trace(gather: Gather) -> Gather:
    if len(gather.stations) != 1:
        raise DataError(f"`with=` holds {len(gather.stations)} traces; choose the one at the well with `vspsep edit`")
    name = next((name for name in (Component.P, Component.Z) if name in gather), next(iter(gather.components)))
    return gather.with_components({name: gather[name]})


def _matched(trace: Gather, synthetic: Floats, logged: Floats, settings: TieSettings) -> Match:
    """Where the log has reflections and the trace is not muted, unless the settings give the window."""
    (traces,) = trace.components.values()
    samples, times = traces.samples[0].astype(float), trace.times
    start, end = settings.window or logged
    is_signal = np.abs(samples) > 1e-6 * np.abs(samples).max()
    unmuted = np.maximum.accumulate(is_signal) & np.maximum.accumulate(is_signal[::-1])[::-1]
    return match(samples, synthetic, times, unmuted & (times >= start) & (times <= end), settings.max_shift)
