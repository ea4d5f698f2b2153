"""Overlapping windows of levels. They follow the changing velocity, and keep the work in step with the level count."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.updown.fxi.bases import Basis
from vspsep_cli.methods.updown.fxi.inversion import Design, Grid, invert
from vspsep_cli.signal.spacing import interleaved_sets, usual_spacing

Result = TypeVar("Result")
Solutions = Iterator[tuple[slice, Basis, Complexes]]

_OVERLAP = 0.4


@dataclass(frozen=True)
class Window:
    """Some of the levels, and the `share` that its result has at each. Shares sum to 1 over all windows."""

    levels: slice
    share: Floats


@dataclass(frozen=True)
class Transform:
    """The f-ξ transform of (level, frequency) spectra, window by window."""

    spectra: Complexes
    depths: Floats
    windows: list[Window]
    grid: Grid
    design: Design

    @classmethod
    def of(cls, spectra: Complexes, depths: Floats, frequencies: Floats, design: Design) -> Self:
        power = np.mean(np.square(np.abs(spectra)), axis=0)
        sets = interleaved_sets(depths, frequencies, power, design.window)
        windows = [
            window for first in range(sets) for window in _windows(range(first, len(depths), sets), design.window)
        ]

        aperture = max(float(np.ptp(depths[window.levels])) for window in windows)
        spacing = max(sets * usual_spacing(depths), aperture / (4 * design.window))
        return cls(spectra, depths, windows, Grid.of(frequencies, power, spacing, aperture, design), design)

    def map(self, use: Callable[[Window, Solutions], Result]) -> list[Result]:
        """What `use` makes of each window's plane waves, which are too many to keep."""

        def solved(window: Window) -> Result:
            return use(window, invert(self.spectra[window.levels], self.depths[window.levels], self.grid, self.design))

        return map_in_threads(solved, self.windows)


def _windows(levels: range, size: int) -> list[Window]:
    count = len(levels)
    size = count if count <= 1.25 * size else size
    firsts = np.linspace(0, count - size, math.ceil((count - size) / (size * (1 - _OVERLAP))) + 1).round().astype(int)
    # A window's ends are its least certain part.
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 4
    total = np.bincount((firsts[:, None] + np.arange(size)).ravel(), np.tile(taper, len(firsts)))
    parts = ((levels[first : first + size], taper / total[first : first + size]) for first in firsts)
    return [Window(slice(run.start, run.stop, run.step), share.astype(np.float32)) for run, share in parts]
