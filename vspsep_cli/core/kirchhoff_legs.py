"""Tables of legs, as the migration kernel reads them. A leg is the ray from a source or a receiver down to a node."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.lanes import SHORT_LANES, Lanes, load_short, store

# What a table says of a leg.
TIME = 0  # s
SLOWNESS = 1  # s/m: the time's gradient away from the station, horizontally
VERTICAL = 2  # s/m: its gradient downward
CURVATURE = 3  # s/m²: the gradient of SLOWNESS
SPREADING = 4  # m²/s: ∫ v ds, one over the curvature across the ray's plane
WIDTH = 5  # √(COSINE / CURVATURE), the leg's factor in the spreading within its plane
TRUST = 6  # from 0 to 1; 0 where no ray arrives, and at the neighbours of such places
COSINE, SINE = 7, 8  # of the ray's angle from straight down, at the station
QUANTITIES = 9  # how many there are

# numba would count references to each array in each tuple at every call, with atomic instructions.
uncounted = register_jitable(forceinline=True, _nrt=False)


class Ends(NamedTuple):
    """The sources or the receivers of some traces.

    tables: (table, row, quantity, node), with a row for each `step` (m) of horizontal distance from the station.
    table:  each trace's.
    places: (trace, 2), the distance and crossline that its rows count from.
    steps:  m from each trace's station to the next one that the sum runs over; 0 if it runs over the other end.
    """

    tables: Floats
    step: float
    table: Integers
    places: Floats
    steps: Floats


@uncounted
def read_leg(ends: Ends, trace: int, distance: float, crossline: float, volume: bool, leg: Floats) -> None:
    """Fill `leg` (quantity, node) for one column. The direction to the column takes the place of COSINE and SINE."""
    row, fraction, along, across = locate(ends, trace, distance, crossline, volume)
    tables, table = ends.tables, ends.table[trace]
    for node in range(0, leg.shape[1], SHORT_LANES):
        store(leg, (TIME, node), leg_time(tables, table, row, fraction, ends.step, node))
        for quantity in range(SLOWNESS, COSINE):
            store(leg, (quantity, node), between_rows(tables, table, row, fraction, quantity, node))
    leg[COSINE, 0], leg[SINE, 0] = along, across


@uncounted
def locate(ends: Ends, trace: int, distance: float, crossline: float, volume: bool) -> tuple[int, Any, Any, Any]:
    """A column's row in a trace's table, the fraction to the next row, and the unit vector from station to column."""
    along = distance - ends.places[trace, 0]
    across = crossline - ends.places[trace, 1] if volume else np.float32(0)
    length = np.sqrt(along * along + across * across)
    rows = length / np.float32(ends.step)
    row = min(int(rows), ends.tables.shape[1] - 2)
    if length == 0:
        return row, np.float32(0), np.float32(1), np.float32(0)
    return row, np.float32(rows - row), along / length, across / length


@uncounted
def between_rows(tables: Floats, table: int, row: int, fraction: float, quantity: int, node: int) -> Lanes:
    near = load_short(tables, (table, row, quantity, node))
    return near + fraction * (load_short(tables, (table, row + 1, quantity, node)) - near)


@uncounted
def leg_time(tables: Floats, table: int, row: int, fraction: float, step: float, node: int) -> Lanes:
    """The slownesses bend the straight line between two rows, which makes it exact for a parabola."""
    bend = load_short(tables, (table, row + 1, SLOWNESS, node)) - load_short(tables, (table, row, SLOWNESS, node))
    return between_rows(tables, table, row, fraction, TIME, node) - 0.5 * step * fraction * (1 - fraction) * bend
