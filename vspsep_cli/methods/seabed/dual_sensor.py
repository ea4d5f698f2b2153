"""Upgoing and downgoing pressure just above the sea bed, from a hydrophone and a vertical geophone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Integers, unbiased
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, DeadGatherError
from vspsep_cli.methods.seabed.obliquity import FEWEST_OFFSETS, incidence_cosines
from vspsep_cli.methods.seabed.polarity import check_sensor_signs
from vspsep_cli.methods.seabed.reverberation import Echo, fit_echo
from vspsep_cli.methods.seabed.settings import DualSensorSettings
from vspsep_cli.signal.spectra import mean_frequency
from vspsep_cli.survey.checks import combined, require_depths
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import Stations

_NEAREST_TRACES = 8  # at most, for the gain
_MOVEOUT = 0.03  # periods by which their offsets may shorten the first echo's round trip
_OBLIQUE = 0.5  # offset over water depth, at which taking the direct wave as vertical is 10% wrong
_LEAST_COHERENCE = 0.9  # of an echo that is clear
_SAME_PLACE = 10.0  # m, the side of a square whose stations share a geophone


@dataclass(frozen=True)
class Water:
    velocity: float = 1500.0  # m/s
    density: float = 1000.0  # kg/m³

    @classmethod
    def of(cls, velocities: VelocityModel | None, monitor: Monitor | None) -> Self:
        """The deepest layer of water in `velocities`, or else the water around the source's monitor."""
        if velocities is not None and len(tops := velocities.top[velocities.vs == 0]):
            return cls(float(velocities.vp_at(tops[-1])), float(velocities.density_at(tops[-1])))
        return cls(monitor.water_velocity) if monitor else cls()


_DEFAULTS, _USUAL_WATER = DualSensorSettings(), Water()


@dataclass(frozen=True)
class AngleUnknown(Diagnostic):
    """Oblique waves, in a gather with too few `offsets` to measure their angle."""

    offsets: int

    @property
    def warning(self) -> str:
        return (
            f"the angle of incidence needs {FEWEST_OFFSETS} offsets in a gather, so the waves are taken as vertical; "
            "for one shot into many receivers, set `gathers.by` to source"
        )


@dataclass(frozen=True)
class GeophoneGain(Diagnostic):
    """A gain from the echo in `depth` m of water, which needs a shot that is `near` and an echo that is `clear`."""

    gain: float
    depth: float
    near: bool
    clear: bool

    @property
    def warning(self) -> str | None:
        if not self.near:
            return (
                "a receiver has no shot near enough for a vertical echo, so its gain is doubtful; "
                "set `gain=` if it is known"
            )
        if not self.clear:
            return (
                "the echo in the water is not clear, so the gain is doubtful; "
                "check the receiver's depth and the water's velocity, or set `gain=`"
            )
        if self.gain < 0:
            return (
                "the geophone's gain is negative, and is used so; if z is positive upward, set `polarity.z` to up, "
                "and if compression is stored as negative, set `polarity.hydrophone` to negative"
            )
        return None


@dataclass(frozen=True)
class Pressures(Result):
    """`up` and `down` sum to the hydrophone. `gains` has a row for each geophone."""

    up: Gather
    down: Gather
    gains: Table


@method
def split_pressure(
    gather: Gather, settings: DualSensorSettings = _DEFAULTS, *, water: Water = _USUAL_WATER
) -> Pressures:
    """U = (p - ρc·z / (gain·cos θ)) / 2. The gain is 1 where `z` is in m/s and the hydrophone in Pa."""
    gain = settings.gain
    sensors = combined(gather, Component.Z, Component.HYDROPHONE)
    live = np.flatnonzero(sensors[Component.Z].live & sensors[Component.HYDROPHONE].live)
    if not len(live):
        raise DeadGatherError("no station has both a live hydrophone and a live z")
    if gain is None:
        require_depths(gather)
    else:
        check_sensor_signs(sensors, gain)
    stations, times, velocity = gather.stations[live], gather.times, water.velocity
    pressure, vertical = (sensors[name].samples[live].astype(float) for name in (Component.HYDROPHONE, Component.Z))
    swings = unbiased(pressure)  # a recorder's bias passes to the outputs, but must not sway an estimate
    period = _mean_period(swings, gather.interval)
    to_pressure = water.density * velocity / _cosines(swings, stations, times, velocity, period)
    vertical, vertical_swings = vertical * to_pressure, unbiased(vertical) * to_pressure

    geophones = _geophones(stations)
    echoes = [
        Echo(1 / gain, np.nan, np.nan, np.nan)
        if gain
        else _calibrated(swings[own], vertical_swings[own], stations[own], times, velocity, period)
        for own in geophones
    ]
    for own, echo in zip(geophones, echoes, strict=True):
        vertical[own] *= echo.scalar

    def one_way(sign: int) -> Gather:
        samples = np.zeros_like(sensors[Component.Z].samples)
        samples[live] = (pressure + sign * vertical) / 2
        return gather.with_components({Component.HYDROPHONE: sensors[Component.Z].with_samples(samples)})

    places = stations[np.array([own[0] for own in geophones])]
    return Pressures(one_way(-1), one_way(1), _table(places, echoes, velocity))


def _mean_period(traces: Floats, interval: float) -> float:
    power = np.sum(np.abs(fft.rfft(traces)[:, 1:]) ** 2, axis=0)
    return 1 / mean_frequency(fft.rfftfreq(traces.shape[1], interval)[1:], power / (power.max() or 1))


def _geophones(stations: Stations) -> list[Integers]:
    places = np.nan_to_num(np.column_stack([stations.x, stations.y]))
    _, labels = np.unique(np.rint((places - places[0]) / _SAME_PLACE), axis=0, return_inverse=True)
    return [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]


def _cosines(pressure: Floats, stations: Stations, times: Floats, velocity: float, period: float) -> Floats:
    cosines = np.ones_like(pressure)
    if (offsets := len(np.unique(np.rint(stations.offset)))) >= FEWEST_OFFSETS:
        order = np.argsort(_along_line(stations), kind="stable")
        below_source = np.fmax(stations.depth - np.nan_to_num(stations.source_depth), 0)
        cosines[order] = incidence_cosines(
            pressure[order], stations.offset[order], below_source[order], times, velocity, period
        )
    elif np.any(stations.offset > _OBLIQUE * stations.depth):
        note(AngleUnknown(offsets))
    return cosines


def _along_line(stations: Stations) -> Floats:
    """Offsets, negative on the far side from the longest."""
    bearing = np.radians(stations.azimuth - stations.azimuth[np.argmax(stations.offset)])
    return np.where(np.cos(bearing) < 0, -stations.offset, stations.offset)


def _calibrated(
    pressure: Floats, vertical: Floats, stations: Stations, times: Floats, velocity: float, period: float
) -> Echo:
    depth = float(np.median(stations.depth))
    if depth <= 0:
        raise DataError("the receiver is at depth 0, with no water above it; set `geometry.depths` or `gain=`")
    nearest = np.argsort(stations.offset, kind="stable")[:_NEAREST_TRACES]
    moveout = stations.offset[nearest] ** 2 / (3 * depth * velocity)
    nearest = nearest[moveout <= moveout[0] + _MOVEOUT * period]
    direct = np.hypot(stations.offset, depth)[nearest] / velocity
    fired = np.median(times[np.abs(pressure[nearest]).argmax(axis=1)] - direct)
    echo = fit_echo(pressure[nearest], vertical[nearest], times - fired, 2 * depth / velocity, period)
    clear = echo.coherence >= _LEAST_COHERENCE and echo.round_trip >= period
    note(GeophoneGain(1 / echo.scalar, depth, near=bool(moveout[0] <= period / 2), clear=bool(clear)))
    return echo


def _table(geophones: Stations, echoes: list[Echo], velocity: float) -> Table:
    return Table(
        {
            "x": geophones.x,
            "y": geophones.y,
            "depth": geophones.depth,
            "gain": np.array([1 / echo.scalar for echo in echoes]),
            "echo_depth": np.array([echo.round_trip * velocity / 2 for echo in echoes]),
            "coherence": np.array([echo.coherence for echo in echoes]),
        }
    )
