"""The adaptive method on one stretch of levels: two wandering waves, in a well that is learnt from the data.

docs/methods/moveout-separate.md derives it. Spectra are (level, frequency), and waves (level, wave, frequency).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kalman import NOISE, STEPS, UP_STEP, Smoother
from vspsep_cli.core.kalman_hessian import real_rows
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.updown.moveout.alignment import Alignment, unclipped
from vspsep_cli.methods.updown.moveout.variances import Variances
from vspsep_cli.methods.updown.moveout.well import Well, accumulated
from vspsep_cli.signal.band import Band, phasors

_BAND_LOSS = 1e-5  # of the energy, left in the residual; 30 dB under a usual upgoing wave
_POOLED_BAND = 0.25  # of the dominant frequency; variances are learnt over bands this wide
_FEWEST_POOLED = 7  # frequencies, for short records
_HESSIAN_STRIDE = 3  # frequencies; on seven modelled surveys it was within 0.1 dB of 2, and 4 cost one of them 2 dB
_OUTLIER_ROUNDS = 3  # each lets a level's outliers stop spoiling what it predicts for its neighbours
_OUTLIER_PERIODS = 1.5  # over which loudness is judged
_OUTLIER_LOUDNESS = 4.0  # times the median misfit power at the same time after the first break
_FIRST_ARRIVAL = 1.0  # periods about the pick, where a misfit is the well's to explain


class Fitted(NamedTuple):
    """The two waves as (level, time), and three figures for each level.

    errors:      the energy of the error in `up`, if the model and its variances are right.
    noise_share: the part of the noise's energy that passes into `up`.
    step_energy: of the random step of `up` to the next level, which is large if it does not follow its moveout.
    """

    down: Floats
    up: Floats
    errors: Floats
    noise_share: Floats
    step_energy: Floats

    def unbalanced(self, levels: Alignment, interval: float) -> "Fitted":
        """At the recorded sizes, with no reflection ahead of the first breaks."""
        gain = levels.gain.astype(np.float32)
        up = gain[:, None] * self.up * levels.after_first_breaks(self.up.shape[1], interval)
        return Fitted(
            gain[:, None] * self.down, up, gain**2 * self.errors, self.noise_share, gain**2 * self.step_energy
        )


def fit_waves(traces: Floats, interval: float, start: Alignment, iterations: int) -> Fitted:
    """The downgoing and upgoing waves of balanced traces."""
    fit = _Fit.of(traces, interval, start).with_variances_learnt()
    for iteration in range(iterations):
        fit = fit.with_well_learnt().with_variances_learnt()
        if iteration > 0:  # before that, the misfit is mostly the well's
            fit = fit.with_outliers_found().with_variances_learnt()
    return Fitted(*fit.traces(), *fit.simulated_errors(), fit.step_energy())


@dataclass(frozen=True)
class _Fit:
    """The recording is `outliers`, the waves' `changes` that the well explains, and a rest that the smoother splits."""

    spectra: Complexes
    outliers: Complexes
    changes: Complexes
    well: Well
    variances: Variances

    @classmethod
    def of(cls, traces: Floats, interval: float, start: Alignment) -> Self:
        band, spectra = Band.of(traces, interval, padding=start.padding, loss=_BAND_LOSS)
        well = Well.of(start, band)
        dominant_index = band.length * interval / start.period
        pooled = max(_FEWEST_POOLED, round(_POOLED_BAND * dominant_index) | 1)  # an odd number
        variances = Variances.guessed(spectra, well.steps, pooled)
        no_changes = np.zeros((len(traces), 2, band.count), complex)
        return cls(spectra, np.zeros_like(spectra), no_changes, well, variances)

    def with_variances_learnt(self) -> Self:
        return replace(self, variances=self.variances.learnt(self._smoother, self._gradients(self.changes)))

    def with_well_learnt(self) -> Self:
        """One Gauss-Newton step for the well's unknowns, with the waves' random steps integrated out."""
        # The pilot leaves those steps out. They follow the noise, which the unknowns would then fit as well.
        wandering = self._smoother.waves(self._gradients(self.changes))
        pilot = self.changes + wandering.mean(axis=0)

        effects = _Effects(self.well, self._smoother, self.well.additions(pilot), self.well.trend_steps(pilot))
        gradients = self._gradients(self.well.changes(pilot))
        weight = self._data_weight(gradients, pilot)
        unknowns = self.well.unknowns.improved(weight * effects.hessian(), weight * effects.gradient(gradients))

        well = replace(self.well, unknowns=unknowns)
        return replace(self, well=well, changes=well.changes(pilot))

    def with_outliers_found(self) -> Self:
        """What follows neither moveout and is loud for its time: S and tube waves, and bursts of noise."""
        well, smoother, band = self.well, self._smoother, unclipped(self.well.band)
        period = well.start.period / band.interval
        # In a flattened trace, sample 0 is the pick, and what precedes it has wrapped round to the end.
        after_pick = np.arange(band.length)
        from_pick = np.minimum(after_pick, band.length - after_pick) / period
        clear_of_pick = np.clip(from_pick - _FIRST_ARRIVAL, 0, 1).astype(np.float32)
        unrecorded = (after_pick + well.arrival[:, None] / band.interval) % band.length >= well.band.samples

        unexplained = self.spectra * well.flattening - well.recorded(self.changes)
        outliers: Complexes = self.outliers * well.flattening
        for _ in range(_OUTLIER_ROUNDS):
            # How far each level is from what all the others predict for it.
            left_out = smoother.gradients(unexplained - outliers)[:, NOISE] / smoother.precision[:, NOISE]
            misfit = _in_time(band, outliers + left_out)
            loudness = _envelope(misfit, _OUTLIER_PERIODS * period)
            median = np.sort(loudness, axis=0)[len(loudness) // 2]
            usual = loudness.mean() + _OUTLIER_LOUDNESS * median + 1e-30
            share = np.where(unrecorded, 1, loudness / (loudness + usual) * clear_of_pick)
            outliers = band.forward(misfit * share)
        return replace(self, outliers=outliers / well.flattening)

    def traces(self) -> tuple[Floats, Floats]:
        well = self.well
        flattened = self.changes + self._smoother.waves(self._gradients(self.changes))
        waves = flattened / well.flattening[:, None]
        return _in_time(well.band, waves[:, DOWN]), _in_time(well.band, well.phase_shift * waves[:, UP])

    def simulated_errors(self) -> tuple[Floats, Floats]:
        """`errors` and `noise_share`, from what the smoother makes of random steps and noise like those it learnt."""
        smoother, band = self._smoother, self.well.band
        phases = np.random.default_rng(0).random(smoother.variances.shape, np.float32)
        terms = np.sqrt(smoother.variances) * phasors(phases)
        waves, noise = accumulated(terms[:, STEPS]), terms[:, NOISE]
        missed = smoother.waves(smoother.gradients(self.well.recorded(waves)))[:, UP] - waves[:, UP]
        passed = smoother.waves(smoother.gradients(np.ascontiguousarray(noise)))[:, UP]
        missed_energy, passed_energy, noise_energy = (np.vecdot(each, each).real for each in (missed, passed, noise))
        return (missed_energy + passed_energy) * 2 / band.length, passed_energy / np.median(noise_energy)

    def step_energy(self) -> Floats:
        return self._smoother.variances[:, UP_STEP].sum(axis=1) * 2 / self.well.band.length

    @cached_property
    def _smoother(self) -> Smoother:
        return self.variances.smoother(self.well.phase_shift)

    def _gradients(self, changes: Complexes) -> Complexes:
        flattened = (self.spectra - self.outliers) * self.well.flattening
        return self._smoother.gradients(flattened - self.well.recorded(changes))

    def _data_weight(self, gradients: Complexes, pilot: Complexes) -> float:
        """2, since spectra are complex, if the misfit lies evenly over time.

        The unknowns are read from the first arrival. Where the misfit gathers there too, they are that much less sure.
        """
        band = unclipped(self.well.band)
        misfits = _in_time(band, gradients[:, NOISE] * np.sqrt(self.variances.power))
        misfit_power = np.square(misfits, dtype=float).mean(axis=0)

        whitening = np.sqrt(self._smoother.precision[:, NOISE].mean(axis=0))
        arrival = _in_time(band, pilot[:, DOWN].mean(axis=0) * whitening)
        where = _envelope(arrival, self.well.start.period / band.interval)
        power_at_arrival = misfit_power @ where / (where.sum() + 1e-300)
        return 2 * min(1.0, float(misfit_power.mean() / (power_at_arrival + 1e-300)))


@dataclass(frozen=True)
class _Effects:
    """What a unit of each unknown does: first those that act at one level, then the trends, which act at all."""

    well: Well
    smoother: Smoother
    additions: Complexes
    trend_steps: Complexes

    def gradient(self, gradients: Complexes) -> Floats:
        """Of the log likelihood along each unknown, from its `gradients` along the smoother's terms."""
        of_levels = self.smoother.gradient_along(self.well.unknowns.level, self.additions, gradients)
        of_trends = real_rows(self.trend_steps) @ real_rows(gradients[None, :, STEPS])[0]
        return np.concatenate([of_levels, of_trends])

    def hessian(self) -> Floats:
        """From some of the frequencies, since it only steers the step, and is most of the cost."""
        some = slice(None, None, _HESSIAN_STRIDE)
        smoother, levels = self.smoother.at(some), self.well.unknowns.level
        additions, trend_steps = (np.ascontiguousarray(each[..., some]) for each in (self.additions, self.trend_steps))
        sampled = _Effects(self.well, smoother, additions, trend_steps)

        hessian = np.pad(smoother.hessian(levels, additions), (0, len(trend_steps)))
        # A trend's row is the gradient that its own recording gives.
        for row, steps in enumerate(trend_steps, start=len(levels)):
            waves = accumulated(steps)
            recording = waves[:, DOWN] + smoother.phase_shift * waves[:, UP]
            hessian[row] = hessian[:, row] = sampled.gradient(smoother.gradients(recording))
        return _HESSIAN_STRIDE * hessian


def _in_time(band: Band, spectra: Complexes) -> Floats:
    return band.inverse(spectra.astype(np.complex64))


def _envelope(traces: Floats, samples: float) -> Floats:
    """Power, smoothed over about this many samples."""
    power = uniform_filter1d(np.square(traces), round(samples), mode="wrap")
    return np.abs(uniform_filter1d(power, round(samples / 2), mode="wrap"))
