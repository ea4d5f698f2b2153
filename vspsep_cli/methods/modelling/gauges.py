"""A fibre's channels, each of which gives the mean strain rate over its gauge length.

The fibre is cut into straight pieces at the gauges' ends and at each boundary that it crosses. A piece lengthens at
the difference between the velocities of its ends, taken along it. That is exact for the upgoing and downgoing parts
too, which jump at a boundary although their sum does not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers

_BESIDE = 1e-5  # m of depth between a boundary and the ends of the pieces on its two sides
_DECIMALS = 6  # gauges whose ends agree to a micrometre share them


@dataclass(frozen=True)
class Gauges:
    """`joints` (joint, 3) are the pieces' ends, as east, north and depth.

    axes:        (piece, 3), the unit vector along each piece, and zero for the gap across a boundary.
    first, last: each channel's two joints.
    """

    length: float
    joints: Floats
    axes: Floats
    first: Integers
    last: Integers

    @classmethod
    def of(cls, channels: Floats, length: float, positions_at: Callable[[Floats], Floats], boundaries: Floats) -> Self:
        """`channels` are measured depths, and `boundaries` the vertical depths at which the waves change."""
        ends, end = np.unique(np.round([channels - length / 2, channels + length / 2], _DECIMALS), return_inverse=True)
        corners = positions_at(ends)
        # Each joint's place is the number of the corner before it, plus its share of the way to the next.
        places = np.union1d(
            np.arange(len(ends)), _crossings(corners[:, 2], [boundaries - _BESIDE, boundaries + _BESIDE])
        )
        joints = np.column_stack([np.interp(places, np.arange(len(ends)), part) for part in corners.T])
        pieces = np.diff(joints, axis=0)
        lengths = np.linalg.norm(pieces, axis=1, keepdims=True)
        slab = np.searchsorted(np.sort(boundaries), joints[:, 2] + _BESIDE / 2)
        in_one_slab = (np.diff(slab) == 0)[:, None] & (lengths > 0)
        axes = np.divide(pieces, lengths, out=np.zeros_like(pieces), where=in_one_slab)
        first, last = np.searchsorted(places, end.reshape(2, -1))
        return cls(length, joints, axes, first, last)

    def strain_rates(self, radial: Complexes, vertical: Complexes, azimuths: Floats) -> Complexes:
        """(channel, frequency), from the joints' velocities (joint, frequency) and the direction of `r` at each."""
        bearing = np.radians(azimuths)
        outward = np.column_stack([np.sin(bearing), np.cos(bearing)])

        def along_pieces(joints: slice) -> Complexes:
            share = np.sum(outward[joints] * self.axes[:, :2], axis=1, keepdims=True)
            return share * radial[joints] + self.axes[:, 2:] * vertical[joints]

        lengthening = along_pieces(slice(1, None)) - along_pieces(slice(-1))
        from_the_top = np.pad(np.cumsum(lengthening, axis=0), ((1, 0), (0, 0)))
        return ((from_the_top[self.last] - from_the_top[self.first]) / self.length).astype(np.complex64)


def _crossings(depths: Floats, levels: list[Floats]) -> Floats:
    """Where a line through these depths passes each of the levels, as fractional indices."""
    wanted = np.sort(np.concatenate(levels))
    places = [np.empty(0)]
    for index, (start, end) in enumerate(pairwise(depths)):
        between = wanted[np.searchsorted(wanted, min(start, end), "right") : np.searchsorted(wanted, max(start, end))]
        places.append(index + (between - start) / ((end - start) or 1))
    return np.concatenate(places)
