"""The score to be expected of a separation that cannot judge itself, from a second opinion.

The stationary fit gives that at a few frequencies and levels. The distance between the two is within about 3 dB of the
true error on modelled surveys, clean or noisy. Hum, spikes and ringing fool both alike, and are measured apart.
"""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import major_breaks
from vspsep_cli.methods.modes.layered.earths import earth_between
from vspsep_cli.methods.modes.layered.fields import Fields, Signal
from vspsep_cli.methods.modes.layered.stationary import QUICK_FREQUENCIES, StationaryFit
from vspsep_cli.methods.modes.layered.waves import Receivers
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.scores import by_output, decibels, energy, note_scores
from vspsep_cli.signal.spacing import usual_spacing
from vspsep_cli.signal.tiling import overlapping_runs

_LEVELS = 12  # in a window
_FEWEST_LEVELS = 3  # in rock, under which there is no second opinion
_WINDOWS = 4  # at most, spread along the well
_SPACING = 0.18  # P wavelengths; closer levels are thinned, so that a window can resolve slowness
_NEIGHBOURS = 5  # levels, whose median energy is the usual one
_OUTLYING = 3.0  # times the usual energy, beyond which a level's is a fault
_FAULT_PASSED = 0.5  # of a fault's energy reaches each output


def judge(
    outputs: Mapping[str, Floats],
    motion: Motion,
    recording: Recording,
    velocities: VelocityModel,
    *,
    method: str,
    judged: Collection[str],
) -> None:
    """Note the score of each of `outputs` (level, time) that is `judged`."""
    names = [name for name in outputs if name in judged]
    if not names:
        return
    few, sampled = recording.signal.sampled(QUICK_FREQUENCIES)
    breaks, windows = major_breaks(motion.depths, velocities), list(_windows(motion, velocities, few))
    opinions = []
    for levels in windows:
        receivers = motion.receivers[levels]
        data, noise = recording.spectra[levels, :, sampled], recording.noise[levels, :, sampled]
        opinions.append(_opinion(data, noise, earth_between(velocities, receivers.depths, breaks), receivers, few))
    faults = _FAULT_PASSED * _outlying_energy(motion.samples)

    def expected(name: str) -> float:
        score = decibels(energy(outputs[name]), recording.noise_energy_in(outputs[name]) + faults)
        if not windows:
            return score
        theirs = by_output(np.concatenate(opinions))[name]
        ours = recording.spectra_of(outputs[name][np.concatenate(windows)])[:, sampled]
        return min(score, decibels(energy(theirs), energy(ours - theirs)))

    note_scores({name: expected(name) for name in names}, judged, method, "`vspsep separate` for the same output")


def _windows(motion: Motion, velocities: VelocityModel, signal: Signal) -> Iterator[Integers]:
    in_rock = np.flatnonzero(velocities.vs_at(motion.depths) > 0)
    if len(in_rock) < _FEWEST_LEVELS:
        return
    wavelength = velocities.vp_at(motion.depths[in_rock]).mean() / signal.mean_frequency
    stride = round(_SPACING * wavelength / usual_spacing(motion.measured_depths))
    levels = in_rock[:: max(min(stride, len(in_rock) // _LEVELS), 1)]
    runs = overlapping_runs(len(levels), _LEVELS, 0)
    for index in np.unique(np.linspace(0, len(runs) - 1, _WINDOWS).round().astype(int)):
        yield levels[runs[index]]


def _opinion(data: Complexes, noise: Floats, earth: VelocityModel, receivers: Receivers, signal: Signal) -> Complexes:
    """(level, kind, frequency): the amplitudes that the stationary fit finds."""
    scale = float(np.abs(data).mean(axis=(0, 1)).max())
    if not scale:
        return np.zeros((len(data), 4, data.shape[-1]), np.complex64)
    fields = Fields.of(earth, receivers, signal)
    amplitudes = StationaryFit.of(fields, data / scale, noise / scale / scale).amplitudes.T
    parts = np.stack([amplitudes, np.zeros_like(amplitudes)])
    return scale * fields.by_kind(parts, np.ones(fields.motions.shape[:3]))[:, :, 2]


def _outlying_energy(samples: Floats) -> float:
    by_level = np.square(samples, dtype=float).sum(axis=(1, 2))
    return float(np.maximum(by_level - _OUTLYING * median_filter(by_level, _NEIGHBOURS, mode="nearest"), 0).sum())
