"""P and S going up and down, from four plane waves fitted in a running window of levels (Leaney, 1990)."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones, level_velocities
from vspsep_cli.methods.modes.depth_operators import ANGLES, Waves, ringing_time, running_windows, solved
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.parametric_fit import Fit, fit_waves
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.referee import judge
from vspsep_cli.methods.modes.scores import EVERY_OUTPUT, by_output
from vspsep_cli.methods.modes.settings import ParametricSettings
from vspsep_cli.methods.parts import Modes
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.spectra import energy_quantile
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_KINDS = ("p_down", "p_up", "s_down", "s_up")
_DEFAULTS = ParametricSettings()
_FEWEST_LEVELS = 4  # twice as many traces as waves
_LOSS = 1e-5  # the share of the energy that lies above the highest frequency kept
_FITTED_FREQUENCIES = 48  # a sample of the band, from which angles and velocities are found
_NOISE_FREQUENCIES = 8  # a smaller one for the noise, since each costs an eigendecomposition
_WINDOWS_AT_ONCE = 16  # a thread's piece of work
_BEAM_WIDTH = 6.0  # degrees; the standard deviation of a wave's direction about the fitted one
_STABILISERS = np.geomspace(1e-5, 1, 16)  # the ratios of noise power to signal power that are tried
_LEANEY_STABILISER = 0.01  # that ratio for the published form, which does not estimate it
_RESOLVED = 0.75  # a velocity of less resolution owes too much to its start to be reported
_TINY = 1e-30  # against division by zero


@dataclass(frozen=True)
class Inversion(Modes):
    """The four waves, and a `table` of what was found at each station."""

    table: Table


@method
def split_modes(
    gather: Gather,
    settings: ParametricSettings = _DEFAULTS,
    *,
    velocities: VelocityModel,
    judged: Collection[str] = EVERY_OUTPUT,
) -> Inversion:
    """`velocities` give the search its start, and the breaks that no window crosses."""
    window, published = settings.window, settings.method == "leaney"
    motion = Motion.of(gather, fewest=_FEWEST_LEVELS)
    depths, start = motion.depths, np.column_stack(level_velocities(motion.depths, velocities))
    zones = [running_windows(zone.levels, window) for zone in find_zones(depths, velocities, fewest=_FEWEST_LEVELS)]
    windows = [levels for zone in zones for levels in zone]
    band, spectra = Band.of(motion.samples, gather.interval, padding=ringing_time(depths, windows, start), loss=_LOSS)

    fitted = _strong_frequencies(spectra, _FITTED_FREQUENCIES)
    fits = _fit_windows(spectra[..., fitted], band.frequencies[fitted], depths, start, zones, published)
    sampled = _strong_frequencies(spectra, _NOISE_FREQUENCIES)

    def amplitudes(level: int) -> Complexes:
        levels = windows[level]
        waves = _plane_waves(fits[level]) if published else _beams(fits[level])
        matrix, right = waves.normal_equations(depths[levels] - depths[level], band.frequencies)
        data = spectra[levels].reshape(-1, band.count).T
        stabiliser = _LEANEY_STABILISER if published else _likeliest_noise(matrix[sampled], data[sampled])
        return np.einsum("fwt,ft->wf", solved(matrix, right, stabiliser), data)

    waves = band.inverse(np.stack(map_in_threads(amplitudes, range(len(depths)))))
    recording, fitted_model = Recording.of(motion, velocities), _as_fitted(velocities, start, fits)
    judge(by_output(waves), motion, recording, fitted_model, method="parametric-separate", judged=judged)
    modes = motion.as_modes(waves)
    return Inversion(modes.p_up, modes.p_down, modes.s_up, modes.s_down, _table(motion, fits))


def _as_fitted(model: VelocityModel, start: Floats, fits: list[Fit]) -> VelocityModel:
    """Scaled by the median change that the fits made to vp and to vs."""
    found = np.array([fit.velocities for fit in fits])
    in_vp, in_vs = np.median(np.divide(found, start, out=np.ones_like(found), where=start > 0), axis=0)
    return replace(model, vp=model.vp * in_vp, vs=model.vs * in_vs)


def _strong_frequencies(spectra: Complexes, count: int) -> Integers:
    """Some, evenly spaced over those that hold 98% of the energy. Each is a fit of its own, so a sample will do."""
    power = np.square(np.abs(spectra)).sum(axis=(0, 1))
    lowest, highest = energy_quantile(power, 0.01), energy_quantile(power, 0.99)
    return np.unique(np.linspace(lowest, highest, count).round().astype(int))


def _fit_windows(
    spectra: Complexes, frequencies: Floats, depths: Floats, start: Floats, zones: list[list[slice]], published: bool
) -> list[Fit]:
    """A fit for each level. Those near the ends of a zone share a window, which is fitted once."""

    def fit_batch(levels: Integers) -> dict[int, Fit]:
        data = np.ascontiguousarray(np.moveaxis(spectra[levels], -1, 1))
        distances = depths[levels] - depths[levels].mean(axis=1, keepdims=True)
        fits = fit_waves(data, distances, frequencies, start[levels].mean(axis=1), one_of_each=published)
        return dict(zip(levels[:, 0], fits, strict=True))

    different = [np.unique([np.r_[levels] for levels in zone], axis=0) for zone in zones]
    batches = [zone[some] for zone in different for some in chunks(len(zone), _WINDOWS_AT_ONCE)]
    by_first_level = {first: fit for fits in map_in_threads(fit_batch, batches) for first, fit in fits.items()}
    return [by_first_level[levels.start] for zone in zones for levels in zone]


def _plane_waves(fit: Fit) -> Waves:
    """As published: nothing but the fitted waves, of any amplitude."""
    return Waves.at(_from_vertical(np.nan_to_num(fit.main_angles)), np.ones((4, 1)), *fit.velocities)


def _beams(fit: Fit) -> Waves:
    """Real wavefronts curve, and more than four arrive: each wave is a narrow beam, and the misfit comes from all."""
    beams = np.exp(-0.5 * np.square((ANGLES - _from_vertical(fit.angles)) / _BEAM_WIDTH))
    power = fit.energy_by_kind @ (beams / beams.sum(axis=1, keepdims=True))
    return Waves.at(ANGLES, power + (fit.misfit + _TINY) / power.size, *fit.velocities)


def _from_vertical(angles: Floats) -> Floats:
    return np.minimum(angles, 180 - angles)[:, None]


def _likeliest_noise(covariance: Complexes, data: Complexes) -> float:
    """The noise, over the waves' power, under which `data` are likeliest. Each frequency has a power of its own."""
    powers, vectors = np.linalg.eigh(covariance)
    found = np.square(np.abs(data[:, None] @ vectors))[:, 0] + _TINY
    expected = np.maximum(powers, 0) + _STABILISERS[:, None, None]
    cost = np.log(np.mean(found / expected, axis=2)) + np.mean(np.log(expected), axis=2)
    return float(_STABILISERS[cost.sum(axis=1).argmin()])


def _table(motion: Motion, fits: list[Fit]) -> Table:
    """A row a station, empty where it is dead."""
    names = ["vp", "vs", *(f"{kind}_{fact}" for fact in ("angle", "share") for kind in _KINDS), "misfit"]
    stations = motion.gather.stations
    rows = np.full((len(stations), len(names)), np.nan)
    rows[motion.gather.live] = np.array([_row(fit) for fit in fits])[motion.level_of]
    where = {"record": stations.record, "depth": stations.depth, "offset": stations.offset}
    return Table(where | dict(zip(names, rows.T, strict=True)))


def _row(fit: Fit) -> Floats:
    energy = np.append(fit.energy_by_kind.sum(axis=1), fit.misfit)
    velocities = np.where(fit.resolution > _RESOLVED, fit.velocities, np.nan)
    return np.concatenate([velocities.round(1), fit.main_angles.round(1), (energy / (energy.sum() + _TINY)).round(5)])
