"""Where upgoing events end.

An upgoing event meets the first break at its reflector. A level above that has the whole wavelet, and a level below
none of it. So the event is kept or dropped by the time of its centre, not cut where it crosses the first break.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vspsep_cli.core.arrays import Complexes, Floats

_CENTROID = 0.35  # periods; the standard deviation of the window that finds an event's centre; 0.25 to 0.6 score alike
_FADE = 0.1  # periods, over which an event ends; about the error of the two times
_DOUBT = 0.1  # periods on each side of its end; worth up to 7 dB over dips, but at 0.16 it costs 4 dB at an offset
_DOUBT_PER_STEP = 0.4  # of the first breaks' step from level to level, the most that this may be


@dataclass(frozen=True)
class Reflectors:
    """`after_break` (level, time) is in periods, and `period` in samples.

    Upgoing waves are complex envelopes (level, time), carried on past their reflectors.
    """

    after_break: Floats
    period: float

    def above(self, up: Complexes) -> Floats:
        """1 where the level lies above the reflector of the event at that time, and 0 where it lies below."""
        return np.clip(self._centres(up) / _FADE + 0.5, 0, 1).astype(np.float32)

    def settled(self, up: Complexes, assumed: Floats, left: Complexes) -> Floats:
        """The same, but where the times leave it open, what was `left` by a fit that `assumed` a share decides."""
        power = self._smoothed(np.square(np.abs(up)), 2 * _CENTROID) + np.float32(1e-30)
        missing = self._smoothed((left * up.conj()).real, 2 * _CENTROID) / power
        by_time, by_data = self.above(up), np.clip(assumed + missing, 0, 1)
        doubt = np.clip(2 - 2 * np.abs(self._centres(up)) / self._doubtful_periods(), 0, 1)
        return (by_time + doubt * (by_data - by_time)).astype(np.float32)

    def _doubtful_periods(self) -> float:
        """Less where the first breaks are flat: many levels then lie near the end, and the fit leaves nothing there."""
        starts = self.after_break[:, 0]
        step = float(np.median(np.abs(np.diff(starts)))) if np.isfinite(starts).all() else 0.0
        return min(_DOUBT, _DOUBT_PER_STEP * step) + 1e-6

    def _centres(self, up: Complexes) -> Floats:
        """At each time, how many periods after the first break the centroid of the energy around it lies."""
        energy = np.square(np.abs(up))
        slope = self._smoothed(energy, _CENTROID, order=1)
        to_centre = _CENTROID**2 * self.period * slope / (self._smoothed(energy, _CENTROID) + np.float32(1e-30))
        return self.after_break + to_centre

    def _smoothed(self, values: Floats, periods: float, order: int = 0) -> Floats:
        return gaussian_filter1d(values, periods * self.period, order=order, mode="wrap")
