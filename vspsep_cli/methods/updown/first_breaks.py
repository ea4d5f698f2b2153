"""First breaks as the up/down separators use them, and the part of them that a deviated well adds."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

_MEAN_VELOCITIES = (1450.0, 6500.0)  # m/s, from water to hard rock; outside them, time zero must be wrong
_FEWEST_PICKED = 0.25  # of the live stations; the others' times would be mostly guesses


def arrival_times(gather: Gather, picks: Floats | None = None) -> Floats | None:
    """A time for every station, in seconds from time zero, or None if no first arrival stands out.

    They are the `picks`, or else the main peaks. A station without one follows its neighbours.
    """
    if picks is None:
        arrivals = first_arrivals(gather)
        if arrivals.found.sum() < _FEWEST_PICKED * gather.live.sum():
            return None
        picks = arrivals.peak
    known = np.isfinite(picks)
    if not known.any():
        return None
    along_hole = gather.stations.measured_depth
    return np.where(known, picks, np.interp(along_hole, along_hole[known], picks[known]))


def sideways_delays(stations: Stations, times: Floats | None) -> Floats:
    """How much later each station is than the first, for lying further from the source, rather than deeper.

    In flat beds a wave keeps its horizontal slowness when it is reflected. So without these delays, downgoing waves
    get later along the hole and upgoing ones earlier, as in a vertical well. The slowness is that of a straight ray
    which arrives at the `times` (s). A source that follows the tool keeps its offset, and so adds none.
    """
    if times is None or not stations.deviated:
        return np.zeros(len(stations))
    distance = np.hypot(stations.offset, stations.depth - np.nan_to_num(stations.source_depth)) + 1e-9
    velocity = np.clip(distance / np.maximum(times, 1e-9), *_MEAN_VELOCITIES)
    slowness = stations.offset / distance / velocity
    steps = np.diff(stations.offset) * (slowness[1:] + slowness[:-1]) / 2
    return np.concatenate([[0], np.cumsum(steps)])
