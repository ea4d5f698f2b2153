"""The one type that carries recordings between files and methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.errors import DataError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.stations import Stations

NO_ORIGIN = -1


@dataclass(frozen=True)
class Traces:
    """One component at every station of a gather.

    samples: (station, time), float32, zero where not `live`.
    silent:  dead only because every sample is zero, which at zero offset may be the truth.
    origin:  the input trace whose header and place in the file each one inherits, or `NO_ORIGIN`.
    """

    samples: Floats
    live: Mask
    silent: Mask
    origin: Integers

    @classmethod
    def of(cls, samples: ArrayLike, *, flagged: Mask | None = None, origin: Integers | None = None) -> Self:
        """Recorded traces. Those that are `flagged`, constant or not finite are dead."""
        values = np.ascontiguousarray(samples, dtype=np.float32)
        lowest, highest = values.min(axis=1), values.max(axis=1)
        sound = np.isfinite(lowest) & np.isfinite(highest) & (True if flagged is None else ~flagged)
        live, silent = sound & (lowest < highest), sound & (lowest == 0) & (highest == 0)
        origin = np.full(len(values), NO_ORIGIN) if origin is None else origin
        return cls(_zeroed(values, live | silent), live, silent, origin)

    def __getitem__(self, which: Integers | Mask | slice) -> Self:
        return type(self)(self.samples[which], self.live[which], self.silent[which], self.origin[which])

    def with_samples(self, samples: Floats) -> Self:
        """New samples for every station; dead traces stay zero."""
        return replace(self, samples=_zeroed(np.asarray(samples, dtype=np.float32), self.live))

    def with_live_samples(self, samples: Floats) -> Self:
        """New samples for the live stations, in their order."""
        if self.live.all():
            return self.with_samples(samples)
        whole = np.zeros((len(self.live), samples.shape[1]), np.float32)
        whole[self.live] = samples
        return replace(self, samples=whole)

    def with_live(self, live: Mask) -> Self:
        return replace(self, samples=_zeroed(self.samples, live), live=live)

    @property
    def live_samples(self) -> Floats:
        return self.samples if self.live.all() else self.samples[self.live]


@dataclass(frozen=True)
class Gather:
    """Stations by increasing depth (depths may repeat), and the components recorded at them, with `z` down.

    `interval` is the sample interval and `start` the time of the first sample, both in seconds.
    Nothing writes into a gather's arrays: methods return new gathers.
    """

    components: Mapping[Component, Traces]
    stations: Stations
    interval: float
    start: float = 0.0

    @classmethod
    def of(cls, samples: Mapping[str, ArrayLike], stations: Stations, interval: float, start: float = 0.0) -> Self:
        """A gather from a (station, time) array for each component's name."""
        if np.any(np.diff(stations.depth) < 0):
            raise DataError("a gather's stations must be in order of increasing depth")
        return cls({Component(name): Traces.of(array) for name, array in samples.items()}, stations, interval, start)

    def __getitem__(self, component: str) -> Traces:
        return self.components[Component(component)]

    def __contains__(self, component: str) -> bool:
        return component in self.components

    def __add__(self, other: Self) -> Self:
        return self._combine(np.add, other)

    def __sub__(self, other: Self) -> Self:
        return self._combine(np.subtract, other)

    @property
    def depths(self) -> Floats:
        return self.stations.depth

    @property
    def sample_count(self) -> int:
        return next(iter(self.components.values())).samples.shape[1]

    @property
    def times(self) -> Floats:
        return self.start + self.interval * np.arange(self.sample_count)

    @property
    def live(self) -> Mask:
        """The stations where any component is live."""
        return np.any([traces.live for traces in self.components.values()], axis=0)

    def with_components(self, components: Mapping[Component, Traces]) -> Self:
        """The same stations, holding these components alone."""
        return replace(self, components=components)

    def map(self, function: Callable[[Traces], Traces]) -> Self:
        return self.with_components({name: function(traces) for name, traces in self.components.items()})

    def select(self, which: Integers | Mask | slice) -> Self:
        """Some of the stations."""
        return replace(self.map(lambda traces: traces[which]), stations=self.stations[which])

    def _combine(self, operation: np.ufunc, other: Self) -> Self:
        pairs = self.components.items()
        return self.with_components(
            {name: traces.with_samples(operation(traces.samples, other[name].samples)) for name, traces in pairs}
        )


def _zeroed(samples: Floats, keep: Mask) -> Floats:
    return samples if keep.all() else np.where(keep[:, None], samples, np.float32(0))
