"""Where a clamped tool points: the azimuth of h1 at each level, voted for by all shots or known from a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError
from vspsep_cli.methods.arrivals.hodograms import Hodograms, HodogramWindow
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.picks import NO_ROW, LevelRows
from vspsep_cli.survey.stations import Stations

_AGREEMENT = 15.0  # degrees; a vote this far from the rest counts half
_LATER_PERIODS = 4  # after the first arrival, in which converted waves add horizontal motion
_MIRROR_GAIN = 0.2  # in the share of votes that agree; shots on one line through the well agree either way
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


@dataclass(frozen=True)
class MirroredTool(Diagnostic):
    @property
    def warning(self) -> str:
        return (
            "the shots agree about the tool only if h2 is anticlockwise from h1, so one of them has reversed polarity "
            "or they are swapped, and r and t are wrong; name them the other way round in `headers.component`"
        )


class ToolAzimuths(Protocol):
    @property
    def from_high_side(self) -> bool:
        """Whether the angles are a fixed tool's relative bearings, and not azimuths."""

    def at(self, stations: Stations) -> Floats:
        """Degrees clockwise from north, or from the high side, to h1 at each station; NaN where unknown."""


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
    from_high_side = False

    @classmethod
    def of(cls, votes: Iterable[Votes]) -> Self:
        ballots: dict[Place, list[tuple[float, float, float]]] = {}
        for vote in votes:
            if_mirrored = 2 * vote.stations.azimuth - vote.azimuths
            cast = zip(vote.azimuths, vote.weights, if_mirrored, strict=True)
            for place, ballot in zip(places_of(vote.stations), cast, strict=True):
                ballots.setdefault(place, []).append(ballot)
        if not ballots:
            raise DataError(
                "`method=geometry` needs the positions of source and receivers, and an offset between them; "
                "give the positions in the config's `geometry`, or use `method=hodogram`"
            )
        results, gains = {}, []
        for place, (azimuths, weights, if_mirrored) in ((each, np.array(ballots[each]).T) for each in ballots):
            results[place] = consensus(azimuths, weights)
            gains.append(consensus(if_mirrored, weights)[1] - results[place][1])
        if np.median(gains) > _MIRROR_GAIN:
            note(MirroredTool())
        elif split := [place for place, (_, support) in results.items() if support < _MAJORITY]:
            note(ShotsDisagree(tuple(place[0] for place in split)))
        return cls({place: azimuth for place, (azimuth, _) in results.items()})

    def at(self, stations: Stations) -> Floats:
        return np.array([self.azimuths.get(place, np.nan) for place in places_of(stations)])


@dataclass(frozen=True, eq=False)
class ListedAzimuths:
    """Rows of a table. A station takes the row of its record and depth, or else what the rows at its depth agree on."""

    record: Floats
    depth: Floats
    angles: Floats
    measured_depth: Floats | None = None
    from_high_side: bool = False

    def at(self, stations: Stations) -> Floats:
        rows = self._rows.of(stations)
        levels, agreed = self._levels
        at_level = levels.of(stations)
        return np.select([rows != NO_ROW, at_level != NO_ROW], [self.angles[rows], agreed[at_level]], np.nan)

    @cached_property
    def _rows(self) -> LevelRows:
        return LevelRows(self.record, self.depth, self.measured_depth)

    @cached_property
    def _levels(self) -> tuple[LevelRows, Floats]:
        along = self.depth if self.measured_depth is None else self.measured_depth
        order = np.argsort(along, kind="stable")
        distinct, firsts = np.unique(along[order], return_index=True)
        results = [consensus(listed, np.ones(len(listed))) for listed in np.split(self.angles[order], firsts[1:])]
        measured = None if self.measured_depth is None else distinct
        levels = LevelRows(np.full(len(distinct), np.nan), self.depth[order][firsts], measured)
        return levels, np.array([angle if support >= _MAJORITY else np.nan for angle, support in results])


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


def places_of(stations: Stations) -> list[Place]:
    """Depth to a centimetre and position to a metre, with a constant for whichever is unknown."""
    columns = np.nan_to_num([stations.measured_depth.round(2), stations.x.round(), stations.y.round()])
    return list(map(tuple, columns.T.tolist()))
