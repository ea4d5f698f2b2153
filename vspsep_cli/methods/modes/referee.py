"""The score to be expected of a separation that cannot judge itself, from a second opinion.

The stationary fit gives that at a few frequencies and levels. The distance between the two is within about 3 dB of the
true error on modelled surveys, clean or noisy. Hum, spikes and ringing fool both alike, and are measured apart.
So would tube waves, which are therefore kept from the second opinion.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import major_breaks
from vspsep_cli.methods.modes.layered.earths import earth_between
from vspsep_cli.methods.modes.layered.fields import Fields, Signal
from vspsep_cli.methods.modes.layered.stationary import QUICK_FREQUENCIES, StationaryFit
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.scores import by_output, decibels, energy, note_scores, without
from vspsep_cli.methods.modes.tube_waves import tube_waves_in
from vspsep_cli.signal.spacing import usual_spacing
from vspsep_cli.signal.tiling import overlapping_runs

_LEVELS = 12  # in a window
_FEWEST_LEVELS = 3  # in rock, under which there is no second opinion
_WINDOWS = 4  # at most, spread along the well
_SPACING = 0.18  # P wavelengths; closer levels are thinned, so that a window can resolve slowness
_NEIGHBOURS = 9  # levels, whose median energy is the usual one
_OUTLYING = 2.5  # times the usual energy, beyond which a level's is a fault
_FAULT_PASSED = 0.5  # of a fault's energy reaches each output


@dataclass(frozen=True)
class Opinion:
    """The stationary fit of some levels at a few frequencies, to data that were divided by `scale`."""

    fields: Fields
    fit: StationaryFit
    scale: float

    @classmethod
    def of(
        cls, motion: Motion, recording: Recording, levels: Integers, earth: VelocityModel, tube: Floats | None = None
    ) -> Self:
        """Without the `tube` waves (level, time), which are on z."""
        few, sampled = recording.signal.sampled(QUICK_FREQUENCIES)
        data, noise = recording.spectra[levels, :, sampled], recording.noise[levels, :, sampled]
        if tube is not None:
            data[:, 1] -= recording.spectra_of(tube[levels])[:, sampled]
        scale = float(np.abs(data).mean(axis=(0, 1)).max()) or 1.0
        fields = Fields.of(earth, motion.receivers[levels], few)
        return cls(fields, StationaryFit.of(fields, data / scale, noise / scale / scale), scale)

    @staticmethod
    def frequencies(recording: Recording) -> slice:
        """Which of the recording's it is given at."""
        return recording.signal.sampled(QUICK_FREQUENCIES)[1]

    @property
    def cost(self) -> float:
        """For each datum."""
        return self.fit.cost / self.fit.data.size

    @property
    def waves(self) -> Complexes:
        """(level, kind, frequency)."""
        amplitudes = self.fit.amplitudes.T
        parts = np.stack([amplitudes, np.zeros_like(amplitudes)])
        return self.scale * self.fields.by_kind(parts, np.ones(self.fields.motions.shape[:3]))[:, :, 2]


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
    if not (outputs := {name: traces for name, traces in outputs.items() if name in judged}):
        return
    agreed = _agreement(outputs, motion, recording, velocities)
    faults = _FAULT_PASSED * _outlying_energy(motion.samples)

    def expected(name: str) -> float:
        error = recording.noise_energy_in(outputs[name]) + faults
        return min(decibels(without(energy(outputs[name]), faults), error), agreed.get(name, np.inf))

    note_scores({name: expected(name) for name in outputs}, judged, method, "`vspsep separate` for the same output")


def _agreement(
    outputs: Mapping[str, Floats], motion: Motion, recording: Recording, velocities: VelocityModel
) -> dict[str, float]:
    """Each output's score in dB against a second opinion that is spared the tube waves. Empty if there is none."""
    breaks = major_breaks(motion.depths, velocities)
    windows = [levels for levels in _windows(motion, velocities, recording.signal) if recording.spectra[levels].any()]
    if not windows:
        return {}
    tube = tube_waves_in(motion, recording.first_breaks)
    earths = [earth_between(velocities, motion.depths[levels], breaks) for levels in windows]
    opinions = [Opinion.of(motion, recording, *each, tube).waves for each in zip(windows, earths, strict=True)]
    theirs, levels = by_output(np.concatenate(opinions)), np.concatenate(windows)

    def score(name: str) -> float:
        ours = recording.spectra_of(outputs[name][levels])[:, Opinion.frequencies(recording)]
        return decibels(energy(theirs[name]), energy(ours - theirs[name]))

    return {name: score(name) for name in outputs}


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


def _outlying_energy(samples: Floats) -> float:
    """What levels that are far louder than their neighbours hold over them."""
    by_level = np.square(samples, dtype=float).sum(axis=(1, 2))
    # Mirrored, so that a faulty level at an end is not its own neighbour.
    usual = median_filter(by_level, _NEIGHBOURS, mode="mirror")
    return float((by_level - usual)[by_level > _OUTLYING * usual].sum())
