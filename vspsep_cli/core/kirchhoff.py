"""Traces summed along their reflection times into the columns of an image, and the adjoint.

Times and weights are smooth, so they are worked out only at nodes, one every `BLOCK` depths, eight nodes at a time.
The depths between two nodes then take one vector of interpolated reads, or none if both nodes have no weight.
`core.kirchhoff_weights` has the physics.
"""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.kirchhoff_weights import (
    BAND,
    BANDS,
    POSITION,
    QUANTITIES,
    WEIGHT,
    Ends,
    Operator,
    Recording,
    read_leg,
    weigh,
)
from vspsep_cli.core.lanes import SHORT_LANES, inlined, interpolated, load_short, store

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
    ramp = load_short(_RAMP, (0,))
    for column in range(len(columns)):
        for trace in range(bands.shape[1]):
            if _source_changes(sources, trace):
                read_leg(sources, trace, columns[column, 0], columns[column, 1], operator.volume, leg)
            first, end = weigh(leg, recording, sources, receivers, operator, trace, columns, column, work, response)
            group = recording.group[trace]
            for node in range(first, end):
                upper, lower = work[WEIGHT, node], work[WEIGHT, node + 1]
                if upper == 0 and lower == 0:
                    continue
                start, at = work[POSITION, node], (column, group, node * BLOCK)
                positions = start + (work[POSITION, node + 1] - start) * load_short(operator.fractions, (node, 0))
                band, next_band = int(work[BAND, node]), int(work[BAND, node + 1])
                values = interpolated(bands, (band, trace, 0), positions)
                next_values = values if next_band == band else interpolated(bands, (next_band, trace, 0), positions)
                above = upper * values
                store(image, at, load_short(image, at) + above + ramp * (lower * next_values - above))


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


@inlined
def _source_changes(sources: Ends, trace: int) -> bool:
    return (
        trace == 0
        or sources.table[trace] != sources.table[trace - 1]
        or sources.places[trace, 0] != sources.places[trace - 1, 0]
        or sources.places[trace, 1] != sources.places[trace - 1, 1]
    )
