"""The four plane waves and two velocities that best explain a window of levels (Leaney, 1990).

Amplitudes enter linearly and are solved for at each frequency. Angles and velocities are found around that, by
Gauss-Newton steps on what the amplitudes leave (variable projection). Many windows are fitted at once, along the
first axis of every array. A wave's kind is 0 to 3, for P down, P up, S down and S up.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask

_KINDS = np.arange(4)
_LEAST_ANGLES = np.radians([0, 90, 0, 90])  # each kind travels within a right angle of this
_SCAN = _LEAST_ANGLES[:, None] + np.radians(np.arange(1.5, 90, 3))  # the directions that a new wave may start from
_STRONG = 0.005  # of a window's energy; a weaker wave may be no more than a strong one's curvature
_STEPS = (3, 3, 2, 2)  # after each wave joins
_LONGEST_STEP = 0.1  # radians, or a fraction of a velocity
_AMPLITUDE_DAMPING = 0.01  # two waves can look alike at low or aliased frequencies
_ANGLE_DAMPING = 0.3  # of the misfit, for a square radian; it holds still a wave that is not there
_START_DAMPING = 0.4  # of the misfit, for a squared log velocity: moving 10% from the start must explain 0.4% of it


@dataclass(frozen=True)
class Fit:
    """Each wave's kind, ψ in degrees and energy at one level; the energy that they leave there; and vp and vs.

    `resolution` is how far each velocity comes from the data (1) and not from its start (0).
    """

    kinds: Integers
    angles: Floats
    energy: Floats
    misfit: float
    velocities: Floats
    resolution: Floats

    @property
    def energy_by_kind(self) -> Floats:
        """(kind, wave)."""
        return np.where(self.kinds == _KINDS[:, None], self.energy, 0)

    @property
    def main_angles(self) -> Floats:
        """ψ of the strongest wave of each kind; NaN where there is none."""
        return np.where(self.energy_by_kind.any(axis=1), self.angles[self.energy_by_kind.argmax(axis=1)], np.nan)


def fit_waves(
    spectra: Complexes, distances: Floats, frequencies: Floats, start: Floats, *, one_of_each: bool
) -> list[Fit]:
    """From (window, frequency, level, r or z), the levels' depths below each window's middle, and its vp and vs.

    Waves join strongest first. A weak one would otherwise copy a strong one's slowness, and soak up the very error of
    polarisation that tells the velocity. Without `one_of_each`, a strong second arrival of one kind, such as a
    converted S beside the direct S, takes the place of the weakest kind; one wave for both would bias the velocity.
    """
    carried = start[0] > 0  # water has no S
    phases = (2 * np.pi * frequencies[:, None] * distances[:, None]).astype(np.float32)
    start = np.where(carried, start, start[:, :1])
    none = np.empty((len(start), 0), int)
    trial = _Trial(spectra, phases, start, start, np.zeros_like(start), none, none.astype(float))
    kinds = _KINDS[carried.repeat(2)]
    for steps in _STEPS[: len(kinds)]:
        trial, strong = trial.with_strongest(kinds, one_of_each)
        for _ in range(steps):
            trial = trial.improved(with_velocities=strong)
    energy, misfit = _energy(trial.amplitudes, 1), _energy(trial.residual, (1, 2, 3)) / distances.shape[1]
    angles, velocities = np.degrees(trial.angles), trial.velocities * carried
    return list(map(Fit, trial.kinds, angles, energy, misfit, velocities, trial.resolution))


@dataclass(frozen=True)
class _Trial:
    """Velocities and angles (radians) on trial. `phases` is ω × distance, as (window, frequency, level)."""

    spectra: Complexes
    phases: Floats
    start: Floats
    velocities: Floats
    resolution: Floats
    kinds: Integers
    angles: Floats

    def with_strongest(self, kinds: Integers, one_of_each: bool) -> tuple[Self, Mask]:
        """One wave more: of those that may join, the one whose beam finds most in the residual; and if it is strong."""
        angles, kinds = _SCAN[kinds].ravel(), np.repeat(kinds, _SCAN.shape[1])
        stacks = self.residual.swapaxes(2, 3) @ _shifts(self.phases, -np.cos(angles) / self.velocities[:, kinds // 2])
        beams = _energy(np.sum(stacks * _motion(angles, kinds), axis=2), 1) / self.phases.shape[-1]
        strong = beams > _STRONG * _energy(self.spectra, (1, 2, 3))[:, None]
        may_join = np.all(self.kinds[..., None] != kinds, axis=1) | (strong & (not one_of_each))
        best = np.where(may_join, beams, -1).argmax(axis=1)
        joined = replace(self, kinds=np.c_[self.kinds, kinds[best]], angles=np.c_[self.angles, angles[best]])
        return joined, np.any(strong & may_join, axis=1)

    def improved(self, with_velocities: Mask) -> Self:
        """After one damped Gauss-Newton step in the angles, and in some windows the log velocities."""
        windows, count = self.angles.shape
        slopes = self._slopes()
        slopes[~with_velocities, ..., -2:] = 0
        unabsorbed = (slopes - self.waves @ (self.inverse @ slopes)).reshape(windows, -1, count + 2)
        adjoint = slopes.reshape(unabsorbed.shape).conj().swapaxes(1, 2)
        normal, gradient = (adjoint @ unabsorbed).real, (adjoint @ self.residual.reshape(windows, -1, 1)).real

        misfit = _energy(self.residual, (1, 2, 3)) + 1e-6 * _energy(self.spectra, (1, 2, 3)) + 1e-30
        damping = np.outer(misfit, [_ANGLE_DAMPING] * count + [_START_DAMPING] * 2)
        drift = np.c_[np.zeros_like(self.angles), np.log(self.velocities / self.start) * with_velocities[:, None]]
        covariance = np.linalg.inv(normal + damping[..., None] * np.eye(count + 2))
        step = (covariance @ (gradient - (damping * drift)[..., None]))[..., 0].clip(-_LONGEST_STEP, _LONGEST_STEP)

        least = _LEAST_ANGLES[self.kinds]
        resolution = 1 - np.diagonal(covariance, axis1=1, axis2=2) * damping
        return replace(
            self,
            angles=np.clip(self.angles + step[:, :-2], least, least + np.pi / 2),
            velocities=self.velocities * np.exp(step[:, -2:]),
            resolution=np.where(with_velocities[:, None], resolution[:, -2:], self.resolution),
        )

    @cached_property
    def speeds(self) -> Floats:
        return np.take_along_axis(self.velocities, self.kinds // 2, axis=1)

    @cached_property
    def shifts(self) -> Complexes:
        return _shifts(self.phases, np.cos(self.angles) / self.speeds)

    @cached_property
    def waves(self) -> Complexes:
        """What each wave records for unit amplitude: (window, frequency, level × r or z, wave)."""
        return _recorded(self.shifts, _motion(self.angles, self.kinds))

    @cached_property
    def inverse(self) -> Complexes:
        adjoint = self.waves.conj().swapaxes(2, 3)
        damping = _AMPLITUDE_DAMPING * self.phases.shape[-1] * np.eye(self.kinds.shape[1], dtype=np.float32)
        return np.linalg.inv(adjoint @ self.waves + damping) @ adjoint

    @cached_property
    def amplitudes(self) -> Complexes:
        return (self.inverse @ self.spectra.reshape(*self.waves.shape[:3], 1))[..., 0]

    @cached_property
    def residual(self) -> Complexes:
        return self.spectra - (self.waves @ self.amplitudes[..., None]).reshape(self.spectra.shape)

    def _slopes(self) -> Complexes:
        """How the modelled recordings change with each angle and log velocity, at fixed amplitudes."""
        arrivals = self.shifts * self.amplitudes[:, :, None]
        turning = _recorded(arrivals, _motion(self.angles + np.pi / 2, self.kinds))
        hastening = _recorded(arrivals * (1j * self.phases[..., None]), _motion(self.angles, self.kinds))
        by_angle = (np.sin(self.angles) / self.speeds).astype(np.float32)[:, None, None]
        by_velocity = (np.eye(2)[self.kinds // 2] * (np.cos(self.angles) / self.speeds)[..., None]).astype(np.complex64)
        return np.concatenate([turning + hastening * by_angle, hastening @ by_velocity[:, None]], axis=-1)


def _shifts(phases: Floats, slowness: Floats) -> Complexes:
    """exp(−iω distance slowness): (window, frequency, level, wave). Real sines are the faster by far."""
    angles = phases[..., None] * -slowness.astype(np.float32)[:, None, None]
    shifts = np.empty(angles.shape, np.complex64)
    shifts.real, shifts.imag = np.cos(angles), np.sin(angles)
    return shifts


def _motion(angles: Floats, kinds: Integers) -> Floats:
    """(..., r or z, wave). S moves a right angle on from its direction of travel."""
    turned = angles + kinds // 2 * np.pi / 2
    return np.stack([np.sin(turned), np.cos(turned)], axis=-2).astype(np.float32)


def _recorded(shifts: Complexes, motion: Floats) -> Complexes:
    windows, frequencies, levels, waves = shifts.shape
    return (shifts[..., None, :] * motion[:, None, None]).reshape(windows, frequencies, 2 * levels, waves)


def _energy(values: Complexes, axis: int | tuple[int, ...]) -> Floats:
    return np.square(np.abs(values)).sum(axis=axis, dtype=float)
