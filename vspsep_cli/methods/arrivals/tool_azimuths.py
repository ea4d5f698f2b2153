"""Where a clamped tool points: the azimuth of h1 at each level, voted for by all shots or known from a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.hodograms import Hodograms, HodogramWindow
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.picks import NO_ROW, matching_rows, rows_by_record
from vspsep_cli.survey.stations import Stations

_AGREEMENT = 15.0  # degrees; a vote this far from the rest counts half
_LATER_PERIODS = 4
_MAJORITY = 0.6  # of a level's votes, by weight, that agree where its tool stayed clamped

Place = tuple[float, ...]


@dataclass(frozen=True)
class ShotsDisagree(Diagnostic):
    """About the tool's azimuth, at these measured `depths` (m)."""

    depths: tuple[float, ...]

    @property
    def warning(self) -> str:
        return (
            f"the shots disagree about the tool's azimuth at {len(self.depths)} level(s), first at depth "
            f"{self.depths[0]:g} m; if the tool moved between shots, use `method=hodogram`"
        )


class ToolAzimuths(Protocol):
    def at(self, stations: Stations) -> Floats:
        """Degrees clockwise from north to h1 at each station, and NaN where that is not known."""


@dataclass(frozen=True)
class Votes:
    """What each station of one gather takes its tool's azimuth to be (degrees), and how far to trust it."""

    stations: Stations
    azimuths: Floats
    weights: Floats

    @classmethod
    def of(cls, gather: Gather, window: HodogramWindow) -> Self:
        """The direction from the source less the hodogram's angle (Higgins, 1998, equation 3.7).

        In flat layers the waves that follow the first keep to its vertical plane, so they refine its axis, by as much
        as their own motion is straight.
        """
        first, later = Hodograms.of(gather, window), Hodograms.of(gather, window.following(_LATER_PERIODS))
        angles, weights = first.radial_angles(), first.trust()
        apart = np.angle(np.exp(2j * (later.radial_angles() - angles))) / 2
        extra = later.trust() * (np.abs(np.degrees(apart)) < _AGREEMENT)
        azimuths = gather.stations.azimuth - np.degrees(angles + apart * extra / (weights + extra + 1e-300))
        counted = np.isfinite(azimuths) & (weights > 0)
        return cls(gather.stations[counted], azimuths[counted], (weights + extra)[counted])


@dataclass(frozen=True)
class VotedAzimuths:
    """One azimuth for each place that a receiver stood in."""

    azimuths: dict[Place, float]

    @classmethod
    def of(cls, votes: Iterable[Votes]) -> Self:
        ballots: dict[Place, list[tuple[float, float]]] = {}
        for vote in votes:
            for place, azimuth, weight in zip(_places(vote.stations), vote.azimuths, vote.weights, strict=True):
                ballots.setdefault(place, []).append((azimuth, weight))
        if not ballots:
            raise DataError(
                "`method=geometry` needs the positions of source and receivers, and an offset between them; "
                "give the positions in the config's `geometry`, or use `method=hodogram`"
            )
        results = {place: consensus(*np.array(cast).T) for place, cast in ballots.items()}
        if split := [place for place, (_, support) in results.items() if support < _MAJORITY]:
            note(ShotsDisagree(tuple(place[0] for place in split)))
        return cls({place: azimuth for place, (azimuth, _) in results.items()})

    def at(self, stations: Stations) -> Floats:
        return np.array([self.azimuths.get(place, np.nan) for place in _places(stations)])


@dataclass(frozen=True, eq=False)
class ListedAzimuths:
    """Rows of a table. A station takes the row of its record and depth, or else what the rows at its depth agree on."""

    record: Floats
    depth: Floats
    tool_azimuth: Floats

    def at(self, stations: Stations) -> Floats:
        rows = matching_rows(self._rows, self.depth, stations)
        depths, azimuths = self._levels
        levels = matching_rows({None: np.arange(len(depths))}, depths, stations)
        return np.select([rows != NO_ROW, levels != NO_ROW], [self.tool_azimuth[rows], azimuths[levels]], np.nan)

    @cached_property
    def _rows(self) -> dict[int | None, Integers]:
        return rows_by_record(self.record, self.depth)

    @cached_property
    def _levels(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.depth, kind="stable")
        depths, firsts = np.unique(self.depth[order], return_index=True)
        results = [consensus(listed, np.ones(len(listed))) for listed in np.split(self.tool_azimuth[order], firsts[1:])]
        return depths, np.array([azimuth if support >= _MAJORITY else np.nan for azimuth, support in results])


def consensus(azimuths: Floats, weights: Floats) -> tuple[float, float]:
    """The azimuth that the votes agree on, and the share of their weight behind it.

    The axis is settled first, so that a shot which mistook the sign still helps, and then the end of it.
    """
    trusted = weights
    for _ in range(5):
        axis = np.degrees(np.angle(trusted @ np.exp(2j * np.radians(azimuths)))) / 2
        astray = (azimuths - axis + 90) % 180 - 90
        trusted = weights / (1 + (astray / _AGREEMENT) ** 4)
    forward = np.cos(np.radians(azimuths - axis)) > 0
    ahead, behind = trusted[forward].sum(), trusted[~forward].sum()
    return float(axis + 180 * (behind > ahead)) % 360, float(max(ahead, behind) / weights.sum())


def _places(stations: Stations) -> list[Place]:
    """Depth to a centimetre and position to a metre, with a constant for whichever is unknown."""
    columns = np.nan_to_num([stations.measured_depth.round(2), stations.x.round(), stations.y.round()])
    return list(map(tuple, columns.T.tolist()))
