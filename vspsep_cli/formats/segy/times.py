"""The times in a trace header. Bytes 95 to 114 are in milliseconds, under the one scalar in byte 215."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.headers import Bytes

TIME_BYTES = range(95, 115, 2)  # uphole times, statics, lags, the delay and mutes
_SCALARS = (0, -10, -100, -1000, -10_000)
_COARSE_SCALARS = (10, 100, 1000, 10_000)
_LARGEST = 32767


def drop_foreign_scalars(headers: Bytes) -> None:
    """Make headers of revision 0 mean the same times in a later one. Where every time is 0, any scalar will do."""
    has_times = headers[:, TIME_BYTES.start - 1 : TIME_BYTES.stop - 1].any(axis=1)
    scalars = trace.read_field(headers, trace.TIME_SCALAR)
    trace.write_field(headers, trace.TIME_SCALAR, np.where(has_times & (np.abs(scalars) != 1), 0, scalars))


def write_start(headers: Bytes, seconds: Floats) -> None:
    """Set the delay, and keep the meaning of the other times if that needs another scalar."""
    scalars = trace.read_field(headers, trace.TIME_SCALAR)
    if np.abs(trace.scaled(trace.read_field(headers, trace.DELAY), scalars) - 1e3 * seconds).max(initial=0) < 1e-6:
        return
    times = np.array([trace.scaled(trace.read_field(headers, byte), scalars) for byte in TIME_BYTES])
    delay = TIME_BYTES.index(trace.DELAY)
    times[delay] = 1e3 * seconds
    scalar = _scalar_for(times, times[delay])
    stored = np.rint(_as_stored(times, scalar))
    if (too_large := np.abs(stored) > _LARGEST).any():
        lost = ", ".join(str(byte) for byte, over in zip(TIME_BYTES, too_large, strict=True) if over.any())
        warn(f"the first sample's time needs a scalar so fine that byte(s) {lost} cannot hold their times, and are 0")
    for byte, values in zip(TIME_BYTES, np.where(too_large, 0, stored), strict=True):
        trace.write_field(headers, byte, values)
    trace.write_field(headers, trace.TIME_SCALAR, scalar)


def _scalar_for(times: Floats, delays: Floats) -> int:
    """The coarsest that holds every time exactly; or else the one that serves the delays best, as they matter most."""

    def fits(values: Floats, scalar: int) -> bool:
        return np.abs(_as_stored(values, scalar)).max() <= _LARGEST

    def holds(values: Floats, scalar: int) -> bool:
        stored = _as_stored(values, scalar)
        return fits(values, scalar) and np.allclose(stored, np.rint(stored), rtol=0, atol=1e-6)

    choices = [
        *(scalar for scalar in _SCALARS if holds(times, scalar)),
        *(scalar for scalar in reversed(_SCALARS) if holds(delays, scalar) and fits(times, scalar)),
        *(scalar for scalar in _SCALARS if holds(delays, scalar)),
        *(scalar for scalar in (*reversed(_SCALARS), *_COARSE_SCALARS) if fits(delays, scalar)),
    ]
    if not choices:
        raise DataError(f"a first sample at {np.abs(delays).max() / 1e3:g} s is too late for a SEG-Y trace header")
    return choices[0]


def _as_stored(milliseconds: Floats, scalar: int) -> Floats:
    return trace.scaled(milliseconds, np.array(-scalar))
