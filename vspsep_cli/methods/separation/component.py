"""One component's upgoing and downgoing waves, by the methods that its own evidence favours."""

import numpy as np

from vspsep_cli.methods.separation.blend import blend
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.events.split import by_events
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.mirrored import Mirrored, by_mirroring
from vspsep_cli.methods.updown.scores import lone_share

_FEWEST_FOR_EVENTS = 8  # levels; across fewer, lines cannot be told apart, and only the first breaks can guide
# Within both of these, events would add about half a decibel and double the time.
_STEADY = -15.0  # dB, of `Mirrored.wander`
_EXPLAINED = 0.05  # the energy that the moveout fit leaves, less the noise, over `up`'s
_LONE_NOISE = 0.05  # of the events' energy; they have then taken in loud levels' noise, which the moveout fit resists


def split_component(levels: Levels, *, after_tube_waves: bool = False) -> Estimate:
    """What is left of tube waves is an error that shows only where the two methods differ."""
    if levels.arrival is None:
        return by_events(levels)
    mirrored = by_mirroring(levels, levels.arrival)
    if len(levels.traces) < _FEWEST_FOR_EVENTS or (not after_tube_waves and _stands_alone(levels, mirrored)):
        return mirrored
    events = by_events(levels)
    if lone_share(events.up) > _LONE_NOISE + lone_share(mirrored.up):
        return mirrored
    return blend(levels, mirrored, events)


def _stands_alone(levels: Levels, mirrored: Mirrored) -> bool:
    left = np.square(levels.traces - mirrored.down - mirrored.up, dtype=float).mean() - levels.mean_noise_power
    return bool(mirrored.wander < _STEADY and left < _EXPLAINED * np.square(mirrored.up, dtype=float).mean())
