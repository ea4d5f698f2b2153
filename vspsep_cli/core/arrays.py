"""Names for the array types in use, and what makes traces fit for arithmetic in single precision."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def amplitude_scale(*arrays: Floats) -> float:
    """A power of two near the largest amplitude.

    Files hold anything from 1e-20 to 1e20, whose squares single precision cannot. Dividing by a power of two
    first, and multiplying back last, loses no bit.
    """
    peak = max(max(float(array.max(initial=0)), -float(array.min(initial=0))) for array in arrays)
    return 2.0 ** min(max(math.frexp(peak)[1], -120), 120)


def unbiased(traces: Floats) -> Floats:
    """Less each trace's constant bias. The ends count least, since a wave that is cut there has a mean of its own."""
    weights = np.hanning(traces.shape[-1] + 2)[1:-1]
    return traces - np.einsum("...t,t->...", traces, (weights / weights.sum()).astype(traces.dtype))[..., None]


def single_angles(cycles: Floats) -> Floats:
    """In radians. Whole cycles are dropped first, so that single precision, which is many times faster, is enough."""
    return (cycles - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi)
