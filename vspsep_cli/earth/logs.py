"""A well log of velocities and density, with its bad readings taken out and its gaps filled."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.velocities import FASTEST_ROCK, VelocityModel, gardner_density
from vspsep_cli.errors import DataError

POSSIBLE = {"vp": (310.0, FASTEST_ROCK), "vs": (50.0, 5500.0), "density": (900.0, 6000.0)}  # m/s and kg/m³
_HIGHEST_VS_RATIO = 0.87  # of vs to vp, where the bulk modulus would be zero

# A cycle skip is a short run that jumps away from its surroundings and back. Sizes are natural logarithms.
_LONGEST_SKIP = 6.0  # m
_SMALLEST_SKIP = 0.2  # a late cycle at 10 kHz over a span of 1 m adds at least this much in most rock
_SKIP_DEVIATIONS = 6.0  # times the usual change from row to row, so that a rough log keeps its beds
_ABRUPT = 0.75  # of that least size, within one row; the tool's span spreads a true boundary over several
_DENSITY_SHARE = 0.125  # half of the change in density that Gardner's relation gives a true bed
_FEWEST_ROWS = 20  # with fewer, or
_COARSEST_STEP = 6.0  # m; with rows further apart, it is a list of layers and not a tool's readings

# A tool that has stuck or stopped repeats its last value, which a rough log never does by itself.
_STUCK_ROWS = 20
_LONGEST_STUCK = 0.05  # of the rows; more is a block that someone put there
_ROUGH = 0.002  # the median change from row to row

_MANY_EDITS = 0.05  # of a curve's readings
_NEAR = 25.0  # m; a level this close to a reading, a third of a wavelength, is still described by it


@dataclass(frozen=True)
class LogEdits(Diagnostic):
    """How many of a curve's `readings` became gaps, as `impossible`, or as `skips` of a cycle or a stuck tool."""

    log: str
    quantity: str
    readings: int
    impossible: int
    skips: int

    @property
    def warning(self) -> str | None:
        if self.impossible + self.skips <= _MANY_EDITS * self.readings:
            return None
        return (
            f"{self.log}: {self.impossible + self.skips} of {self.readings} readings of `{self.quantity}` are "
            "impossible or cycle skips, and are treated as gaps; check the curve and its unit"
        )


@dataclass(frozen=True)
class LevelsOutsideLog(Diagnostic):
    """Levels from `shallowest` to `deepest` (m) have no reading near them. The log runs from `top` to `bottom`."""

    log: str
    quantity: str
    top: float
    bottom: float
    shallowest: float
    deepest: float

    @property
    def warning(self) -> str:
        return (
            f"{self.log} does not cover some levels, from {self.shallowest:.0f} to {self.deepest:.0f} m: its "
            f"`{self.quantity}` runs from {self.top:.0f} to {self.bottom:.0f} m, and is a guess in gaps and past its "
            "ends; check `log.reference`, or extend it with `vspsep tie`"
        )


@dataclass(frozen=True, eq=False)
class WellLog:
    """Rows by increasing vertical `depth` below the datum (m), each of which holds down to the next.

    vp, vs, density: in m/s and kg/m³, without gaps. The last two are NaN throughout where there is no such curve.
    filled:          for each of the three, the rows that hold no reading.
    """

    name: str
    depth: Floats
    measured_depth: Floats
    vp: Floats
    vs: Floats
    density: Floats
    filled: Mapping[str, Mask]

    @classmethod
    def edited(cls, name: str, depth: Floats, measured_depth: Floats, readings: Mapping[str, Floats]) -> "WellLog":
        """From `readings` of vp, and perhaps vs and density, NaN in gaps. It spans the good readings of vp."""
        raw = {quantity: readings.get(quantity, np.full(len(depth), np.nan)) for quantity in POSSIBLE}
        density = _good_readings(name, "density", raw["density"], depth)
        vp = _good_readings(name, "vp", raw["vp"], depth, density)
        vs = _good_readings(name, "vs", raw["vs"], depth, density, highest=_HIGHEST_VS_RATIO * vp)
        if not len(known := np.flatnonzero(np.isfinite(vp))):
            raise DataError("it has no possible P velocity; check the curve's unit")
        rows = slice(known[0], known[-1] + 1)
        depth, vp, vs, density = depth[rows], vp[rows], vs[rows], density[rows]
        filled = {"vp": np.isnan(vp), "vs": np.isnan(vs), "density": np.isnan(density)}
        vp = 1 / _bridged(depth, 1 / vp)
        vs = vp * _bridged(depth, np.minimum(vs / vp, _HIGHEST_VS_RATIO))
        density = np.where(filled["density"], _following(depth, density, gardner_density(vp)), density)
        return cls(name, depth, measured_depth[rows], vp, vs, density, filled)

    @property
    def layers(self) -> VelocityModel:
        return VelocityModel.of(self.depth, self.vp, self.vs, self.density)

    @property
    def times(self) -> Floats:
        """Vertical one-way time from the first row (s)."""
        return np.append(0, np.cumsum(np.diff(self.depth) / self.vp[:-1]))

    @property
    def columns(self) -> dict[str, Floats]:
        """As a table of velocities has them, with 1 in `vp_filled` and the like where a row holds no reading."""
        curves = {"top": self.depth, "vp": self.vp, "vs": self.vs, "density": self.density}
        flags = {f"{quantity}_filled": rows.astype(float) for quantity, rows in self.filled.items()}
        return curves | {"measured_depth": self.measured_depth} | flags

    def check_cover(self, levels: Floats) -> None:
        """Note the levels (vertical depths) that lie beyond the readings of velocity, or in a long gap."""
        levels = levels[np.isfinite(levels)]
        near = max(_NEAR, float(np.median(np.diff(self.depth)))) if len(self.depth) > 1 else _NEAR
        for quantity in ("vp", "vs"):
            read = self.depth[~self.filled[quantity]]
            bare = levels[np.searchsorted(read, levels - near) == np.searchsorted(read, levels + near, side="right")]
            if len(read) and len(bare):
                note(LevelsOutsideLog(self.name, quantity, read[0], read[-1], bare.min(), bare.max()))
                return


def _good_readings(
    name: str,
    quantity: str,
    values: Floats,
    depth: Floats,
    density: Floats | None = None,
    highest: Floats | float = np.inf,
) -> Floats:
    """With NaN for the impossible ones and, in a velocity, for cycle skips."""
    least, most = POSSIBLE[quantity]
    read = np.isfinite(values) & (values > 0)
    impossible = read & ((values < least) | (values > np.fmin(most, highest)))
    skips = np.zeros(len(values), bool)
    if density is not None and read.sum() >= _FEWEST_ROWS:
        skips[read] = _cycle_skips(depth[read], values[read], density[read], impossible[read]) | _stuck(values[read])
    if read.any():
        note(LogEdits(name, quantity, int(read.sum()), int(impossible.sum()), int(np.sum(skips & ~impossible))))
    return np.where(read & ~impossible & ~skips, values, np.nan)


def _cycle_skips(depth: Floats, velocity: Floats, density: Floats, impossible: Mask) -> Mask:
    """Runs off the running median that reach an impossible value, or are abrupt and have no echo in the density."""
    from scipy import ndimage

    skips = np.zeros(len(depth), bool)
    if (step := float(np.median(np.diff(depth)))) > _COARSEST_STEP:
        return skips
    reach = int(np.clip(np.ceil(_LONGEST_SKIP / step), 2, min(len(depth) // 4, 250)))

    def departure(values: Floats) -> Floats:
        return np.log(values) - ndimage.median_filter(np.log(values), 2 * reach + 1, mode="mirror")

    changes = np.abs(np.diff(np.log(velocity)))
    least = max(_SMALLEST_SKIP, _SKIP_DEVIATIONS * float(np.median(changes)))
    jumps = np.pad(changes > _ABRUPT * least, 1, constant_values=True)  # above each row, and below the last
    off = departure(velocity)
    echo = departure(_bridged(depth, density)) if np.isfinite(density).any() else np.zeros(len(depth))
    for sign in (1, -1):
        for (run,) in ndimage.find_objects(ndimage.label(sign * off > least)[0]):
            abrupt = jumps[run.start] and jumps[run.stop]
            is_bed = sign * echo[run].mean() > _DENSITY_SHARE * sign * off[run].mean()
            skips[run] = impossible[run].any() or (abrupt and not is_bed)
    return skips


def _stuck(values: Floats) -> Mask:
    """The rows at either end that are mostly in long runs of one value."""
    stuck = np.zeros(len(values), bool)
    if np.median(np.abs(np.diff(np.log(values)))) < _ROUGH:
        return stuck
    run = np.cumsum(np.diff(values, prepend=np.nan) != 0)
    repeats = np.bincount(run)[run] >= _STUCK_ROWS
    for inward in (slice(None), slice(None, None, -1)):
        lead = np.cumsum(np.where(repeats[inward], 1, -_STUCK_ROWS))  # a row or two may join one run to the next
        if lead.max() > 0 and (count := np.argmax(lead) + 1) <= _LONGEST_STUCK * len(values):
            stuck[inward][:count] = True
    return stuck


def _bridged(depth: Floats, values: Floats) -> Floats:
    """Gaps filled by straight lines, and past the curve's ends by its last reading."""
    known = np.isfinite(values)
    return np.interp(depth, depth[known], values[known]) if known.any() else values


def _following(depth: Floats, values: Floats, guide: Floats) -> Floats:
    """Gaps filled in proportion to the guide, so that the curve has no step where its readings stop."""
    return guide * _bridged(depth, values / guide)
