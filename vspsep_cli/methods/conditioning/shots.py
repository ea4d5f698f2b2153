"""Judging repeated shots against each other, for geophones and fibres alike."""

import numpy as np

from vspsep_cli.core.arrays import Floats

_GAIN_RANGE = 2.5  # how many times weaker or stronger than the usual shot one may be


def usable_gains(strengths: Floats) -> Floats:
    """Each shot's strength over the usual one's, and 0 for a reversed, weak or wild one."""
    if strengths.max() <= 0:
        return np.ones(len(strengths))
    gains = strengths / np.quantile(strengths[strengths > 0], 0.5, method="higher")
    return np.where((gains > 1 / _GAIN_RANGE) & (gains < _GAIN_RANGE), gains, 0)


def lower_median(values: Floats) -> Floats:
    """Over the shots, on the first axis. Of two it is the lesser, since trouble only adds energy."""
    return np.sort(values, axis=0)[(len(values) - 1) // 2]
