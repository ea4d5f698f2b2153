"""The four plane waves and two velocities that best explain a window of levels (Leaney, 1990).

Amplitudes enter linearly and are solved for at each frequency. Angles and velocities are found around that, by
Gauss-Newton steps on what the amplitudes leave (variable projection). Many windows are fitted at once, along the
first axis of every array. Waves come in the order P down, P up, S down, S up.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask

_MODES = np.array([0, 0, 1, 1])  # P is 0 and S is 1
_LEAST_ANGLES = np.radians([0, 90, 0, 90])
_SCAN = _LEAST_ANGLES[:, None] + np.radians(np.arange(1.5, 90, 3))
_STEPS = (2, 2, 2, 4)  # after each wave joins
_LONGEST_STEP = 0.1  # radians, or a fraction of a velocity
_AMPLITUDE_DAMPING = 0.01  # two waves can look alike at low or aliased frequencies
_ANGLE_DAMPING = 0.3  # of the misfit, for a square radian; it holds still a wave that is not there
_START_DAMPING = 1.0  # of the misfit, for a squared log velocity: a velocity 10% off its start must explain 1% of it


@dataclass(frozen=True)
class Fit:
    """ψ of each wave in degrees, vp and vs, and the energy at one level of each wave and of what they leave.

    `resolution` is how far each velocity comes from the data (1) and not from its start (0).
    """

    angles: Floats
    velocities: Floats
    resolution: Floats
    energy: Floats
    misfit: float


def fit_waves(spectra: Complexes, distances: Floats, frequencies: Floats, start: Floats) -> list[Fit]:
    """From (window, frequency, level, r or z), the levels' depths below each window's middle, and its vp and vs.

    Waves join strongest first. A weak one would otherwise copy a strong one's slowness, and soak up the very error
    of polarisation that tells the velocity.
    """
    in_rock = start > 0
    phases = (2 * np.pi * frequencies[:, None] * distances[:, None]).astype(np.float32)
    start = np.where(in_rock, start, start[:, :1])
    angles = np.tile(_LEAST_ANGLES, (len(start), 1))
    trial = _Trial(spectra, phases, start, start, angles, np.zeros(angles.shape, bool))
    for steps in _STEPS[-2 * in_rock[0].sum() :]:
        trial = trial.with_strongest(in_rock[:, _MODES] & ~trial.present)
        for _ in range(steps):
            trial, resolution = trial.improved()
    energy, misfit = _energy(trial.amplitudes, 1), _energy(trial.residual, (1, 2, 3)) / distances.shape[1]
    return list(map(Fit, np.degrees(trial.angles), trial.velocities * in_rock, resolution, energy, misfit))


@dataclass(frozen=True)
class _Trial:
    """Angles (radians) and velocities on trial, for the waves that are `present`. `phases` is ω × distance."""

    spectra: Complexes
    phases: Floats
    start: Floats
    velocities: Floats
    angles: Floats
    present: Mask

    def with_strongest(self, candidates: Mask) -> Self:
        """One wave more: the candidate and angle whose beam finds most in the residual."""
        angles, modes = _SCAN.ravel(), np.repeat(_MODES, _SCAN.shape[1])
        stacks = self.residual.swapaxes(2, 3) @ _shifts(self.phases, -np.cos(angles) / self.velocities[:, modes])
        beams = _energy(np.sum(stacks * _motion(angles, modes), axis=2), 1)
        best = np.where(np.repeat(candidates, _SCAN.shape[1], axis=1), beams, -1).argmax(axis=1)[:, None]
        joins = best // _SCAN.shape[1] == np.arange(4)
        return replace(self, angles=np.where(joins, angles[best], self.angles), present=self.present | joins)

    def improved(self) -> tuple[Self, Floats]:
        """One damped Gauss-Newton step in the four angles and two log velocities, and the velocities' resolution."""
        count = len(self.spectra)
        slopes = self._slopes()
        unabsorbed = (slopes - self.waves @ (self.inverse @ slopes)).reshape(count, -1, 6)
        adjoint = slopes.reshape(count, -1, 6).conj().swapaxes(1, 2)
        normal, gradient = (adjoint @ unabsorbed).real, (adjoint @ self.residual.reshape(count, -1, 1)).real

        misfit = _energy(self.residual, (1, 2, 3)) + 1e-6 * _energy(self.spectra, (1, 2, 3)) + 1e-30
        damping = np.outer(misfit, [_ANGLE_DAMPING] * 4 + [_START_DAMPING] * 2)
        drift = np.pad(np.log(self.velocities / self.start), ((0, 0), (4, 0)))
        covariance = np.linalg.inv(normal + damping[..., None] * np.eye(6))
        step = (covariance @ (gradient - (damping * drift)[..., None]))[..., 0].clip(-_LONGEST_STEP, _LONGEST_STEP)

        angles = np.clip(self.angles + step[:, :4], _LEAST_ANGLES, _LEAST_ANGLES + np.pi / 2)
        resolution = 1 - np.diagonal(covariance, axis1=1, axis2=2) * damping
        return replace(self, angles=angles, velocities=self.velocities * np.exp(step[:, 4:])), resolution[:, 4:]

    @cached_property
    def shifts(self) -> Complexes:
        slowness = np.cos(self.angles) / self.velocities[:, _MODES]
        return _shifts(self.phases, slowness) * self.present[:, None, None]

    @cached_property
    def waves(self) -> Complexes:
        """What each wave records for unit amplitude: (window, frequency, level × r or z, wave)."""
        return _recorded(self.shifts, self.angles)

    @cached_property
    def inverse(self) -> Complexes:
        adjoint = self.waves.conj().swapaxes(2, 3)
        damping = _AMPLITUDE_DAMPING * self.phases.shape[-1] * np.eye(4, dtype=np.float32)
        return np.linalg.inv(adjoint @ self.waves + damping) @ adjoint

    @cached_property
    def amplitudes(self) -> Complexes:
        return (self.inverse @ self.spectra.reshape(*self.waves.shape[:3], 1))[..., 0]

    @cached_property
    def residual(self) -> Complexes:
        return self.spectra - (self.waves @ self.amplitudes[..., None]).reshape(self.spectra.shape)

    def _slopes(self) -> Complexes:
        """How the modelled recordings change with each of the six parameters, at fixed amplitudes."""
        arrivals = self.shifts * self.amplitudes[:, :, None]
        turning = _recorded(arrivals, self.angles + np.pi / 2)
        delaying = _recorded(arrivals * (1j * self.phases[..., None]), self.angles)
        sine, cosine = (
            (part(self.angles) / self.velocities[:, _MODES]).astype(np.float32)[:, None, None]
            for part in (np.sin, np.cos)
        )
        by_velocity = delaying * cosine
        return np.concatenate([turning + delaying * sine, by_velocity[..., ::2] + by_velocity[..., 1::2]], axis=-1)


def _shifts(phases: Floats, slowness: Floats) -> Complexes:
    """exp(−iω distance slowness): (window, frequency, level, wave). Real sines are the faster by far."""
    turns = phases[..., None] * -slowness.astype(np.float32)[:, None, None]
    shifts = np.empty(turns.shape, np.complex64)
    shifts.real, shifts.imag = np.cos(turns), np.sin(turns)
    return shifts


def _motion(angles: Floats, modes: Integers) -> Floats:
    """(..., r or z, wave). S moves a right angle on from its direction of travel."""
    turned = angles + modes * np.pi / 2
    return np.stack([np.sin(turned), np.cos(turned)], axis=-2).astype(np.float32)


def _recorded(shifts: Complexes, angles: Floats) -> Complexes:
    return (shifts[..., None, :] * _motion(angles, _MODES)[:, None, None]).reshape(*shifts.shape[:2], -1, 4)


def _energy(values: Complexes, axis: int | tuple[int, ...]) -> Floats:
    return np.square(np.abs(values)).sum(axis=axis, dtype=float)
