"""The sum of a survey's traces into an image, a gather at a time."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.core.kirchhoff import migrate
from vspsep_cli.core.kirchhoff_legs import Ends
from vspsep_cli.core.kirchhoff_weights import BANDS, Operator, Recording
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.methods.imaging.acquisition import Acquisition, SourceWeights
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.methods.imaging.meshes import Mesh
from vspsep_cli.methods.imaging.settings import require_within_limit
from vspsep_cli.methods.imaging.tables import TableStore
from vspsep_cli.methods.imaging.traces import FILTERED_PERIOD, SAMPLES_PER_SHORT_PERIOD, amplitude_scales, in_bands
from vspsep_cli.methods.imaging.waves import Waves
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.images import ImageGrid
from vspsep_cli.survey.stations import Stations

_TRACES_AT_ONCE = 64  # whose bands stay in a core's cache
_COLUMNS_AT_ONCE = 128  # a thread's piece of work
_BIN = 0.25  # wavelengths: the least distance over which mapping spreads a sample
_SOURCE_TABLES, _RECEIVER_TABLES = 1 << 24, 1 << 29  # bytes that each process may keep

_Geometry = tuple[Recording, Ends, Ends]


@dataclass
class Sums:
    """The `image` (column, class, depth), and its `response` (column, class, 2, node) to flat beds; see `migrate`."""

    image: Floats
    response: Floats

    @property
    def nbytes(self) -> int:
        return self.image.nbytes + self.response.nbytes

    def __iadd__(self, other: Self) -> Self:
        self.image += other.image
        self.response += other.response
        return self


class _Placed(NamedTuple):
    """For each trace, what `Recording` and `Ends` need. Places and axes are by distance, crossline and depth."""

    sources: Floats
    receivers: Floats
    axes: Floats
    weights: Floats
    source_steps: Floats
    level_steps: Floats
    group: Integers


@dataclass(frozen=True)
class Summation:
    """All that is the same for every gather. `columns` are those of the mesh."""

    mesh: Mesh
    columns: Floats
    offsets: Floats
    operator: Operator
    waves: Waves
    media: Media
    acquisition: Acquisition
    weights: SourceWeights
    sources: TableStore
    receivers: TableStore

    @classmethod
    def of(
        cls, grid: ImageGrid, offsets: Floats, acquisition: Acquisition, waves: Waves, media: Media, *, migrates: bool
    ) -> Self:
        """`offsets` are the middles of the classes. A migration's aperture is for flat beds, until `up_to_dip`."""
        mesh = Mesh.of(grid, media, waves.period, migrates=migrates)
        require_within_limit(len(offsets) * max(math.prod(grid.shape), math.prod(mesh.points.shape)))
        spacing = max(np.diff(axis[:2]).max(initial=0) for axis in (grid.distances, grid.crosslines))
        operator = Operator(
            volume=grid.is_volume,
            period=FILTERED_PERIOD * waves.period,
            slope=0.0,
            bin=0.0 if migrates else float(max(_BIN * mesh.wavelength, spacing)),
            fractions=mesh.time_fractions(media),
            blocks=mesh.blocks,
            tilts=np.empty((0, len(mesh.nodes)), np.float32),
        )
        return cls(
            mesh=mesh,
            columns=mesh.points.columns.astype(np.float32),
            offsets=offsets,
            operator=operator,
            waves=waves,
            media=media,
            acquisition=acquisition,
            weights=SourceWeights.of(acquisition, grid),
            sources=TableStore.of(media.down, mesh, acquisition.sources, _SOURCE_TABLES),
            receivers=TableStore.of(media.up, mesh, acquisition.receivers, _RECEIVER_TABLES),
        )

    def up_to_dip(self, degrees: float) -> Self:
        return replace(self, operator=self.operator._replace(slope=float(np.tan(np.radians(degrees)))))

    @property
    def grid(self) -> ImageGrid:
        return self.mesh.grid

    @property
    def order(self) -> float:
        """Of the derivative that the sum undoes."""
        return 0 if self.operator.bin else 1 if self.grid.is_volume else 0.5

    def start(self) -> Sums:
        shape = len(self.columns), len(self.offsets)
        image = np.zeros((*shape, len(self.mesh.depths)), np.float32)
        return Sums(image, np.zeros((*shape, 2, len(self.mesh.nodes)), np.float32))

    def add(self, sums: Sums, gather: Gather) -> Sums:
        """In place."""
        traces = gather[self.waves.component]
        placed = self._placed(gather.stations, traces.live)
        scales = amplitude_scales(self.waves, self.media, placed.sources, placed.receivers, placed.axes)
        for some in chunks(len(scales), _TRACES_AT_ONCE):
            if placed.weights[some].any():
                scaled = traces.samples[some] * scales[some, None].astype(np.float32)
                bands, rate, lead = in_bands(scaled, gather.interval, self.waves, self.order)
                geometry = self._geometry(placed, some, gather.start - lead, gather.times[-1], rate, bands.shape[2])
                into = partial(self._migrate, bands, geometry, sums)
                map_in_threads(into, chunks(len(self.columns), _COLUMNS_AT_ONCE))
        return sums

    def add_response(self, response: Floats, stations: Stations) -> None:
        """What live traces at these stations would add to a `response` of one class."""
        placed = self._placed(stations, np.ones(len(stations), bool))._replace(group=np.zeros(len(stations), int))
        rate = SAMPLES_PER_SHORT_PERIOD / self.waves.short_period
        silence = np.zeros((BANDS, len(stations), 4), np.float32)  # times past its end read its last samples
        unused = np.zeros((len(response), 1, len(self.mesh.depths)), np.float32)
        geometry = self._geometry(placed, slice(None), 0.0, self.waves.end, rate, silence.shape[2])
        self._migrate(silence, geometry, Sums(unused, response), slice(None))

    def _placed(self, stations: Stations, live: Mask) -> _Placed:
        sources, receivers = (
            np.column_stack([self.grid.local(places[:, 0], places[:, 1]), places[:, 2]])
            for places in self.acquisition.places(stations)
        )
        axes = stations.tool_axis if self.waves.along_hole else np.tile([0.0, 0, 1], (len(stations), 1))
        axes[:, :2] = axes[:, :2] @ self.grid.axes.T
        weights, source_steps = self.weights.at(sources)
        weights = weights * live * (stations.measured_depth >= 0)
        level_steps = np.zeros(len(stations)) if source_steps.any() else _level_steps(stations.measured_depth)
        group = np.searchsorted((self.offsets[1:] + self.offsets[:-1]) / 2, stations.offset)
        return _Placed(sources, receivers, axes, weights, source_steps, level_steps, group)

    def _geometry(self, placed: _Placed, some: slice, start: float, end: float, rate: float, length: int) -> _Geometry:
        """Some of the traces, as the kernel takes them."""
        recording = Recording(
            start=float(start),
            rate=rate,
            length=length,
            recorded=int((end - start) * rate),
            weights=placed.weights[some].astype(np.float32),
            group=placed.group[some],
            axes=placed.axes[some].astype(np.float32),
            power=self.waves.power,
        )
        sources = self.sources.ends(placed.sources[some], placed.source_steps[some])
        return recording, sources, self.receivers.ends(placed.receivers[some], placed.level_steps[some])

    def _migrate(self, bands: Floats, geometry: _Geometry, sums: Sums, part: slice) -> None:
        migrate(bands, *geometry, self.operator, self.columns[part], sums.image[part], sums.response[part])


def _level_steps(measured_depth: Floats) -> Floats:
    """The usual distance between a gather's levels, for each of them."""
    gaps = np.diff(np.unique(measured_depth))
    return np.full(len(measured_depth), np.median(gaps) if len(gaps) else 0.0)
