"""Thomsen's parameters from how a P wave's slowness along the well changes with the direction of its motion.

Both are properties of the rock at the receivers, so the overburden does not enter (de Parscau, 1991).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.velocity.overburden import OffsetTimes
from vspsep_cli.methods.velocity.velocity_fit import MAD_TO_DEVIATION

_PHASE_ANGLES = np.radians(np.linspace(0, 90, 361))  # a quarter of a degree apart, so interpolation errs by 2 in 10⁶
_LOWEST, _HIGHEST = (-0.7, -0.3, -0.3), (0.7, 1.0, 1.0)  # of ln(vp / its first guess), ε and δ
_USUAL_THOMSEN = 1.0  # a weak expectation, which only keeps the fit finite when the angles are too few
_VS_ERROR, _GUESSED_VS_ERROR = 0.05, 0.2  # fractions, for the config's vs and for half of vp
_LEAST_ERROR = 1e-4  # of slowness, as a fraction, and of an angle, in radians
_AGREEMENT_DEVIATIONS = 2.5  # within which the times from shot to shot must agree with the motion
_OUTLIER_DEVIATIONS = 3.0  # beyond which a shot counts for less and less


@dataclass(frozen=True)
class Shots:
    """For each shot, across one window of levels.

    slowness: the rise of time with distance along the hole (s/m).
    angle:    of the motion from the vertical (radians, 0 to π/2).
    descent, outward: how fast depth, and the distance from the source, rise along the hole.
    """

    slowness: Floats
    slowness_error: Floats
    angle: Floats
    angle_error: Floats
    descent: Floats
    outward: Floats
    offset_times: OffsetTimes | None


@dataclass(frozen=True)
class Fit:
    """`values` are vp (m/s), ε and δ, with the standard `errors` that the shots' misfits give them.

    `doubt` is the fraction to which the times from shot to shot were trusted, and is infinite if they were not used.
    """

    values: Floats
    errors: Floats
    vs: float | None
    doubt: float = np.inf

    def slownesses(self, angle: Floats) -> tuple[Floats, Floats]:
        vp, epsilon, delta = self.values
        return slownesses(angle, vp, min(self.vs or vp / 2, 0.8 * vp), epsilon, delta)


def slownesses(angle: Floats, vp: float, vs: float, epsilon: float, delta: float) -> tuple[Floats, Floats]:
    """The horizontal and vertical slowness of the P wave whose motion is at this angle from the vertical."""
    c33, c55, c11 = vp**2, vs**2, vp**2 * (1 + 2 * epsilon)
    c13_plus_c55 = np.sqrt((c33 - c55) * max(c33 * (1 + 2 * delta) - c55, 1e-3 * c33))
    sine, cosine = np.sin(_PHASE_ANGLES), np.cos(_PHASE_ANGLES)
    # The Christoffel matrix: its larger eigenvalue is the phase velocity squared, and its eigenvector the motion.
    xx, zz, xz = c11 * sine**2 + c55 * cosine**2, c55 * sine**2 + c33 * cosine**2, c13_plus_c55 * sine * cosine
    velocity = np.sqrt((xx + zz) / 2 + np.hypot((zz - xx) / 2, xz))
    motion = np.arctan2(2 * xz, zz - xx) / 2
    return np.interp(angle, motion, sine / velocity), np.interp(angle, motion, cosine / velocity)


def fit_shots(shots: Shots, vs: float | None, *, may_be_flat: bool) -> Fit:
    """With no `vs`, it is half of vp. The times from shot to shot are added if allowed, and if they agree."""
    # In isotropic rock the slowness along the hole is this projection over vp.
    projection = np.cos(shots.angle) * shots.descent + np.sin(shots.angle) * shots.outward
    guess = float(np.sum(projection**2) / (np.sum(np.abs(projection * shots.slowness)) + 1e-12))
    fit = Fit(np.array([guess, 0.0, 0.0]), np.zeros(3), vs)
    for _ in range(4):  # the weights depend on the fit
        fit = refit(shots, fit)
    if not (may_be_flat and shots.offset_times and np.isfinite(fit.errors).all()):
        return fit
    horizontal, _ = fit.slownesses(shots.angle)
    doubt = shots.offset_times.doubt(horizontal)
    own_error = np.hypot(fit.errors, change_with_vs(shots, fit))[1] / (1 + 2 * fit.values[1])  # of p, from that of ε
    if abs(shots.offset_times.mismatch(horizontal)) > _AGREEMENT_DEVIATIONS * np.hypot(doubt, own_error):
        return fit
    return refit(shots, replace(fit, doubt=doubt))


def change_with_vs(shots: Shots, fit: Fit) -> Floats:
    """How far the values move if vs is higher by its likely error."""
    higher = fit.vs * (1 + _VS_ERROR) if fit.vs else fit.values[0] / 2 * (1 + _GUESSED_VS_ERROR)
    return refit(shots, replace(fit, vs=higher)).values - fit.values


def refit(shots: Shots, start: Fit) -> Fit:
    """The best fit near `start`, with its `vs` and its `doubt`."""

    def rock(trial: Floats) -> Fit:
        trial = np.clip(trial, _LOWEST, _HIGHEST)
        return replace(start, values=np.array([start.values[0] * np.exp(trial[0]), *trial[1:]]))

    def misfits(fit: Fit, angle: Floats) -> Floats:
        horizontal, vertical = fit.slownesses(angle)
        # A ray from a far shot may have turned, and be on its way up.
        return np.abs(shots.slowness - horizontal * shots.outward) - vertical * np.abs(shots.descent)

    # An error of angle counts as the error of slowness that it would make.
    turned = np.abs(misfits(start, shots.angle + 1e-3) - misfits(start, shots.angle - 1e-3)) / 2e-3
    errors = np.hypot(
        shots.slowness_error + _LEAST_ERROR / start.values[0], turned * (shots.angle_error + _LEAST_ERROR)
    )
    errors *= max(MAD_TO_DEVIATION * float(np.median(np.abs(misfits(start, shots.angle) / errors))), 1.0)
    errors = np.hypot(errors, misfits(start, shots.angle) / _OUTLIER_DEVIATIONS)

    flat = shots.offset_times if np.isfinite(start.doubt) else None

    def weighted(trial: Floats) -> Floats:
        fit = rock(trial)
        across = flat.mismatch(fit.slownesses(shots.angle)[0]) if flat else 0.0
        return np.concatenate([misfits(fit, shots.angle) / errors, trial / _USUAL_THOMSEN, [across / start.doubt]])

    found = least_squares(weighted, [0.0, *start.values[1:]], method="lm", xtol=1e-5, ftol=1e-5, max_nfev=100)
    deviations = np.sqrt(np.abs(np.diag(np.linalg.pinv(found.jac.T @ found.jac))))
    deviations[(found.x <= _LOWEST) | (found.x >= _HIGHEST)] = np.inf
    best = rock(found.x)
    return replace(best, errors=deviations * [best.values[0], 1, 1])
