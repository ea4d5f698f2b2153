"""The inversion as Jovanovic (2004) published it: one run of conjugate gradients under relaxing semblance weights.

Numbers in brackets are the thesis's equations.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.core.slant_stack import SlantStack
from vspsep_cli.methods.modes.cg_radon.fans import fan_gains
from vspsep_cli.methods.modes.cg_radon.windows import Fit, LevelWindow, TauP
from vspsep_cli.methods.modes.polarisation import p_polarisation, s_polarisation
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.signal.band import Band

_ITERATIONS = 20  # the most that the thesis uses
_RELAXATION = 0.7  # its φ
_MARGIN = 1.1  # of 1 / velocity, against truncating the steepest waves
_EDGE_WEIGHT = 0.7  # of a window's end levels
_QUIET = 1e-6  # of the largest energy, under which semblance means nothing
_TINY = 1e-30  # against division by zero


def fit_window(recording: Recording, window: LevelWindow, settings: RadonSettings) -> Fit:
    radon = _VectorRadon(recording, window)
    scale = amplitude_scale(recording.samples[window.levels])
    weights = radon.padded(recording.mute[window.levels] * _tapers(window, recording))
    residual = weights * radon.padded(recording.samples[window.levels] / scale)  # (3-26)
    noise = np.sum(np.square(weights).sum(axis=(1, 2)) * recording.noise_variance[window.levels]) * 2 / scale**2
    least_gain = settings.tolerance * _energy(residual)

    panels, direction = np.zeros((2, 2, len(radon.slownesses), radon.samples), np.float32)
    change = np.zeros_like(residual)
    for iteration in range(settings.iterations or _ITERATIONS):
        if _energy(residual) <= noise:
            break
        stacks = radon.decomposed(weights * residual)
        masks = _masks(*radon.semblance(stacks, weights * residual), settings.relaxation or _RELAXATION, iteration)
        gradient = np.square(masks) * radon.rho_filtered(stacks)  # (3-39)
        gradient_change = weights * radon.motion(gradient)  # (3-34)
        # (3-40) in the form that keeps steps conjugate while the masks move; the ratio of gradients stalls then.
        beta = -float(np.vdot(gradient_change, change)) / (_energy(change) + _TINY)
        direction, change = gradient + beta * direction, gradient_change + beta * change  # (3-41)
        step = float(np.vdot(residual, change)) / (_energy(change) + _TINY)  # the exact minimum of (3-38)
        panels += step * direction
        residual -= step * change
        if step**2 * _energy(change) <= least_gain:  # (3-42)
            break
    return radon.fit(panels * scale, settings)


class _VectorRadon:
    """L = T A (3-19), between panels (mode, slowness, τ) and motion (level, component, time), padded at both ends."""

    def __init__(self, recording: Recording, window: LevelWindow) -> None:
        self.window, interval, top = window, recording.band.interval, recording.signal.top_frequency
        largest = _MARGIN / window.velocities[-1]
        count = int(np.ceil(largest * 2 * window.receivers.aperture(window.vp / top) * top))  # (3-9)
        self.slownesses = (np.arange(-count, count) + 0.5) * largest / count
        reach = int(np.ceil(largest * np.ptp(window.receivers.depths) / 2 / interval))
        self.record = slice(reach, reach + recording.band.samples)
        self.samples = recording.band.samples + 2 * reach
        self.period = max(round(1 / (recording.signal.mean_frequency * interval)), 1)
        self.slant = SlantStack(
            window.receivers.depths - window.receivers.centre, self.slownesses, interval, self.samples
        )

        self.band = Band.whole(self.samples, interval, padding=self.period * interval)
        frequencies = self.band.frequencies
        self.rho = (frequencies * np.clip(3 - frequencies / top, 0, 1) / top).astype(np.float32)  # (3-14), tapered

        p = p_polarisation(self.slownesses, window.vp) * (np.abs(self.slownesses) <= _MARGIN / window.vp)
        self.polarisation = np.stack([p, s_polarisation(self.slownesses, window.vs)]).T.astype(np.float32)  # (3-21)
        self.inverse = np.linalg.pinv(self.polarisation)  # (3-30), and still right where only one mode travels

    def padded(self, traces: Floats) -> Floats:
        return np.pad(traces.astype(np.float32), ((0, 0), (0, 0), (self.record.start, self.samples - self.record.stop)))

    def motion(self, panels: Floats) -> Floats:
        components = self.polarisation @ panels.swapaxes(0, 1)
        return np.stack([self.slant.forward(components[:, index]) for index in range(2)], axis=1)

    def decomposed(self, motion: Floats) -> Floats:
        """A⁻¹ Tᵀ (3-29)."""
        stacks = np.stack([self.slant.stack(motion[:, index]) for index in range(2)], axis=1)
        return (self.inverse @ stacks).swapaxes(0, 1)

    def rho_filtered(self, panels: Floats) -> Floats:
        return self.band.inverse(self.band.forward(panels) * self.rho)

    def semblance(self, stacks: Floats, motion: Floats) -> tuple[Floats, Floats]:
        """Each mode's semblance (3-13) over a running period, and its numerator."""
        coherent = uniform_filter1d(np.square(stacks), self.period)
        total = len(motion) * uniform_filter1d(self.slant.stack(np.square(motion).sum(axis=1)), self.period)
        return np.clip(coherent / (np.abs(total) + _QUIET * total.max() + _TINY), 0, 1), coherent

    def fit(self, panels: Floats, settings: RadonSettings) -> Fit:
        waves = np.zeros((len(self.window.receivers.depths), 4, self.samples), np.float32)
        kept = []
        for mode, velocity in enumerate(self.window.velocities):
            panel = panels[mode] * fan_gains(settings, self.slownesses, velocity).astype(np.float32)[:, None]
            for upward, sign in enumerate((1, -1)):
                waves[:, 2 * mode + upward] = self.slant.forward(panel * (sign * self.slownesses > 0)[:, None])
            rows = self.polarisation[..., mode].any(axis=1)
            kept.append(TauP(self.slownesses[rows], panel[rows, self.record], self.window.receivers.centre))
        motion = np.stack([self.motion(panels * (sign * self.slownesses > 0)[:, None]) for sign in (1, -1)], axis=1)
        return Fit(waves[..., self.record], motion[..., self.record], kept, np.zeros((len(waves), 3)))


def _tapers(window: LevelWindow, recording: Recording) -> Floats:
    """Across the levels, and over the first and last period (3.5.1)."""
    times = np.arange(recording.band.samples) + 0.5
    ends = np.minimum(times, times[::-1]) * recording.band.interval * recording.signal.mean_frequency
    return (_EDGE_WEIGHT + (1 - _EDGE_WEIGHT) * window.taper)[:, None, None] * np.minimum(ends, 1)


def _masks(semblance: Floats, coherent: Floats, relaxation: float, iteration: int) -> Floats:
    """M (3-31): a ramp that lets in less coherent waves at each iteration; where both modes pass, the stronger."""
    high = float(semblance.max()) * relaxation ** (iteration + 1) + _TINY  # (3-33)
    low = relaxation * high  # (3-32)
    ramp = np.clip((semblance - low) / (high - low), 0, 1)
    return ramp * ((coherent >= coherent[::-1]) | (ramp[::-1] == 0))


def _energy(values: Floats) -> float:
    return float(np.vdot(values, values))
