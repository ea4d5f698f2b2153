"""vspsep's own vector Radon inversion: each solve takes its variances from the envelopes of the one before.

docs/methods/cg-radon.md derives it. With d the data, L the waves' motions, W their variances and N the covariance
of all else, the likeliest amplitudes are m = W Lᴴ y, where (L W Lᴴ + N) y = d.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.vector_stack import VectorStack
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modes.cg_radon.covariance import Covariance, power, solve, to_frequency, to_time
from vspsep_cli.methods.modes.cg_radon.fans import fan_gains
from vspsep_cli.methods.modes.cg_radon.priors import Priors
from vspsep_cli.methods.modes.cg_radon.recording import Recording
from vspsep_cli.methods.modes.cg_radon.waves import Waves, spectral_shape
from vspsep_cli.methods.modes.cg_radon.windows import Fit, LevelWindow, TauP
from vspsep_cli.methods.modes.settings import RadonSettings

_REWEIGHTINGS = 5  # solves
_ITERATIONS = 10  # of conjugate gradients in each
_LARGEST_WINDOW = 2**30  # bytes
_CLEAR = 100.0  # how far above the noise's power a wave must be for its level's gain to be measured
_SILENCE = 1e-7  # of the peak power


def fit_window(recording: Recording, window: LevelWindow, settings: RadonSettings) -> Fit:
    if not recording.spectra[window.levels].any():
        silence = np.zeros((len(window.depths), 4, recording.band.samples), np.float32)
        return Fit(silence, silence.reshape(len(silence), 2, 2, -1), [])
    _require_room(window, recording)
    inversion = _Inversion(recording, window)
    return inversion.fit(inversion.amplitudes(settings), settings)


class _Inversion:
    """One window, scaled to a peak power of 1."""

    def __init__(self, recording: Recording, window: LevelWindow) -> None:
        spectra = recording.spectra[window.levels].astype(complex)
        self.band, self.window = recording.band, window
        self.scale = float(np.sqrt(power(spectra).mean(axis=(0, 1)).max()))
        self.data = (spectra / self.scale).astype(np.complex64, order="C")
        self.noise = (recording.noise[window.levels] / np.float64(self.scale**2)).astype(np.float32)
        self.waves = Waves.of(window, recording)
        self.stack = VectorStack(self.waves.delays, float(self.band.frequencies[1]), self.waves.motions)
        self.system = Covariance(self.stack, spectral_shape(recording), self.noise)
        self.priors = Priors(recording, self.waves, self.data, self.noise)

    def amplitudes(self, settings: RadonSettings) -> Complexes:
        """m, as (part, wave, τ)."""
        system, iterations = self.system, settings.iterations or _ITERATIONS

        # Variances that do not change with time make the preconditioner exact, so this solve needs no iteration.
        system.assume(self.priors.uniform())
        solution = system.precondition(self.data, np.empty_like(self.data))
        amplitudes, misfit = system.amplitudes(solution), None

        for _ in range(settings.reweightings or _REWEIGHTINGS):
            prior = self.priors.learnt(amplitudes, self._modelled(to_frequency(amplitudes)), misfit)
            system.assume(prior)
            solution, remainder = solve(system, self.data, solution, iterations, settings.tolerance)
            unconverged = system.mean_amplitudes(remainder) * self.priors.above_noise(prior.waves)
            amplitudes, misfit = system.amplitudes(solution) + unconverged, system.misfit(solution)
        return amplitudes

    def fit(self, amplitudes: Complexes, settings: RadonSettings) -> Fit:
        """The traces and panels that these amplitudes make."""
        waves, spectra = self.waves, to_frequency(amplitudes)
        of_kind = (waves.kind == np.arange(4)[:, None])[..., None]
        gains = waves.gains * fan_gains(settings, waves.slowness, waves.velocity)[:, None]

        # The stack has two components, so it can sum one mode's downgoing and upgoing amplitudes in one pass.
        readers = [np.array([pair * gains, np.zeros_like(pair * gains)], np.complex64) for pair in np.split(of_kind, 2)]
        scalars = to_time(np.hstack([self._modelled(spectra, reader) for reader in readers]))
        vectors = to_time(np.stack([self._modelled(spectra * kind) for kind in of_kind], axis=1))
        level_gains = self._level_gains(vectors)
        by_mode = (vectors * level_gains[:, :, None]).reshape(len(vectors), 2, 2, 2, -1)
        return Fit(
            waves=self._traces(to_frequency(scalars * level_gains)),
            motion=self._traces(to_frequency(by_mode.sum(axis=1))),
            panels=[self._panel(mode, spectra[0] * gains) for mode in range(len(self.window.velocities))],
        )

    def _panel(self, mode: int, spectra: Complexes) -> TauP:
        rows = np.flatnonzero((self.waves.kind // 2 == mode) & self.waves.travelling)
        rows = rows[np.argsort(self.waves.slowness[rows])]
        return TauP(self.waves.slowness[rows], self._traces(spectra[rows]), self.window.centre)

    def _level_gains(self, vectors: Complexes) -> Complexes:
        """(level, wave, time): the gain and phase with which each wave takes back the misfit along its own motion.

        Coupling and statics change a wave from level to level. Without this, that part of it would be lost.
        """
        misfit = to_time(self.data) - vectors.sum(axis=1)
        correlation = self.priors.smoothed(np.sum(vectors.conj() * misfit[:, None], axis=2))
        energy = self.priors.smoothed(power(vectors).sum(axis=(1, 2)))[:, None]
        return 1 + correlation / (energy + _CLEAR * self.noise.mean(axis=-1, keepdims=True) + _SILENCE)

    def _modelled(self, spectra: Complexes, motions: Complexes | None = None) -> Complexes:
        """L m."""
        return self.stack.forward(spectra, np.empty_like(self.data), motions)

    def _traces(self, spectra: Complexes) -> Floats:
        return self.band.inverse(spectra.astype(np.complex64)) * self.scale


def _require_room(window: LevelWindow, recording: Recording) -> None:
    levels, top = len(window.depths), recording.top_frequency
    waves = 5 * window.aperture(top) * top * sum(1 / velocity for velocity in window.velocities)
    if (size := 8 * recording.band.count * (4 * levels**2 + (levels + 30) * waves)) > _LARGEST_WINDOW:
        raise SettingsError(
            f"a window of {levels} levels over {np.ptp(window.depths):g} m, at up to {top:.0f} Hz, would need "
            f"{size / 2**30:.1f} GB; use `windowing=zones` or running, with a shorter `window=`"
        )
