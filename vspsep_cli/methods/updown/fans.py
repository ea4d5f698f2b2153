"""Fans of apparent velocity, which are how the plane-wave separators say what to keep."""

import math
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats


@dataclass(frozen=True)
class Fan:
    """Apparent velocities from `first` up to `last`, in m/s and positive downward.

    From a positive velocity to a negative one, the fan runs through infinity: `Fan(5000, -5000)` holds flat events.
    """

    first: float
    last: float

    def shares(self, wavenumbers: Floats, frequencies: Floats, cell: Floats | float) -> Floats:
        """How much of each cell of a spectrum lies in the fan, for cells that are `cell` cycles/m wide."""

        def below(slowness: float) -> Floats | float:
            if math.isinf(slowness):
                return float(slowness > 0)
            return np.clip(0.5 + ((slowness * frequencies - wavenumbers) / cell).astype(np.float32), 0, 1)

        highest = 1 / self.first if self.first else math.inf
        lowest = 1 / self.last if self.last else -math.inf
        return np.asarray(below(highest) - below(lowest) + (self.first < 0 < self.last), np.float32)


UPGOING = Fan(-math.inf, 0)
DOWNGOING = Fan(0, math.inf)
