"""A walkaway as downgoing and upgoing P and S at one depth, from a fit of point sources to its live traces.

One least-squares fit a frequency tells up from down and P from S, fills the gaps between shots and carries the
waves a little past the last one. No transform is involved, so the strong downgoing wave has no edge to leak from.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import linalg, ndimage

from vspsep_cli.core.arrays import Complexes, Floats, amplitude_scale
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import note
from vspsep_cli.methods.indices import DOWN, UP, P, S
from vspsep_cli.methods.reflectivity.axes import Axes, falling
from vspsep_cli.methods.reflectivity.findings import MostlyUpgoing, WavefieldFit
from vspsep_cli.methods.reflectivity.point_sources import Family
from vspsep_cli.methods.reflectivity.walkaways import Recording, Site, Walkaway
from vspsep_cli.signal.hankel import single

_NEIGHBOURS = 16  # frequencies that share their point sources, and what is learnt about those
_LEARNT_FROM = 3  # of those frequencies, since each costs a matrix inverse a pass
_LEARNING_PASSES = 3  # of MacKay's update
_LEAST_NOISE = 1e-6  # of the mean power of a trace, which keeps the equations solvable in single precision
_TOO_LONG = (0.3, 1.5)  # P wavelengths in the spread; under this, huge P and S waves cancel to fit anything

# Halving or doubling any of these moved the reflectivity of a noise-free, five-layer walkaway by at most 0.2 dB.
_FIRST_NOISE = 1e-3  # of the mean power of a trace, before it is learnt
_FIRST_UPGOING = 0.03  # power, over that of the downgoing waves, likewise
_SMOOTHING = 1.5  # point sources, over which their learnt powers are pooled
_WEAKEST = 1e-3  # of a family's mean power, so that no point source is shut out for good
_LENIENCE = 10.0  # times less damping than is likeliest


@dataclass(frozen=True)
class Wavefields:
    """Spectra of the recordings over `scale`, as (direction, mode, frequency, offset), with the variance of each.

    The scale makes every source's downgoing waves equally strong.
    """

    walkaway: Walkaway
    scale: float
    on_grid: Complexes
    variance: Floats
    at_shots: Complexes

    @classmethod
    def of(cls, walkaway: Walkaway, site: Site, axes: Axes) -> Self:
        band, count = axes.band, len(axes.offsets)
        scale = amplitude_scale(*(recording.motion for recording in walkaway.recordings))
        offsets = np.concatenate([axes.offsets, walkaway.shots(site.depth).offset])
        fields = np.zeros((2, 2, band.count, len(offsets)), np.complex64)
        variance = np.zeros(fields.shape, np.float32)
        for recording in walkaway.recordings:
            spectra = band.forward(recording.motion / scale * single(axes.fade[: band.samples]))[:, 1:].T
            fit = partial(_fit, recording, walkaway.horizontal, site, offsets, band.frequencies[1:], spectra)
            waves, errors, left = zip(*map_in_threads(fit, chunks(len(spectra), _NEIGHBOURS)), strict=True)
            fields[recording.directions, :, 1:] = np.concatenate(waves, axis=2)
            variance[recording.directions, :, 1:] = np.concatenate(errors, axis=2)
            note(WavefieldFit(walkaway.kind, float(sum(left) / np.square(np.abs(spectra)).sum())))
        fields *= single(1 - falling(band.frequencies * axes.reach / site.velocities[P], *_TOO_LONG))[:, None]
        downgoing, upgoing = (linalg.norm(fields[direction, ..., count:].ravel()) for direction in (DOWN, UP))
        if upgoing > downgoing:
            note(MostlyUpgoing(walkaway.kind))
        size = float(downgoing / np.sqrt(len(offsets) - count))
        fields, variance = fields / size, variance / size**2
        return cls(walkaway, scale * size, fields[..., :count], variance[..., :count], fields[..., count:])


@dataclass(frozen=True)
class _Equations:
    """The normal equations of one frequency, for recordings scaled to a mean power of 1."""

    gram: Complexes
    projections: Complexes
    count: int  # of traces
    size: float  # what the recordings were divided by

    @classmethod
    def of(cls, waves: Complexes, recorded: Complexes) -> Self:
        size = float(linalg.norm(recorded) / np.sqrt(len(recorded))) or 1.0
        both = np.column_stack([waves, recorded / size]).astype(complex)
        products = both.conj().T @ both
        return cls(products[:-1, :-1], products[:-1, -1], len(recorded), size)

    def solve(self, damping: Floats) -> Complexes:
        factor = linalg.cho_factor(self.gram + np.diag(damping), check_finite=False)
        return linalg.cho_solve(factor, self.projections, check_finite=False)

    def covariance(self, damping: Floats) -> Complexes:
        """Of the sources' strengths, for unit noise."""
        return np.linalg.inv(self.gram + np.diag(damping))

    def unexplained(self, strengths: Complexes) -> float:
        return max(self.count - np.vdot(strengths, 2 * self.projections - self.gram @ strengths).real, 0.0)


def _fit(
    recording: Recording,
    horizontal: bool,
    site: Site,
    offsets: Floats,
    frequencies: Floats,
    spectra: Complexes,
    part: slice,
) -> tuple[Complexes, Floats, float]:
    """For some neighbouring frequencies: the fields at `offsets`, their variances, and the energy left unexplained."""
    stations, angular = recording.gather.stations, 2 * np.pi * frequencies[part]
    families = [
        Family.of(direction, mode, horizontal, recording, site, frequencies[part][-1])
        for direction in recording.directions
        for mode in (P, S)
    ]
    motions = [family.motion(stations.offset, stations.depth - site.depth) for family in families]
    systems = [
        _Equations.of(np.hstack([motion.at(each) for motion in motions]), recorded)
        for each, recorded in zip(angular, spectra[part], strict=True)
    ]
    ends = np.cumsum([len(family.heights) for family in families])
    members = [slice(end - len(family.heights), end) for family, end in zip(families, ends, strict=True)]
    noise, damping = _learn(systems, families, members)

    strengths = [system.solve(damping) for system in systems]
    sizes, middle = np.array([system.size for system in systems])[:, None], len(systems) // 2
    covariance = noise * systems[middle].covariance(damping)
    fields, variances = [], []
    for family, own in zip(families, members, strict=True):
        pattern = family.amplitude(offsets)
        waves = [pattern.at(each) for each in angular]
        fields.append(sizes * [wave @ strength[own] for wave, strength in zip(waves, strengths, strict=True)])
        variances.append(sizes**2 * np.sum((waves[middle] @ covariance[own, own]) * waves[middle].conj(), axis=1).real)
    left = sum(system.size**2 * system.unexplained(each) for system, each in zip(systems, strengths, strict=True))
    shape = (len(recording.directions), 2, len(angular), len(offsets))
    return np.reshape(fields, shape), np.reshape(variances, shape), left


def _learn(systems: Sequence[_Equations], families: Sequence[Family], members: Sequence[slice]) -> tuple[float, Floats]:
    """The noise, and each source's damping, that make the recordings likeliest (MacKay, 1992).

    Sources that the waves do not need get damped, which is what bridges gaps and sees through aliasing.
    """
    systems = systems[:: -(-len(systems) // _LEARNT_FROM)]
    energy = np.mean([system.gram.diagonal().real for system in systems], axis=0)
    rising = np.concatenate(
        [np.full(len(family.heights), family.direction != families[0].direction) for family in families]
    )
    noise, power = _FIRST_NOISE, np.where(rising, _FIRST_UPGOING, 1.0) * systems[0].count / len(energy)
    for _ in range(_LEARNING_PASSES):
        damping = noise * energy / power
        found, determined, left = np.zeros(len(power)), np.zeros(len(power)), 0.0
        for system in systems:
            covariance = system.covariance(damping)
            strengths = covariance @ system.projections
            # Each source's energy, and how far the data determine it, from 0 to 1. Their ratio is its likeliest power.
            found += energy * np.square(np.abs(strengths))
            determined += np.maximum(1 - damping * covariance.diagonal().real, 1e-9)
            left += system.unexplained(strengths)
        noise = max(left / max(len(systems) * systems[0].count - determined.sum(), 1), _LEAST_NOISE)
        for own in members:
            smoothed = ndimage.gaussian_filter1d([found[own], determined[own]], _SMOOTHING)
            power[own] = smoothed[0] / smoothed[1] + _WEAKEST * found[own].sum() / determined[own].sum() + _LEAST_NOISE
    # The likeliest damping would shrink weak waves, and the reflectivity with them.
    return noise, noise * energy / (power * _LENIENCE)
