"""From sums to images: division by the response to a flat bed, and resampling onto the grid."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.kirchhoff import BLOCK
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.imaging.summation import Summation

# Of the strongest response at the same depth. Where it is weaker than this, the image fades instead of being raised.
# Migration's artefacts spread beyond the illuminated beds, so it needs more. Amid a walkaway, it matters little.
_MIGRATION_FLOOR, _MAPPING_FLOOR = 0.2, 0.02
_DIMMEST_DEPTH = 0.05  # of the strongest response anywhere: the least that a depth's own is taken to be
_COLUMNS_AT_ONCE = 256  # which bounds the complex copies of a volume


def calibrated(summation: Summation, image: Floats, response: Floats, gains: Complexes | None = None) -> Floats:
    """On the grid, the (column, depth) `image` over its (column, 2, node) `response`, times the nodes' `gains`."""
    floors = _floors(summation, response)

    def of(columns: slice) -> Floats:
        values = _divided(summation, image[columns], response[columns], floors)
        return np.real(values if gains is None else values * _at_depths(gains[columns]))

    return _on_grid(summation, of)


def calibrated_depths(summation: Summation, image: Floats, response: Floats) -> Complexes:
    """Likewise of a migration, as an analytic signal on the mesh."""
    return _divided(summation, image, response, _floors(summation, response))


def illumination(summation: Summation, response: Floats) -> Floats:
    """On the grid, the size of the response over its greatest."""
    size = np.hypot(response[:, 0], response[:, 1])
    lit = np.maximum(_on_grid(summation, lambda columns: _at_depths(size[columns])), 0)
    return lit / max(lit.max(), 1e-30)


def _on_grid(summation: Summation, of: Callable[[slice], Floats]) -> Floats:
    """From the (column, depth) values `of` a few of the mesh's columns at a time, which saves memory."""
    mesh, distances = summation.mesh, summation.columns[:, 0]
    out = np.empty((len(distances), len(mesh.grid.vertical)), np.float32)
    for columns in chunks(len(out), _COLUMNS_AT_ONCE):
        out[columns] = mesh.to_vertical(of(columns), distances[columns], summation.media)
    return mesh.to_columns(out)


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
