"""From sums to images: division by the response to a flat bed, and resampling onto the grid."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kirchhoff import BLOCK
from vspsep_cli.core.slant_stack import lagrange_weights
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.imaging.summation import Summation

# Of the strongest response at the same depth. Where it is weaker than this, the image fades instead of being raised.
# Migration's artefacts spread beyond the illuminated beds, so it needs more; tuned on walkaways and offset VSPs.
_MIGRATION_FLOOR, _MAPPING_FLOOR = 0.2, 0.02
_DIMMEST_DEPTH = 0.05  # of the strongest response anywhere: the least that a depth's own is taken to be
_COLUMNS_AT_ONCE = 256


def calibrated(summation: Summation, image: Floats, response: Floats, gains: Floats | None = None) -> Floats:
    """On the grid, the (column, depth) `image` over its (column, 2, node) `response`, times the nodes' `gains`."""
    floors = _floors(summation, response)
    out = np.empty((len(image), len(summation.grid.vertical)), np.float32)
    for columns in chunks(len(image), _COLUMNS_AT_ONCE):
        values = _divided(summation, image[columns], response[columns], floors).real
        out[columns] = on_grid(summation, values if gains is None else values * _at_depths(gains[columns]), columns)
    return out


def calibrated_depths(summation: Summation, image: Floats, response: Floats) -> Complexes:
    """Likewise of a migration, as an analytic signal at the sum's own depths."""
    return _divided(summation, image, response, _floors(summation, response))


def illumination(summation: Summation, response: Floats) -> Floats:
    """(column, vertical): the size of the response, over its greatest."""
    size = np.abs(_complex(summation, response))
    out = np.empty((len(size), len(summation.grid.vertical)), np.float32)
    for columns in chunks(len(size), _COLUMNS_AT_ONCE):
        out[columns] = np.maximum(on_grid(summation, _at_depths(size[columns]), columns), 0)
    return out / max(out.max(), 1e-30)


def on_grid(summation: Summation, values: Floats, columns: slice) -> Floats:
    """From the sum's depths to the grid's depths or times."""
    grid, depths = summation.grid, summation.depths
    wanted = grid.vertical[None]
    if grid.in_time:
        profiles = summation.media.down_profiles(summation.columns[columns, 0])
        wanted = np.array([profile.depth_at(grid.vertical / 2) for profile in profiles])
    position = (wanted - depths[0]) / (depths[1] - depths[0])
    nearest = np.rint(position).astype(int)
    if not grid.in_time:
        return values[:, nearest[0]]
    weights = np.moveaxis(lagrange_weights(position - nearest), -1, 0)
    taps = (np.clip(nearest + tap, 0, len(depths) - 1) for tap in range(-2, 3))
    return np.sum([weight * np.take_along_axis(values, tap, 1) for weight, tap in zip(weights, taps, strict=True)], 0)


def _floors(summation: Summation, response: Floats) -> Floats:
    strongest = np.hypot(response[:, 0], response[:, 1]).max(axis=0)
    floor = _MIGRATION_FLOOR if summation.order else _MAPPING_FLOOR
    return _at_depths(floor * np.maximum(strongest, max(_DIMMEST_DEPTH * strongest.max(), 1e-30)))


def _divided(summation: Summation, image: Floats, response: Floats, floors: Floats) -> np.ndarray:
    """Amid a long line of shots, the response is real.

    Near the line's ends, or from one shot, the sum covers less than a Fresnel zone, and the response then has the
    phase error that a bed there has.
    """
    flat, values = _at_depths(_complex(summation, response)) / floors, image / floors
    size = (np.abs(flat) ** 4 + 1) ** 0.25
    if not summation.order:
        return values / size
    # Where the response is under the floor, so is the evidence for its phase.
    phase = np.angle(flat + size - np.abs(flat))
    return _analytic(values) * np.exp(-1j * phase) / size


def _complex(summation: Summation, response: Floats) -> Complexes:
    """With the phase of the traces' derivative."""
    return (response[:, 0] + 1j * response[:, 1]) * np.complex64((-1j) ** summation.order)


def _at_depths(at_nodes: np.ndarray) -> np.ndarray:
    """Linearly along the last axis, as the kernel's weights are."""
    change = np.diff(at_nodes, append=at_nodes[..., -1:])
    return (at_nodes[..., None] + change[..., None] * np.arange(BLOCK) / BLOCK).reshape(*at_nodes.shape[:-1], -1)


def _analytic(values: Floats) -> Complexes:
    length = fft.next_fast_len(2 * values.shape[1], real=True)
    return values + 1j * fft.irfft(-1j * fft.rfft(values, length), length)[:, : values.shape[1]]
