"""A line with few knees through noisy points: the drift of a sonic log, or the loss of a wave along its way."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers

_PLACES_TRIED = 300  # for each knee, evenly spaced
_MOST_KNEES = 30  # which bounds the search; the cost of a knee usually stops it far sooner
_RELOCATIONS = 2  # sweeps over the knees, after one is added or dropped


def hinges(x: Floats, knees: Floats) -> Floats:
    """(point, knee): 0 before each knee, and rising with slope 1 after it."""
    return np.maximum(x[:, None] - knees, 0)


@dataclass(frozen=True)
class LineFit:
    """The level at x = 0, the first slope and each knee's change of slope; and their covariance.

    The covariance has a further row and column for each knee, of its movement along x times its change of slope.
    """

    coefficients: Floats
    covariance: Floats

    def at(self, x: Floats, bends: Floats) -> Floats:
        """`bends` is (point, knee), as `hinges` gives."""
        return np.column_stack([np.ones(len(x)), x, bends]) @ self.coefficients

    def uncertainty(self, x: Floats, bends: Floats, passed: Floats) -> Floats:
        """One standard deviation of `at`. `passed` is the slope of `bends`."""
        design = np.column_stack([np.ones(len(x)), x, bends, passed])
        return np.sqrt(np.sum(design @ self.covariance * design, axis=1))


@dataclass(frozen=True)
class Points:
    """`y` with its standard `error` at rising `x`. Slopes, and their changes, are expected to be about `slope_size`."""

    x: Floats
    y: Floats
    error: Floats
    slope_size: float

    def find_knees(self, shortest: float, cost: float) -> Floats:
        """Those that each lower χ² by more than `cost`, at least `shortest` apart and as far from the ends.

        The best is added, the others are moved to their best places, and so on; any that no longer pays is dropped.
        """
        knees: Floats = np.empty(0)
        while len(knees) < min(_MOST_KNEES, len(self.x) - 2):
            place, gain = self._best_knee(knees, shortest)
            if gain <= cost / 2:  # a knee that falls short alone may still pay once the others have moved
                break
            knees = self.relocated(np.append(knees, place), shortest)
        while len(knees):
            worth = [self.gains(np.delete(knees, index), knees[[index]])[0] for index in range(len(knees))]
            if min(worth) > cost:
                break
            knees = self.relocated(np.delete(knees, np.argmin(worth)), shortest)
        return knees

    def relocated(self, knees: Floats, shortest: float) -> Floats:
        """Each moved to its best place, given the others."""
        knees = knees.copy()
        for index in np.tile(np.arange(len(knees)), _RELOCATIONS):
            place, gain = self._best_knee(np.delete(knees, index), shortest)
            if gain > 0:
                knees[index] = place
        return np.sort(knees)

    def gains(self, knees: Floats, places: Floats) -> Floats:
        """How far χ² falls if a further knee is put at each of the places."""
        basis, _ = np.linalg.qr(self._weighted(hinges(self.x, knees)))
        columns = np.column_stack([self.y, hinges(self.x, places)]) / self.error[:, None]
        columns = np.pad(columns, ((0, len(basis) - len(self.x)), (0, 0)))
        columns -= basis @ (basis.T @ columns)
        misfit, trials = columns[:, 0], columns[:, 1:]
        return (misfit @ trials) ** 2 / (np.sum(trials**2, axis=0) + self.slope_size**-2)

    def fit(self, bends: Floats, passed: Floats, play: Floats | float) -> LineFit:
        """With knees of these shapes, which could lie about `play` to either side. See `LineFit` for the others."""
        weighted = self._weighted(bends)
        target = np.pad(self.y / self.error, (0, len(weighted) - len(self.x)))
        coefficients = np.linalg.lstsq(weighted, target)[0]
        moved = np.pad(passed / self.error[:, None], ((0, len(weighted) - len(self.x)), (0, 0)))
        whole = np.hstack([weighted, moved])
        restraint = np.pad((np.abs(coefficients[2:]) * play + 1e-9) ** -2, (len(coefficients), 0))
        return LineFit(coefficients, np.linalg.inv(whole.T @ whole + np.diag(restraint)))

    def _best_knee(self, knees: Floats, shortest: float) -> tuple[float, float]:
        places = np.linspace(self.x[0], self.x[-1], _PLACES_TRIED)
        taken = np.concatenate([self.x[[0, -1]], knees])
        places = places[np.abs(places[:, None] - taken).min(axis=1) >= shortest]
        if not len(places):
            return np.nan, 0.0
        gains = self.gains(knees, places)
        return float(places[np.argmax(gains)]), float(gains.max())

    def _weighted(self, bends: Floats) -> Floats:
        """The least-squares design, with a row under it for what is expected of each slope."""
        design = np.column_stack([np.ones(len(self.x)), self.x, bends]) / self.error[:, None]
        return np.vstack([design, np.eye(design.shape[1])[1:] / self.slope_size])


def bins_of(x: Floats, width: float) -> Integers:
    """A number for each point of a rising `x`, the same for those within one step of `width`, and with none unused."""
    return np.unique((x - x[0]) // width, return_inverse=True)[1]
