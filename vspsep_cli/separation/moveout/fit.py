"""The adaptive method on one stretch of levels: two wandering waves in a well that is learnt from the data."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import linalg
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.band import Band
from vspsep_cli.core.kalman import Smoother
from vspsep_cli.separation.moveout.alignment import Alignment, unclipped
from vspsep_cli.separation.moveout.well import SPREADS, Kind, Well, accumulated

# Variances, as fractions of the power at each frequency.
_FIRST_GUESS = np.array([1e-3, 1e-3, 1e-4])  # the noise, and the steps of the downgoing and the upgoing wave
_LEAST_VARIANCE = 1e-5  # no model is better than this, and one that is trusted further bends to fit its own faults
_WAVE_SIZES = np.array([10.0, 0.1])  # where the moveouts look alike, this gives the doubt to the downgoing wave

_BAND_LOSS = 1e-5
_POOLED_BAND = 0.25  # of the dominant frequency; variances are learnt over bands this wide
_VARIANCE_ROUNDS = 2
_SPARSITY_ROUNDS = 2
_LEAST_REFLECTOR = 0.03  # of the reflectors' mean variance, so that one that was dropped can come back
_LARGEST_REFLECTOR = 0.3
_STRAY_ROUNDS = 3
_STRAY = 4.0  # times the median misfit power at the same time after the first break


def fit_waves(traces: Floats, interval: float, start: Alignment, iterations: int) -> tuple[Floats, Floats]:
    """The downgoing and upgoing waves of balanced traces."""
    fit = _Fit.of(traces, interval, start).with_variances_learnt()
    for _ in range(iterations):
        fit = fit.with_well_learnt().with_variances_learnt()
    return fit.without_strays().with_variances_learnt().traces()


@dataclass(frozen=True)
class _Fit:
    """Spectra are (level, frequency), and pairs of waves (level, wave, frequency).

    flat:      the recording, flattened by the `well` as it is known so far.
    changes:   the part of the waves that the well's reflectors and trends explain. The smoother is given the rest.
    variances: (triple, frequency), of the noise and of each wave's step over the mean distance between levels.
    priors:    the variance of each of the well's unknowns.
    """

    band: Band
    spectra: Complexes
    power: Floats
    well: Well
    priors: Floats
    variances: Floats
    flat: Complexes
    turn: Complexes
    changes: Complexes

    @classmethod
    def of(cls, traces: Floats, interval: float, start: Alignment) -> Self:
        band, spectra = Band.of(traces, interval, padding=start.padding, loss=_BAND_LOSS)
        well = Well.of(start, band)
        power = _pooled(np.square(np.abs(spectra), dtype=float).mean(axis=0), band, start.period)
        power += 1e-6 * power.max()
        priors = np.square([SPREADS[kind] for kind in Kind])[well.kind]
        changes = np.zeros((len(traces), 2, band.count), complex)
        variances = np.outer(_FIRST_GUESS, power)
        return cls(band, spectra, power, well, priors, variances, spectra * well.flattening(), well.turn(), changes)

    def with_variances_learnt(self) -> Self:
        """Towards maximum likelihood: scale each variance by how hard the data pull, over how hard they should."""
        fit, shares = self, self._shares
        for _ in range(_VARIANCE_ROUNDS):
            smoother, pulls = fit._smoothed()
            found, expected = (
                _pooled(fit.variances * np.sum(shares * size, axis=0), self.band, self.well.start.period)
                for size in (np.square(np.abs(pulls)), smoother.precision)
            )
            fit = replace(
                fit, variances=np.clip(fit.variances * found / expected, _LEAST_VARIANCE * self.power, self.power)
            )
        return fit

    def with_well_learnt(self) -> Self:
        """One Gauss-Newton step for the well's unknowns, with the waves' random steps integrated out."""
        smoother, pulls = self._smoothed()
        pilot = self._pilot(smoother, pulls)
        additions, trends = self.well.effects(pilot, self.turn)
        pulls = smoother.pulls(self.flat - self._recorded(self.well.changes(additions, trends)))

        def slopes(pulls: Complexes) -> Floats:
            of_levels = np.vecdot(_rows(additions), _rows(pulls)[self.well.level])
            return np.concatenate([of_levels, _rows(trends) @ _rows(pulls[None, :, 1:])[0]])

        gram = np.pad(smoother.gram(self.well.level, additions), (0, len(trends)))
        for row, trend in enumerate(trends, -len(trends)):
            gram[row] = gram[:, row] = slopes(smoother.pulls(self._recorded(accumulated(trend))))
        trust = self._trust(smoother, pulls, pilot)
        values, priors = _solve(trust * gram, trust * (slopes(pulls) + gram @ self.well.values), self.priors, self.well)
        well = self.well.with_values(values)
        turn = well.turn()
        changes = well.changes(*well.effects(pilot, turn))
        return replace(
            self, well=well, priors=priors, flat=self.spectra * well.flattening(), turn=turn, changes=changes
        )

    def without_strays(self) -> Self:
        """Take out what follows neither moveout and is loud for its time: S and tube waves, and bursts of noise."""
        smoother, padded = self._smoother(), unclipped(self.band)
        span = round(1.5 * self.well.start.period / self.band.interval)
        sample = np.arange(padded.length) + self.well.arrival[:, None] / self.band.interval
        unrecorded = sample % padded.length >= self.band.samples
        unexplained, strays = self.flat - self._recorded(self.changes), np.zeros_like(self.flat)
        for _ in range(_STRAY_ROUNDS):
            # How far each level is from what all the others predict for it.
            misfit = padded.inverse(strays + smoother.pulls(unexplained - strays)[:, 0] / smoother.precision[:, 0])
            loudness = _envelope(misfit, span)
            usual = loudness.mean() + _STRAY * np.median(loudness, axis=0) + 1e-30
            strays = padded.forward(misfit * np.where(unrecorded, 1, loudness / (loudness + usual)))
        return replace(self, flat=self.flat - strays)

    def traces(self) -> tuple[Floats, Floats]:
        smoother, pulls = self._smoothed()
        waves = (self.changes + smoother.waves(pulls)) / self.well.flattening()[:, None]
        return self.band.inverse(waves[:, 0]), self.band.inverse(self.turn * waves[:, 1])

    @property
    def _shares(self) -> Floats:
        step = self.well.step
        return np.stack([np.ones_like(step), step, step], axis=1)[..., None]

    def _smoother(self) -> Smoother:
        return Smoother.of(self.turn, self._shares * self.variances, np.outer(_WAVE_SIZES, self.power))

    def _smoothed(self) -> tuple[Smoother, Complexes]:
        smoother = self._smoother()
        return smoother, smoother.pulls(self.flat - self._recorded(self.changes))

    def _recorded(self, waves: Complexes) -> Complexes:
        return waves[:, 0] + self.turn * waves[:, 1]

    def _pilot(self, smoother: Smoother, pulls: Complexes) -> Complexes:
        """The waves without their random steps. Those follow the noise, which the unknowns would then fit as well."""
        return self.changes + smoother.waves(pulls).mean(axis=0)

    def _trust(self, smoother: Smoother, pulls: Complexes, pilot: Complexes) -> float:
        """The weight of the data against the priors: 2 for complex spectra, if the misfit is even in time.

        The unknowns are read from the first arrival. Where the misfit gathers there too, they are that much less sure.
        """
        padded = unclipped(self.band)
        misfit = np.square(padded.inverse(pulls[:, 0] * np.sqrt(self.power))).mean(axis=0)
        signal = padded.inverse(pilot[:, 0].mean(axis=0) * np.sqrt(smoother.precision[:, 0].mean(axis=0)))
        where = _envelope(signal, round(self.well.start.period / self.band.interval))
        return 2 * min(1.0, misfit.mean() * where.sum() / (misfit @ where + 1e-300))


def _solve(gram: Floats, slopes: Floats, priors: Floats, well: Well) -> tuple[Floats, Floats]:
    """The likeliest unknowns, and priors that suit them better (MacKay, 1992; Tipping, 2001).

    The statics share one prior. Each reflector has its own, so that a few sharp boundaries can stand alone.
    """
    static, reflector = well.kind == Kind.STATIC, well.kind == Kind.REFLECTOR
    priors = priors.copy()
    for _ in range(_SPARSITY_ROUNDS):
        spread = np.sqrt(priors)
        factor = linalg.cholesky(gram * np.outer(spread, spread) + np.eye(len(gram)), lower=True, check_finite=False)
        inverse = linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        values = spread * (inverse.T @ (inverse @ (spread * slopes)))
        squares, resolved = np.square(values), np.maximum(1 - np.vecdot(inverse.T, inverse.T), 1e-9)
        priors[static] = np.clip(squares[static].sum() / resolved[static].sum(), 1e-10, 1)
        shared = np.clip(squares[reflector].sum() / (resolved[reflector].sum() + 1e-9), 1e-10, 0.01)
        own = np.minimum(squares / resolved, _LARGEST_REFLECTOR**2) + _LEAST_REFLECTOR * shared
        priors[reflector] = own[reflector] if well.values.any() else shared
    return values, priors


def _rows(values: Complexes) -> Floats:
    """Each entry as one real row, so that the product of two rows is Re(aᴴb)."""
    return np.ascontiguousarray(values).reshape(len(values), -1).view(float)


def _pooled(values: Floats, band: Band, period: float) -> Floats:
    width = max(7, round(_POOLED_BAND * band.length * band.interval / period) | 1)
    return np.maximum(uniform_filter1d(values, width), 1e-300)


def _envelope(traces: Floats, span: int) -> Floats:
    """Power, smoothed over about `span` samples."""
    power = uniform_filter1d(np.square(traces), span, mode="wrap")
    return np.abs(uniform_filter1d(power, span // 2 + 1, mode="wrap"))
