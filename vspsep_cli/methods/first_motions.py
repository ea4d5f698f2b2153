"""The signs of z and r, and the config's velocities, held against the first arrivals.

A P wave moves the ground along its ray. So where it arrives later with depth, z and r have the same sign; and its
direction and the velocity together give its moveout. The well is judged in a few stretches, which vote.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import ZERO_OFFSET, Stations

_STRETCHES = 8  # at most
_FEWEST_STEPS = 2  # from level to level, in a stretch
_MAJORITY = 0.7  # of the stretches that can tell
_PICK_ERROR = 0.05  # periods
_OBLIQUE = 0.3  # the least sin 2ψ, here 9° from either axis, at which both components show the wave's sign
_NEAR_AXIS = 0.1  # offset over depth, within which a little dip can reverse r
_UPRIGHT = 0.2  # sideways over downward, for a stretch whose moveout is that with depth
_DIRECTION_ERROR = 0.15  # radians
_WRONG_SPEED = 1.4  # more than anisotropy or a rough model explain, and well short of the 3.28 feet in a metre


@dataclass(frozen=True)
class FirstMotions(Diagnostic):
    """`opposed` is the share of the well where z and r have the wrong signs, one against the other, for a P wave."""

    opposed: float

    @property
    def warning(self) -> str | None:
        if self.opposed < _MAJORITY:
            return None
        return (
            "the first arrivals move across their rays, so the polarity of z or r is reversed, which mixes P with S; "
            "set `polarity.z` to up if z is positive upward, or else remake r with `vspsep rotate`"
        )


@dataclass(frozen=True)
class MoveoutVelocities(Diagnostic):
    """The shares of the well where `velocities` are far `too_fast` or `too_slow` for the first arrivals."""

    too_fast: float
    too_slow: float

    @property
    def warning(self) -> str | None:
        if self.too_fast >= _MAJORITY:
            return (
                "`velocities` are much faster than the first arrivals travel; give them in m/s and not ft/s, "
                "and check the unit of the depths, and that the first arrivals are P waves"
            )
        if self.too_slow >= _MAJORITY:
            return (
                "`velocities` are much slower than the first arrivals travel; check that `vp` is not vs or a "
                "slowness, and that the depths are not feet taken for metres"
            )
        return None


@dataclass(frozen=True)
class _Stretches:
    """Each one's change of depth and offset (m) and of time (s), its middle station, and its first motion.

    `motions` are (stretch, r or z, r or z): the mean covariance of the motion, with a trace of 1.
    """

    down: Floats
    away: Floats
    moveout: Floats
    middles: Stations
    motions: Floats


def check_first_motions(gather: Gather, peaks: Floats, period: float, velocities: VelocityModel | None = None) -> None:
    """Note whether the polarity of z and r, and `velocities` if given, agree with the first arrivals.

    `peaks` are the times (s) of their main lobes, NaN where unknown, and `period` is theirs (s). Nothing is noted of
    a gather without z, r and depths, or with too few levels to tell.
    """
    if Component.Z not in gather or Component.R not in gather:
        return
    usable = gather[Component.Z].live & np.isfinite(peaks) & np.isfinite(gather.depths)
    if usable.sum() <= _FEWEST_STEPS:
        return
    stretches, tolerance = _stretches(gather.select(usable), peaks[usable], period), _PICK_ERROR * period
    if velocities is not None:
        note(speeds := _speeds(stretches, velocities, tolerance))
        if speeds.too_fast >= _MAJORITY:
            return  # they may be S waves, which do move across their rays
    note(_signs(stretches, tolerance))


def _stretches(gather: Gather, peaks: Floats, period: float) -> _Stretches:
    traces = np.stack([gather[Component.R].samples, gather[Component.Z].samples], axis=1).astype(float)
    lobes = excerpts(traces, (peaks - gather.start) / gather.interval, max(round(period / gather.interval / 2), 1))
    lobes -= lobes.mean(axis=-1, keepdims=True)
    motions = lobes @ lobes.swapaxes(1, 2)
    motions /= np.trace(motions, axis1=1, axis2=2)[:, None, None] + np.finfo(float).tiny

    stations, last = gather.stations, len(peaks) - 1
    ends = np.linspace(0, last, min(_STRETCHES, last // _FEWEST_STEPS) + 1).round().astype(int)
    down, away, moveout = (np.diff(values[ends]) for values in (stations.depth, stations.offset, peaks))
    means = np.add.reduceat(motions[:last], ends[:-1]) / np.diff(ends)[:, None, None]
    return _Stretches(down, away, moveout, stations[(ends[:-1] + ends[1:]) // 2], means)


def _signs(stretches: _Stretches, tolerance: float) -> FirstMotions:
    offset = stretches.middles.offset
    below_source = stretches.middles.depth - np.nan_to_num(stretches.middles.source_depth)
    by_moveout = np.sign(stretches.moveout * stretches.down) * (np.abs(stretches.moveout) > tolerance)
    by_geometry = offset < below_source  # a ray this steep has not turned upward
    expected = np.where(np.abs(stretches.away) < _UPRIGHT * np.abs(stretches.down), by_moveout, by_geometry)

    found = 2 * stretches.motions[:, 0, 1]
    off_axis = (offset > _NEAR_AXIS * below_source) | (offset < ZERO_OFFSET)  # an offset of 0 may be unknown
    votes = (expected * found)[(expected != 0) & (np.abs(found) > _OBLIQUE) & off_axis]
    return FirstMotions(float(np.sum(votes < 0) / max(len(votes), len(found) / 2)))


def _speeds(stretches: _Stretches, velocities: VelocityModel, tolerance: float) -> MoveoutVelocities:
    """The path along the ray is bounded for either sign of z and r, so that a wrong polarity does not sway this."""
    sine, cosine = np.sqrt(np.diagonal(stretches.motions, axis1=1, axis2=2)).T
    sideways, downward = np.abs(sine * stretches.away), np.abs(cosine * stretches.down)
    doubt = _DIRECTION_ERROR * np.hypot(stretches.away, stretches.down)
    longest, shortest = sideways + downward + doubt, np.abs(downward - sideways) - doubt

    depths = stretches.middles.depth[:, None] + stretches.down[:, None] * np.linspace(-0.5, 0.5, 16)
    slowness, moveout = np.mean(1 / velocities.vp_at(depths), axis=1), np.abs(stretches.moveout)
    return MoveoutVelocities(
        too_fast=float(np.mean(moveout - tolerance > _WRONG_SPEED * longest * slowness)),
        too_slow=float(np.mean(moveout + tolerance < shortest * slowness / _WRONG_SPEED)),
    )
