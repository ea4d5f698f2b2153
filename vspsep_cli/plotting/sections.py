"""What one frame of a figure shows: traces at positions, with the names of their axes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import latest
from vspsep_cli.survey.products import Axis, Panel


@dataclass(frozen=True)
class Scale:
    """What an axis measures."""

    name: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


DEPTH = Scale("Depth", "m")
MEASURED_DEPTH = Scale("Measured depth", "m")
VERTICAL_DEPTH = Scale("Vertical depth", "m")
OFFSET = Scale("Offset", "m")
TIME = Scale("Time", "s")
TWO_WAY_TIME = Scale("Two-way time", "s")
FREQUENCY = Scale("Frequency", "Hz")
_DOWNWARD_WAVENUMBER = Scale("Wavenumber, + down", "cycles/km")

_WAVENUMBERS = 512  # in an f-k spectrum
_TAPERED = 0.2  # of the spread at each end, against side lobes
_QUIET = 1e-3  # of a trace's largest RMS; AGC lifts nothing fainter to full scale


@dataclass(frozen=True)
class Section:
    """`samples` is (position, time), `across` names the positions and `down` the times.

    In a spectrum the times are frequencies, and in an image they may be depths.
    `coefficients` says that the amplitudes are reflection coefficients.
    """

    title: str
    component: Component
    samples: Floats
    positions: Floats
    across: Scale
    times: Floats
    down: Scale = TIME
    picks: Floats | None = None
    coefficients: bool = False

    @property
    def is_spectrum(self) -> bool:
        return self.down == FREQUENCY

    @property
    def in_time(self) -> bool:
        return self.down.unit == "s"

    @property
    def interval(self) -> float:
        return float(self.times[-1] - self.times[0]) / max(len(self.times) - 1, 1) or 1.0

    @property
    def spacing(self) -> float:
        steps = np.diff(np.unique(self.positions))
        return float(np.median(steps)) if len(steps) else 1.0

    def between(self, first: float, last: float) -> Self:
        kept = (self.times >= first) & (self.times <= last)
        if kept.sum() < 2:
            raise SettingsError(
                f"`time=` misses {self.title}, which runs from {self.times[0]:g} to {self.times[-1]:g} s"
            )
        return replace(self, samples=self.samples[:, kept], times=self.times[kept])

    def gained(self, power: float) -> Self:
        return replace(self, samples=self.samples * np.maximum(self.times, 0) ** power)

    def with_agc(self, seconds: float) -> Self:
        from scipy.ndimage import uniform_filter1d

        scaled = self.normalised().samples.astype(float)
        mean_square = uniform_filter1d(np.square(scaled), max(round(seconds / self.interval), 1), mode="reflect")
        rms = np.sqrt(np.maximum(mean_square, 0))
        return replace(self, samples=scaled / (np.maximum(rms, _QUIET * rms.max(axis=1, keepdims=True)) + 1e-300))

    def normalised(self) -> Self:
        peaks = np.abs(self.samples).max(axis=1, keepdims=True)
        return replace(self, samples=self.samples / np.where(peaks > 0, peaks, 1))

    def in_unit(self, name: str, factor: float) -> Self:
        """With whichever of its axes are in metres converted."""
        section = self
        if self.across.unit == "m":
            section = replace(section, positions=self.positions * factor, across=Scale(self.across.name, name))
        if self.down.unit == "m":
            section = replace(section, times=self.times * factor, down=Scale(self.down.name, name))
        return section

    def amplitude_spectrum(self) -> tuple[Floats, Floats]:
        """Frequencies, and the RMS over the live traces of their amplitude at each."""
        if not self.in_time:
            raise DataError(f"{self.title}: an amplitude spectrum needs traces in time")
        scale, live = amplitude_scale(self.samples), max(int(self.samples.any(axis=1).sum()), 1)
        band = Band.whole(len(self.times), self.interval)
        power = np.square(np.abs(band.forward(self.samples / scale))).sum(axis=0, dtype=float) / live
        return band.frequencies, scale * self.interval * np.sqrt(power)

    def fk_spectrum(self) -> Self:
        """The f-k amplitudes, on the true positions."""
        if len(np.unique(self.positions)) < 3 or not self.in_time:
            raise DataError(f"{self.title}: an f-k spectrum needs traces at three or more levels")
        scale = amplitude_scale(self.samples)
        band, spectra = Band.of(self.samples / scale, self.interval, loss=1e-4)
        along = (self.positions - self.positions.min()) / np.ptp(self.positions)
        taper = np.sin(np.pi / 2 * np.clip(np.minimum(along, 1 - along) / _TAPERED + 0.1, 0, 1)) ** 2
        wavenumbers = np.linspace(-0.5, 0.5, _WAVENUMBERS + 1) / self.spacing
        amplitudes = scale * np.abs((np.exp(2j * np.pi * np.outer(wavenumbers, self.positions)) * taper) @ spectra)
        in_well = self.across in (DEPTH, MEASURED_DEPTH, VERTICAL_DEPTH)
        across = _DOWNWARD_WAVENUMBER if in_well else Scale("Wavenumber", "cycles/km")
        return type(self)(
            self.title, self.component, amplitudes, 1e3 * wavenumbers, across, band.frequencies, FREQUENCY
        )


def gather_sections(
    title: str, gather: Gather, picks: Floats | None = None, *, vertical: bool = False
) -> list[Section]:
    """Against depth where that varies, else offset, else the order of the traces."""
    positions, across = _positions(gather, vertical)
    down = TWO_WAY_TIME if latest(gather.history, "corridor-stack", "tie") else TIME
    coefficients = latest(gather.history, "deconvolve", "corridor-stack", "tie") is not None
    return [
        Section(title, name, traces.samples, positions, across, gather.times, down, picks, coefficients)
        for name, traces in gather.components.items()
    ]


def panel_sections(title: str, panel: Panel) -> list[Section]:
    factor, across, down = {
        Axis.SLOWNESS: (1e3, Scale("Slowness", "s/km"), Scale("Intercept time", "s")),
        Axis.WAVENUMBER: (1e3, _DOWNWARD_WAVENUMBER, FREQUENCY),
        Axis.OFFSET: (1.0, OFFSET, TIME),
    }[panel.axis]
    times = panel.start + panel.interval * np.arange(next(iter(panel.components.values())).shape[1])
    return [
        Section(title, name, samples, factor * panel.positions, across, times, down)
        for name, samples in panel.components.items()
    ]


def _positions(gather: Gather, vertical: bool) -> tuple[Floats, Scale]:
    stations = gather.stations
    if np.ptp(stations.measured_depth) > 0:
        if np.allclose(stations.depth, stations.measured_depth, rtol=0, atol=0.5):
            return stations.depth, DEPTH
        return (stations.depth, VERTICAL_DEPTH) if vertical else (stations.measured_depth, MEASURED_DEPTH)
    if len(np.unique(stations.offset)) > len(stations) / 3 and len(stations) > 1:
        azimuth = np.nan_to_num(stations.azimuth)
        far_side = np.cos(np.radians(azimuth - azimuth[np.argmax(stations.offset)])) < 0
        signed = np.where(far_side, -stations.offset, stations.offset)
        if len(np.unique(signed)) > 0.9 * len(stations):
            return signed, OFFSET
    return np.arange(len(stations)) + 1.0, Scale("Trace")
