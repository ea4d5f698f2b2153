"""Each shot's slowness and direction of motion across one window of levels."""

from typing import NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.methods.velocity.overburden import OffsetTimes
from vspsep_cli.methods.velocity.polarisation_fit import Shots
from vspsep_cli.methods.velocity.velocity_fit import MAD_TO_DEVIATION
from vspsep_cli.survey.products import Table

FEWEST_LEVELS = 5  # for a parabola and its scatter, with one to leave out
_STRAY_DEVIATIONS = 5.0  # beyond which a level's time or angle is a blunder
_SHORTEST = 1.0  # m; the least rms distance of a shot's levels from their middle


class _Parabola(NamedTuple):
    """For each shot, the mean and the slope along the hole; for each station, its misfit."""

    mean: Floats
    slope: Floats
    misfits: Floats


class _Levels:
    """The `kept` stations of each `shot`, at these measured depths."""

    def __init__(self, shot: Integers, along_hole: Floats, kept: Mask) -> None:
        self.shot, self.kept, self.count = shot, kept, np.bincount(shot, kept)
        self._linear = along_hole - self.mean(along_hole)[shot]
        self.length = np.sqrt(self.mean(self._linear**2))
        square = self._linear**2 - self.mean(self._linear**2)[shot]
        skew = self._share(square, self._linear)
        self._bend = square - skew[shot] * self._linear
        self.past_the_mean = skew / 2  # m, to where a parabola has the slope of the line through uneven levels

    def mean(self, values: Floats) -> Floats:
        return np.bincount(self.shot, self.kept * values) / np.maximum(self.count, 1)

    def parabola(self, values: Floats) -> _Parabola:
        """A wavefront's own curvature would swamp the misfits to a straight line."""
        mean = self.mean(values)
        centred = values - mean[self.shot]
        slope, bend = self._share(centred, self._linear), self._share(centred, self._bend)
        return _Parabola(mean, slope, centred - slope[self.shot] * self._linear - bend[self.shot] * self._bend)

    def _share(self, values: Floats, shape: Floats) -> Floats:
        return self.mean(values * shape) / (self.mean(shape**2) + 1e-9)


def shots_across(stations: Table, fewest: int = FEWEST_LEVELS) -> tuple[Shots, Table]:
    """The shots that reach `fewest` levels of these `direct_arrivals`; also as a table for users."""
    pairs = np.column_stack([stations["gather"], stations["shot"]])
    _, first, shot = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    levels = _Levels(shot.ravel(), stations["measured_depth"], np.ones(len(pairs), bool))
    for name in ("time", "angle"):
        misfits = np.abs(levels.parabola(stations[name]).misfits)
        # A blunder stands out both among all the stations and within its own shot, which may just be noisy.
        usual = np.maximum(_STRAY_DEVIATIONS * MAD_TO_DEVIATION * np.median(misfits), 2 * levels.mean(misfits))
        levels = _Levels(levels.shot, stations["measured_depth"], levels.kept & (misfits <= usual[levels.shot]))
    good = (levels.count >= fewest) & (levels.length > _SHORTEST)
    time, angle, depth, offset = (levels.parabola(stations[name]) for name in ("time", "angle", "depth", "offset"))

    def error_of_mean(misfits: Floats) -> Floats:
        """A shot has few levels to show its own scatter, so that of all the shots counts as much."""
        own = levels.mean(misfits**2)[good] / (levels.count[good] - 3)
        return np.sqrt((own + np.median(own)) / 2) if good.any() else own

    # Shots may have reached different levels, so their times and offsets are moved to one place.
    to_middle = stations["measured_depth"].mean() - levels.mean(stations["measured_depth"])
    offsets, times = ((each.mean + each.slope * to_middle)[good] for each in (offset, time))
    shots = Shots(
        slowness=time.slope[good],
        slowness_error=error_of_mean(time.misfits) / levels.length[good],
        angle=(angle.mean + angle.slope * levels.past_the_mean)[good],
        angle_error=error_of_mean(angle.misfits),
        descent=depth.slope[good],
        outward=offset.slope[good],
        offset_times=OffsetTimes.of(offsets, times, stations["azimuth"][first[good]]),
    )
    listed = {"record": stations["record"][first[good]], "offset": offset.mean[good].round(2)}
    return shots, Table(listed | {"angle": np.degrees(shots.angle).round(3), "slowness": shots.slowness})
