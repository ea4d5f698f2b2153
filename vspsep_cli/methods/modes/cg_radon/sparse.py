"""vspsep's own vector Radon inversion: each solve takes its variances from the envelopes of the one before.

docs/methods/cg-radon.md derives it. With d the data, L the waves' motions, W their variances and N the covariance
of all else, the likeliest amplitudes are m = W Lᴴ y, where (L W Lᴴ + N) y = d.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modes.cg_radon.basis import Basis
from vspsep_cli.methods.modes.cg_radon.covariance import Covariance, power, solve, to_frequency, to_time
from vspsep_cli.methods.modes.cg_radon.layered_basis import LayeredBasis
from vspsep_cli.methods.modes.cg_radon.priors import Priors
from vspsep_cli.methods.modes.cg_radon.uniform_basis import UniformBasis
from vspsep_cli.methods.modes.cg_radon.windows import Fit, LevelWindow, TauP
from vspsep_cli.methods.modes.layered.fields import Signal
from vspsep_cli.methods.modes.layered.refinement import likeliest, refine
from vspsep_cli.methods.modes.layered.waves import slowness_step
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.settings import RadonSettings

# Solves, and iterations of conjugate gradients in each. Layers get fewer, which halves their time and costs 1 to 4 dB.
_UNIFORM_EFFORT, _LAYERED_EFFORT = (5, 10), (4, 5)
_LARGEST_WINDOW = 2**30  # bytes
_CLEAR = 100.0  # how far above the noise's power a wave must be for its level's gain to be measured
_CUT_OFF = 4.0  # periods at the record's end, where a wave that it cuts off leaves misfit
_SILENCE = 1e-7  # of the peak power


def fit_window(recording: Recording, window: LevelWindow, settings: RadonSettings) -> Fit:
    spectra = recording.spectra[window.levels].astype(complex)
    if not spectra.any():
        silence = np.zeros((len(spectra), 4, recording.band.samples), np.float32)
        return Fit(silence, silence.reshape(len(silence), 2, 2, -1), [], np.zeros((len(silence), 3), np.float32))
    _require_room(window, recording.signal)
    scale = float(np.sqrt(power(spectra).mean(axis=(0, 1)).max()))  # to a peak power of 1
    data = (spectra / scale).astype(np.complex64, order="C")
    noise = (recording.noise[window.levels] / np.float64(scale**2)).astype(np.float32)

    basis: Basis
    signal, levels, change = recording.signal, np.ones((len(data), 1, 1), np.complex64), 0.0
    if window.earths:
        given = likeliest(window.earths, window.receivers, signal, data, noise)
        refined = refine(given, data, noise, settings.refinements)
        basis, (solves, iterations) = LayeredBasis(refined.fields), _LAYERED_EFFORT
        levels, change = refined.level_responses(signal.frequencies), refined.change
    else:
        basis, (solves, iterations) = UniformBasis.of(window, signal), _UNIFORM_EFFORT

    inversion = _Inversion(basis, signal, data / levels, noise)
    solves, iterations = settings.reweightings or solves, settings.iterations or iterations
    amplitudes, misfit = inversion.solved(solves, iterations, settings.tolerance)
    parts = inversion.with_misfit(basis.by_kind(amplitudes, settings)) * levels[:, None]

    def traces(spectra: Complexes) -> Floats:
        return recording.band.inverse(spectra.astype(np.complex64)) * scale

    recorded = recording.band.count * recording.band.samples // recording.band.length  # the rest was predicted
    uncut = max(recorded - round(_CUT_OFF * signal.frequencies[-1] / signal.mean_frequency), 0)
    scattered = change * power(data).sum(axis=(1, 2))
    unexplained = np.column_stack([misfit[:, :recorded].sum(axis=1), scattered, misfit[:, :uncut].sum(axis=1)])
    return Fit(
        waves=traces(parts[:, :, 2]),
        motion=traces(parts[:, :2, :2] + parts[:, 2:, :2]),
        panels=[
            TauP(slownesses, traces(panel), depth) for slownesses, panel, depth in basis.panels(amplitudes, settings)
        ],
        unexplained=unexplained * (2 * scale**2 / recording.band.length),
    )


class _Inversion:
    """Of one window's spectra (level, r or z, frequency), given the power of their `noise`."""

    def __init__(self, basis: Basis, signal: Signal, data: Complexes, noise: Floats) -> None:
        self.stack, self.shape, self.data, self.noise = basis.stack, signal.shape, data, noise
        self.priors = Priors(signal, basis, data, noise)

    def solved(self, solves: int, iterations: int, tolerance: float) -> tuple[Complexes, Floats]:
        """The spectra of m, as (part, wave, frequency), and the misfit's power, as (level, time)."""
        system = Covariance(self.stack, self.shape, self.noise)

        # Variances that do not change with time make the preconditioner exact, so this solve needs no iteration.
        system.assume(self.priors.uniform())
        solution = system.precondition(self.data, np.empty_like(self.data))
        amplitudes, misfit = system.amplitudes(solution), None

        for _ in range(solves):
            explained = self.stack.forward(to_frequency(amplitudes), np.empty_like(self.data))
            system.assume(prior := self.priors.learnt(amplitudes, explained, misfit))
            solution, remainder = solve(system, self.data, solution, iterations, tolerance)
            unconverged = system.mean_amplitudes(remainder) * self.priors.above_noise(prior.waves)
            amplitudes, misfit = system.amplitudes(solution) + unconverged, system.misfit(solution)
        return to_frequency(amplitudes), power(to_time(self.shape * to_frequency(system.misfit(solution)))).sum(axis=1)

    def with_misfit(self, by_kind: Complexes) -> Complexes:
        """Each kind of wave, after it has taken back the misfit along its own motion, by a gain and phase in time.

        Coupling and statics change a wave from level to level. Without this, that part of it would be lost.
        """
        parts = to_time(by_kind)
        vectors = parts[:, :, :2]
        misfit = to_time(self.data) - vectors.sum(axis=1)
        correlation = self.priors.smoothed(np.sum(vectors.conj() * misfit[:, None], axis=2))
        energy = self.priors.smoothed(power(vectors).sum(axis=(1, 2)))[:, None]
        gains = 1 + correlation / (energy + _CLEAR * self.noise.mean(axis=-1, keepdims=True) + _SILENCE)
        return to_frequency(parts * gains[:, :, None])


def _require_room(window: LevelWindow, signal: Signal) -> None:
    """At each frequency there is the preconditioner, and for each wave its panels and its terms at each level."""
    levels, step = len(window.receivers), slowness_step(window.receivers, window.vp, signal.top_frequency)
    waves = 4 * sum(1 / velocity for velocity in window.velocities) / step
    terms = 6 if window.earths else 1
    if (size := 8 * len(signal.shape) * (4 * levels**2 + (terms * levels + 30) * waves)) > _LARGEST_WINDOW:
        raise SettingsError(
            f"a window of {levels} levels over {window.receivers.aperture(0):g} m, at up to "
            f"{signal.top_frequency:.0f} Hz, would need {size / 2**30:.1f} GB; "
            "use `windowing=zones` or running, with a shorter `window=`"
        )
