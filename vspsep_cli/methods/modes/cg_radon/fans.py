"""Which of the inversion's waves the user keeps."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.modes.polarisation import travel_angle
from vspsep_cli.methods.modes.settings import RadonSettings, Range

# The widths of the tapers just outside each range, since a sharp cut in slowness rings along the well.
_SLOWNESS_EDGE = 0.02  # s/km
_ANGLE_EDGE = 3.0  # degrees


def fan_gains(settings: RadonSettings, slownesses: Floats, velocities: Floats | float) -> Floats:
    """From 0 to 1, for waves of these vertical slownesses (s/m, positive downward).

    A wave must lie in one range to keep of each kind that is given, and in none to mute.
    """
    angles = np.degrees(travel_angle(slownesses, velocities))
    by_slowness = _passed(1000 * slownesses, settings.keep_slowness, settings.mute_slowness, _SLOWNESS_EDGE)
    return by_slowness * _passed(angles, settings.keep_angle, settings.mute_angle, _ANGLE_EDGE)


def _passed(values: Floats, keep: tuple[Range, ...], mute: tuple[Range, ...], edge: float) -> Floats:
    def inside(ranges: tuple[Range, ...]) -> Floats:
        distances = [np.maximum(low - values, values - high) for low, high in ranges]
        return 1 - np.clip(np.min([np.full(values.shape, edge), *distances], axis=0) / edge, 0, 1)

    return (inside(keep) if keep else 1) * (1 - inside(mute))
