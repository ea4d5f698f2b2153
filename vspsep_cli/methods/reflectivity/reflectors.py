"""Reflectivity as a series of reflectors, each with an amplitude that changes smoothly with slowness."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import fft, sparse

from vspsep_cli.core.arrays import Complexes, Floats, Mask
from vspsep_cli.methods.indices import P, S
from vspsep_cli.methods.reflectivity.axes import Axes, falling
from vspsep_cli.methods.reflectivity.walkaways import Site
from vspsep_cli.signal.hankel import single

PAIRS = ((P, P), (P, S), (S, S))  # reciprocity gives the fourth
TERMS = 8  # Chebyshev polynomials in the squared sine of the angle
STEEPEST = 0.95  # the sine of P's angle, in the fastest rock on the way, at which a reflector has faded out

_FADE_FROM = 0.8  # the same sine
_IN_SIGHT = (1.4, 1.8)  # a reflection fades out as its offset grows through these multiples of the longest one
_OVERSAMPLING = 1.3  # of the reflectors in time, over Nyquist's rate, so that a short sinc places them well
_EARLY = 2  # samples before time zero
_TAPS = np.arange(-3, 5)  # of that sinc, in samples


@dataclass(frozen=True)
class Reflectors:
    """The operator from strengths (pair, vertical time, term) to R (pair, frequency, slowness), and its adjoint."""

    shapes: Floats  # (pair, vertical time, term, slowness)
    moveout: sparse.csr_array  # (pair, slowness, time) from (pair, vertical time, slowness)
    length: int  # samples in one period
    count: int  # frequencies

    @classmethod
    def of(cls, site: Site, axes: Axes, slownesses: Floats) -> Self:
        band = axes.band
        length = fft.next_fast_len(int(2 * _OVERSAMPLING * band.count), real=True)
        interval = band.length * band.interval / length
        vertical = interval * np.arange(-_EARLY, axes.duration / interval)
        thickness, slowness = _cells(site, axes)
        rays = [_rays(thickness, slowness, pair, vertical, slownesses) for pair in PAIRS]
        times, offsets, sines = np.stack(rays, axis=1)
        seen = falling(sines, _FADE_FROM, STEEPEST) * falling(offsets / axes.reach, *_IN_SIGHT)
        shapes = chebvander(2 * np.square(np.minimum(sines / STEEPEST, 1)) - 1, TERMS - 1) * seen[..., None]
        shapes[PAIRS.index((P, S))] *= 2 * site.velocities[P] * slownesses[:, None]  # nothing converts at the vertical
        shapes = np.ascontiguousarray(shapes.swapaxes(-1, -2), np.float32)
        return cls(shapes, _spikes(times / interval, seen > 0, length), length, band.count)

    def forward(self, strengths: Floats) -> Complexes:
        amplitudes = single(strengths)[..., None, :] @ self.shapes
        traces = (self.moveout @ amplitudes.ravel()).reshape(len(self.shapes), -1, self.length)
        return fft.rfft(traces)[..., : self.count].swapaxes(-1, -2)

    def adjoint(self, spectra: Complexes) -> Floats:
        """Of spectra that are zero at zero frequency."""
        traces = fft.irfft(spectra.swapaxes(-1, -2), self.length) * (self.length / 2)
        amplitudes = (self.moveout.T @ traces.ravel()).reshape(*self.shapes.shape[:2], -1, 1)
        return (self.shapes @ amplitudes)[..., 0]


def reciprocal(site: Site, slownesses: Floats) -> Floats:
    """S-to-P over P-to-S. It is the ratio of the energy fluxes of unit waves, whatever lies below."""
    vp, vs = site.velocities
    cosines = np.sqrt(1 - np.square(np.minimum(np.outer(site.velocities, slownesses), STEEPEST)))
    return -vs * cosines[S] / (vp * cosines[P])


def _cells(site: Site, axes: Axes) -> tuple[float, Floats]:
    """The rock below as cells half a wavelength thick, as waves feel it: their thickness and (mode, cell) slowness."""
    earth, (vp, vs) = site.earth, site.velocities
    thickness = vp / (2 * axes.band.frequencies[-1])
    edges = site.depth + np.arange(0, axes.duration * earth.vp.max() / 2 + 2 * thickness, thickness)
    steps = np.union1d(edges, earth.top[earth.top > site.depth])
    layers = earth.layer_at(steps[:-1])
    velocities = earth.vp[layers], np.where(earth.vs > 0, earth.vs, earth.vp * vs / vp)[layers]
    delays = [np.interp(edges, steps, np.r_[0, np.cumsum(np.diff(steps) / each)]) for each in velocities]
    return thickness, np.diff(delays) / thickness


def _rays(thickness: float, slowness: Floats, pair: tuple[int, int], vertical: Floats, slownesses: Floats) -> Floats:
    """The intercept time, offset and greatest sine of each reflection, as (vertical time, slowness) each."""
    legs = slowness[list(pair), :, None]
    upright = np.sqrt(np.maximum(legs**2 - slownesses**2, (1 - STEEPEST**2) * legs**2 / 4))
    times, offsets = (thickness * np.cumsum(rate.sum(axis=0), axis=0) for rate in (upright, slownesses / upright))
    sines = slownesses / np.minimum.accumulate(np.r_[slowness[P, 0], slowness[P, :-1]])[:, None]
    known = np.r_[0, thickness * np.cumsum(legs.sum(axis=0))]
    columns = [
        np.vstack([np.zeros_like(slownesses), times]),
        np.vstack([np.zeros_like(slownesses), offsets]),
        np.vstack([sines[0], sines]),
    ]
    rays = np.array([[np.interp(vertical, known, each) for each in column.T] for column in columns]).swapaxes(1, 2)
    rays[0] += np.minimum(vertical, 0)[:, None]
    return rays


def _spikes(positions: Floats, wanted: Mask, length: int) -> sparse.csr_array:
    """The matrix that puts a band-limited spike at each of `positions` (pair, vertical time, slowness), in samples."""
    pair, _, slowness = np.nonzero(wanted)
    samples = np.floor(positions[wanted, None]).astype(np.int32) + _TAPS
    away = single(positions[wanted, None] - samples)
    rows = (pair * positions.shape[2] + slowness)[:, None] * length + samples % length
    columns = np.repeat(np.flatnonzero(wanted), len(_TAPS))
    weights = np.sinc(away) * np.sinc(away / _TAPS[-1])
    shape = (len(positions) * positions.shape[2] * length, positions.size)
    return sparse.csr_array((weights.ravel(), (np.int32(rows.ravel()), np.int32(columns))), shape)
