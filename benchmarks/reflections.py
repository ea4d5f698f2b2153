"""Walkaways of exact reflections in uniform rock, which cost nothing to make at any size."""

import numpy as np

from vspsep_cli import Gather, Stations
from vspsep_cli.signal.wavelets import Ricker

WALKAWAY_VELOCITY = 3000.0  # m/s
WALKAWAY_DEPTHS = 300 + 10.0 * np.arange(60)  # m
WALKAWAY_TIMES = 0.002 * np.arange(1000)  # s
WALKAWAY_REACH = 2000.0  # m, to each side of the well
_BEDS = {1200.0: 0.1, 1700.0: -0.05, 2200.0: 0.08}  # each one's depth (m) and coefficient


def walkaway_reflections(shots: int) -> list[Gather]:
    """Upgoing P waves, from sources on a line from west to east."""
    gathers = []
    for record, east in enumerate(np.linspace(-WALKAWAY_REACH, WALKAWAY_REACH, shots), 1):
        paths = {size: np.hypot(east, 2 * depth - WALKAWAY_DEPTHS)[:, None] for depth, size in _BEDS.items()}
        waves = [size / path * Ricker(30).at(WALKAWAY_TIMES - path / WALKAWAY_VELOCITY) for size, path in paths.items()]
        stations = Stations.in_well(WALKAWAY_DEPTHS, offset=-east, record=record, well=(500_000, 6_000_000))
        gathers.append(Gather.of({"p": np.sum(waves, axis=0)}, stations, WALKAWAY_TIMES[1]))
    return gathers
