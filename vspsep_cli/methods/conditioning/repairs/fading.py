"""Faded channels: where a fibre's backscattered light happens to cancel, its phase is mostly noise."""

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.methods.conditioning.repairs.neighbours import interpolate
from vspsep_cli.methods.conditioning.repairs.working import (
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
)

_COMPARED = 41  # channels, since those within a gauge length fade together
_NOISY = 6.0  # times their median background power
_SMALLEST = 1e-4  # of their peak power; less noise does no harm


def repair_fading(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array:
        return []
    power = block_power(traces.samples, round(2 * traces.period))
    noise = background(power)
    usual_noise, usual_peak = (median_filter(each, _COMPARED, mode="mirror") for each in (noise, power.max(axis=1)))
    faded = noise > _NOISY * usual_noise + _SMALLEST * usual_peak
    traces.interpolated.extend(np.flatnonzero(faded).tolist())
    interpolate(traces, traces.interpolated)
    return [Finding(Trouble.FADED, row) for row in traces.interpolated]
