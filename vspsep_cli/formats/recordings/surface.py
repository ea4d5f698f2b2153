"""Geophones on the ground, which some files hold among the levels of the well."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.formats.recordings.header_numbers import HeaderNumbers
from vspsep_cli.survey.history import latest

_SHALLOW = 20.0  # m; no surface geophone is buried deeper
_ON_THE_GROUND = 2.0  # m
_BESIDE_THE_WELL = 5.0  # m
_GAP = 5  # level spacings, over which a receiver on the ground is no part of the array below


def on_surface(headers: HeaderNumbers, depth: Floats, receiver: Floats) -> Mask:
    """The shallow receivers that stand away from the well, or on the ground far above its levels.

    Beside the well they may be above the datum, on higher ground. `receiver` is (2, trace), and NaN where unknown.
    """
    shallow, deep = headers.seismic & (depth < _SHALLOW), headers.seismic & (depth >= _SHALLOW)
    if not shallow.any() or latest(headers.inputs.files[0].layout.history, "model"):
        return np.zeros(len(depth), bool)
    levels = np.unique(depth[deep])
    if len(levels) < 3 or np.hypot(*np.ptp(receiver[:, deep], axis=1)) > 3 * np.ptp(levels):
        return np.zeros(len(depth), bool)  # no well, as on a sloping sea bed
    top = np.argmin(np.where(deep, depth, np.inf))
    gap = levels[0] - depth
    aside = np.hypot(*(receiver - receiver[:, [top]]))
    # The hole itself may lean between a shallow level and the next, but not at 45°.
    off_the_well = aside > _BESIDE_THE_WELL + np.minimum(gap, _SHALLOW)
    is_top_of_well = (shallow & (depth >= _ON_THE_GROUND) & ~off_the_well).any()
    far_above = (np.abs(depth) < _ON_THE_GROUND) & (gap > _GAP * np.median(np.diff(levels))) & ~is_top_of_well
    surface = shallow & (off_the_well | far_above)
    if surface.any():
        first = headers.inputs.locate(int(np.argmax(surface)))
        warn(
            f"{surface.sum()} trace(s) were recorded at the surface, or have no depth, and are not levels of the well; "
            f"they join no fit and pass through unchanged. The first is {first}"
        )
    return surface
