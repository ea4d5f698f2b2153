"""One component's upgoing and downgoing waves, by the methods that its own evidence favours."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.events.split import by_events
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.mirrored import by_mirroring

_FEWEST_FOR_EVENTS = 8  # levels; across fewer, lines cannot be told apart, and only the first breaks can guide
_SUITED = 0.7  # how far the upgoing waves must mirror the first breaks, for the moveout fit to stand alone
_CONTRADICTION = 0.5  # of the upgoing energy; two estimates that differ by more cannot both be usable
_EXPLAINED = 0.25  # the energy that the moveout fit leaves, less the noise, over `up`'s; then events would add nothing


def split_component(levels: Levels, tube_waves: Floats | None = None) -> Estimate:
    after_tube_waves = tube_waves is not None
    if tube_waves is not None:
        levels = levels.less(tube_waves)
    if levels.arrival is None:
        return by_events(levels)
    mirrored, suits = by_mirroring(levels, levels.arrival)
    if len(levels.traces) < _FEWEST_FOR_EVENTS or (
        suits > _SUITED and not after_tube_waves and _is_explained(levels, mirrored)
    ):
        return mirrored
    events = by_events(levels)
    difference = np.square(events.up - mirrored.up, dtype=float).sum() + 1e-30
    # The moveout fit can go astray at a few levels, and the energy of that error then makes it look suited.
    if difference > _CONTRADICTION * np.square(events.up, dtype=float).sum() and events.decibels > mirrored.decibels:
        return events
    # Where two estimates differ by more than one's expected error, the rest is the other's.
    # What medians leave of tube waves is an error that neither method can see, and that they do not share.
    doubt = mirrored.error_energy / difference
    return mirrored.towards(events, 1 - suits * (0.5 if after_tube_waves else max(1 - float(doubt), 0.5)))


def _is_explained(levels: Levels, estimate: Estimate) -> bool:
    left = np.square(levels.traces - estimate.down - estimate.up, dtype=float).mean()
    return bool(left - levels.mean_noise_power < _EXPLAINED * np.square(estimate.up, dtype=float).mean())
