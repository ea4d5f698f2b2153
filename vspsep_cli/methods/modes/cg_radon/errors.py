"""The score that the sparse inversion expects of itself, from the noise and from what its waves leave unexplained.

The factors were fitted to thirty modelled gathers: blocky and thin-bedded, vertical and deviated, aliased and noisy,
and with blocky or wrong velocities. Two scores in three come out within 5 dB, and most of the rest too low.
"""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import UP
from vspsep_cli.methods.modes.cg_radon.boundaries import misplacement_errors
from vspsep_cli.methods.modes.cg_radon.windows import Fit, LevelWindow, blended
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.scores import by_output, decibels, energy, without
from vspsep_cli.methods.modes.tube_waves import tube_waves_in
from vspsep_cli.methods.updown.scores import REFLECTED, envelope, overlap
from vspsep_cli.signal.spacing import usual_spacing

# An output's error for each unit of energy of the noise, of the misfit, and of what refined layers scatter.
_STRONG, _UPGOING = (0.08, 1.5, 1.0), (0.045, 0.7, 0.25)
_FACTORS = {"p_up": (0.045, 1.5, 1.0), "s_up": _UPGOING, "z_up": _UPGOING, "r_up": _UPGOING}
_WIDE_ANGLES = 10.0  # times the upgoing share of the energy: where much turns back, more of the misfit is mistaken
_HIDING = 0.65  # S wavelengths at the top frequency; on levels further apart, aliased waves soak up the misfit
_SHORT_ARRAY = 0.015  # of all the energy, over the cube of the count of levels: a few levels fit anything
# An output's error for each unit of energy of the tube waves as found, which is half to all of their true energy.
_OF_TUBE_WAVES = {"p": 1.3, "p_down": 1.3, "s": 0.5, "s_down": 0.5, "p_up": 0.1, "s_up": 0.05}
_MISPLACED = 1.5  # times the error seen beside a misplaced boundary, since that error swells the output too
# These three were fitted to ninety more gathers, most of them free of noise.
_CROSSED = {"p_up": 0.2, "s_up": 0.2, "z_up": 0.11, "r_up": 0.11}  # of an output's energy where it meets others
_SHORT_ZONE = 0.002  # of a zone's energy, over the square of its count of levels
_LEAKAGE = 1e-5  # of all the energy, and
_BEST = 3e-4  # of an output's own, are wrong even in an ideal gather


def expected_scores(
    motion: Motion,
    recording: Recording,
    velocities: VelocityModel,
    windows: list[LevelWindow],
    fits: list[Fit],
    waves: Floats,
    vectors: Floats,
) -> dict[str, float]:
    """In dB, of each output in `waves` (level, kind, time), and of the upgoing r and z in `vectors`."""
    whole = energy(motion.samples)
    upgoing_share = energy(vectors[:, UP]) / (whole or 1)
    unexplained = blended(windows, [fit.unexplained for fit in fits])
    misfit, scattered = unexplained[:, :2].sum(axis=0, dtype=float)

    slowest = np.mean([window.velocities[-1] for window in windows])
    spacing = usual_spacing(motion.measured_depths) * recording.signal.top_frequency / slowest
    causes = (
        recording.noise_variance.sum() * motion.samples[0].size,
        misfit * (1 + _WIDE_ANGLES * upgoing_share) * np.clip(spacing / _HIDING, 1, 2) ** 3,
        scattered * np.sqrt(upgoing_share),
    )

    leakage = whole * (_LEAKAGE + _SHORT_ARRAY / len(waves) ** 3)
    tube = tube_waves_in(motion, recording.first_breaks)
    tube_energy = 0.0 if tube is None else energy(tube)
    layered = any(window.earths for window in windows)
    misplaced = misplacement_errors(motion, recording, velocities, unexplained[:, 2], waves, layered=layered)

    period = 1 / (recording.signal.mean_frequency * motion.gather.interval)
    reflected = REFLECTED * envelope(motion.samples, period).sum(axis=1)
    level_energies = np.square(motion.samples, dtype=float).sum(axis=(1, 2))
    sizes = blended(windows, [np.full(len(each.receivers), len(each.receivers), np.float32) for each in windows])
    in_short_zones = 0.0 if layered else _SHORT_ZONE * float(np.sum(level_energies / sizes**2))

    def crossed(name: str, samples: Floats) -> float:
        """The misfit cannot show how an upgoing wave and a stronger one are shared out where they meet."""
        if name not in _CROSSED:
            return 0.0
        met = overlap(envelope(samples, period), reflected).sum()
        return float(_CROSSED[name] * np.sqrt(upgoing_share) * met + in_short_zones)

    def score(name: str, samples: Floats) -> float:
        own, foreign = energy(samples), _OF_TUBE_WAVES.get(name, 0.0) * tube_energy
        error = float(np.dot(_FACTORS.get(name, _STRONG), causes)) + leakage + _BEST * own + crossed(name, samples)
        return decibels(without(own, foreign), error + foreign + _MISPLACED * misplaced.get(name, 0.0))

    outputs = by_output(waves) | {"r_up": vectors[:, UP, 0], "z_up": vectors[:, UP, 1]}
    return {name: score(name, samples) for name, samples in outputs.items()}
