"""The direct wave at each station of a gather, cut out around its first break."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.errors import DeadGatherError
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

_SEARCH = 1.5  # periods after a pick, which may be an onset, within which the wave has its peak


@dataclass(frozen=True)
class DirectWaves:
    """`traces` are (station, component, time). `picks` are in s, and `peaks` and `period` in samples."""

    stations: Stations
    traces: Floats
    picks: Floats
    peaks: Floats
    period: float
    interval: float

    @classmethod
    def of(cls, gather: Gather, components: Sequence[Component], picks: Floats | None) -> "DirectWaves":
        """At the stations below ground that are live and have a first break, which is picked if not given."""
        gather = gather.with_components({name: gather[name] for name in components})
        in_well = gather.live & (gather.depths > np.maximum(np.nan_to_num(gather.stations.source_depth), 0))
        if not in_well.any():
            raise DeadGatherError("no live level lies below the source")
        gather = gather.select(in_well)
        if picks is None:
            arrivals = first_arrivals(gather)
            picks = np.where(arrivals.found, arrivals.peak, np.nan)
        else:
            picks = picks[in_well]
        if not np.isfinite(picks).any():
            raise DeadGatherError("no level has a first break")
        gather, picks = gather.select(np.isfinite(picks)), picks[np.isfinite(picks)]
        traces = np.stack([gather[name].samples for name in components], axis=1)
        traces = traces / amplitude_scale(traces)
        places, period = (picks - gather.start) / gather.interval, dominant_period(traces)
        period = dominant_period(excerpts(traces, places, round(3 * period)))  # later waves may be slower or louder
        reach = round(_SEARCH * period)
        energy = np.square(excerpts(traces, places, reach)).sum(axis=1)
        typical = np.sum(energy / (energy.sum(axis=1, keepdims=True) + 1e-30), axis=0)
        rise = int(np.argmax(typical[reach // 2 :])) + reach // 2 - reach
        return cls(gather.stations, traces, picks, places + rise, period, gather.interval)

    def moved(self, samples: Floats) -> "DirectWaves":
        return replace(self, peaks=self.peaks + samples)

    def cut(self, first: float, last: float, taper: float, *, earlier: float = 0.0) -> tuple[Floats, Floats]:
        """The samples around each peak, and the window from `first` to `last` with cosine tapers outside those.

        All are in periods. The samples are not yet multiplied by the window, and may be taken `earlier`.
        """
        half = int(np.ceil((max(-first, last) + taper) * self.period))
        periods = np.arange(-half, half + 1) / self.period
        outside = np.clip(np.maximum(first - periods, periods - last) / taper, 0, 1)
        return excerpts(self.traces, self.peaks - earlier * self.period, half), np.cos(np.pi / 2 * outside) ** 2
