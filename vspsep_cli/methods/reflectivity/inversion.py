"""U = R·D solved for all frequencies and slownesses at once, and only at the offsets that were shot.

Dividing plane waves needs the whole of U, whose far offsets were never recorded. Here reflectors are fitted, so that
the upgoing waves that they would make of D match the recorded ones inside the spread. What they cannot explain is
left for division.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import ndimage
from scipy.sparse.linalg import LinearOperator, cg

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.indices import UP, P, S
from vspsep_cli.methods.reflectivity.axes import Axes
from vspsep_cli.methods.reflectivity.division import orders, plane_waves
from vspsep_cli.methods.reflectivity.reflectors import PAIRS, STEEPEST, TERMS, Reflectors, reciprocal
from vspsep_cli.methods.reflectivity.walkaways import Site
from vspsep_cli.methods.reflectivity.wavefields import Wavefields
from vspsep_cli.signal.hankel import Hankel, real_product, single

# In brackets is how far halving or doubling each moved the result on a noise-free, five-layer walkaway.
_PASSES = 5  # of reweighting; more is better and slower (3 dB)
_ITERATIONS = 40  # of conjugate gradients in a pass, likewise (4 dB)
_FIRST_STRENGTH = 0.03  # the reflection coefficient that is expected everywhere at first (under 0.1 dB)
_GREATEST_STRENGTH = 0.1  # and afterwards of the strongest reflector (0.2 dB)
_WEAKEST = 1e-5  # of the strongest reflector's power, which any other may still have (under 0.1 dB)
_SPARSENESS = 0.25  # the exponent from a reflector's power to its expected strength; 0 is plain damping (3 dB)
_TERM_DECAY = 0.6  # the expected size of each term in angle, over that of the one before
_ROUGH_FROM = 0.75  # the sine of P's angle at which reflectors leave as much unexplained as U holds
_ROUGH_POWER = 8  # how steeply that share grows with the sine (3 dB)
_ROUGHEST = 3.0  # the most that it grows to (0.4 dB)
_SMOOTHEST = 1e-3  # and what it is at the vertical (2 dB)
_SS = PAIRS.index((S, S))


@dataclass(frozen=True)
class Reflection:
    """The operator from the strengths of reflectors to the upgoing plane waves (source, mode, frequency, slowness).

    A horizontal force's SH wave reaches `r` through a near-field term, ∫ (SH - SV) dp/p from each slowness up.
    The wavefields were fitted with SH equal to SV, as in uniform rock, so after reflection the difference leaks
    into them. SH is reflected much as S is at the vertical.
    """

    reflectors: Reflectors
    sh: Reflectors
    down: Complexes
    reciprocal: Floats
    horizontal: Integers  # which sources
    near_field: Floats  # (slowness, slowness)
    leak_into_p: Floats

    @classmethod
    def of(cls, sources: Sequence[Wavefields], down: Complexes, site: Site, axes: Axes) -> Self:
        vp, vs = site.velocities
        slownesses = axes.slownesses[axes.slownesses < STEEPEST / vp]
        count, reflectors = len(slownesses), Reflectors.of(site, axes, slownesses)
        shapes, size = reflectors.shapes[_SS:], reflectors.shapes[0, :, 0].size
        sh = replace(
            reflectors,
            shapes=np.ascontiguousarray(shapes[..., :1] * shapes[:, :, :1]),
            moveout=reflectors.moveout[_SS * count * reflectors.length :, _SS * size :],
        )
        trapezoid = np.tril(np.ones((count, count))) - np.eye(count) / 2
        return cls(
            reflectors,
            sh,
            np.ascontiguousarray(down[..., :count], np.complex64),
            single(reciprocal(site, slownesses)),
            np.flatnonzero([source.walkaway.horizontal for source in sources]),
            single(trapezoid * np.r_[0, 1 / np.arange(1, count)][:, None]),
            single(-slownesses * vs / np.sqrt(1 - np.square(slownesses * vp))),
        )

    def forward(self, strengths: Floats) -> Complexes:
        pp, ps, ss = self.reflectors.forward(strengths)
        p, s = self.down[:, P], self.down[:, S]
        up = np.stack([pp * p + self.reciprocal * ps * s, ps * p + ss * s], axis=1)
        for source in self.horizontal:
            leak = (self.sh.forward(strengths[_SS:])[0] * s[source] - up[source, S]) @ self.near_field
            up[source, P] += self.leak_into_p * leak
            up[source, S] += leak
        return up

    def adjoint(self, up: Complexes) -> Floats:
        p, s, up_p, up_s = self.down[:, P].conj(), self.down[:, S].conj(), up[:, P], up[:, S].copy()
        sh = np.zeros(self.sh.shapes.shape[:3], np.float32)
        for source in self.horizontal:
            leak = (up_s[source] + self.leak_into_p * up_p[source]) @ self.near_field.T
            up_s[source] -= leak
            sh += self.sh.adjoint(leak[None] * s[source])
        strengths = self.reflectors.adjoint(np.sum([up_p * p, self.reciprocal * up_p * s + up_s * p, up_s * s], axis=1))
        strengths[_SS:] += sh
        return strengths


@dataclass(frozen=True)
class Tolerance:
    """How far the recorded upgoing waves may differ from those of the reflectors.

    Besides noise, there are plane waves that no smooth reflector makes: few near the vertical, and all of them
    towards the critical angle. `precision` is the inverse covariance of both, as
    (source, mode, frequency, offset, offset).
    """

    power: Floats  # of U, (source, 1, frequency, 1)
    vp: float
    precision: Floats

    @classmethod
    def of(cls, sources: Sequence[Wavefields], site: Site, axes: Axes) -> Self:
        (vp, vs), hankel, count = site.velocities, axes.hankel, len(axes.offsets)
        up = plane_waves(sources, UP, hankel)[..., axes.slownesses < 1 / vp]
        mean_power = np.mean(np.square(np.abs(up)), axis=(1, 3), keepdims=True)
        power = ndimage.gaussian_filter1d(mean_power, sigma=4, axis=2)  # over neighbouring frequencies
        tolerance = cls(power, vp, np.zeros((len(sources), 2, axes.band.count, count, count), np.float32))
        rough = single(tolerance.roughness(hankel, axes.reach) * hankel.wavenumber_rings)
        # Neighbours on the grid share their noise, over about a wavelength.
        shared = np.clip(vs / (1.5 * axes.offsets[1] * axes.band.frequencies[1:, None]), 1, count / 4)

        def fill(which: tuple[int, int]) -> None:
            source, mode = sources[which[0]], which[1]
            shot = np.searchsorted(axes.offsets, source.walkaway.reach, side="right")
            bessels = hankel.bessels[source.walkaway.orders[mode], 1:, :shot]
            covariance = np.float64((bessels * rough[which[0], 0, 1:, None]) @ bessels.swapaxes(1, 2))
            diagonal = np.einsum("fxx->fx", covariance)
            noise = shared * ndimage.gaussian_filter1d(source.variance[UP, mode, 1:, :shot], 2, axis=0)
            diagonal += noise + 1e-5 * diagonal.mean(axis=1, keepdims=True) + 1e-9 * diagonal.max()
            tolerance.precision[which][1:, :shot, :shot] = np.linalg.inv(covariance)

        map_in_threads(fill, np.ndindex(len(sources), 2))
        return tolerance

    def roughness(self, hankel: Hankel, reach: float) -> Floats:
        """The power of those plane waves, times the ring of wavenumbers over which the spread blurs each one."""
        share = _SMOOTHEST + np.minimum((hankel.slownesses * self.vp / _ROUGH_FROM) ** _ROUGH_POWER, _ROUGHEST)
        return self.power * share * np.outer(hankel.angular, hankel.slownesses) * (2 * np.pi / reach)


@dataclass(frozen=True)
class Inversion:
    """The fitted `strengths` (pair, vertical time, term), and the residual times its precision."""

    strengths: Floats
    reflection: Reflection
    tolerance: Tolerance
    weighted_residual: Complexes  # (source, mode, frequency, offset)

    @classmethod
    def of(cls, sources: Sequence[Wavefields], down: Complexes, site: Site, axes: Axes) -> Self:
        reflection, tolerance = Reflection.of(sources, down, site, axes), Tolerance.of(sources, site, axes)
        count, order = len(reflection.reciprocal), orders(sources)
        hankel = replace(axes.hankel, slownesses=axes.slownesses[:count], bessels=axes.hankel.bessels[..., :count])
        areas = single(hankel.wavenumber_rings)
        normal = np.empty((*reflection.down.shape, count), np.float32)
        for which in np.ndindex(order.shape):
            to_offsets = hankel.bessels[order[which]] * areas[:, None]
            normal[which] = to_offsets.swapaxes(1, 2) @ tolerance.precision[which] @ to_offsets
        recorded = np.array([source.on_grid[UP] for source in sources])

        strengths = np.zeros(reflection.reflectors.shapes.shape[:3], np.float32)
        expected = np.full((*strengths.shape[:2], 1), _FIRST_STRENGTH)
        residual = recorded
        for _ in range(_PASSES):
            weighted = real_product(tolerance.precision, residual)
            gradient = reflection.adjoint(areas * hankel.sum_over_offsets(weighted, order))
            by_term = single(expected * _TERM_DECAY ** np.arange(TERMS))
            strengths = _improved(strengths, gradient, by_term, reflection, normal)
            residual = recorded - axes.weighted(hankel.inverse(reflection.forward(strengths), order), axes.fade)
            expected = _expected(strengths, reflection.reflectors)
        return cls(strengths, reflection, tolerance, real_product(tolerance.precision, residual))

    def reflectivity(self, site: Site, axes: Axes, slownesses: Floats) -> Complexes:
        pp, ps, ss = Reflectors.of(site, axes, slownesses).forward(self.strengths)
        return np.array([[pp, reciprocal(site, slownesses) * ps], [ps, ss]])


def _improved(strengths: Floats, gradient: Floats, expected: Floats, reflection: Reflection, normal: Floats) -> Floats:
    """Conjugate gradients on a step that is measured in units of the `expected` strengths.

    It minimises ‖U - A·m‖², weighted by the precision, plus ‖m / expected‖² / 2. A is `reflection` followed by the
    transform to offsets, `normal` is that transform's weighted normal matrix, and `gradient` is
    Aᴴ of the weighted residual.
    """

    def hessian(step: Floats) -> Floats:
        step = step.reshape(strengths.shape)
        return expected * reflection.adjoint(real_product(normal, reflection.forward(expected * step))) + step / 2

    operator = LinearOperator((strengths.size,) * 2, hessian, dtype=np.float32)
    step, _ = cg(operator, np.ravel(expected * gradient - strengths / expected / 2), maxiter=_ITERATIONS)
    return strengths + expected * step.reshape(strengths.shape)


def _expected(strengths: Floats, reflectors: Reflectors) -> Floats:
    """Strong reflectors are let grow, and the quiet times between them are damped."""
    steep = reflectors.shapes[..., : 2 * reflectors.shapes.shape[-1] // 3]
    power = ndimage.gaussian_filter1d(np.mean(np.square(strengths[..., None, :] @ steep), axis=-1), 1, axis=1)
    return _GREATEST_STRENGTH * (power / (power.max() or 1) + _WEAKEST) ** _SPARSENESS
