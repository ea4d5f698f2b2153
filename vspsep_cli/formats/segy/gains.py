"""The trace header's fields that scale a trace's samples."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats
from vspsep_cli.formats.segy import headers as trace

Column = Callable[[int], NDArray]  # a field's value on every trace, by its byte

# The bytes of each field, which are cleared in an output once it has been applied.
GAIN_BYTES = {
    trace.INSTRUMENT_GAIN: slice(120, 122),
    trace.WEIGHTING: slice(168, 170),
    trace.TRANSDUCTION: slice(204, 212),
}
_WIDEST_RANGE = 1e30  # either way; a field that asks for more holds something else, and would overflow the samples


def factors(byte: int, column: Column) -> Floats | None:
    """What the standard multiplies each trace by; None if the field cannot mean that."""
    values = column(byte).astype(float)
    with np.errstate(over="ignore", invalid="ignore"):
        if byte == trace.INSTRUMENT_GAIN:
            found = 10 ** (-values / 20)
        elif byte == trace.WEIGHTING:
            found = 2**-values
        else:
            found = np.where(values == 0, 1, values * 10.0 ** column(trace.TRANSDUCTION_POWER))
    size = np.abs(found)
    return found if ((size > 1 / _WIDEST_RANGE) & (size < _WIDEST_RANGE)).all() else None
