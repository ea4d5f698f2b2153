"""The time and the weight of one trace at the nodes of one column of an image.

A leg is the ray from a source or a receiver down to a node. docs/methods/image.md derives the weights, and
tests/core/test_kirchhoff.py has them again in plain NumPy.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.lanes import (
    SHORT_LANES,
    Lanes,
    any_positive,
    at_least,
    at_most,
    if_less,
    load_short,
    square_root,
    store,
)

# What a table says of a leg.
TIME = 0  # s
SLOWNESS = 1  # s/m: the time's gradient away from the station, horizontally
VERTICAL = 2  # s/m: its gradient downward
CURVATURE = 3  # s/m²: the gradient of SLOWNESS
SPREADING = 4  # m²/s: ∫ v ds, one over the curvature across the ray's plane
WIDTH = 5  # √(COSINE / CURVATURE), the leg's factor in the spreading within its plane
TRUST = 6  # from 0 to 1; 0 where no ray arrives, and at the neighbours of such places
COSINE, SINE = 7, 8  # of the ray's angle from straight down, at the station
QUANTITIES = 9

POSITION, WEIGHT, BAND = range(3)  # what `weigh` leaves for each node: a sample's number, its weight, and its band
BANDS = 4  # each an octave lower than the last

# These were tuned on walkaways over flat, dipping and faulted beds.
_APERTURE = 1.0  # periods of delay, past the steepest bed's, over which the weight falls to 0
_FIRST_ALIASED = 3.0  # samples of delay from trace to trace, past which band 1 is read; each further band doubles it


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


class Recording(NamedTuple):
    """Traces of `length` samples at `rate` a second from `start` (s), of which the first `recorded` hold data.

    weights: each trace's share in the sum; 0 for a dead one.
    group:   each trace's class of offsets.
    axes:    (trace, 3), the sensor's direction as distance, crossline and down.
    power:   that of the cosine between the ray and the axis, in the sensor's response: 0, 1 or 2.
    """

    start: float
    rate: float
    length: int
    recorded: int
    weights: Floats
    group: Integers
    axes: Floats
    power: int


class Operator(NamedTuple):
    """How to sum.

    volume:    the columns fill a volume. A section takes beds to run on unchanged across it.
    period:    the dominant one (s).
    slope:     the tangent of the steepest dip that is kept whole.
    bin:       for VSP-CDP mapping, how far (m) a sample spreads from its reflection point; 0 for migration.
    fractions: (node, depth), the share of the time to the next node that has passed at each depth.
    blocks:    how many of the gaps between nodes are wanted. The nodes after them only fill a vector.
    tilts:     (column, node), in a section, the slope of the bed whose response is wanted; no rows for flat beds.
    """

    volume: bool
    period: float
    slope: float
    bin: float
    fractions: Floats
    blocks: int
    tilts: Floats


@uncounted
def read_leg(ends: Ends, trace: int, distance: float, crossline: float, volume: bool, leg: Floats) -> None:
    """Fill `leg` (quantity, node) for one column. The direction to the column takes the place of COSINE and SINE."""
    row, fraction, along, across = _locate(ends, trace, distance, crossline, volume)
    tables, table = ends.tables, ends.table[trace]
    for node in range(0, leg.shape[1], SHORT_LANES):
        store(leg, (TIME, node), _time(tables, table, row, fraction, ends.step, node))
        for quantity in range(SLOWNESS, COSINE):
            store(leg, (quantity, node), _between(tables, table, row, fraction, quantity, node))
    leg[COSINE, 0], leg[SINE, 0] = along, across


@uncounted
def weigh(
    source: Floats,
    recording: Recording,
    sources: Ends,
    receivers: Ends,
    operator: Operator,
    trace: int,
    columns: Floats,
    column: int,
    work: Floats,
    response: Floats,
) -> tuple[int, int]:
    """Fill `work` from the `source` leg and the receiver's, and add to the `response`.

    Returns the first and the end of the nodes below which there may be some weight.
    """
    if recording.weights[trace] == 0:
        return 0, 0
    row, fraction, along, across = _locate(receivers, trace, columns[column, 0], columns[column, 1], operator.volume)
    tables, table, group = receivers.tables, receivers.table[trace], recording.group[trace]
    source_along, source_across = source[COSINE, 0], source[SINE, 0]
    source_side, receiver_side = sources.places[trace, 1], receivers.places[trace, 1]
    off_section = not operator.volume and (source_side != 0 or receiver_side != 0)
    nodes, samples_a_period = work.shape[1], operator.period * recording.rate
    first, end = nodes, 0
    for node in range(0, nodes, SHORT_LANES):
        time = load_short(source, (TIME, node)) + _time(tables, table, row, fraction, receivers.step, node)
        trust = load_short(source, (TRUST, node)) * _between(tables, table, row, fraction, TRUST, node)
        source_spreading = load_short(source, (SPREADING, node))
        receiver_spreading = _between(tables, table, row, fraction, SPREADING, node)
        spreading = source_spreading + receiver_spreading
        source_curvature = load_short(source, (CURVATURE, node))
        receiver_curvature = _between(tables, table, row, fraction, CURVATURE, node)
        curvature = source_curvature + receiver_curvature
        source_slowness = load_short(source, (SLOWNESS, node))
        receiver_slowness = _between(tables, table, row, fraction, SLOWNESS, node)
        gradient = source_along * source_slowness + along * receiver_slowness
        vertical = load_short(source, (VERTICAL, node)) + _between(tables, table, row, fraction, VERTICAL, node)

        # `miss` is the distance to the point at which a flat bed reflects, whose time is earlier by `delay`.
        if operator.volume:
            source_lateral, receiver_lateral = 1 / source_spreading, 1 / receiver_spreading
            source_excess, receiver_excess = source_curvature - source_lateral, receiver_curvature - receiver_lateral
            lateral = source_lateral + receiver_lateral
            xx = lateral + source_along**2 * source_excess + along**2 * receiver_excess
            yy = lateral + source_across**2 * source_excess + across**2 * receiver_excess
            xy = source_along * source_across * source_excess + along * across * receiver_excess
            sideways = source_across * source_slowness + across * receiver_slowness
            inverse = 1 / (xx * yy - xy * xy)
            miss_x, miss_y = (yy * gradient - xy * sideways) * inverse, (xx * sideways - xy * gradient) * inverse
            delay, miss = 0.5 * (gradient * miss_x + sideways * miss_y), square_root(miss_x * miss_x + miss_y * miss_y)
            gradient = square_root(gradient * gradient + sideways * sideways)
            jacobian, flatness = source_curvature * source_lateral, 1 / curvature
        else:
            inverse = flatness = 1 / curvature
            along_bed = gradient
            if len(operator.tilts):
                along_bed += load_short(operator.tilts, (column, node)) * vertical
            gradient = at_least(gradient, 0 - gradient)
            delay, miss, jacobian = 0.5 * along_bed * along_bed * inverse, gradient * inverse, source_curvature
        if off_section:
            # Across the section, the time is a hyperbola, and the nearer reflection points count for more.
            side = (source_side * receiver_spreading + receiver_side * source_spreading) / spreading
            periods = side * side * spreading / (operator.period * source_spreading * receiver_spreading)
            trust /= 1 + periods * periods
            time = square_root(time * (time + (source_side - receiver_side) ** 2 / spreading))

        gradient_step = sources.steps[trace] * source_curvature + receivers.steps[trace] * receiver_curvature
        if operator.bin:
            reach = miss / at_least(gradient_step * flatness, operator.bin)
            taper, aliasing = at_least(1 - reach * reach, 0), 0 * miss
            time -= delay
        else:
            steeper = at_least(gradient - operator.slope * vertical, 0)
            taper = at_least(1 - steeper * steeper * flatness * (0.5 / (_APERTURE * operator.period)), 0)
            aliasing = gradient_step * miss * (recording.rate / _FIRST_ALIASED)
            trust *= at_most(at_least(2 - aliasing * (1 / (1 << (BANDS - 1))), 0), 1)

        position = (time - recording.start) * recording.rate
        inside = at_most(position, recording.recorded - position) * (1 / samples_a_period) - 1
        weight = trust * taper * taper * at_most(at_least(inside, 0), 1)
        store(work, (POSITION, node), at_most(at_least(position, 0), recording.length - 3))
        store(work, (BAND, node), if_less(aliasing, 2, if_less(aliasing, 1, 0, 1), if_less(aliasing, 4, 2, 3)))
        if not any_positive(weight):
            store(work, (WEIGHT, node), if_less(weight, 0, 0, 0))
            continue
        first, end = min(first, node), node + SHORT_LANES

        weight *= recording.weights[trace]
        if not operator.bin:
            weight *= jacobian * square_root(inverse)
        seen = weight
        if recording.power:
            outward = along * recording.axes[trace, 0] + across * recording.axes[trace, 1]
            gain = -recording.axes[trace, 2] * _between(tables, table, row, fraction, COSINE, node)
            gain -= outward * _between(tables, table, row, fraction, SINE, node)
            if recording.power == 2:
                gain *= gain
            weight, seen = weight * gain, weight * gain * gain
        widths = load_short(source, (WIDTH, node)) * _between(tables, table, row, fraction, WIDTH, node)
        store(work, (WEIGHT, node), weight * widths * square_root(spreading * curvature))

        real, imaginary = _analytic_wavelet(0 * delay if operator.bin else delay, operator.period)
        for part, values in ((0, real), (1, imaginary)):
            at = (column, group, part, node)
            store(response, at, load_short(response, at) + seen * values)
    while first < end and work[WEIGHT, first] == 0:
        first += 1
    while first < end and work[WEIGHT, end - 1] == 0:
        end -= 1
    return max(first - 1, 0), min(end, operator.blocks)


@uncounted
def _analytic_wavelet(delay: Lanes, period: float) -> tuple[Lanes, Lanes]:
    """(1 − iωt / 4)⁻⁴, whose band is about that of a Ricker wavelet, and which needs no exponential."""
    turn = delay * (np.pi / (2 * period))
    size = 1 / (1 + turn * turn)
    size *= size
    real, imaginary = (1 - turn * turn) * size, 2 * turn * size
    return real * real - imaginary * imaginary, 2 * real * imaginary


@uncounted
def _locate(ends: Ends, trace: int, distance: float, crossline: float, volume: bool) -> tuple[int, Any, Any, Any]:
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
def _between(tables: Floats, table: int, row: int, fraction: float, quantity: int, node: int) -> Lanes:
    near = load_short(tables, (table, row, quantity, node))
    return near + fraction * (load_short(tables, (table, row + 1, quantity, node)) - near)


@uncounted
def _time(tables: Floats, table: int, row: int, fraction: float, step: float, node: int) -> Lanes:
    """The slownesses bend the straight line between two rows, which makes it exact for a parabola."""
    bend = load_short(tables, (table, row + 1, SLOWNESS, node)) - load_short(tables, (table, row, SLOWNESS, node))
    return _between(tables, table, row, fraction, TIME, node) - 0.5 * step * fraction * (1 - fraction) * bend
