"""One level beside its prediction: whether it has a wrong gain or a burst, and how far to draw it towards that."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import maximum_filter1d

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import SLOWEST, nearest, predicted
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    resolution,
    running_power,
    runs,
)

FAINT = 1e-5  # of the neighbours' peak power; a burst ten times as strong still does no harm
SPINNING = 3.0  # times more power is asked of a burst where the neighbours may face away from the wave
WRONG_GAIN = 2.5  # a level that differs less may owe it to the rock, or to its clamp
_SAME_WAVES = 0.85  # the least correlation of such a level with its prediction
_WEAK = 0.03  # of the peak power: where the gain is measured again
_SAME_GAIN = 1.6  # the largest ratio of the two measures
_OWN_ERROR = 20.0  # times the error with which the levels on both sides are predicted, which then shows a burst
_OWN_ERROR_AT_AN_END = 60.0  # where the prediction is an extrapolation
_SPARSE = 0.7  # of the slowest wavelength: the spacing from which S waves cannot be extrapolated at all
_LEAST_BURST = 0.06  # of the power of the wave that it falls on
_UNEXPLAINED = 3.0  # times the expected error of the prediction: where a burst starts and ends
_BEST_PREDICTION = 0.01  # the least error that is expected of it, over the neighbours' power
_FAIR_PREDICTION = 0.05  # the most, unless the neighbours are predicted as poorly


@dataclass(frozen=True)
class Predicted:
    """The powers are running ones: `signal` is that of the `near` levels, and no prediction errs by under `floor`."""

    traces: WorkingTraces
    row: int
    usable: Mask
    near: Integers
    signal: Floats
    floor: float

    @classmethod
    def of(cls, traces: WorkingTraces, row: int, usable: Mask) -> Self | None:
        """None if too few levels are usable."""
        near = nearest(traces, row, usable, 4)
        if len(near) < 2:
            return None
        around = traces.with_partner(lambda samples: running_power(samples[near], traces.period))
        signal = around.mean(axis=0) + TINY
        floor = 2 * np.median(background(around)) + resolution(traces.samples[row]) ** 2 + 0.01 * FAINT * signal.max()
        return cls(traces, row, usable, near, signal, float(floor))

    def wrong_gain(self) -> float | None:
        """The factor by which the whole trace, its strongest wave and the rest alike, differs from the prediction."""
        trace, prediction = self.traces.samples[self.row], self._prediction
        size, usual = np.linalg.norm(trace), np.linalg.norm(prediction)
        if not self._is_between or abs(trace @ prediction) <= _SAME_WAVES * size * usual:
            return None
        weak = self.signal < _WEAK * self.signal.max()
        gain = abs(trace @ prediction) / usual**2
        of_the_rest = np.sqrt(np.sum(trace[weak] ** 2) / (np.sum(self.signal[weak]) + TINY))
        is_one_gain = gain / _SAME_GAIN < of_the_rest < gain * _SAME_GAIN
        return float(gain) if is_one_gain and abs(np.log(gain)) > np.log(WRONG_GAIN) else None

    def confirmed(self, doubtful: Mask) -> Mask:
        """Those of the doubtful samples that the prediction misses by far more than it misses the neighbours."""
        trace, period = self.traces.samples[self.row], self.traces.period
        if self.traces.may_spin:  # its prediction also rests on a guess at which way it faces, so ask for more
            doubtful = doubtful & (running_power(trace, period) > SPINNING * self.signal)
        is_sparse = self.traces.spacing > _SPARSE * SLOWEST * period * self.traces.interval
        if not doubtful.any() or (is_sparse and not self._is_between):
            return np.zeros_like(doubtful)
        # A wave that is only stronger or later than predicted is no burst.
        around = maximum_filter1d(doubtful, 2 * round(period) + 1)
        shapes = np.column_stack([self._prediction, np.gradient(self._prediction)])
        misfit = running_power(trace - shapes @ np.linalg.lstsq(shapes[around], trace[around])[0], period)
        harmful = doubtful & (misfit > _LEAST_BURST * self.signal + _OWN_ERROR * self.floor)
        if not harmful.any():
            return harmful
        return harmful & (misfit > (_OWN_ERROR if self._is_between else _OWN_ERROR_AT_AN_END) * self._neighbours_misfit)

    def mend(self, bursts: Mask) -> list[Finding]:
        """Around these samples, draw the trace towards its prediction, as far as the burst outweighs its error."""
        if not bursts.any() or self.wrong_gain():
            return []
        trace, prediction = self.traces.samples[self.row], self._prediction
        misfit = running_power(trace - prediction, self.traces.period) + TINY
        allowed = _UNEXPLAINED * self._expected_error(misfit)
        spans = [span for span in runs(misfit > allowed) if bursts[span].any()]
        for span in spans:
            kept = np.square(allowed[span] / misfit[span])
            trace[span] = prediction[span] + kept * (trace[span] - prediction[span])
        return [Finding(Trouble.BURST, self.row, span.start, span.stop - 1) for span in spans]

    def _expected_error(self, misfit: Floats) -> Floats:
        strong = self.signal >= np.quantile(self.signal, 0.7)
        share = max(float(np.quantile((misfit / self.signal)[strong], 0.3)), _BEST_PREDICTION)
        if share < _FAIR_PREDICTION:
            return share * self.signal + self.floor
        # Most of what was taken for strong may be noise, or the level may ring: the neighbours are a fairer measure.
        return np.clip(self._neighbours_misfit, _BEST_PREDICTION * self.signal, share * self.signal) + self.floor

    @property
    def _is_between(self) -> bool:
        return bool(self.near.min() < self.row < self.near.max())

    @cached_property
    def _prediction(self) -> Floats:
        return predicted(self.traces, self.row, self.usable)

    @cached_property
    def _neighbours_misfit(self) -> Floats:
        """The power that prediction leaves on the two nearest sound levels: much, where the waves are intricate."""
        rows = self.near[:2].tolist()
        misfits = np.stack([self.traces.samples[row] - predicted(self.traces, row, self.usable) for row in rows])
        return running_power(misfits, 2 * self.traces.period).mean(axis=0)
