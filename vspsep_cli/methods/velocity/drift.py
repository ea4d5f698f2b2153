"""The drift of a sonic log against the check shots, fitted so that removing it adds no false reflection."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.logs import WellLog
from vspsep_cli.errors import DataError
from vspsep_cli.methods.velocity.knees import Points, bins_of, hinges
from vspsep_cli.methods.velocity.velocity_fit import LEAST_PICK_ERROR, MAD_TO_DEVIATION, pick_scatter
from vspsep_cli.signal.trends import neighbourhoods, robust_lines

_USUAL_STRETCH = 0.1  # of sonic time; dispersion gives a few per cent, and a damaged hole more
_LARGE_STRETCH = 0.2  # of sonic time; past this it warns
_IMPOSSIBLE_STRETCH = 0.6  # past this it refuses
_SHORTEST = 0.015  # s of one-way time between knees: half a seismic period, within which picks err together
_BIN = 0.003  # s; closer check shots, as on a fibre, are averaged, since their errors are not independent
_SPARSE_PICK_ERROR = 5e-4  # s, where there are too few check shots to show their scatter
_FEWEST_FOR_SCATTER = 7  # check shots
_OUTLIER_DEVIATIONS = 6.0  # of the picks' scatter, which noise alone never reaches
_KNEE_COST = 4.0  # in χ², on top of Schwarz's 2 ln n for a knee's place and size
_PLACES = 200  # at which a knee's likelihood is worked out
_SMOOTHEST_LOG = 0.002  # the fractional change from row to row that is allowed for even in a blocked log
_FREEDOM = 4  # of the Student's t that describes those changes, whose tails are the boundaries of beds


@dataclass(frozen=True)
class DriftFitted(Diagnostic):
    """`knees` are depths (m). `stretch` is the drift over the sonic time, from the first check shot to the last."""

    knees: tuple[float, ...]
    pick_error: float
    stretch: float

    @property
    def warning(self) -> str | None:
        if abs(self.stretch) < _LARGE_STRETCH:
            return None
        return (
            f"the check shots' times differ from the sonic's by {self.stretch:+.0%}, far more than dispersion gives; "
            "check the units and the depth reference of both, and whether the depths are vertical"
        )


@dataclass(frozen=True)
class CheckShotsOffDrift(Diagnostic):
    depths: tuple[float, ...]

    @property
    def warning(self) -> str:
        listed = ", ".join(f"{depth:g}" for depth in self.depths[:10])
        return f"{len(self.depths)} check shot(s) are far off the drift of the others and are left out, at {listed} m"


@dataclass(frozen=True)
class Drift:
    """Seismic less sonic time (s), where sonic time is 0 at the log's first row.

    At the check shots that the log spans: their `depths`, and the drift as `observed` and as `fitted`, with one
    standard deviation of the fit. `along_log` is the fit at each row of the log.
    """

    depths: Floats
    observed: Floats
    fitted: Floats
    uncertainty: Floats
    along_log: Floats


def fit_drift(log: WellLog, depths: Floats, times: Floats, pick_error: float | None = None) -> Drift:
    """Between knees the drift is in proportion to sonic time, so the log is stretched and its contrasts are kept."""
    inside = _overlap(log, depths)
    depths, row_times = depths[inside], log.times
    sonic = np.interp(depths, log.depth, row_times)
    observed = times[inside] - sonic
    if (outliers := _outliers(sonic, observed)).any():
        note(CheckShotsOffDrift(tuple(depths[outliers].tolist())))
    points = _points(sonic[~outliers], observed[~outliers], pick_error)
    stretch = float((points.y[-1] - points.y[0]) / max(np.ptp(points.x), _SHORTEST))
    knees = points.find_knees(_SHORTEST, 2 * np.log(len(points.x)) + _KNEE_COST)

    # Each knee is rounded over the places where it could be, so it is only as sharp as the evidence for it.
    passed = np.zeros((len(row_times), len(knees)))
    for index in range(len(knees)):
        passed[:, index] = np.cumsum(_chances(points, knees, index, log))
    bends = np.cumsum(np.pad(passed[:-1] * np.diff(row_times)[:, None], ((1, 0), (0, 0))), axis=0)
    line = points.fit(_at(points.x, row_times, bends), _at(points.x, row_times, passed), _SHORTEST)
    along_log = line.at(row_times, bends)

    worst = np.max(np.abs(np.log(np.maximum(1 + np.diff(along_log) / np.diff(row_times), 1e-9))))
    if abs(stretch) > _IMPOSSIBLE_STRETCH or worst > np.log(3):
        raise DataError(
            f"the check shots' times cannot be those of the log's rock: overall they differ by {stretch:+.0%}; "
            "check the sonic's unit, the depths' unit, and whether the times are two-way"
        )
    note(DriftFitted(tuple(np.interp(knees, row_times, log.depth).tolist()), float(points.error[0]), stretch))
    uncertainty = line.uncertainty(sonic, _at(sonic, row_times, bends), _at(sonic, row_times, passed))
    return Drift(depths, observed, np.interp(sonic, row_times, along_log), uncertainty, along_log)


def _overlap(log: WellLog, depths: Floats) -> Mask:
    inside = (depths >= log.depth[0] - 1e-3) & (depths <= log.depth[-1] + 1e-3)
    if inside.sum() < 2:
        raise DataError(
            f"{log.name} runs from {log.depth[0]:.0f} to {log.depth[-1]:.0f} m and the check shots from "
            f"{depths[0]:.0f} to {depths[-1]:.0f} m, so they do not overlap by the two check shots that a tie needs; "
            "check the units and the depth reference of both"
        )
    return inside


def _outliers(sonic: Floats, drift: Floats) -> Mask:
    """With the rock's own time taken away, much smaller blunders stand out than among the picks themselves."""
    if len(sonic) < _FEWEST_FOR_SCATTER:
        return np.zeros(len(sonic), bool)
    near = neighbourhoods(len(sonic), _FEWEST_FOR_SCATTER)
    noise = _OUTLIER_DEVIATIONS * max(pick_scatter(sonic, drift), LEAST_PICK_ERROR)
    return np.abs(drift - robust_lines(sonic, drift, near).values) > noise + _USUAL_STRETCH * np.gradient(sonic)


def _points(sonic: Floats, drift: Floats, pick_error: float | None) -> Points:
    bins = bins_of(sonic, _BIN)
    x, y = (np.bincount(bins, values) / np.bincount(bins) for values in (sonic, drift))
    if pick_error is None and len(x) < _FEWEST_FOR_SCATTER:
        pick_error = _SPARSE_PICK_ERROR
    elif pick_error is None:
        # Neighbours may err alike, which every second or third check shot shows better. Further apart, knees would.
        strides = [stride for stride in (2, 3) if stride * np.median(np.diff(x)) < _SHORTEST]
        wider = [float(np.mean([pick_scatter(x[first::n], y[first::n]) for first in range(n)])) for n in strides]
        pick_error = max(pick_scatter(x, y), *wider, LEAST_PICK_ERROR)
    return Points(x, y, np.full(len(x), pick_error), _USUAL_STRETCH)


def _chances(points: Points, knees: Floats, index: int, log: WellLog) -> Floats:
    """How likely each row of the log is to be where this knee lies.

    The check shots give a range. Within it, a row is likelier if the calibrated log's step there would be an
    ordinary one, as at the boundary of a bed or where the step undoes one in the sonic.
    """
    times, others = log.times, np.delete(knees, index)
    before, knee, after = np.concatenate([points.x[:1], knees, points.x[-1:]])[index : index + 3]
    places = np.linspace((before + knee) / 2, (knee + after) / 2, _PLACES)
    evidence = np.interp(times, places, points.gains(others, places) / 2, left=-np.inf, right=-np.inf)
    if np.isinf(evidence).all():  # the log has no row there
        return np.arange(len(times)) == np.argmin(np.abs(times - knee))
    bends = hinges(points.x, knees)
    change = points.fit(bends, np.sign(bends), _SHORTEST).coefficients[2 + index]
    steps = -np.diff(np.log(log.vp), prepend=np.log(log.vp[0]))
    scale = max(MAD_TO_DEVIATION * float(np.median(np.abs(steps))), _SMOOTHEST_LOG)

    def log_density(step: Floats) -> Floats:
        return -(_FREEDOM + 1) / 2 * np.log1p((step / scale) ** 2 / _FREEDOM)

    evidence += log_density(steps + change) - log_density(steps)
    chances = np.exp(evidence - evidence.max()) * np.gradient(times)
    return chances / chances.sum()


def _at(x: Floats, known: Floats, columns: Floats) -> Floats:
    return np.array([np.interp(x, known, column) for column in columns.T]).reshape(-1, len(x)).T
