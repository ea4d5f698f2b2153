"""A source's signature from its monitor hydrophone, which also hears the ghost (Higgins, 1998, section 5.3).

The monitor records m(t) = s(t - r/c) / r - s(t - R/c) / R, at r from the source and R from its image.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.source.settings import DeghostSettings
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.signatures import monitor_component

_FORGOTTEN = 1e-8  # what is left of the ghost's ghosts when they wrap round
_FADE = 64  # samples over which a trace's last value dies away
_SINC_REACH = 24  # samples
_KAISER_SHAPE = 15.0  # β of the sinc's window, whose side lobes are then under -110 dB
_DEFAULTS = DeghostSettings()


@dataclass(frozen=True)
class Deghosted(Result):
    signatures: Gather


@method
def deghost(gather: Gather, settings: DeghostSettings = _DEFAULTS, *, monitor: Monitor) -> Deghosted:
    """Signatures at 1 m in place of the monitor's traces. The domain is frequency unless the distances change."""
    moving = bool(monitor.direct_rate or monitor.ghost_rate)
    if moving and settings.domain == "frequency":
        raise SettingsError("the frequency domain needs fixed distances, and `monitor` gives rates; use `domain=time`")
    direct, ghost = _distances(monitor, gather.times)
    if not np.all((direct > 0) & (direct < ghost)):
        raise SettingsError(
            "`monitor`: `direct_distance` must stay above 0 and below `ghost_distance` to the end of the trace"
        )
    name = monitor_component(gather.components)
    remove = _by_recursion if moving or settings.domain == "time" else _by_division
    signatures = remove(gather[name].samples.astype(float), gather.times, gather.interval, monitor)
    return Deghosted(gather.with_components({**gather.components, name: gather[name].with_samples(signatures)}))


def _by_division(traces: Floats, times: Floats, interval: float, monitor: Monitor) -> Floats:
    """Equation 5.5. The ghost is the weaker, so the divisor is never zero and needs no stabiliser."""
    direct, ghost, velocity = monitor.direct_distance, monitor.ghost_distance, monitor.water_velocity
    ringing = (ghost - direct) / velocity * math.log(_FORGOTTEN, direct / ghost)
    # A trace that is cut short would ring when it is shifted, so its last value dies away.
    extended = np.hstack([traces, traces[:, -1:] * np.hanning(2 * _FADE + 1)[_FADE + 1 :]])
    band = Band.whole(extended.shape[1], interval, padding=ringing + ghost / velocity)
    turning = -2j * np.pi * band.frequencies / velocity
    transfer = np.exp(turning * direct) / direct - np.exp(turning * ghost) / ghost
    return band.inverse(band.forward(extended) / transfer)[:, : len(times)]


def _by_recursion(traces: Floats, times: Floats, interval: float, monitor: Monitor) -> Floats:
    """Equation 5.9, corrected: s(t) = r·m(t + r/c) + (r/R)·s(t - δt), with each distance as it was when s left.

    Interpolation takes the place of resampling, so δt may be any length and may change.
    """
    velocity, count = monitor.water_velocity, len(times)
    direct, _ = _distances(monitor, times)
    heard = times + direct / velocity
    ghost_left = (heard - monitor.ghost_distance / velocity) / (1 + monitor.ghost_rate / velocity)
    _, ghost = _distances(monitor, ghost_left)
    advance = sparse.diags_array(direct) @ _interpolation((heard - times[0]) / interval, count)
    feedback = sparse.diags_array(direct / ghost) @ _interpolation((ghost_left - times[0]) / interval, count)
    recursion = splu((sparse.eye_array(count) - feedback).tocsc(), permc_spec="NATURAL")
    return recursion.solve(advance @ traces.T).T


def _distances(monitor: Monitor, times: Floats) -> tuple[Floats, Floats]:
    return monitor.direct_distance + monitor.direct_rate * times, monitor.ghost_distance + monitor.ghost_rate * times


def _interpolation(positions: Floats, count: int) -> sparse.csr_array:
    """Windowed sinc, for a trace that is zero before its first sample and keeps its last value after the end."""
    taps = np.floor(positions).astype(int)[:, None] + np.arange(1 - _SINC_REACH, _SINC_REACH + 1)
    lags = taps - positions[:, None]
    window = np.i0(_KAISER_SHAPE * np.sqrt(1 - (lags / _SINC_REACH) ** 2)) / np.i0(_KAISER_SHAPE)
    rows, inside = np.indices(taps.shape)[0], taps >= 0
    entries = (np.sinc(lags) * window)[inside], (rows[inside], np.minimum(taps[inside], count - 1))
    return sparse.csr_array(entries, shape=(len(positions), count))
