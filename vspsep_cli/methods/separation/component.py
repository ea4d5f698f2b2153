"""One component's upgoing and downgoing waves, by the methods that its own evidence favours."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.events.split import by_events
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.mirrored import by_mirroring
from vspsep_cli.methods.separation.tube_waves import Tube

_FEWEST_FOR_EVENTS = 8  # levels; across fewer, lines cannot be told apart, and only the first breaks can guide
_SUITED = 0.7  # how far the upgoing waves must mirror the first breaks, for the moveout fit to stand alone
_CONTRADICTION = 0.5  # of the upgoing energy; two estimates that differ by more cannot both be usable
_EXPLAINED = 0.25  # the energy that the moveout fit leaves, less the noise, over `up`'s; then events would add nothing


def split_component(levels: Levels, tube: Tube | None) -> tuple[Estimate, Floats]:
    """Also returns the tube waves, which are in neither part."""
    if tube is None:
        return _split(levels), np.zeros_like(levels.traces)
    # The body waves bias the tube waves' medians, so those are taken again without a first estimate of them.
    first = _split(levels.less(tube.waves(levels)))
    tube_waves = tube.waves(levels, first.down + first.up)
    return _split(levels.less(tube_waves), after_tube_waves=True), tube_waves


def _split(levels: Levels, *, after_tube_waves: bool = False) -> Estimate:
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
