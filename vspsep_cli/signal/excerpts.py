"""Short pieces of traces around a time of their own, and peaks between samples."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.signal.band import delayed

_MARGIN = 16  # samples that are cut with an excerpt and dropped again, where shifting it rings


def excerpts(traces: Floats, centres: Floats, half: int) -> Floats:
    """The 2·`half` + 1 samples around each station's centre (a fractional sample number), zero beyond the record.

    `traces` is (station, channel, time), and so is the result.
    """
    whole = np.rint(centres).astype(int)
    columns = whole[:, None, None] + np.arange(-half - _MARGIN, half + _MARGIN + 1)
    inside = np.clip(columns, 0, traces.shape[-1] - 1)
    cut = np.take_along_axis(traces, inside, axis=-1) * (columns == inside)
    cut[..., :_MARGIN] *= (ramp := np.sin(np.linspace(0, np.pi / 2, _MARGIN)) ** 2)
    cut[..., -_MARGIN:] *= ramp[::-1]
    return delayed(cut, (whole - centres)[:, None], 1.0)[..., _MARGIN:-_MARGIN]


def summits(curves: Floats, near: Integers) -> Floats:
    """Where the parabola through each row's three samples around `near` peaks, at most one sample away."""
    near = np.clip(near, 1, curves.shape[1] - 2)
    before, at, after = np.take_along_axis(curves, near[:, None] + np.arange(-1, 2), axis=1).T
    bend = 2 * at - before - after
    return near + np.clip(0.5 * (after - before) / np.where(bend > 0, bend, np.inf), -1, 1)
