"""Overlapping windows of levels. They follow the changing velocity, and keep the work in step with the level count."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.updown.fxi.bases import Basis
from vspsep_cli.methods.updown.fxi.inversion import Grid, invert
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.signal.spacing import interleaved_sets, usual_spacing
from vspsep_cli.signal.tiling import bell, overlapping_runs

Made = TypeVar("Made")
Solutions = Iterator[tuple[slice, Basis, Complexes]]

_OVERLAP = 0.4  # of a window
_STRETCH = 1.25  # a well this many windows long is inverted in one


@dataclass(frozen=True)
class LevelWindow:
    """Some of the levels, and the `share` that its result has at each. Shares sum to 1 over all windows."""

    levels: slice
    share: Floats


@dataclass(frozen=True)
class Transform:
    """The f-ξ transform of (level, frequency) spectra, window by window."""

    spectra: Complexes
    depths: Floats
    windows: list[LevelWindow]
    grid: Grid
    settings: FxiSettings

    @classmethod
    def of(cls, spectra: Complexes, depths: Floats, frequencies: Floats, settings: FxiSettings) -> Self:
        power = np.mean(np.square(np.abs(spectra)), axis=0)
        sets = interleaved_sets(depths, frequencies, power, settings.window)
        windows = [
            window for first in range(sets) for window in _windows(range(first, len(depths), sets), settings.window)
        ]

        aperture = max(float(np.ptp(depths[window.levels])) for window in windows)
        spacing = max(sets * usual_spacing(depths), aperture / (4 * settings.window))
        return cls(spectra, depths, windows, Grid.of(frequencies, power, spacing, aperture, settings), settings)

    def map(self, use: Callable[[LevelWindow, Solutions], Made]) -> list[Made]:
        """What `use` makes of each window's plane waves, which are too many to keep."""

        def solved(window: LevelWindow) -> Made:
            return use(
                window, invert(self.spectra[window.levels], self.depths[window.levels], self.grid, self.settings)
            )

        return map_in_threads(solved, self.windows)


def _windows(levels: range, size: int) -> list[LevelWindow]:
    count = len(levels)
    size = count if count <= _STRETCH * size else size
    runs, taper = overlapping_runs(count, size, _OVERLAP), bell(size, 4)
    total = np.zeros(count)
    for run in runs:
        total[run] += taper
    parts = ((levels[run], taper / total[run]) for run in runs)
    return [LevelWindow(slice(own.start, own.stop, own.step), share.astype(np.float32)) for own, share in parts]
