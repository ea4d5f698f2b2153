"""A fixed tool's roll from the waves: the one that leaves least motion across the vertical plane of the source.

Each period or two of the record gives a misfit for every trial roll, which is the logarithm of the share of its energy
on t. So a stretch counts by how well it can be fitted, and one that comes from the side, off a dipping bed, is outvoted
and not averaged in. The first arrival counts most, and must also move along a ray that could come from the source.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.methods.arrivals.hodograms import Hodograms, HodogramWindow, compressed
from vspsep_cli.methods.arrivals.tool_azimuths import Place, ShotsDisagree, places_of
from vspsep_cli.methods.arrivals.tool_frames import tool_frames
from vspsep_cli.signal.excerpts import summits
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

AXES = (Component.H1, Component.H2, Component.Z)

_TRIALS = np.radians(np.arange(360.0))  # a degree apart, which a parabola refines to a few hundredths
_R, _T, _Z = 0, 1, 2  # the rows of a tool frame
_STRETCH_PERIODS = 2  # long enough to hold an arrival, and short enough to hold only one
_STRONGEST_STRETCHES = 24  # the others add time and nothing else
_PERFECT_FIT = 1e-3  # of a stretch's energy, or 2° out of the plane; real rock does no better
_SAY_OF_FIRST = 3.0  # against 1 for a later stretch as strong
_SAY_OF_LATER = 6.0  # of all later stretches together, at the most
_BENDING = (0.85, 1.9)  # the ray's angle from the vertical over the straight line's, as velocity falls or rises
_RAY_ERROR = np.radians(3)  # beyond that range, for a misfit of ln 2
_SAY_OF_LINKS = 4.0  # so that one level cannot break a good link with its neighbour
_DOUBT = 1.0  # a rise in misfit that the data cannot tell from none
_UNDETERMINED = 15.0  # degrees, which put a quarter of the motion across the hole on the wrong component
_DISAGREEMENT = 5.0  # the misfit per shot at the best common roll; a tool that turned by 30° exceeds it


@dataclass(frozen=True)
class UndeterminedRoll(Diagnostic):
    """At these measured `depths` (m)."""

    depths: tuple[float, ...]

    @property
    def warning(self) -> str:
        return (
            f"the tool's roll is undetermined at {len(self.depths)} level(s) from {min(self.depths):g} to "
            f"{max(self.depths):g} m, where the waves run along the hole or fit two rolls alike; add a shot from "
            "beside the well's plane with `method=geometry`, or give the recorded bearings with `tool_azimuths=`"
        )


class Rolls(NamedTuple):
    """The best roll at each station, and how far from it lies another that fits as well. Both are in degrees."""

    degrees: Floats
    errors: Floats

    @classmethod
    def best(cls, misfits: Floats) -> Self:
        lowest = np.argmin(misfits, axis=1)
        around = np.take_along_axis(misfits, (lowest[:, None] + np.arange(-1, 2)) % len(_TRIALS), axis=1)
        degrees = (lowest - 1 + summits(-around, np.ones(len(around), int))) % 360
        as_good = misfits < around[:, [1]] + _DOUBT
        return cls(degrees, np.max(_apart(np.degrees(_TRIALS), degrees[:, None]) * as_good, axis=1))

    def note_if_undetermined(self, depths: Floats) -> None:
        if (doubtful := self.errors > _UNDETERMINED).any():
            note(UndeterminedRoll(tuple(np.unique(depths[doubtful]).tolist())))


@dataclass(frozen=True)
class RollVotes:
    """The `misfits` (station, trial roll) of one gather's live stations."""

    stations: Stations
    misfits: Floats

    @classmethod
    def of(cls, gather: Gather, window: HodogramWindow) -> Self:
        live = gather[Component.H1].live
        if not live.any():
            return cls(gather.stations[live], np.zeros((0, len(_TRIALS))))
        hodograms, stations = Hodograms.of(gather, window), gather.stations[live]
        motion = np.stack([hodograms.motion[name][live] for name in AXES], axis=1)
        first = motion @ motion.swapaxes(1, 2)
        frames = tool_frames(stations, np.tile(_TRIALS, (len(stations), 1)))
        misfits = _SAY_OF_FIRST * _misfits(first[:, None], frames)[:, 0] + _ray_misfits(first, frames, stations)
        later, weights = _later_stretches(gather.select(live), window.starts[live] + window.length, window.period)
        misfits += np.einsum("sw,swr->sr", weights, _misfits(later, frames))
        with_z = np.stack([hodograms.with_z[name][live] for name in AXES[:2]], axis=1)
        return cls(stations, _with_neighbours(misfits, frames, motion, with_z))


@dataclass(frozen=True)
class VotedRolls:
    """One roll (degrees) for each place that a receiver stood in."""

    rolls: dict[Place, float]
    from_high_side = True

    @classmethod
    def of(cls, votes: Iterable[RollVotes]) -> Self:
        """The shots' misfits add up. Where their sum is far above their own least ones, no one roll suits them all."""
        totals: dict[Place, Floats] = {}
        counts: dict[Place, int] = {}
        for vote in votes:
            for place, misfits in zip(places_of(vote.stations), vote.misfits, strict=True):
                totals[place] = totals.get(place, 0) + misfits - misfits.min()
                counts[place] = counts.get(place, 0) + 1
        misfits, depths = np.reshape(list(totals.values()), (-1, len(_TRIALS))), np.array([each[0] for each in totals])
        rolls = Rolls.best(misfits)
        rolls.note_if_undetermined(depths)
        if (split := misfits.min(axis=1) > _DISAGREEMENT * np.array(list(counts.values()))).any():
            note(ShotsDisagree(tuple(depths[split].tolist())))
        return cls(dict(zip(totals, rolls.degrees.tolist(), strict=True)))

    def at(self, stations: Stations) -> Floats:
        return np.array([self.rolls.get(place, np.nan) for place in places_of(stations)])


def _misfits(covariances: Floats, frames: Floats) -> Floats:
    """(station, stretch, trial), from the motion's covariances (station, stretch, 3, 3)."""
    across = frames[:, :, _T]
    pairs = (across[..., :, None] * across[..., None, :]).reshape(*across.shape[:2], 9)
    on_t = covariances.reshape(*covariances.shape[:2], 9) @ pairs.swapaxes(1, 2)
    return np.log(on_t / (np.trace(covariances, axis1=2, axis2=3)[..., None] + 1e-300) + _PERFECT_FIT)


def _ray_misfits(first: Floats, frames: Floats, stations: Stations) -> Floats:
    """0 where the first arrival's axis, seen in the vertical plane, is that of a ray from the source."""
    direction = np.einsum("srij,sj->sri", frames, np.linalg.eigh(first)[1][..., -1])
    found = np.arctan2(direction[..., _R], direction[..., _Z])
    straight = np.arctan2(stations.offset, stations.depth - np.nan_to_num(stations.source_depth))[:, None]
    bent = np.minimum(straight, np.pi - straight)
    middle, half_range = straight + bent * (np.mean(_BENDING) - 1), bent * np.ptp(_BENDING) / 2
    off_middle = np.abs((found - middle + np.pi / 2) % np.pi - np.pi / 2)
    return 2 * np.log1p((np.maximum(off_middle - half_range, 0) / _RAY_ERROR) ** 2)


def _later_stretches(gather: Gather, after: Floats, period: float) -> tuple[Floats, Floats]:
    """The covariances (station, stretch, 3, 3) of the strongest stretches `after` these times, and their weights."""
    traces = np.stack([gather[name].samples for name in AXES], axis=1)
    traces = (traces - traces.mean(axis=-1, keepdims=True)) / amplitude_scale(traces)
    size = min(round(_STRETCH_PERIODS * period / gather.interval), gather.sample_count)
    count = gather.sample_count // size
    stretches = traces[..., : count * size].reshape(len(traces), 3, count, size).swapaxes(1, 2).astype(float)
    covariances = stretches @ stretches.swapaxes(2, 3)
    energy = np.trace(covariances, axis1=2, axis2=3)
    noise = np.quantile(energy, 0.1, axis=1, keepdims=True)
    weights = np.sqrt(np.maximum(energy - 4 * noise, 0) / (energy.max(axis=1, keepdims=True) + 1e-300))
    weights *= gather.times[: count * size : size] >= after[:, None]
    rows, strongest = np.arange(len(traces))[:, None], np.argsort(-weights)[:, :_STRONGEST_STRETCHES]
    weights = weights[rows, strongest]
    return covariances[rows, strongest], weights / np.maximum(weights.sum(axis=1, keepdims=True) / _SAY_OF_LATER, 1)


def _with_neighbours(misfits: Floats, frames: Floats, motion: Floats, with_z: Floats) -> Floats:
    """Add what the other levels say about the choice between each level's two best rolls.

    A lone P wave fits two. But two things are alike at neighbouring levels only if both have their right roll: the
    first arrival's `motion` across the hole, and all later such motion times that along the hole (`with_z`). That
    evidence is passed along the well in both directions (min-sum).
    """
    rows = np.arange(len(misfits))[:, None]
    is_valley = (misfits <= np.roll(misfits, 1, axis=1)) & (misfits < np.roll(misfits, -1, axis=1))
    two = np.argsort(np.where(is_valley, misfits, np.inf), axis=1, kind="stable")[:, :2]
    two[:, 1] = np.where(is_valley.sum(axis=1) > 1, two[:, 1], two[:, 0])
    across = frames[rows, two][..., :2]
    alike = _correlations(across @ motion[:, None, :2]), _correlations(compressed(across @ with_z[:, None]))
    links = -_SAY_OF_LINKS * np.mean(np.power(alike, 3), axis=0)

    def passed_on(own: Floats, links: Floats) -> Floats:
        received = np.zeros(own.shape)
        for index, link in enumerate(links):
            message = np.min((own[index] + received[index])[:, None] + link, axis=0)
            received[index + 1] = message - message.min()
        return received

    own = misfits[rows, two]
    received = passed_on(own, links) + passed_on(own[::-1], links[::-1].swapaxes(1, 2))[::-1]
    nearer = np.argmin(_apart(np.degrees(_TRIALS), np.degrees(_TRIALS[two])[..., None]), axis=1)
    return misfits + received[rows, nearer]


def _correlations(patterns: Floats) -> Floats:
    """(link, roll above, roll below), between the patterns (station, roll, ...) of each station and the next."""
    flat = patterns.reshape(*patterns.shape[:2], -1)
    flat = flat / (np.linalg.norm(flat, axis=2, keepdims=True) + 1e-300)
    return flat[:-1] @ flat[1:].swapaxes(1, 2)


def _apart(first: Floats, second: Floats) -> Floats:
    return np.abs((first - second + 180) % 360 - 180)
