"""The sample interval, which three headers may give."""

import numpy as np

from vspsep_cli.core.arrays import Integers
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy.binary import Binary
from vspsep_cli.formats.segy.layout import Layout

_SHORTEST, _LONGEST = 1e-3, 1e9  # µs; byte 3273 is a float, so stale bytes there give absurd values


def find_interval(layout: Layout, in_traces: Integers) -> tuple[float, str]:
    """In seconds, and where it came from. `in_traces` is byte 117."""
    if layout.overrides.interval:
        return layout.overrides.interval, "the config"
    exact = layout.binary.since_revision_2(Binary.EXTENDED_INTERVAL)
    claims = {"byte 3273": exact if _SHORTEST <= exact < _LONGEST else 0, "byte 3217": layout.binary[Binary.INTERVAL]}
    values, rows = np.unique(in_traces, return_index=True)
    claims |= {f"byte 117 of trace {row + 1}": int(value) for row, value in zip(rows, values, strict=True)}
    stated = [(place, value) for place, value in claims.items() if value]
    advice = "set `format.interval` (in seconds) in the config"
    if not stated:
        raise DataError(f"no header gives the sample interval; {advice}, as in {_line(2000)}")
    provenance, microseconds = stated[0]
    for other, value in stated:
        if abs(value - microseconds) >= 1:  # less is the rounding of revision 2's exact interval
            raise DataError(
                f"the sample interval is {microseconds:g} µs in {provenance} but {value:g} µs in {other}; "
                f"{advice}: {_line(microseconds)} or {_line(value)}"
            )
    return microseconds / 1e6, provenance


def _line(microseconds: float) -> str:
    return f"`format: {{interval: {microseconds / 1e6:.9g}}}`"
