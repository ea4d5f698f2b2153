"""`moveout-separate`'s adaptive method as a candidate, with the evidence of how well it suits the gather."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.running import running_mean
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.updown.moveout.adaptive import by_adapting, expected_errors
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.scores import decibels, envelope
from vspsep_cli.methods.updown.settings import MoveoutSettings

# The energy of the upgoing wave's random steps over a period of two-way time, in dB of its own. On modelled surveys it
# was under -15 where this method was the best, and over -13 wherever dips, offset or S waves had made it worse.
_STEADY, _WANDERING = -16.5, -13.0
_CLOSE_LEVELS = 0.35  # periods of two-way time from level to level, as on most of those surveys
_ENVELOPE_PERIODS = 1.5  # over which a wave's power is held against the noise's
_NOISE_MARGIN = 1.3  # times the noise's mean power, since an envelope of noise is often above its mean


def by_mirroring(levels: Levels, arrival: Floats) -> tuple[Estimate, float]:
    """Also, from 0 to 1, how far the upgoing waves do mirror the first breaks."""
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
    return Estimate("moveout", fitted.down, up, decibels(up, errors.sum())), float(
        np.interp(wander, (_STEADY, _WANDERING), (1, 0))
    )
