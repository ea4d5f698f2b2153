"""Zones of constant Q, as the straight stretches of the loss against travel time."""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.methods.velocity.knees import Points, bins_of, hinges
from vspsep_cli.methods.velocity.spectral_loss import Losses, Spectra
from vspsep_cli.methods.velocity.velocity_fit import MAD_TO_DEVIATION
from vspsep_cli.signal.trends import neighbourhoods, robust_lines

_USUAL_INVERSE_Q = 0.2  # a weak expectation, which only keeps a zone with too few levels finite
_BIN = 0.05  # periods; closer levels, as on a fibre, are averaged, since their errors are not independent
_SHORTEST_ZONE = 1.5  # periods of travel; within less, interference changes a spectrum more than any rock's Q
_KNEE_COST = 16.0  # in χ²: four standard deviations, which allows for the search over all boundaries
_OUTLIER_DEVIATIONS = 6.0  # off the trend, past which a level's loss is left out
_TREND_LEVELS = 9  # in the robust line that each is held against
_LEAST_ERROR = 1e-3  # of the errors that `Losses` expects; without it, exact synthetics would divide by 0


@dataclass(frozen=True)
class Zones:
    """From each of the `starts` (s of travel) to the next: 1/Q by each method, and its standard deviation.

    `fitted` is the loss that the zones give each level, NaN for those left out. `frequencies` is how many
    independent ones each zone's spectra hold.
    """

    starts: Floats
    by_ratios: Floats
    by_centroids: Floats
    uncertainty: Floats
    frequencies: Floats
    fitted: Floats


def steady_levels(times: Floats, ratios: Losses) -> Integers:
    """In order of time, without those whose band is too narrow or whose loss is far off their neighbours'."""
    rows = np.argsort(times, kind="stable")
    rows = rows[np.isfinite(ratios.error[rows])]
    if len(rows) < _TREND_LEVELS:
        return rows
    trend = robust_lines(times[rows], ratios.loss[rows], neighbourhoods(len(rows), _TREND_LEVELS)).values
    misfits = np.abs(ratios.loss[rows] - trend) / ratios.error[rows]
    return rows[misfits <= _OUTLIER_DEVIATIONS * max(MAD_TO_DEVIATION * np.median(misfits), 1)]


def fit_zones(
    times: Floats,
    rows: Integers,
    period: float,
    spectra: Spectra,
    ratios: Losses,
    centroids: Floats,
    boundaries: Floats | None,
) -> Zones:
    """Through the levels in `rows`, with `boundaries` (s of travel) where the data show them unless they are given."""
    bins = bins_of(times[rows], _BIN * period)
    weights = ratios.error[rows] ** -2

    def binned(values: Floats) -> Floats:
        starts = np.flatnonzero(np.diff(bins, prepend=-1))
        return (np.add.reduceat((values[rows].T * weights).T, starts).T / np.add.reduceat(weights, starts)).T

    points = Points(binned(times), binned(ratios.loss), binned(ratios.error), _USUAL_INVERSE_Q)
    points = replace(points, error=points.error * _scatter(points))
    ripple, trust, shortest = binned(ratios.ripple), binned(ratios.weights), _SHORTEST_ZONE * period
    knees = points.find_knees(shortest, _KNEE_COST) if boundaries is None else boundaries
    # Errors that go on from level to level make false knees, so the search is repeated with their true size.
    excess, _ = _excess_from_ripple(points, knees, spectra, ripple, trust)
    if boundaries is None:
        knees = replace(points, error=excess * points.error).find_knees(shortest, _KNEE_COST)
    excess, frequencies = _excess_from_ripple(points, knees, spectra, ripple, trust)
    points = replace(points, error=points.error * max(excess, _excess_from_misfit(points, knees)))

    bends = hinges(points.x, knees)
    line, other = (
        each.fit(bends, np.sign(bends), shortest if boundaries is None else 0.0)
        for each in (points, replace(points, y=binned(centroids)))
    )
    slopes = _summing(len(knees))
    variances = np.diag(slopes @ line.covariance[: slopes.shape[1], : slopes.shape[1]] @ slopes.T)
    fitted = np.full(len(times), np.nan)
    fitted[rows] = line.at(times[rows], hinges(times[rows], knees))
    starts = np.append(times[rows[0]], knees)
    return Zones(starts, slopes @ line.coefficients, slopes @ other.coefficients, variances**0.5, frequencies, fitted)


def _summing(knees: int) -> Floats:
    """The matrix that turns a line's coefficients into the slope of each zone."""
    return np.tri(knees + 1, knees + 2, 1) * (np.arange(knees + 2) > 0)


def _scatter(points: Points) -> float:
    """From point to point, in units of their errors."""
    x, y, error = points.x, points.y, points.error
    if len(x) < _TREND_LEVELS:
        return 1.0
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    misfits = (y[1:-1] - (1 - share) * y[:-2] - share * y[2:]) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return max(MAD_TO_DEVIATION * float(np.median(np.abs(misfits) / error[1:-1])), _LEAST_ERROR)


def _design(points: Points, knees: Floats) -> Floats:
    return np.column_stack([np.ones(len(points.x)), points.x, hinges(points.x, knees)]) / points.error[:, None]


def _excess_from_ripple(
    points: Points, knees: Floats, spectra: Spectra, ripple: Floats, trust: Floats
) -> tuple[float, Floats]:
    """How many times the points' errors understate those of 1/Q; and each zone's independent frequencies.

    Absorption makes a zone's log spectral ratio a straight line in frequency. Whatever bends it, such as thin beds,
    is as likely to tilt it, so the bends measure the error of the slope.
    """
    influence = _summing(len(knees)) @ np.linalg.pinv(_design(points, knees))
    expected = np.sum(influence**2, axis=1) + 1e-30
    bends = influence / points.error @ ripple
    weights = 1 / (influence**2 / expected[:, None] @ (1 / trust) + 1e-30)
    weights /= weights.sum(axis=1, keepdims=True)
    hertz = spectra.frequencies
    variance = weights @ hertz**2 - (weights @ hertz) ** 2
    frequencies = np.sqrt(12 * np.abs(variance)) * spectra.duration
    found = np.sum(weights * bends**2, axis=1) / (
        np.pi**2 * np.abs(variance) * np.maximum(frequencies - 2, 0.5) + 1e-30
    )
    return max(float(np.sqrt(np.mean(found / expected))), 1.0), frequencies


def _excess_from_misfit(points: Points, knees: Floats) -> float:
    """The same, from the size of the misfits to the line, and from how long they stay on one side of it."""
    design, target = _design(points, knees), points.y / points.error
    misfits = target - design @ np.linalg.lstsq(design, target)[0]
    covariances = np.correlate(misfits, misfits, "full")[len(misfits) - 1 :]
    positive: Mask = np.minimum.accumulate(covariances) > 0
    return float(
        np.sqrt(np.abs(2 * covariances[positive].sum() - covariances[0]) / max(len(misfits) - design.shape[1], 1))
    )
