"""P and S going up and down, from four plane waves fitted in a running window of levels (Leaney, 1990)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.band import Band
from vspsep_cli.core.threads import chunks, spread
from vspsep_cli.separation.depth_operators import ANGLES, Waves, running_windows, solved
from vspsep_cli.separation.motion import Motion
from vspsep_cli.separation.parametric_fit import Fit, fit_waves
from vspsep_cli.separation.parts import Modes
from vspsep_cli.separation.zones import find_zones, level_velocities
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.velocities import VelocityModel

_FEWEST_LEVELS = 4
_FITTED_FREQUENCIES = 48
_WINDOWS_AT_ONCE = 16
_SPREAD = 6.0  # degrees; the standard deviation of a wave's direction about the fitted one
_BACKGROUND = np.outer([1.0, 0.3, 1.0, 0.3], np.where((ANGLES > 10) & (ANGLES < 75), 1.0, 0.2))
_STABILISERS = np.geomspace(1e-5, 1, 16)
_LEANEY_STABILISER = 0.01
_RESOLVED = 0.9


@dataclass(frozen=True)
class Inversion(Modes):
    """The four waves, and a `table` of what was found at each station."""

    table: Table


def split_modes(
    gather: Gather, velocities: VelocityModel, *, method: Literal["spread", "leaney"] = "spread", window: int = 9
) -> Inversion:
    """`velocities` give the search its start, and the breaks that no window crosses."""
    motion = Motion.of(gather, fewest=_FEWEST_LEVELS)
    depths, start = motion.depths, np.column_stack(level_velocities(motion.depths, velocities))
    zones = [running_windows(zone.levels, window) for zone in find_zones(depths, velocities, fewest=_FEWEST_LEVELS)]
    windows = [levels for zone in zones for levels in zone]
    longest = max(np.ptp(depths[levels]) for levels in windows)
    band, spectra = Band.of(motion.samples, gather.interval, padding=longest / start[start > 0].min(), loss=1e-5)
    strong = _strong_frequencies(spectra)

    def fit_windows(levels: Integers) -> list[Fit]:
        data = np.ascontiguousarray(spectra[levels[..., None], :, strong].swapaxes(1, 2))
        distances = depths[levels] - depths[levels].mean(axis=1, keepdims=True)
        return fit_waves(data, distances, band.frequencies[strong], start[levels].mean(axis=1))

    batches = [batch for zone in zones for batch in _batches(zone)]
    by_first: dict[int, Fit] = {}
    for batch, found in zip(batches, spread(fit_windows, batches), strict=True):
        by_first |= dict(zip(batch[:, 0], found, strict=True))
    fits = [by_first[levels.start] for levels in windows]

    def separate(level: int) -> Complexes:
        data, distances = spectra[windows[level]].reshape(-1, band.count).T, depths[windows[level]] - depths[level]
        waves = _plane_waves(fits[level]) if method == "leaney" else _spread_waves(fits[level])
        matrix, right = waves.normal_equations(distances, band.frequencies)
        few = strong[::6]
        stabiliser = _LEANEY_STABILISER if method == "leaney" else _likeliest_stabiliser(matrix[few], data[few])
        return np.einsum("fwt,ft->wf", solved(matrix, right, stabiliser), data)

    modes = motion.as_modes(band.inverse(np.stack(spread(separate, range(len(depths))))))
    return Inversion(**vars(modes), table=_table(motion, fits))


def _strong_frequencies(spectra: Complexes) -> Integers:
    """Some, evenly spaced over those that hold 98% of the energy. Each is a fit of its own, so a sample will do."""
    energy = np.cumsum(np.square(np.abs(spectra)).sum(axis=(0, 1)), dtype=float)
    lowest, highest = np.searchsorted(energy, [0.01 * energy[-1], 0.99 * energy[-1]])
    return np.unique(np.linspace(lowest, highest, _FITTED_FREQUENCIES).round().astype(int))


def _batches(windows: list[slice]) -> list[Integers]:
    """A zone's different windows, a few at a time, as (window, level) indices."""
    levels = np.unique([np.r_[window] for window in windows], axis=0)
    return [levels[some] for some in chunks(len(levels), _WINDOWS_AT_ONCE)]


def _from_vertical(fit: Fit) -> Floats:
    return np.minimum(fit.angles, 180 - fit.angles)[:, None]


def _plane_waves(fit: Fit) -> Waves:
    return Waves.at(_from_vertical(fit), np.ones((4, 1)), *fit.velocities)


def _spread_waves(fit: Fit) -> Waves:
    """Real wavefronts curve, and more than four arrive: each wave is a narrow beam, and the misfit a broad one."""
    beams = np.exp(-0.5 * np.square((ANGLES - _from_vertical(fit)) / _SPREAD))
    power = fit.energy[:, None] * beams / beams.sum(axis=1, keepdims=True)
    return Waves.at(ANGLES, power + (fit.misfit + 1e-30) * _BACKGROUND / _BACKGROUND.sum(), *fit.velocities)


def _likeliest_stabiliser(covariance: Complexes, data: Complexes) -> float:
    """The share of noise under which `data` are likeliest, each frequency having a power of its own."""
    powers, vectors = np.linalg.eigh(covariance)
    found = np.square(np.abs(data[:, None] @ vectors))[:, 0] + 1e-30
    expected = np.maximum(powers, 0) + _STABILISERS[:, None, None]
    cost = np.log(np.mean(found / expected, axis=2)) + np.mean(np.log(expected), axis=2)
    return float(_STABILISERS[cost.sum(axis=1).argmin()])


def _table(motion: Motion, fits: list[Fit]) -> Table:
    """A row a station. A velocity that the data do not settle is left empty, as is all of a dead station."""
    names = ("vp", "vs", "p_down_angle", "p_up_angle", "s_down_angle", "s_up_angle", "misfit")
    by_level = np.array(
        [
            np.r_[
                np.where(fit.resolution > _RESOLVED, fit.velocities, np.nan),
                np.where(fit.energy > 0, fit.angles, np.nan),
                fit.misfit / (fit.misfit + fit.energy.sum() + 1e-30),
            ]
            for fit in fits
        ]
    )
    stations = motion.gather.stations
    rows = np.full((len(stations), len(names)), np.nan)
    rows[motion.gather.live] = by_level[motion.level_of]
    where = {"record": stations.record, "depth": stations.depth, "offset": stations.offset}
    return Table(where | dict(zip(names, rows.T, strict=True)))
