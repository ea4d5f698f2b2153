"""The one type that carries recordings between files and methods."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.errors import DataError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.history import History
from vspsep_cli.survey.stations import Stations

NO_ORIGIN = -1  # of a trace that comes from no recorded one


class UnknownComponentError(DataError, ValueError):
    """Also a ValueError, which is what a misspelled name raises elsewhere in Python."""


class TimeAxis(NamedTuple):
    start: float
    interval: float
    sample_count: int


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
        values = np.asarray(samples, dtype=np.float32)
        if values.ndim != 2 or len(values) != len(self.live):
            raise DataError(f"samples of shape {values.shape} are not one trace for each of {len(self.live)} stations")
        return replace(self, samples=_zeroed(values, self.live))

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
    """Stations by increasing measured depth (which may repeat), and the components recorded at them, with `z` down.

    `interval` is the sample interval and `start` the time of the first sample, both in seconds.
    Its survey gives it the `history`, and its `number` among the gathers. While it keeps the time axis that it was
    `read_on`, each trace is written back to its own window.
    Nothing writes into a gather's arrays: methods return new gathers.
    """

    components: Mapping[Component, Traces]
    stations: Stations
    interval: float
    start: float = 0.0
    history: History = field(default=(), repr=False)
    number: int = field(default=0, repr=False)
    read_on: TimeAxis | None = field(default=None, repr=False)

    @classmethod
    def of(cls, samples: Mapping[str, ArrayLike], stations: Stations, interval: float, start: float = 0.0) -> Self:
        """A gather from a (station, time) array for each component's name."""
        if not isinstance(stations, Stations):
            raise DataError("a gather's stations must be `Stations`, such as `Stations.in_well(depths)` makes")
        if np.any(np.diff(stations.measured_depth) < 0):
            raise DataError("a gather's stations must be in order of increasing depth")
        if not (0 < interval < np.inf and np.isfinite(start)):
            raise DataError(f"an interval of {interval:g} s from {start:g} s is no time axis")
        if not isinstance(samples, Mapping) or not samples:
            raise DataError('give the samples under the name of their component, as in {"z": array}')
        shapes = {np.shape(array) for array in samples.values()}
        if len(shapes) > 1 or any(len(shape) != 2 or shape[0] != len(stations) or not shape[1] for shape in shapes):
            found = " and ".join(map(str, sorted(shapes)))
            raise DataError(
                f"samples of shape {found} are not one trace, of one length, for each of {len(stations)} stations"
            )
        return cls({_component(name): Traces.of(array) for name, array in samples.items()}, stations, interval, start)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The stations of each in turn, which the caller must put in order."""
        first = parts[0]
        if any(part.time_axis != first.time_axis or set(part.components) != set(first.components) for part in parts):
            raise DataError("gathers with different components or time axes cannot be read as one")
        components = {
            name: Traces(
                *(np.concatenate([getattr(part[name], each.name) for part in parts]) for each in fields(Traces))
            )
            for name in first.components
        }
        return replace(first, components=components, stations=Stations.joined([part.stations for part in parts]))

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
    def time_axis(self) -> TimeAxis:
        return TimeAxis(self.start, self.interval, self.sample_count)

    @property
    def leading_origins(self) -> Integers:
        return leading_origins({name: traces.origin for name, traces in self.components.items()})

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

    def with_origins_of(self, other: Self) -> Self:
        """If this has no origins, and lies on the other's stations and components, those of its traces."""
        anew = all((traces.origin == NO_ORIGIN).all() for traces in self.components.values())
        if not (anew and self.stations is other.stations and set(self.components) <= set(other.components)):
            return self
        placed = {name: replace(traces, origin=other[name].origin) for name, traces in self.components.items()}
        return replace(self, components=placed, read_on=other.read_on)

    def without_samples(self) -> Self:
        """Its stations and origins, with traces of no length."""
        return self.map(lambda traces: replace(traces, samples=traces.samples[:, :0].copy()))

    def negated(self, names: Collection[Component]) -> Self:
        """With the opposite sign on whichever of these components it has."""
        opposite = {name: replace(self[name], samples=-self[name].samples) for name in names if name in self}
        return self.with_components({**self.components, **opposite})

    def _combine(self, operation: np.ufunc, other: Self) -> Self:
        if missing := [name for name in self.components if name not in other]:
            raise DataError(f"the second gather has no {' or '.join(missing)} component")
        pairs = self.components.items()
        return self.with_components(
            {name: traces.with_samples(operation(traces.samples, other[name].samples)) for name, traces in pairs}
        )


def leading_origins(origins: Mapping[Component, Integers]) -> Integers:
    """The trace that speaks for each station: its `z`, or else the first of the other components that it has."""
    first, *others = (origins[name] for name in Component if name in origins)
    for rows in others:
        first = np.where(first == NO_ORIGIN, rows, first)
    return first


def _component(name: str) -> Component:
    if name not in list(Component):
        raise UnknownComponentError(f"`{name}` is not a component; use one of {', '.join(Component)}")
    return Component(name)


def _zeroed(samples: Floats, keep: Mask) -> Floats:
    return samples if keep.all() else np.where(keep[:, None], samples, np.float32(0))
