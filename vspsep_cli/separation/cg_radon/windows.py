"""The runs of levels that are inverted together (Jovanovic 4.1.1), and what an inversion makes of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.separation.cg_radon.settings import Settings
from vspsep_cli.separation.zones import find_zones, level_velocities
from vspsep_cli.survey.velocities import VelocityModel

FEWEST_LEVELS = 3
_WAVELENGTHS = 3.5  # of P at the mean frequency: long enough to resolve slowness, short enough to follow curvature
_USUAL_LEVELS = (12, 40)
_LONGEST_STEP = 0.6  # of a window, from one to the next


@dataclass(frozen=True)
class Window:
    """Some `levels`, their `depths` (m) and their mean velocities (m/s). A `vs` of 0 is water."""

    levels: slice
    depths: Floats
    vp: float
    vs: float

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
        count = len(self.depths)
        return np.square(np.sin(np.pi * (np.arange(count) + 0.5) / count))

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
    motion: (level, component, time), the r and z that all the waves explain, whatever the fans.
    panels: P, then S unless the window is in water, through the fans.
    """

    waves: Floats
    motion: Floats
    panels: list[TauP]


def lay_out(depths: Floats, model: VelocityModel, frequency: float, settings: Settings) -> list[Window]:
    """Windows that cover increasing `depths`. None spans the sea bed, and under `zones` none spans a major break."""
    vp, vs = level_velocities(depths, model)
    if settings.windowing == "zones":
        runs = [zone.levels for zone in find_zones(depths, model, fewest=FEWEST_LEVELS)]
    else:
        runs = [slice(*ends) for ends in pairwise(sorted({0, int(np.sum(vs == 0)), len(depths)}))]
    if settings.windowing != "whole":
        spacing = float(np.median(np.diff(depths)))
        sizes = [settings.window or _usual_size(float(vp[run].mean()) / frequency, spacing) for run in runs]
        runs = [part for run, size in zip(runs, sizes, strict=True) for part in _overlapping(run, size)]
    return [Window(run, depths[run], float(vp[run].mean()), float(vs[run].mean())) for run in runs]


def blended(windows: list[Window], parts: list[Floats]) -> Floats:
    """The windows' (level, any, time) arrays as one, each level a mean over the windows that hold it."""
    total = np.zeros((windows[-1].levels.stop, *parts[0].shape[1:]), np.float32)
    weight = np.zeros((len(total), 1, 1), np.float32)
    for window, part in zip(windows, parts, strict=True):
        taper = window.taper.astype(np.float32)[:, None, None]
        total[window.levels] += taper * part
        weight[window.levels] += taper
    return total / weight


def _usual_size(wavelength: float, spacing: float) -> int:
    return int(np.clip(round(_WAVELENGTHS * wavelength / spacing) + 1, *_USUAL_LEVELS))


def _overlapping(run: slice, size: int) -> Iterator[slice]:
    spare = max(run.stop - run.start - size, 0)
    for shift in np.linspace(0, spare, int(np.ceil(spare / (_LONGEST_STEP * size))) + 1):
        first = run.start + round(shift)
        yield slice(first, min(first + size, run.stop))
