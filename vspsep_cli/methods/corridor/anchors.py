"""A few of the picks that a deconvolution used, kept in the history so that the corridor stack can check its own."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.stations import SAME_LEVEL, Stations

_QUANTILES = (0.2, 0.5, 0.8)  # of the levels; three fit on a card, and one of them may be edited later
_ANCHOR = re.compile(r"(-?\d+):(-?\d+\.\d):(-?\d+\.\d{4})")


@dataclass(frozen=True)
class Anchors:
    """Each is a record, a measured depth (m) and a time (s)."""

    picks: tuple[tuple[int, float, float], ...]

    @classmethod
    def of(cls, stations: Stations, times: Floats) -> Self:
        rows = np.flatnonzero(np.isfinite(times) & np.isfinite(stations.measured_depth))
        chosen = np.unique(rows[(np.array(_QUANTILES) * len(rows)).astype(int)]) if len(rows) else rows
        return cls(tuple(zip(stations.record[chosen], stations.measured_depth[chosen], times[chosen], strict=True)))

    @classmethod
    def parsed(cls, word: str) -> Self:
        """The inverse of `str`, for as much of the word as a full text header has kept."""
        return cls(tuple((int(record), float(depth), float(time)) for record, depth, time in _ANCHOR.findall(word)))

    def __str__(self) -> str:
        return ",".join(f"{record}:{depth:.1f}:{time:.4f}" for record, depth, time in self.picks)

    def delay_of(self, stations: Stations, times: Floats) -> float | None:
        """How much later these times are than the anchors, at the median one; None if no anchor is among them."""
        delays = []
        for record, depth, time in self.picks:
            same = (stations.record == record) & (np.abs(stations.measured_depth - depth) < SAME_LEVEL)
            if len(differences := times[same & np.isfinite(times)] - time):
                delays.append(min(differences, key=abs))
        return float(np.median(delays)) if delays else None
