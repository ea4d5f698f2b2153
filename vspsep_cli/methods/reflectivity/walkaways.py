"""What is given: lines of shots into one receiver or a short array, and the rock around it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import level_velocities
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.survey.checks import combined
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.model import SourceKind
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations, level_numbers

FEWEST_LEVELS = 3  # two would fit any downgoing and upgoing pair exactly, noise and all
_FEWEST_OFFSETS = 8  # fewer cannot settle the six or more point sources that stand for each wave
_SAME_OFFSET = 0.5  # m


@dataclass(frozen=True)
class Recording:
    """Live stations of `r` and `z`, and the directions of the waves in them."""

    gather: Gather
    directions: tuple[int, ...]

    @classmethod
    def of(cls, gather: Gather, *directions: int) -> Self:
        gather = combined(gather, Component.R, Component.Z)
        gather = gather.select(gather.live)
        if (found := len(distinct_offsets(gather.stations.offset))) < _FEWEST_OFFSETS:
            raise DataError(
                f"live shots at {found} different offset(s), and a walkaway needs {_FEWEST_OFFSETS}; "
                "`vspsep info` shows where the offsets were read from"
            )
        return cls(gather, directions)

    @property
    def motion(self) -> Floats:
        """Every `r` trace, then every `z` trace."""
        return np.vstack([self.gather[Component.R].samples, self.gather[Component.Z].samples])


@dataclass(frozen=True)
class Walkaway:
    """The shots of one kind of source. Over flat layers only their offsets matter, whichever side they are on."""

    kind: SourceKind
    recordings: tuple[Recording, ...]

    @classmethod
    def from_array(cls, kind: SourceKind, gather: Gather) -> Self:
        stations = gather.stations
        if stations.deviated and stations.inclination.any():
            raise DataError(
                f"the array leans {stations.inclination.max():.0f}° from vertical, and telling up from down here takes "
                "a vertical one; write the downgoing and upgoing z and r with `vspsep separate`, and give those "
                "with `separated=`, which needs only one level"
            )
        recording = Recording.of(gather, DOWN, UP)
        if (found := len(level_depths(recording.gather.depths))) < FEWEST_LEVELS:
            raise DataError(
                f"too few levels: {found} live, and telling up from down takes {FEWEST_LEVELS}; "
                "widen `window=`, or give fields that were separated beforehand with `separated=`"
            )
        return cls(kind, (recording,))

    @classmethod
    def separated(cls, kind: SourceKind, down: Gather, up: Gather) -> Self:
        offsets, others = np.sort(down.stations.offset), np.sort(up.stations.offset)
        if len(offsets) != len(others) or np.abs(offsets - others).max() > _SAME_OFFSET:
            raise DataError("DOWN and UP do not hold the same shots; give two outputs of one run")
        if (down.interval, down.sample_count, down.start) != (up.interval, up.sample_count, up.start):
            raise DataError("DOWN and UP differ in sample interval, length or start; give two outputs of one run")
        return cls(kind, (Recording.of(down, DOWN), Recording.of(up, UP)))

    @property
    def gather(self) -> Gather:
        """The one that holds the upgoing waves."""
        return self.recordings[-1].gather

    @property
    def horizontal(self) -> bool:
        return self.kind == "horizontal-force"

    @property
    def orders(self) -> Integers:
        """Of the Hankel transforms of P and S. The mode that the source sends straight down has order 0."""
        return np.array([1, 0] if self.horizontal else [0, 1])

    @property
    def reach(self) -> float:
        """The longest offset, in metres."""
        return min(float(recording.gather.stations.offset.max()) for recording in self.recordings)

    @property
    def spacing(self) -> float:
        """The length of the gap between shots that a typical offset falls in, in metres."""
        gaps = np.diff(distinct_offsets(self.gather.stations.offset))
        return float(np.quantile(gaps, 0.5, weights=gaps, method="inverted_cdf"))

    def shots(self, depth: float) -> Stations:
        """The stations of the live level nearest to `depth`."""
        distances = np.abs(self.gather.depths - depth)
        return self.gather.stations[self.gather.depths == self.gather.depths[np.argmin(distances)]]


@dataclass(frozen=True)
class Site:
    """The depth below which the response is wanted, the earth, and the velocities of P and S around the receivers."""

    depth: float
    earth: VelocityModel
    velocities: Floats

    @classmethod
    def of(cls, depth: float, earth: VelocityModel, levels: Floats) -> Self:
        if earth.vs_at(depth) == 0:
            raise SettingsError(f"`velocities` has water at {depth:g} m, and the receiver must be in rock")
        return cls(depth, earth, 1 / np.mean(1 / np.array(level_velocities(level_depths(levels), earth)), axis=1))


def distinct_offsets(offsets: Floats) -> Floats:
    """Sorted, with those that coincide counted once."""
    offsets = np.sort(offsets)
    return offsets[np.unique(np.rint(offsets / _SAME_OFFSET), return_index=True)[1]]


def level_depths(depths: Floats) -> Floats:
    """One for each level, from the top down."""
    depths = np.sort(depths)
    return depths[np.unique(level_numbers(depths), return_index=True)[1]]
