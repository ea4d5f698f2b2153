"""Where a survey's sources and receivers were, and how much of the ground each source stands for."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.survey.images import ImageGrid
from vspsep_cli.survey.stations import ZERO_OFFSET, Stations
from vspsep_cli.survey.survey import Survey

_SAME_PLACE = 5.0  # m; as for the sources of one gather
_FEWEST_SOURCES = 6  # that make a line or an area; fewer are separate offset VSPs, summed along the well
_AREAL = 0.2  # the sources' narrowest standard deviation over their widest, above which they cover an area
_WIDEST_GAP = 3.0  # usual spacings; a source beside a wider gap does not stand for all of it
# The share of the sources' extent, at each end, over which their weight falls. A long taper leaves fewer artefacts
# (4 to 6 dB fewer at 0.25 than at 0.05 on walkaways), but a short line needs its end shots to see dipping beds.
_SHORTEST_TAPER, _LONGEST_TAPER = 0.05, 0.25
_LONG_LINE = 2.9  # times the deepest receiver's depth; a shorter line's share falls with the square of its length


@dataclass(frozen=True)
class Acquisition:
    """`sources` and `receivers` are the distinct places, as (place, 3) east, north and depth.

    `stand_in` is where the one source is put, if the headers give only its offset.
    """

    well_head: tuple[float, float]
    sources: Floats
    receivers: Floats
    longest_offset: float
    stand_in: tuple[float, float] | None = None

    @classmethod
    def of(cls, survey: Survey, azimuth: float | None) -> Self:
        stations = survey.stations
        if np.isnan(stations.depth).any():
            raise DataError("no receiver depths; set `headers.depth` or `geometry.depths` in the config")
        head, stand_in = _well_head(survey), None
        if np.isnan(stations.source_x).any() or np.isnan(stations.x).any():
            if len(survey) > 1 or stations.offset.min() < ZERO_OFFSET or np.ptp(stations.offset) > _SAME_PLACE:
                raise DataError(
                    "an image needs the positions of the sources and the well, and the headers lack them; set "
                    "`geometry.source` and `geometry.well` in the config, and check them with `vspsep info`"
                )
            bearing, offset = np.radians(azimuth or 0), float(np.median(stations.offset))
            stand_in = head[0] + offset * np.sin(bearing), head[1] + offset * np.cos(bearing)
        blank = cls(head, np.empty((0, 3)), np.empty((0, 3)), float(stations.offset.max()), stand_in)
        sources: list[Floats] = []
        receivers: list[Floats] = []
        for span in survey.table.gathers:  # a gather at a time, since the table may be as large as memory allows
            from_here, to_here = blank.places(stations[span])
            sources.append(from_here[:1] if np.ptp(from_here[:, :2], axis=0).max() < _SAME_PLACE else from_here)
            if not receivers or not np.array_equal(to_here, receivers[-1]):
                receivers.append(to_here)
        return replace(
            blank, sources=_distinct(np.concatenate(sources)), receivers=_distinct(np.concatenate(receivers))
        )

    def places(self, stations: Stations) -> tuple[Floats, Floats]:
        """Each station's source and receiver, as (station, 3) east, north and depth."""
        sources, receivers = stations.source_position, stations.position
        if self.stand_in:
            sources[:, :2], receivers[:, :2] = self.stand_in, self.well_head
        return np.nan_to_num(sources), receivers

    @property
    def is_areal(self) -> bool:
        if len(self.sources) < _FEWEST_SOURCES:
            return False
        narrowest, widest = np.linalg.eigvalsh(np.cov(self.sources[:, :2].T))
        return bool(narrowest > _AREAL**2 * widest)

    @property
    def azimuth(self) -> float:
        """Of the line through the well head that the sources lie nearest to, towards the side that has more of them."""
        away = self.sources[:, :2] - self.well_head
        if np.abs(away).max() < _SAME_PLACE:
            away = self.receivers[:, :2] - self.well_head
        east, north = direction = np.linalg.eigh(away.T @ away)[1][:, -1]
        along, bearing = away @ direction, np.degrees(np.arctan2(east, north))
        if abs(along.sum()) <= 0.5 * np.abs(along).sum():
            return round(bearing, 1) % 180
        return round(bearing + 180 * (along.sum() < 0), 1) % 360


@dataclass(frozen=True)
class SourceWeights:
    """The length or area that each source stands for, tapered at the survey's edges, and the `spacings` (m).

    With too few sources to integrate over, the weights are equal and the spacings are 0.
    """

    tree: KDTree
    weights: Floats
    spacings: Floats

    @classmethod
    def of(cls, acquisition: Acquisition, grid: ImageGrid) -> Self:
        sources, dimensions = acquisition.sources, 2 if grid.is_volume else 1
        places = grid.local(sources[:, 0], sources[:, 1])[:, :dimensions]
        places = _distinct(places) if len(places) > 1 else places
        tree = KDTree(places)
        if len(places) < _FEWEST_SOURCES:
            return cls(tree, np.ones(len(places)), np.zeros(len(places)))
        if grid.is_volume:
            spacings = tree.query(places, 5)[0][:, 1:].mean(axis=1)
            edges = ConvexHull(places).equations
            inside = np.min([-(places @ edge[:2] + edge[2]) for edge in edges], axis=0)
        else:
            spacings = np.gradient(places[:, 0])
            inside = np.minimum(places[:, 0] - places[0, 0], places[-1, 0] - places[:, 0])
        usual = np.median(spacings)
        spacings = np.minimum(spacings, _WIDEST_GAP * usual)
        extent, long_line = 2 * inside.max() + usual, _LONG_LINE * max(acquisition.receivers[:, 2].max(), 1)
        share = np.clip(_LONGEST_TAPER * (extent / long_line) ** 2, _SHORTEST_TAPER, _LONGEST_TAPER)
        ramp = np.minimum((inside + usual / 2) / (share * extent), 1)
        return cls(tree, (spacings / usual) ** dimensions * np.sin(np.pi / 2 * ramp) ** 2, spacings)

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """The weight and spacing of sources at these (trace, 3) distances, crosslines and depths."""
        distinct = places[:1] if (places == places[0]).all() else places
        nearest = np.broadcast_to(self.tree.query(distinct[:, : self.tree.m])[1], len(places))
        return self.weights[nearest], self.spacings[nearest]


def _well_head(survey: Survey) -> tuple[float, float]:
    """The config's, else the trajectory's, else the top level's place."""
    if well := survey.config.geometry.well:
        return well.x, well.y
    if survey.recording is not None and np.isfinite(head := survey.recording.well.head).all():
        return head
    top = np.argmin(survey.stations.measured_depth)
    return float(np.nan_to_num(survey.stations.x[top])), float(np.nan_to_num(survey.stations.y[top]))


def _distinct(places: Floats) -> Floats:
    """One of each cluster, in order of the first coordinate."""
    places = places[np.unique(np.rint(places / _SAME_PLACE), axis=0, return_index=True)[1]]
    # Rounding parts two neighbours that lie either side of a multiple.
    pairs = KDTree(places).query_pairs(_SAME_PLACE / 2, output_type="ndarray")
    return np.delete(places, pairs[:, 1], axis=0)
