"""How close a result is to the truth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Score:
    """One cell of the fidelity table: `case` is its row and `method` its column."""

    case: str
    method: str
    decibels: float


def decibels(estimate: ArrayLike, truth: ArrayLike) -> float:
    """The energy of the truth over that of the error, with no scaling or shifting allowed for. At most 300."""
    estimate, truth = np.asarray(estimate, dtype=float), np.asarray(truth, dtype=float)
    if estimate.shape != truth.shape:
        raise ValueError(f"an estimate of shape {estimate.shape} cannot be scored against {truth.shape}")
    return float(-10 * np.log10(np.sum((estimate - truth) ** 2) / np.sum(truth**2) + 1e-30))
