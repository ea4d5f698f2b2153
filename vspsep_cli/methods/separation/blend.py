"""A mean of the moveout fit and the events, weighed at each level and time, and the score that is expected of it.

The weight and the score are each a product of powers of some evidence. `python -m benchmarks.calibration` fits those.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.separation.estimates import Estimate, names_by_weight
from vspsep_cli.methods.separation.events.split import Events
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.mirrored import Mirrored
from vspsep_cli.methods.updown.scores import decibels, envelope, overlap

# The moveout fit's weight over the events' is the product of `Comparison.evidence`, each to its power.
WEIGHT_POWERS = {
    "constant": 1.93,
    "moveout's doubt": -0.97,
    "windows apart": 0.39,
    "left by moveout": -0.43,
    "left by events": 0.71,
    "all left by events": 0.16,
}
# The error's energy over the upgoing wave's is likewise that of `Comparison.signs_of_error`.
ERROR_POWERS = {"constant": 0.88, "methods apart": 0.46, "windows apart": 0.45, "unexplained": 0.18, "crossed": 0.22}

# Of `Mirrored.wander`, over which the moveout fit loses all its weight. Flat layers seldom get there, but rock that
# scatters does, and what the fit leaves out is then signal: a reflection added to a real survey kept 4 dB in it.
_SCATTERED = (-11.5, -9.0)
# It also loses it over this `wander`, which dipping beds give, if the events' windows agree by so many dB. Its steps
# then take up its errors, so that it leaves nothing to show them.
_DIPPING, _SURE = (-14.0, -12.0), (30.0, 36.0)
_NEARBY = (7, 3.0)  # levels and periods, over which the upgoing power is the measure of what is left
_FAINT = 3e-4  # of that power; any less that is left counts as this much
_LEAKAGE = 1e-6  # of the downgoing energy, which gets into `up` even from an ideal gather
_LEAST_SHARE = 0.05  # of the events in the mean, for judging their windows


def blend(levels: Levels, mirrored: Mirrored, events: Events) -> Estimate:
    comparison = Comparison(levels, mirrored, events)
    weight = comparison.weight(WEIGHT_POWERS)
    down, up, share = comparison.mean(weight)
    error = _energy(up) * np.exp(_log_product(comparison.signs_of_error(down, up, share), ERROR_POWERS))
    score = decibels(up, float(error) + _LEAKAGE * _energy(down))
    return Estimate(names_by_weight(events, mirrored, share), down, up, score)


@dataclass(frozen=True)
class Comparison:
    levels: Levels
    mirrored: Mirrored
    events: Events

    def weight(self, powers: dict[str, float]) -> Floats:
        """Of the moveout fit, (level, time)."""
        return np.float32(self.ceiling) * expit(_log_product(self.evidence, powers)).astype(np.float32)

    @property
    def ceiling(self) -> float:
        agreement = decibels(self.events.up, self.events.windows_apart)
        misled = np.interp(self.mirrored.wander, _DIPPING, (0, 1)) * np.interp(agreement, _SURE, (0, 1))
        return float(np.interp(self.mirrored.wander, _SCATTERED, (1, 0)) * (1 - misled))

    @cached_property
    def evidence(self) -> dict[str, Floats | float]:
        """Each is over the upgoing power: that nearby, or that of the whole gather."""
        upgoing = self._power(self.mirrored.up) + self._power(self.events.up)
        usual = upgoing.mean() + np.float32(1e-20)
        periods = round(_NEARBY[1] * self.levels.period / self.levels.interval)
        nearby = np.abs(uniform_filter1d(uniform_filter1d(upgoing, _NEARBY[0], axis=0), periods)) + 1e-6 * usual
        by_moveout, by_events = (self._power(self._left(each.down, each.up)) for each in (self.mirrored, self.events))
        return {
            "constant": np.e,
            "moveout's doubt": self.mirrored.doubt / (usual * upgoing.size),
            "windows apart": self.events.windows_apart / (usual * upgoing.size),
            "left by moveout": by_moveout / nearby + _FAINT,
            "left by events": by_events / nearby + _FAINT,
            "all left by events": by_events.mean() / usual,
        }

    def mean(self, weight: Floats) -> tuple[Floats, Floats, float]:
        """The downgoing and the upgoing waves, and the moveout fit's share in the latter."""
        down = self.events.down + weight * (self.mirrored.down - self.events.down)
        up = self.events.up + weight * (self.mirrored.up - self.events.up)
        return down, up, float(np.sum(weight * np.square(up), dtype=float) / _energy(up))

    def signs_of_error(self, down: Floats, up: Floats, share: float) -> dict[str, Floats | float]:
        """Each is over the energy of `up`. Both methods err where another wave lies over it, and err alike."""
        power, energy = self._power(up), _energy(up)
        return {
            "constant": np.e,
            "methods apart": _energy(self.mirrored.up - self.events.up) / energy,
            "windows apart": max(1 - share, _LEAST_SHARE) * np.sqrt(self.events.windows_apart / energy),
            "unexplained": overlap(power, self._power(self._left(down, up))).sum() / energy,
            "crossed": overlap(power, self._power(down)).sum() / energy,
        }

    def _left(self, down: Floats, up: Floats) -> Floats:
        return self.levels.traces - down - up

    def _power(self, traces: Floats) -> Floats:
        return envelope(traces, self.levels.period / self.levels.interval)


def _log_product(factors: dict[str, Floats | float], powers: dict[str, float]) -> Floats:
    return np.asarray(sum(powers[name] * np.log(factor + 1e-9) for name, factor in factors.items()))


def _energy(traces: Floats) -> float:
    return float(np.square(traces, dtype=float).sum() + 1e-30)
