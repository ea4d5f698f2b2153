"""Traces summed along their reflection times into the columns of an image, and the adjoint.

Times and weights are smooth, so they are worked out only at nodes, one every `BLOCK` depths, eight nodes at a time.
The depths between two nodes then take one vector of interpolated reads.
`core.kirchhoff_weights` has the physics.
"""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.kirchhoff_legs import QUANTITIES, Ends, read_leg, uncounted
from vspsep_cli.core.kirchhoff_weights import BAND, BANDS, POSITION, WEIGHT, Operator, Recording, weigh
from vspsep_cli.core.lanes import SHORT_LANES, interpolated, load_short, store

BLOCK = SHORT_LANES  # depths from one node to the next

_RAMP = np.arange(BLOCK, dtype=np.float32) / BLOCK
_REACH = 3 << (BANDS - 1)  # samples: of the longest filter in `fill_bands`, on each side


@kernel
def migrate(
    bands: Floats,
    recording: Recording,
    sources: Ends,
    receivers: Ends,
    operator: Operator,
    columns: Floats,
    image: Floats,
    response: Floats,
) -> None:
    """Add the traces to the `image` (column, class, depth), and to its `response` (column, class, 2, node).

    `bands` are (band, trace, sample), from `fill_bands`. The response is the complex amplitude that a flat bed of
    unit strength would have at each node. All arrays are C-contiguous, and there are `BLOCK` depths for each node.
    """
    nodes = response.shape[-1]
    leg, work = np.empty((QUANTITIES, nodes), np.float32), np.zeros((3, nodes), np.float32)
    for column in range(len(columns)):
        _migrate_column(bands, recording, sources, receivers, operator, columns, column, leg, work, image, response)


@uncounted
def _migrate_column(
    bands: Floats,
    recording: Recording,
    sources: Ends,
    receivers: Ends,
    operator: Operator,
    columns: Floats,
    column: int,
    leg: Floats,
    work: Floats,
    image: Floats,
    response: Floats,
) -> None:
    ramp = load_short(_RAMP, (0,))
    for trace in range(bands.shape[1]):
        if _source_changes(sources, trace):
            read_leg(sources, trace, columns[column, 0], columns[column, 1], operator.volume, leg)
        first, end = weigh(leg, recording, sources, receivers, operator, trace, columns, column, work, response)
        if first >= end:
            continue
        sums = image[column, recording.group[trace]]
        lower, stop, next_band = work[WEIGHT, first], work[POSITION, first], work[BAND, first]
        samples = bands[int(next_band), trace]
        # Unsigned, so that numba need not allow for indices that count from the end.
        for node in range(np.uint64(first + 1), np.uint64(end + 1)):
            upper, start, band = lower, stop, next_band
            lower, stop, next_band = work[WEIGHT, node], work[POSITION, node], work[BAND, node]
            block = np.int64(node) - 1
            positions = start + (stop - start) * load_short(operator.fractions, (block, 0))
            values = interpolated(samples, (0,), positions)
            added = upper * values * (1 - ramp)
            if next_band != band:
                samples = bands[int(next_band), trace]
                values = interpolated(samples, (0,), positions)
            store(sums, (block * BLOCK,), load_short(sums, (block * BLOCK,)) + added + lower * values * ramp)


@kernel
def demigrate(
    bands: Floats,
    recording: Recording,
    sources: Ends,
    receivers: Ends,
    operator: Operator,
    columns: Floats,
    image: Floats,
    response: Floats,
) -> None:
    """The adjoint of `migrate`: add the image to the bands. Nothing waits on it, so it goes a sample at a time."""
    nodes = response.shape[-1]
    leg, work = np.empty((QUANTITIES, nodes), np.float32), np.zeros((3, nodes), np.float32)
    for column in range(len(columns)):
        for trace in range(bands.shape[1]):
            read_leg(sources, trace, columns[column, 0], columns[column, 1], operator.volume, leg)
            first, end = weigh(leg, recording, sources, receivers, operator, trace, columns, column, work, response)
            for depth in range(first * BLOCK, end * BLOCK):
                node, lane = divmod(depth, BLOCK)
                start = work[POSITION, node]
                position = start + (work[POSITION, node + 1] - start) * operator.fractions[node, lane]
                sample, fraction = int(position), position - int(position)
                for each, share in ((node, np.float32(1) - _RAMP[lane]), (node + 1, _RAMP[lane])):
                    value = share * work[WEIGHT, each] * image[column, recording.group[trace], depth]
                    bands[int(work[BAND, each]), trace, sample] += (1 - fraction) * value
                    bands[int(work[BAND, each]), trace, sample + 1] += fraction * value


@kernel
def fill_bands(bands: Floats) -> None:
    """From the traces in band 0, each further band: the one before it, less its top octave.

    Band b passes half the amplitude at 1 / 2^(b + 2) cycles per sample. The filter is the half-band one of cubic
    interpolation, with its taps spread out. The ends of each trace, which it cannot reach, are zero.
    """
    length = bands.shape[2]
    for trace in range(bands.shape[1]):
        for band in range(1, BANDS):
            step = 1 << band
            bands[band, trace, :_REACH] = bands[band, trace, length - _REACH - BLOCK :] = 0
            for at in range(_REACH, length - _REACH - BLOCK + 1, BLOCK):
                near = load_short(bands, (band - 1, trace, at - step)) + load_short(bands, (band - 1, trace, at + step))
                far = load_short(bands, (band - 1, trace, at - 3 * step))
                far += load_short(bands, (band - 1, trace, at + 3 * step))
                store(
                    bands, (band, trace, at), (16 * load_short(bands, (band - 1, trace, at)) + 9 * near - far) * 0.03125
                )


@uncounted
def _source_changes(sources: Ends, trace: int) -> bool:
    return (
        trace == 0
        or sources.table[trace] != sources.table[trace - 1]
        or sources.places[trace, 0] != sources.places[trace - 1, 0]
        or sources.places[trace, 1] != sources.places[trace - 1, 1]
    )
