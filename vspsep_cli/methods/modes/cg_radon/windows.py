"""The runs of levels that are inverted together (Jovanovic 4.1.1), and what an inversion makes of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones, level_velocities, major_breaks
from vspsep_cli.methods.modes.layered.earths import likely_earths
from vspsep_cli.methods.modes.layered.fields import Signal
from vspsep_cli.methods.modes.layered.waves import Receivers
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.signal.spacing import usual_spacing
from vspsep_cli.signal.tiling import bell, overlapping_runs

FEWEST_LEVELS = 3  # that show a moveout
_WAVELENGTHS = 3.5  # of P at the mean frequency: long enough to resolve slowness, short enough to follow curvature
_USUAL_LEVELS = (12, 40)  # fewer cannot resolve slowness, and the cost of a window grows as the cube of its levels
_OVERLAP = 0.4  # of a window, at least, is shared with the next
_LAYERED_OVERLAP = 0.3  # less, since such windows cost more and are good nearly to their ends
_THIN_BEDS = 1.0  # boundaries in a P wavelength, past which zones are too short to resolve slowness
_ZONE_LEVELS = 6.5  # on average; with fewer, zones scored 4 dB under layers on modelled blocky rock
_LEANING = 0.035  # offset gained over depth gained, which is 2°


@dataclass(frozen=True)
class LevelWindow:
    """Some `levels` and their `receivers`, and the mean velocities (m/s) of those whose result is `served`.

    A `vs` of 0 is water. `earths` are the layers that may lie between the levels; a uniform window has none.
    """

    levels: slice
    receivers: Receivers
    vp: float
    vs: float
    served: slice
    earths: tuple[VelocityModel, ...]

    @property
    def velocities(self) -> tuple[float, ...]:
        """Of the modes that travel here."""
        return (self.vp, self.vs) if self.vs else (self.vp,)

    @property
    def taper(self) -> Floats:
        """A level counts most in the window that has it in the middle."""
        return bell(len(self.receivers), 2)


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
    unexplained: (level, 3), the energy of the misfit, of what refined layers scatter, and of the misfit short of the
        record's end; 0 if not known.
    """

    waves: Floats
    motion: Floats
    panels: list[TauP]
    unexplained: Floats


def lay_out(motion: Motion, model: VelocityModel, signal: Signal, settings: RadonSettings) -> list[LevelWindow]:
    """Windows that cover the levels. None spans the sea bed, and under `zones` each serves one zone."""
    depths = motion.depths
    vp, vs = level_velocities(depths, model)
    wavelength = float(vp.mean()) / signal.mean_frequency
    windowing = settings.windowing or _usual_windowing(motion.receivers, model, wavelength, settings)
    if windowing == "zones":
        runs = [zone.levels for zone in find_zones(depths, model)]
    else:
        runs = [slice(*ends) for ends in pairwise(sorted({0, int(np.sum(vs == 0)), len(depths)}))]
    if windowing != "whole":
        spacing, overlap = (
            usual_spacing(motion.measured_depths),
            _LAYERED_OVERLAP if windowing == "layers" else _OVERLAP,
        )
        sizes = [settings.window or _usual_size(vp[run].mean() / signal.mean_frequency, spacing) for run in runs]
        runs = [part for run, size in zip(runs, sizes, strict=True) for part in _overlapping(run, size, overlap)]
    breaks = major_breaks(depths, model)

    def window(run: slice) -> LevelWindow:
        levels, mean_vp, mean_vs = _widened(run, vs == 0), float(vp[run].mean()), float(vs[run].mean())
        layered = windowing == "layers" and mean_vs > 0
        earths = likely_earths(model, depths[levels], breaks, mean_vs / signal.top_frequency) if layered else ()
        return LevelWindow(levels, motion.receivers[levels], mean_vp, mean_vs, run, earths)

    return [window(run) for run in runs]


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


def _usual_windowing(receivers: Receivers, model: VelocityModel, wavelength: float, settings: RadonSettings) -> str:
    """Zones take half the time, and mind less a velocity that is wrong, so they serve wherever they can."""
    depths = receivers.depths
    boundaries = int(np.ptp(model.layer_at(depths)))
    thin = boundaries > max(_THIN_BEDS * float(np.ptp(depths)) / wavelength, 1)
    zones_fail = thin or receivers.lean > _LEANING or bool((np.diff(depths) <= 0).any())
    zones_fail = zones_fail or len(find_zones(depths, model)) > max(len(depths) / _ZONE_LEVELS, 1)
    return "layers" if settings.allows_layers and (zones_fail or settings.refinements) else "zones"


def _widened(run: slice, in_water: Mask) -> slice:
    """Too few levels to show a moveout borrow one from each side, though never from across the sea bed."""
    if run.stop - run.start >= FEWEST_LEVELS:
        return run
    alike = np.flatnonzero(in_water == in_water[run.start])
    return slice(max(run.start - 1, int(alike[0])), min(run.stop, int(alike[-1])) + 1)


def _usual_size(wavelength: float, spacing: float) -> int:
    return int(np.clip(round(_WAVELENGTHS * wavelength / spacing) + 1, *_USUAL_LEVELS))


def _overlapping(run: slice, size: int, overlap: float) -> Iterator[slice]:
    for part in overlapping_runs(run.stop - run.start, size, overlap):
        yield slice(run.start + part.start, run.start + part.stop)
