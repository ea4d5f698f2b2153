"""What a user of PyLops would run for the same jobs."""

import numpy as np
import pylops

from vspsep_cli.core.arrays import Floats, Mask

SLOWNESSES = np.linspace(-0.6e-3, 0.6e-3, 201)  # s/m
_TOP_FREQUENCY = 125.0  # Hz
# These were tuned against the truth, which a user cannot do.
_SPARSITY, _ALIASED_SPARSITY = 2e-3, 1.5e-2  # of the largest stack
_BALANCED_SPARSITY = 4e-3  # likewise, along the first breaks
_MIRROR_WIDTH = 0.2  # of their slowness, kept on each side of its mirror image
_ALIASED = 20.0  # m between levels
_FLATTEST = 0.22e-3  # s/m; flatter events are the downgoing wave's leakage


def fista_upgoing(samples: Floats, depths: Floats, interval: float, *, iterations: int = 100) -> Floats:
    """The upgoing slownesses of a sparse τ-p panel, from `FourierRadon2D` and FISTA."""
    sparsity = _ALIASED_SPARSITY if np.median(np.diff(depths)) > _ALIASED else _SPARSITY
    return _fista(samples, depths, interval, sparsity, SLOWNESSES < -_FLATTEST, iterations)


def fista_on_first_breaks(samples: Floats, depths: Floats, picks: Floats, interval: float) -> Floats:
    """PyLops's best case on coarse levels: balanced traces, on an axis along which the first breaks are straight."""
    sizes = np.linalg.norm(samples, axis=1, keepdims=True)
    slowness = np.ptp(picks) / np.ptp(depths)
    mirrored = np.abs(SLOWNESSES + slowness) < _MIRROR_WIDTH * slowness
    return sizes * _fista(samples / sizes, picks / slowness, interval, _BALANCED_SPARSITY, mirrored, 100)


def _fista(samples: Floats, axis: Floats, interval: float, sparsity: float, kept: Mask, iterations: int) -> Floats:
    times, length = interval * np.arange(samples.shape[1]), 1 << samples.shape[1].bit_length()
    band = (0, int(_TOP_FREQUENCY * length * interval))
    radon = pylops.signalprocessing.FourierRadon2D(
        times, axis - axis.mean(), SLOWNESSES, length, flims=band, engine="numba", dtype="float32"
    )
    scale = np.abs(samples).max()
    data = samples / scale
    # The operator's largest eigenvalue is at zero frequency, so the step needs no search.
    step = 1 / (len(axis) * len(SLOWNESSES))
    threshold = sparsity * np.abs(radon.H @ data).max()
    panel = pylops.optimization.sparsity.fista(radon, data.ravel(), niter=iterations, eps=threshold, alpha=step)[0]
    return radon @ (panel.reshape(radon.dims) * kept[:, None]) * scale


def slant_stack(positions: Floats, interval: float, samples: int) -> pylops.LinearOperator:
    """`Radon2D` with the numba engine and its table, about the middle position."""
    return pylops.signalprocessing.Radon2D(
        interval * np.arange(samples), positions, SLOWNESSES, engine="numba", dtype="float32"
    )
