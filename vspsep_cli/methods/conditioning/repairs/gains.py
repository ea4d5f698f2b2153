"""Wrong gains: levels that record the same waves as their neighbours, but several times stronger or weaker."""

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.methods.conditioning.repairs.mending import WRONG_GAIN, Predicted
from vspsep_cli.methods.conditioning.repairs.working import TINY, Finding, Trouble, WorkingTraces

_COMPARED = 7  # levels, with the one that is judged


def repair_gains(traces: WorkingTraces) -> list[Finding]:
    if not traces.has_one_trace_a_level or traces.may_spin:
        return []
    sizes = np.log(np.linalg.norm(traces.samples, axis=1) + TINY)
    usable = np.abs(sizes - median_filter(sizes, _COMPARED, mode="mirror")) < np.log(WRONG_GAIN)
    findings = []
    for row in np.flatnonzero(~usable).tolist():
        if (level := Predicted.of(traces, row, usable)) and (gain := level.wrong_gain()):
            traces.samples[row] /= gain
            findings.append(Finding(Trouble.GAIN, row))
    return findings
