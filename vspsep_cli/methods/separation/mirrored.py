"""`moveout-separate`'s adaptive method as a candidate, with the evidence of how well it suits the gather."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.running import running_mean
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.moveout.adaptive import by_adapting, expected_errors
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.scores import decibels, envelope
from vspsep_cli.methods.updown.settings import MoveoutSettings

_CLOSE_LEVELS = 0.35  # periods of two-way time from level to level, as on most of the surveys that it was tried on
_ENVELOPE_PERIODS = 1.5  # over which a wave's power is held against the noise's
_NOISE_MARGIN = 1.3  # times the noise's mean power, since an envelope of noise is often above its mean


@dataclass(frozen=True)
class Mirrored(Estimate):
    """wander: the energy of the upgoing wave's random steps over a period of two-way time, in dB of its own.
    doubt:  the energy of its error by the fit's own model, over the periods of two-way time from level to level.
    """

    wander: float
    doubt: float


def by_mirroring(levels: Levels, arrival: Floats) -> Mirrored:
    start = Alignment.of(levels.traces, levels.interval, levels.along_hole, arrival, levels.sideways)
    fitted = by_adapting(start.balanced(levels.traces), levels.interval, start, None, MoveoutSettings().iterations)
    fitted = fitted.unbalanced(start, levels.interval)
    period = levels.period / levels.interval
    errors = expected_errors(fitted, levels.traces, period)
    # On close levels, the steps also take up the ends of reflections, which do not shrink with the spacing.
    step = np.sqrt(start.periods_per_level * max(start.periods_per_level, _CLOSE_LEVELS))
    wander = -decibels(fitted.up, fitted.step_energy.sum() / step)

    # Averaging along a moveout turns noise into convincing reflections. A Wiener gain takes those out again.
    passed = (levels.mean_noise_power * running_mean(fitted.noise_share, 3))[:, None].astype(np.float32)
    gain = np.maximum(1 - _NOISE_MARGIN * passed / (envelope(fitted.up, _ENVELOPE_PERIODS * period) + 1e-30), 0)
    up = gain * fitted.up
    errors = np.maximum(errors - np.sum((1 - gain) * passed, axis=1), errors / 2)
    doubt = float(fitted.errors.sum() / start.periods_per_level)
    return Mirrored("moveout", fitted.down, up, decibels(up, errors.sum()), wander, doubt)
