"""The runs of levels that are inverted together (Jovanovic 4.1.1), and what an inversion makes of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones, level_velocities
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.signal.spacing import usual_spacing
from vspsep_cli.signal.tiling import bell, overlapping_runs

FEWEST_LEVELS = 3  # that show a moveout
_WAVELENGTHS = 3.5  # of P at the mean frequency: long enough to resolve slowness, short enough to follow curvature
_USUAL_LEVELS = (12, 40)  # fewer cannot resolve slowness, and the cost of a window grows as the cube of its levels
_OVERLAP = 0.4  # of a window, at least, is shared with the next


@dataclass(frozen=True)
class LevelWindow:
    """Some `levels` and their `depths` (m), and the mean velocities (m/s) of those whose result is `served`.

    A `vs` of 0 is water.
    """

    levels: slice
    depths: Floats
    vp: float
    vs: float
    served: slice

    @property
    def centre(self) -> float:
        return float(self.depths[0] + self.depths[-1]) / 2

    @property
    def velocities(self) -> tuple[float, ...]:
        """Of the modes that travel here."""
        return (self.vp, self.vs) if self.vs else (self.vp,)

    @property
    def taper(self) -> Floats:
        """A level counts most in the window that has it in the middle."""
        return bell(len(self.depths), 2)

    def aperture(self, frequency: float) -> float:
        """In metres. At least two P wavelengths, so that a short window still gets a fair range of angles."""
        return max(float(np.ptp(self.depths)), 2 * self.vp / frequency)


@dataclass(frozen=True)
class TauP:
    """One mode's `amplitudes` (slowness, τ) by rising `slownesses` (s/m), where τ is the time at `depth`."""

    slownesses: Floats
    amplitudes: Floats
    depth: float


@dataclass(frozen=True)
class Fit:
    """What one window holds.

    waves:  (level, wave, time), as P down, P up, S down and S up, through the fans.
    motion: (level, direction, component, time), the r and z that the waves explain, whatever the fans.
    panels: P, then S unless the window is in water, through the fans.
    """

    waves: Floats
    motion: Floats
    panels: list[TauP]


def lay_out(depths: Floats, model: VelocityModel, frequency: float, settings: RadonSettings) -> list[LevelWindow]:
    """Windows that cover increasing `depths`. None spans the sea bed, and under `zones` each serves one zone."""
    vp, vs = level_velocities(depths, model)
    if settings.windowing == "zones":
        runs = [zone.levels for zone in find_zones(depths, model)]
    else:
        runs = [slice(*ends) for ends in pairwise(sorted({0, int(np.sum(vs == 0)), len(depths)}))]
    if settings.windowing != "whole":
        spacing = usual_spacing(depths)
        sizes = [settings.window or _usual_size(float(vp[run].mean()) / frequency, spacing) for run in runs]
        runs = [part for run, size in zip(runs, sizes, strict=True) for part in _overlapping(run, size)]
    return [
        LevelWindow(levels, depths[levels], float(vp[run].mean()), float(vs[run].mean()), run)
        for run in runs
        for levels in [_widened(run, vs == 0)]
    ]


def blended(windows: list[LevelWindow], parts: list[Floats]) -> Floats:
    """The windows' (level, ...) arrays as one, each level a mean over the windows that hold it."""
    total = np.zeros((windows[-1].served.stop, *parts[0].shape[1:]), np.float32)
    weight = np.zeros(len(total), np.float32)
    for window, part in zip(windows, parts, strict=True):
        own = slice(window.served.start - window.levels.start, window.served.stop - window.levels.start)
        taper = window.taper[own].astype(np.float32)
        total[window.served] += np.einsum("l,l...->l...", taper, part[own])
        weight[window.served] += taper
    return np.einsum("l,l...->l...", 1 / weight, total)


def _widened(run: slice, in_water: Mask) -> slice:
    """Too few levels to show a moveout borrow one from each side, though never from across the sea bed."""
    if run.stop - run.start >= FEWEST_LEVELS:
        return run
    alike = np.flatnonzero(in_water == in_water[run.start])
    return slice(max(run.start - 1, int(alike[0])), min(run.stop, int(alike[-1])) + 1)


def _usual_size(wavelength: float, spacing: float) -> int:
    return int(np.clip(round(_WAVELENGTHS * wavelength / spacing) + 1, *_USUAL_LEVELS))


def _overlapping(run: slice, size: int) -> Iterator[slice]:
    for part in overlapping_runs(run.stop - run.start, size, _OVERLAP):
        yield slice(run.start + part.start, run.start + part.stop)
