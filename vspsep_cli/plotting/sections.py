"""What one frame of a figure shows: traces at positions, with the labels of their axes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Axis, Panel

DEPTH = "Depth (m)"
TIME = "Time (s)"
FREQUENCY = "Frequency (Hz)"
_OFFSET = "Offset (m)"
_WAVENUMBER = "Wavenumber (cycles/km), + down"
_WAVENUMBERS = 512


@dataclass(frozen=True)
class Section:
    """`samples` is (position, time). In a spectrum they are amplitudes, and `times` are frequencies."""

    title: str
    component: Component
    samples: Floats
    positions: Floats
    position_label: str
    times: Floats
    time_label: str = TIME
    picks: Floats | None = None

    @property
    def is_spectrum(self) -> bool:
        return self.time_label == FREQUENCY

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

    def spectrum(self) -> Self:
        """The f-k amplitudes, on the true positions, with the ends tapered against side lobes."""
        if len(np.unique(self.positions)) < 3 or self.time_label != TIME:
            raise DataError(f"{self.title}: an f-k spectrum needs traces at three or more levels")
        scale = amplitude_scale(self.samples)
        band, spectra = Band.of(self.samples / scale, float(self.times[1] - self.times[0]), loss=1e-4)
        along = (self.positions - self.positions.min()) / np.ptp(self.positions)
        taper = np.sin(np.pi / 2 * np.clip(5 * np.minimum(along, 1 - along) + 0.1, 0, 1)) ** 2
        wavenumbers = np.linspace(-0.5, 0.5, _WAVENUMBERS + 1) / self.spacing
        amplitudes = scale * np.abs((np.exp(2j * np.pi * np.outer(wavenumbers, self.positions)) * taper) @ spectra)
        label = _WAVENUMBER if self.position_label == DEPTH else "Wavenumber (cycles/km)"
        return type(self)(self.title, self.component, amplitudes, 1e3 * wavenumbers, label, band.frequencies, FREQUENCY)


def gather_sections(title: str, gather: Gather, picks: Floats | None = None) -> list[Section]:
    """Against depth where that varies, else offset, else the order of the traces."""
    positions, label = _positions(gather)
    return [
        Section(title, name, traces.samples, positions, label, gather.times, picks=picks)
        for name, traces in gather.components.items()
    ]


def panel_sections(title: str, panel: Panel) -> list[Section]:
    scale, label, time_label = {
        Axis.SLOWNESS: (1e3, "Slowness (s/km)", "Intercept time (s)"),
        Axis.WAVENUMBER: (1e3, _WAVENUMBER, FREQUENCY),
        Axis.OFFSET: (1.0, _OFFSET, TIME),
    }[panel.axis]
    times = panel.start + panel.interval * np.arange(next(iter(panel.components.values())).shape[1])
    return [
        Section(title, name, samples, scale * panel.positions, label, times, time_label)
        for name, samples in panel.components.items()
    ]


def _positions(gather: Gather) -> tuple[Floats, str]:
    stations = gather.stations
    if np.ptp(stations.depth) > 0:
        return stations.depth, DEPTH
    if len(np.unique(stations.offset)) > len(stations) / 3 and len(stations) > 1:
        azimuth = np.nan_to_num(stations.azimuth)
        far_side = np.cos(np.radians(azimuth - azimuth[np.argmax(stations.offset)])) < 0
        signed = np.where(far_side, -stations.offset, stations.offset)
        if len(np.unique(signed)) > 0.9 * len(stations):
            return signed, _OFFSET
    return np.arange(len(stations)) + 1.0, "Trace"
