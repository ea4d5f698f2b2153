"""The vector Radon inversion with weights from the panels' own envelopes, learnt again after each solve."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.vector_stack import VectorStack
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modes.cg_radon.covariance import Covariance, Prior, solve, to_frequency, to_time
from vspsep_cli.methods.modes.cg_radon.recording import Recording
from vspsep_cli.methods.modes.cg_radon.settings import Fans, Settings
from vspsep_cli.methods.modes.cg_radon.waves import Waves, spectral_shape
from vspsep_cli.methods.modes.cg_radon.windows import Fit, TauP, Window

ITERATIONS = 10
_LARGEST_WINDOW = 2**30  # bytes
_STABILISER = 2e-5  # of the peak power
_SMOOTHING = 0.4  # periods; the standard deviation over which variances are shared
_SPARSITY = 0.85  # the power of the envelope's energy that makes a variance
_WEAKEST = 1e-7  # of the largest variance
_THRESHOLD = 2.0  # variances under this many times the noise's in the panel are shrunk
_FIRST_UPGOING = 0.5  # of the variance of a downgoing wave
_FIRST_ACROSS, _ACROSS = 0.05**2, (0.005**2, 0.3**2)
_FIRST_STRAY, _LEAST_STRAY = 0.05**2, 0.005**2  # of the data's own envelope
_FIRST_DAMPING = 0.01  # of the peak power
# An estimate is always smaller than the spread that it was drawn from, the more so the less the data hold it.
_ACROSS_GROWTH, _STRAY_GROWTH = 10.0, 4.0
_CLEAR = 100.0  # how far above the noise's power a wave must be for its level's gain to be measured


def fit_window(recording: Recording, window: Window, settings: Settings) -> Fit:
    if not recording.spectra[window.levels].any():
        silence = np.zeros((len(window.depths), 4, recording.band.samples), np.float32)
        return Fit(silence, silence[:, :2], [])
    inversion = _Inversion(recording, window)
    return inversion.fit(inversion.amplitudes(settings), settings.fans)


class _Inversion:
    """One window, scaled to a peak power of 1."""

    def __init__(self, recording: Recording, window: Window) -> None:
        self.band, self.window = recording.band, window
        _require_room(window, recording)
        self.waves = Waves.of(window, recording)
        self.stack = VectorStack(self.waves.delays, float(self.band.frequencies[1]), self.waves.motions)
        self.sharing = self.waves.sharing()
        self.shape = spectral_shape(recording)
        self.width = _SMOOTHING * self.band.frequencies[-1] / recording.mean_frequency

        spectra = recording.spectra[window.levels].astype(complex)
        self.scale = float(np.sqrt(_power(spectra).mean(axis=(0, 1)).max()))
        self.data = (spectra / self.scale).astype(np.complex64, order="C")
        self.noise = (recording.noise[window.levels] / np.float64(self.scale**2)).astype(np.float32)
        gain = float(np.square(self.shape).mean())
        self.envelope = self._smoothed(_power(to_time(self.data)).mean(axis=1, keepdims=True)) / gain
        self.panel_noise = float(self.noise.mean()) / (len(window.depths) * gain)

    def amplitudes(self, settings: Settings) -> Complexes:
        """(part, wave, τ)."""
        system = Covariance(self.stack, self.shape, self.noise + _STABILISER)
        even = np.where(self.waves.upward, _FIRST_UPGOING, 1)[:, None] / len(self.waves.kind)
        damping = np.full_like(self.envelope, _FIRST_DAMPING)
        system.assume(Prior(np.tile(even.astype(np.float32), self.band.count), _FIRST_ACROSS, damping))
        solution = system.precondition(self.data, np.empty_like(self.data))
        amplitudes = system.amplitudes(solution, 0 * solution, np.zeros(1, np.float32))

        across, stray = _FIRST_ACROSS, _FIRST_STRAY * self.envelope
        for _ in range(settings.reweightings):
            variances = self._variances(amplitudes)
            system.assume(Prior(variances, across, stray))
            iterations = settings.iterations or ITERATIONS
            solution, remainder = solve(system, self.data, solution, iterations, settings.tolerance)
            amplitudes = system.amplitudes(solution, remainder, self._above_noise(variances))

            along, aside = _power(amplitudes).sum(axis=(1, 2), dtype=float)
            across = float(np.clip(_ACROSS_GROWTH * aside / (along + _WEAKEST), *_ACROSS))
            strayed = self._smoothed(_power(system.strays(solution)).mean(axis=1, keepdims=True))
            stray = _STRAY_GROWTH * strayed + _LEAST_STRAY * self.envelope
        return amplitudes

    def fit(self, amplitudes: Complexes, fans: Fans) -> Fit:
        waves, spectra = self.waves, to_frequency(amplitudes)
        kinds = (waves.kind == np.arange(4)[:, None])[..., None]
        gains = waves.gains * fans.gains(waves.slowness, waves.velocity)[:, None]
        readers = [np.array([pair * gains, np.zeros_like(pair * gains)], np.complex64) for pair in np.split(kinds, 2)]
        scalars = to_time(np.hstack([self._spread(spectra, reader) for reader in readers]))
        vectors = to_time(np.stack([self._spread(spectra * kind) for kind in kinds], axis=1))
        corrections = self._level_gains(vectors)

        def traces(spectra: Complexes) -> Floats:
            return self.band.inverse(spectra.astype(np.complex64)) * self.scale

        panels = []
        for mode in range(len(self.window.velocities)):
            rows = np.flatnonzero((waves.kind // 2 == mode) & waves.travelling)
            rows = rows[np.argsort(waves.slowness[rows])]
            panels.append(TauP(waves.slowness[rows], traces(spectra[0, rows] * gains[rows]), self.window.centre))
        motion = np.sum(vectors * corrections[:, :, None], axis=1)
        return Fit(traces(to_frequency(scalars * corrections)), traces(to_frequency(motion)), panels)

    def _variances(self, amplitudes: Complexes) -> Floats:
        """From the panels' smoothed energy, scaled so that the prior expects as much motion as they explain."""
        energy = self.sharing @ self._smoothed(_power(amplitudes[0]))
        variances = (energy / (energy.max() + np.finfo(np.float32).tiny)) ** _SPARSITY + _WEAKEST
        explained = float(_power(self._spread(to_frequency(amplitudes))).sum()) + _STABILISER
        variances *= explained / (len(self.data) * np.square(self.shape).mean() * variances.sum())
        return variances * self._above_noise(variances)

    def _above_noise(self, variances: Floats) -> Floats:
        return variances / (variances + _THRESHOLD * self.panel_noise)

    def _level_gains(self, vectors: Complexes) -> Complexes:
        """(level, wave, time): the gain and phase with which each wave takes back what strayed along its own motion.

        Coupling and statics change a wave from level to level. Without this, that part of it would be lost.
        """
        left = to_time(self.data) - vectors.sum(axis=1)
        match = self._smoothed(np.sum(vectors.conj() * left[:, None], axis=2))
        energy = self._smoothed(_power(vectors).sum(axis=(1, 2)))[:, None]
        return 1 + match / (energy + _CLEAR * self.noise.mean(axis=-1, keepdims=True) + _WEAKEST)

    def _spread(self, spectra: Complexes, motions: Complexes | None = None) -> Complexes:
        return self.stack.forward(spectra, np.empty_like(self.data), motions)

    def _smoothed(self, values: np.ndarray) -> np.ndarray:
        return gaussian_filter1d(values, self.width, mode="wrap", truncate=3)


def _power(values: Complexes) -> Floats:
    return np.square(values.real) + np.square(values.imag)


def _require_room(window: Window, recording: Recording) -> None:
    levels, top = len(window.depths), recording.top_frequency
    waves = 5 * window.aperture(top) * top * sum(1 / velocity for velocity in window.velocities)
    if (size := 8 * recording.band.count * (4 * levels**2 + (levels + 30) * waves)) > _LARGEST_WINDOW:
        raise SettingsError(
            f"a window of {levels} levels over {np.ptp(window.depths):g} m, at up to {top:.0f} Hz, would need "
            f"{size / 2**30:.1f} GB; use `windowing=zones` or running, with a shorter `window=`"
        )
