"""The time and the weight of one trace at the nodes of one column of an image.

docs/methods/image.md gives the weights, and tests/core/test_kirchhoff.py has them again in plain NumPy.
"""

from typing import NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.kirchhoff_legs import (
    COSINE,
    CURVATURE,
    SINE,
    SLOWNESS,
    SPREADING,
    TIME,
    TRUST,
    VERTICAL,
    WIDTH,
    Ends,
    between_rows,
    leg_time,
    locate,
    uncounted,
)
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

POSITION, WEIGHT, BAND = range(3)  # what `weigh` leaves for each node: a sample's number, its weight, and its band
BANDS = 4  # each an octave lower than the last

_APERTURE = 1.0  # periods of delay, past the steepest bed's, over which the weight falls to 0: two Fresnel zones
_FIRST_ALIASED = 3.0  # samples of delay from trace to trace, past which band 1 is read; each further band doubles it


_Leg = tuple[float, float, Lanes, Lanes, Lanes]  # its direction along and across, its slowness, curvature and spreading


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
    row, fraction, along, across = locate(receivers, trace, columns[column, 0], columns[column, 1], operator.volume)
    tables, table, group = receivers.tables, receivers.table[trace], recording.group[trace]
    source_along, source_across = source[COSINE, 0], source[SINE, 0]
    sides = sources.places[trace, 1], receivers.places[trace, 1]
    off_section = not operator.volume and (sides[0] != 0 or sides[1] != 0)
    nodes, samples_a_period = work.shape[1], operator.period * recording.rate
    first, end = nodes, 0
    for node in range(0, nodes, SHORT_LANES):
        time = load_short(source, (TIME, node)) + leg_time(tables, table, row, fraction, receivers.step, node)
        trust = load_short(source, (TRUST, node)) * between_rows(tables, table, row, fraction, TRUST, node)
        source_spreading = load_short(source, (SPREADING, node))
        receiver_spreading = between_rows(tables, table, row, fraction, SPREADING, node)
        spreading = source_spreading + receiver_spreading
        source_curvature = load_short(source, (CURVATURE, node))
        receiver_curvature = between_rows(tables, table, row, fraction, CURVATURE, node)
        curvature = source_curvature + receiver_curvature
        source_slowness = load_short(source, (SLOWNESS, node))
        receiver_slowness = between_rows(tables, table, row, fraction, SLOWNESS, node)
        gradient = source_along * source_slowness + along * receiver_slowness
        vertical = load_short(source, (VERTICAL, node)) + between_rows(tables, table, row, fraction, VERTICAL, node)

        # `miss` is the distance to the point at which a flat bed reflects, whose time is earlier by `delay`.
        if operator.volume:
            down = source_along, source_across, source_slowness, source_curvature, source_spreading
            up = along, across, receiver_slowness, receiver_curvature, receiver_spreading
            gradient, inverse, miss, delay = _flat_reflection_in_volume(down, up)
            jacobian, flatness = source_curvature / source_spreading, 1 / curvature
        else:
            inverse = flatness = 1 / curvature
            along_bed = gradient
            if len(operator.tilts):
                along_bed += load_short(operator.tilts, (column, node)) * vertical
            gradient = at_least(gradient, 0 - gradient)
            delay, miss, jacobian = 0.5 * along_bed * along_bed * inverse, gradient * inverse, source_curvature
        if off_section:
            time, nearness = _beside_section(time, sides, source_spreading, receiver_spreading, operator.period)
            trust *= nearness

        gradient_step = sources.steps[trace] * source_curvature + receivers.steps[trace] * receiver_curvature
        # The gradient changes by about `gradient_step` from one trace to the next.
        if operator.bin:
            reach = miss / at_least(gradient_step * flatness, operator.bin)
            taper, aliasing = at_least(1 - reach * reach, 0), 0 * miss
            time -= delay
        else:
            steeper = at_least(gradient - operator.slope * vertical, 0)
            taper = at_least(1 - steeper * steeper * flatness * (0.5 / (_APERTURE * operator.period)), 0)
            aliasing = gradient_step * miss * (recording.rate / _FIRST_ALIASED)
            trust *= at_most(at_least(2 - aliasing * (1 / (1 << (BANDS - 1))), 0), 1)

        # The weight fades over the second period from each end of the record.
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
        if recording.power:  # the wave arrives against the direction in which the leg leaves the receiver
            outward = along * recording.axes[trace, 0] + across * recording.axes[trace, 1]
            gain = -recording.axes[trace, 2] * between_rows(tables, table, row, fraction, COSINE, node)
            gain -= outward * between_rows(tables, table, row, fraction, SINE, node)
            if recording.power == 2:
                gain *= gain
            weight, seen = weight * gain, weight * gain * gain
        widths = load_short(source, (WIDTH, node)) * between_rows(tables, table, row, fraction, WIDTH, node)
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
def _flat_reflection_in_volume(down: _Leg, up: _Leg) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The size of the time's gradient q, one over the determinant of its Hessian K, |K⁻¹q|, and qᵀK⁻¹q / 2."""
    down_x, down_y, down_xx, down_yy, down_xy = _derivatives(down)
    up_x, up_y, up_xx, up_yy, up_xy = _derivatives(up)
    x, y, xx, yy, xy = down_x + up_x, down_y + up_y, down_xx + up_xx, down_yy + up_yy, down_xy + up_xy
    inverse = 1 / (xx * yy - xy * xy)
    miss_x, miss_y = (yy * x - xy * y) * inverse, (xx * y - xy * x) * inverse
    miss, delay = square_root(miss_x * miss_x + miss_y * miss_y), 0.5 * (x * miss_x + y * miss_y)
    return square_root(x * x + y * y), inverse, miss, delay


@uncounted
def _derivatives(leg: _Leg) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Of one leg's time, by distance x and crossline y: the first, then xx, yy and xy."""
    along, across, slowness, curvature, spreading = leg
    lateral = 1 / spreading
    excess = curvature - lateral
    xx, yy = lateral + along * along * excess, lateral + across * across * excess
    return along * slowness, across * slowness, xx, yy, along * across * excess


@uncounted
def _beside_section(
    time: Lanes, sides: tuple[float, float], down: Lanes, up: Lanes, period: float
) -> tuple[Lanes, Lanes]:
    """The time for stations at these crosslines, and a weight that falls as the reflection point leaves the section.

    `down` and `up` are the legs' spreadings. The weight is a half at the edge of the first Fresnel zone.
    """
    spreading = down + up
    side = (sides[0] * up + sides[1] * down) / spreading
    zones = side * side * spreading / (period * down * up)
    return square_root(time * (time + (sides[0] - sides[1]) ** 2 / spreading)), 1 / (1 + zones * zones)


@uncounted
def _analytic_wavelet(delay: Lanes, period: float) -> tuple[Lanes, Lanes]:
    """(1 − iωt / 4)⁻⁴, whose band is about that of a Ricker wavelet, and which needs no exponential."""
    turn = delay * (np.pi / (2 * period))
    size = 1 / (1 + turn * turn)
    size *= size
    real, imaginary = (1 - turn * turn) * size, 2 * turn * size
    return real * real - imaginary * imaginary, 2 * real * imaginary
