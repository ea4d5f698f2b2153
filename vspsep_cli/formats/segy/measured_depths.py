"""The measured depth of a trace whose standard fields hold its true position. SEG-Y has no field for it."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.formats.segy.headers import Bytes, read_field, write_field
from vspsep_cli.survey.stations import Stations

# Revision 1 leaves bytes 233 to 240 unassigned. Contractors use them too, so a mark tells ours from theirs.
MEASURED_DEPTH, MARK = 233, 237
_MARK_VALUE = int.from_bytes(b"MDmm")
_UNIT = 1e-3  # m


def write_measured_depths(headers: Bytes, stations: Stations) -> None:
    """Only where they say more than the vertical depths do."""
    along = stations.measured_depth
    if np.isfinite(along).all() and (stations.inclination.any() or (along != stations.depth).any()):
        write_field(headers, MEASURED_DEPTH, np.rint(along / _UNIT))
        write_field(headers, MARK, _MARK_VALUE)


def read_measured_depths(headers: Bytes) -> Floats | None:
    """None unless every trace has one."""
    marked = (read_field(headers, MARK) == _MARK_VALUE).all()
    return read_field(headers, MEASURED_DEPTH) * _UNIT if marked else None
