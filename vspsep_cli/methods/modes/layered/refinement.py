"""A window's layers, and each level's gain and static, learnt from the recordings.

They are real, and shared by every wave and frequency, so the data can pin them down. Gauss-Newton steps lower the cost
of the stationary fit. The unknowns are the jumps of log velocity at each boundary, and each jump has a variance of its
own (Tipping, 2001), so that those which the data do not ask for shrink to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modes.layered.earths import earth_between
from vspsep_cli.methods.modes.layered.fields import Fields, Signal
from vspsep_cli.methods.modes.layered.scattering import CHANGES, sensitivities
from vspsep_cli.methods.modes.layered.stationary import QUICK_FREQUENCIES, StationaryFit, adjoint, matrices
from vspsep_cli.methods.modes.layered.waves import Receivers

# Not tuned; checked on modelled thin beds given as 150 m blocks, wrong velocities, statics and noise.
_FREQUENCIES = 48  # sampled from the band
_SCALE_STEP = 1.06  # in the search for a whole window's velocities, which goes up to
_SCALE_STEPS = 6  # this many steps
_MOST_MISFIT = 0.15  # of the signal's power; more is spikes or the like, which a refinement would take for rock
_VP_OVER_VS = (1.16, 30.0)  # from a bulk modulus of 0 to the softest mud; a search that leaves this has gone astray
_CELLS = 5.0  # layers in the shortest S wavelength
_MOST_CELLS = 150  # in a window, which bounds the cost
_SCATTERING_WAVES = 40  # the strongest; the others add nothing to the sensitivities
_INDEPENDENT = 0.3  # what a datum counts for, since a misfit that is short in time is alike at many frequencies
_FIRST_JUMPS = (0.02, 0.01)  # standard deviations, for each of `CHANGES`
_WHOLE_WINDOW = 0.05  # that of a change to all the layers at once
_FIRST_LEVELS = 0.02  # that of a log gain, and of a static in radians at the mean frequency
_DEVIATIONS = (1e-5, 0.2)  # the range of any of them
_POOLING = 0.5  # how many well-measured jumps the mean variance counts for, in each jump's own
_VARIANCE_PASSES = 6  # for each step
_LEAST_GAIN = 0.02  # of the cost, for each datum, that a step must gain to be kept and to earn another
_PASSES = 2  # over the variances of the waves, after each step
_NEIGHBOURHOOD = 1.0  # slowness steps over which they are smoothed for a step


@dataclass(frozen=True)
class Refined:
    """The waves in the better earth, and each level's log gain and static (s).

    `change` is the variance of the change in log vs from layer to layer.
    """

    fields: Fields
    log_gains: Floats
    statics: Floats
    change: float = 0.0

    def level_responses(self, frequencies: Floats) -> Complexes:
        """(level, 1, frequency): what each level multiplies the ground's motion by."""
        exponents = self.log_gains[:, None] - 2j * np.pi * np.outer(self.statics, frequencies)
        return np.exp(exponents)[:, None].astype(np.complex64)


def likeliest(
    earths: Sequence[VelocityModel], receivers: Receivers, signal: Signal, data: Complexes, noise: Floats
) -> Fields:
    """The waves in whichever earth explains the data best. A log's detail may be beds, or only scatter."""
    candidates = [Fields.of(earth, receivers, signal) for earth in earths]
    return min(candidates, key=lambda each: _quick_fit(each, data, noise).cost) if earths[1:] else candidates[0]


def refine(given: Fields, data: Complexes, noise: Floats, steps: int) -> Refined:
    """By at most `steps`. The other arguments are those of `StationaryFit.of`."""
    as_recorded = np.zeros(len(data))
    if not steps:
        return Refined(given, as_recorded, as_recorded)
    given, misfit = _scaled(given, data, noise)
    best = Refined(given, as_recorded, as_recorded)
    if misfit > _MOST_MISFIT:
        return best

    few, sampled = given.signal.sampled(_FREQUENCIES)
    fields = replace(given, earth=_in_cells(given), signal=few)
    unknowns = _Unknowns(fields.earth, len(data), few.mean_frequency)
    fit = StationaryFit.of(fields, data[..., sampled], noise[..., sampled])
    smoothing = (given.waves.width[:, None] * given.waves.smoothing(_NEIGHBOURHOOD)).astype(np.float32)

    for _ in range(steps):
        # A change of velocity moves a wave to its neighbour's slowness, which must not cost so much that it is barred.
        cost, fit = fit.cost, replace(fit, variances=smoothing @ fit.variances)
        unknowns.step(fit, _jacobian(fit, fields, best))
        earth, log_gains, statics = unknowns.values()
        if not _is_rock(earth):
            break
        change = float(np.var(np.log(earth.vs / unknowns.start.vs)))
        trial = Refined(Fields.of(earth, given.receivers, given.signal), log_gains, statics, change)
        fields = replace(fields, earth=earth)
        fit = replace(fit, responses=matrices(fields) * _by_trace(trial, few)[..., None]).relearnt(_PASSES)
        if not _is_better(fit, cost):
            break
        best = trial
    return best


def _quick_fit(fields: Fields, data: Complexes, noise: Floats) -> StationaryFit:
    few, sampled = fields.signal.sampled(QUICK_FREQUENCIES)
    return StationaryFit.of(replace(fields, signal=few), data[..., sampled], noise[..., sampled])


def _scaled(given: Fields, data: Complexes, noise: Floats) -> tuple[Fields, float]:
    """With all its velocities, or vs alone, scaled for as long as that fits better; and the misfit that is left.

    A large error of that kind would lead Gauss-Newton steps to false beds.
    """

    def earth(in_vp: int, in_vs: int) -> VelocityModel:
        return replace(given.earth, vp=given.earth.vp * _SCALE_STEP**in_vp, vs=given.earth.vs * _SCALE_STEP**in_vs)

    @cache
    def fit(steps: tuple[int, int]) -> StationaryFit:
        return _quick_fit(Fields.of(earth(*steps), given.receivers, given.signal), data, noise)

    steps = (0, 0)
    for _ in range(_SCALE_STEPS):
        moves = [(steps[0] + in_vp, steps[1] + in_vs) for in_vp, in_vs in ((1, 1), (-1, -1), (0, 1), (0, -1))]
        best = min([steps, *(move for move in moves if _is_rock(earth(*move)))], key=lambda move: fit(move).cost)
        if not _is_better(fit(best), fit(steps).cost):
            break
        steps = best
    return Fields.of(earth(*steps), given.receivers, given.signal), fit(steps).misfit


def _is_better(fit: StationaryFit, cost: float) -> bool:
    return fit.cost < cost - _LEAST_GAIN * fit.data.size


def _is_rock(earth: VelocityModel) -> bool:
    return bool(np.all((earth.vs > earth.vp / _VP_OVER_VS[1]) & (earth.vs < earth.vp / _VP_OVER_VS[0])))


class _Unknowns:
    """The jumps of each of `CHANGES` at the top of each layer of `start`; then the levels' log gains; then statics."""

    def __init__(self, start: VelocityModel, levels: int, mean_frequency: float) -> None:
        self.start, self._radians_per_second = start, 2 * np.pi * mean_frequency
        layers = len(start.top)
        self._groups = np.split(np.arange(2 * (layers + levels)), np.cumsum([layers, layers, levels]))
        self._values = np.zeros(2 * (layers + levels))
        self._variances = np.square(np.repeat([*_FIRST_JUMPS, _FIRST_LEVELS], [layers, layers, 2 * levels]))
        self._variances[[0, layers]] = _WHOLE_WINDOW**2

    def values(self) -> tuple[VelocityModel, Floats, Floats]:
        """The earth, the log gains and the statics."""
        *jumps, log_gains, phases = (self._values[group] for group in self._groups)
        start, factors = self.start, np.exp(CHANGES.T @ np.cumsum(jumps, axis=1))
        vp, vs, density = np.stack([start.vp, start.vs, start.density]) * factors
        return VelocityModel(start.top, vp, vs, density), log_gains, phases / self._radians_per_second

    def step(self, fit: StationaryFit, jacobian: Complexes) -> None:
        """Move to the least of (d − J δ)ᴴ K⁻¹ (d − J δ) and the prior's cost, with the prior learnt along the way."""
        rows = jacobian.reshape(-1, len(self._values))
        hessian = 2 * _INDEPENDENT * (adjoint(rows) @ (fit.inverse @ jacobian).reshape(rows.shape)).real.astype(float)
        descent = 2 * _INDEPENDENT * (fit.solution.ravel().conj() @ rows).real + hessian @ self._values
        for _ in range(_VARIANCE_PASSES):
            covariance = np.linalg.inv(hessian + np.diag(1 / self._variances))
            values = covariance @ descent
            self._relearn(values, np.clip(1 - np.diag(covariance) / self._variances, 1e-6, 1))
        self._values = values

    def _relearn(self, values: Floats, resolution: Floats) -> None:
        """A variance is the square of the estimate over how far the data determine it. The levels share theirs."""
        together, vs_alone, gains, statics = self._groups
        for group, own in ((together[1:], True), (vs_alone[1:], True), (gains, False), (statics, False)):
            squares = np.square(values[group])
            pooled = squares.sum() / (resolution[group].sum() + 1e-30)
            variances = (squares + _POOLING * pooled) / (resolution[group] + _POOLING) if own else pooled
            self._variances[group] = np.clip(variances, *np.square(_DEVIATIONS))


def _in_cells(fields: Fields) -> VelocityModel:
    """The same earth, with further boundaries wherever it has none nearby."""
    earth, depths = fields.earth, fields.receivers.depths
    cell = max(earth.vs.min() / (_CELLS * fields.signal.top_frequency), np.ptp(depths) / _MOST_CELLS)
    grid = np.arange(depths.min() + cell / 2, depths.max(), cell)
    clear = np.abs(grid[:, None] - earth.top[1:]).min(axis=1, initial=np.inf) > cell / 2
    return earth_between(earth, depths, np.union1d(earth.top, grid[clear]))


def _jacobian(fit: StationaryFit, fields: Fields, levels: Refined) -> Complexes:
    """(frequency, trace, unknown)."""
    amplitudes, signal, count = fit.amplitudes, fields.signal, len(fields.receivers)
    strongest = np.sort(np.argsort(-fit.signal_power @ np.square(np.abs(amplitudes)))[:_SCATTERING_WAVES])
    by_layer = sensitivities(replace(fields, waves=fields.waves[strongest]), (amplitudes.T * fields.sizes)[strongest])
    by_jump = np.cumsum(by_layer[..., ::-1], axis=-1)[..., ::-1].reshape(*fit.data.shape, -1)

    modelled = fit.responses @ amplitudes[..., None]
    by_gain = modelled * np.eye(count, dtype=np.float32).repeat(2, axis=0)
    by_static = by_gain * (-1j * signal.frequencies / signal.mean_frequency).astype(np.complex64)[:, None, None]
    return np.concatenate([by_jump * _by_trace(levels, signal)[..., None], by_gain, by_static], axis=-1)


def _by_trace(levels: Refined, signal: Signal) -> Complexes:
    """(frequency, trace)."""
    return levels.level_responses(signal.frequencies)[:, 0].T.repeat(2, axis=1)
