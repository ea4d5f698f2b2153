"""A gather as the picker sees it: the motion that a geophone would record, without what would mislead it.

Traces are (station, channel, time), and times and periods are counted in samples.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.arrivals.detection import mean_before
from vspsep_cli.signal.clipping import clipped_samples, declipped
from vspsep_cli.signal.integration import integrated
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.transients import PassBand, transient_band
from vspsep_cli.survey.components import Component, Quantity
from vspsep_cli.survey.gather import Gather

# They have different units, so each station is picked on the first of these that is live there.
_PREFERRED = (Quantity.PARTICLE_VELOCITY, Quantity.PRESSURE, Quantity.STRAIN, Quantity.STRAIN_RATE)
_SPIKE = 4.0  # times the samples around it, which no wave that has passed an anti-alias filter reaches
_DRIFT_PERIODS = 4  # over which the running mean is taken; an arrival averages to nothing in less
_MUCH_DRIFT = 0.1  # of the energy
_CHANNELS_SAMPLED = 128  # for the median along a fibre
_MUCH_COMMON_MODE = 0.05  # of the median channel's energy
_LONG_FIBRE = 300.0  # m, a few wavelengths; along a shorter one the median would hold the waves too


class Conditioned(NamedTuple):
    """The `traces` to pick on, their dominant `period`, and the `band` that they were limited to."""

    traces: Floats
    period: float
    band: PassBand


@dataclass(frozen=True)
class Channels:
    """The recorded `traces`, with a peak of 1 at each station, and what is known of them.

    clipped:     (station, time), where a channel was at full scale before it was restored.
    strain_rate: the stations that have nothing else, and so must be integrated.
    """

    traces: Floats
    clipped: Mask
    strain_rate: Mask

    @classmethod
    def of(cls, gather: Gather) -> Self:
        """All of its stations must be live."""
        traces = np.stack([component.samples for component in gather.components.values()], axis=1)
        ranks = np.array([_PREFERRED.index(name.quantity) for name in gather.components])
        live = np.column_stack([component.live for component in gather.components.values()])
        chosen = np.where(live, ranks, len(_PREFERRED)).min(axis=1)
        traces[ranks != chosen[:, None]] = 0

        rows = traces.reshape(-1, gather.sample_count)
        if (clipped := clipped_samples(rows)).any():
            traces = declipped(rows, clipped).reshape(traces.shape)
        _remove_spikes(traces.reshape(rows.shape))
        traces -= traces.mean(axis=-1, keepdims=True)
        if is_fibre(gather) and np.ptp(gather.stations.measured_depth) > _LONG_FIBRE:
            traces = _without_common_mode(traces)
        strain_rate = chosen == _PREFERRED.index(Component.STRAIN_RATE.quantity)
        return cls(_normalised(traces), np.logical_or.reduce(clipped.reshape(traces.shape), axis=1), strain_rate)

    def conditioned(self, *, filtered: bool) -> Conditioned:
        band = transient_band(self.traces) if filtered else PassBand()
        traces = band.applied(self.traces)
        period = dominant_period(traces, tilt=1)
        traces = _without_drift(traces, period)
        if self.strain_rate.any():
            # A downgoing wave's strain rate is -(∂v/∂t)/c, so its integral has the shape of the particle velocity v.
            traces = np.where(self.strain_rate[:, None, None], -integrated(traces, period), traces)
            period = dominant_period(traces, tilt=1)
        return Conditioned(_normalised(traces), period, band)


def is_fibre(gather: Gather) -> bool:
    return all(name.on_fibre for name in gather.components)


def _normalised(traces: Floats) -> Floats:
    peaks = np.maximum(traces.max(axis=(1, 2)), -traces.min(axis=(1, 2)))
    return traces / np.where(peaks > 0, peaks, np.float32(1))[:, None, None]


def _remove_spikes(rows: Floats) -> None:
    """Bridge a trace's largest sample where it stands alone, since it would hide the arrival. In place.

    Where most traces have one, it may be the arrival itself, or a pulse that is dealt with as a whole.
    """
    largest = np.argmax(np.abs(rows), axis=1)
    columns = np.abs(largest[:, None] + np.array([-3, -2, -1, 1, 2, 3]))
    around = np.take_along_axis(rows, np.minimum(columns, rows.shape[1] - 1), axis=1)
    size = np.abs(rows[np.arange(len(rows)), largest])
    is_spike = size > _SPIKE * np.abs(around).max(axis=1)
    if is_spike.sum() < np.count_nonzero(size) / 2:
        rows[is_spike, largest[is_spike]] = around[is_spike, 2:4].mean(axis=1)


def _without_common_mode(traces: Floats) -> Floats:
    """Less what the interrogator's own shaking puts on every channel alike, if that is much."""
    sampled = traces[:: max(1, len(traces) // _CHANNELS_SAMPLED)]
    common = np.median(sampled, axis=0)
    usual_energy = np.median(np.square(sampled, dtype=float).sum(axis=(1, 2)))
    return traces - common if np.square(common, dtype=float).sum() > _MUCH_COMMON_MODE * usual_energy else traces


def _without_drift(traces: Floats, period: float) -> Floats:
    """Less their running mean where that holds much of the energy. Otherwise unchanged, since it smears onsets."""
    half = round(_DRIFT_PERIODS * period / 2)

    def drift_of(some: Floats) -> Floats:
        padded = np.pad(some.reshape(-1, some.shape[-1]), ((0, 0), (half, half)), mode="edge")
        return mean_before(padded, 2 * half + 1, 0.0)[:, 2 * half :].astype(np.float32).reshape(some.shape)

    sampled = traces[:: max(1, len(traces) // _CHANNELS_SAMPLED)]
    is_much = np.square(drift_of(sampled)).sum() > _MUCH_DRIFT * np.square(sampled).sum()
    return traces - drift_of(traces) if is_much else traces
