"""The adaptive method on one stretch of levels: two wandering waves, in a well that is learnt from the data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kalman import Smoother, real_rows
from vspsep_cli.methods.updown.moveout.alignment import Alignment, unclipped
from vspsep_cli.methods.updown.moveout.variances import Variances
from vspsep_cli.methods.updown.moveout.well import Well, accumulated
from vspsep_cli.signal.band import Band

_BAND_LOSS = 1e-5
_POOLED_BAND = 0.25  # of the dominant frequency; variances are learnt over bands this wide
_FEWEST_POOLED = 7  # frequencies
_STRAY_ROUNDS = 3
_STRAY_PERIODS = 1.5  # over which loudness is judged
_STRAY_LOUDNESS = 4.0  # times the median misfit power at the same time after the first break
_FIRST_ARRIVAL = 1.0  # periods about the pick, where a misfit is the well's to explain


def fit_waves(traces: Floats, interval: float, start: Alignment, iterations: int) -> tuple[Floats, Floats]:
    """The downgoing and upgoing waves of balanced traces."""
    fit = _Fit.of(traces, interval, start).with_variances_learnt()
    for iteration in range(iterations):
        fit = fit.with_well_learnt().with_variances_learnt()
        if iteration > 0:  # before that, the misfit is mostly the well's
            fit = fit.with_strays_found().with_variances_learnt()
    return fit.traces()


@dataclass(frozen=True)
class _Fit:
    """The recording is `strays`, the waves' `changes` that the well explains, and a rest that the smoother splits."""

    spectra: Complexes
    strays: Complexes
    changes: Complexes
    well: Well
    variances: Variances

    @classmethod
    def of(cls, traces: Floats, interval: float, start: Alignment) -> Self:
        band, spectra = Band.of(traces, interval, padding=start.padding, loss=_BAND_LOSS)
        well = Well.of(start, band)
        pooled = max(_FEWEST_POOLED, round(_POOLED_BAND * band.length * interval / start.period) | 1)
        changes = np.zeros((len(traces), 2, band.count), complex)
        return cls(spectra, np.zeros_like(spectra), changes, well, Variances.guessed(spectra, well.steps, pooled))

    def with_variances_learnt(self) -> Self:
        return replace(self, variances=self.variances.learnt(self._smoother, self._pulls(self.changes)))

    def with_well_learnt(self) -> Self:
        """One Gauss-Newton step for the well's unknowns, with the waves' random steps integrated out."""
        well, smoother = self.well, self._smoother
        # The pilot leaves those steps out. They follow the noise, which the unknowns would then fit as well.
        pilot = self.changes + smoother.waves(self._pulls(self.changes)).mean(axis=0)
        additions, trend_steps = well.additions(pilot), well.trend_steps(pilot)

        def slopes(pulls: Complexes) -> Floats:
            of_trends = real_rows(trend_steps) @ real_rows(pulls[None, :, 1:])[0]
            return np.concatenate([smoother.slopes(well.unknowns.level, additions, pulls), of_trends])

        curvature = np.pad(smoother.curvature(well.unknowns.level, additions), (0, len(trend_steps)))
        for row, steps in enumerate(trend_steps, -len(trend_steps)):
            curvature[row] = curvature[:, row] = slopes(smoother.pulls(well.recorded(accumulated(steps))))
        pulls = self._pulls(well.changes(pilot))
        trust = self._trust(pulls, pilot)
        well = replace(well, unknowns=well.unknowns.improved(trust * curvature, trust * slopes(pulls)))
        return replace(self, well=well, changes=well.changes(pilot))

    def with_strays_found(self) -> Self:
        """What follows neither moveout and is loud for its time: S and tube waves, and bursts of noise."""
        well, smoother, band = self.well, self._smoother, unclipped(self.well.band)
        period, after_pick = well.start.period / band.interval, np.arange(band.length)
        may_stray = np.clip(np.minimum(after_pick, band.length - after_pick) / period - _FIRST_ARRIVAL, 0, 1)
        unrecorded = (after_pick + well.arrival[:, None] / band.interval) % band.length >= well.band.samples
        unexplained = self.spectra * well.flattening - well.recorded(self.changes)
        strays: Complexes = self.strays * well.flattening
        for _ in range(_STRAY_ROUNDS):
            # How far each level is from what all the others predict for it.
            misfit = _in_time(band, strays + smoother.pulls(unexplained - strays)[:, 0] / smoother.precision[:, 0])
            loudness = _envelope(misfit, _STRAY_PERIODS * period)
            usual = loudness.mean() + _STRAY_LOUDNESS * np.sort(loudness, axis=0)[len(loudness) // 2] + 1e-30
            strays = band.forward(
                misfit * np.where(unrecorded, 1, loudness / (loudness + usual) * may_stray.astype(np.float32))
            )
        return replace(self, strays=strays / well.flattening)

    def traces(self) -> tuple[Floats, Floats]:
        waves = (self.changes + self._smoother.waves(self._pulls(self.changes))) / self.well.flattening[:, None]
        return _in_time(self.well.band, waves[:, 0]), _in_time(self.well.band, self.well.turn * waves[:, 1])

    @cached_property
    def _smoother(self) -> Smoother:
        return self.variances.smoother(self.well.turn)

    def _pulls(self, changes: Complexes) -> Complexes:
        return self._smoother.pulls((self.spectra - self.strays) * self.well.flattening - self.well.recorded(changes))

    def _trust(self, pulls: Complexes, pilot: Complexes) -> float:
        """The weight of the data: 2, since spectra are complex, if the misfit is spread evenly over time.

        The unknowns are read from the first arrival. Where the misfit gathers there too, they are that much less sure.
        """
        band = unclipped(self.well.band)
        misfit = np.square(_in_time(band, pulls[:, 0] * np.sqrt(self.variances.power)), dtype=float).mean(axis=0)
        signal = _in_time(band, pilot[:, 0].mean(axis=0) * np.sqrt(self._smoother.precision[:, 0].mean(axis=0)))
        where = _envelope(signal, self.well.start.period / band.interval)
        return 2 * min(1.0, float(misfit.mean() * where.sum() / (misfit @ where + 1e-300)))


def _in_time(band: Band, spectra: Complexes) -> Floats:
    return band.inverse(spectra.astype(np.complex64))


def _envelope(traces: Floats, samples: float) -> Floats:
    """Power, smoothed over about this many samples."""
    power = uniform_filter1d(np.square(traces), round(samples), mode="wrap")
    return np.abs(uniform_filter1d(power, round(samples / 2), mode="wrap"))
