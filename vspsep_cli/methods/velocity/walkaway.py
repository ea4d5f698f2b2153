"""What a walkaway's direct P waves show at the array: their times and the directions of their motion."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.methods.velocity.direct_waves import DirectWaves
from vspsep_cli.methods.velocity.shot_slopes import FEWEST_LEVELS
from vspsep_cli.survey.checks import require_depths
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_WINDOW = (-0.75, 0.35, 0.4)  # first, last and taper, in periods; reflections and conversions spoil what follows
_GREATEST_TILT = 2.0  # degrees, for a tool whose components are not yet turned to the vertical
_TIMING_PASSES = 2  # each of which moves a pick by the wave's own slope
_LARGEST_RETIMING = 0.15  # periods in a pass, within which a wave's slope predicts its shift


def direct_arrivals(gather: Gather, *, picks: Floats | None = None, fixed_tool: bool = False) -> Table:
    """A row a station: its place, its `shot`, the wave's `time`, and the `angle` of its motion from the vertical."""
    require_depths(gather)
    horizontals = [Component.R, Component.T] if Component.R in gather else [Component.H1, Component.H2]
    horizontals = [name for name in horizontals if name in gather]
    if Component.Z not in gather or not (Component.R in gather or len(horizontals) == 2):
        raise DataError("the direction of motion needs `z` with `r`, or with `h1` and `h2`")
    if fixed_tool and Component.R not in gather and gather.stations.inclination.max() > _GREATEST_TILT:
        raise DataError("a fixed tool's `z` lies along the hole; run `vspsep rotate` first")
    # A dead component would turn the motion towards the others. One of zeros may be true, for a vertical ray.
    whole = gather[Component.Z].live & np.all([gather[name].live | gather[name].silent for name in horizontals], axis=0)
    gather = gather.map(lambda traces: traces.with_live(traces.live & whole))
    waves = DirectWaves.of(gather, [Component.Z, *horizontals], picks)
    peaks, motion = _timed(waves)
    stations = waves.stations
    # Records have their own time zero. But where each level is a record, the slope can only be taken across them.
    _, record = np.unique(stations.record, return_inverse=True)
    shot = record * (np.median(np.bincount(record)) >= FEWEST_LEVELS)
    columns = {name: getattr(stations, name) for name in ("record", "depth", "measured_depth", "offset", "azimuth")}
    return Table(
        columns
        | {
            "gather": np.full(len(stations), gather.number),
            "shot": shot,
            "time": gather.start + gather.interval * peaks,
            "angle": np.arctan2(np.linalg.norm(motion[:, 1:], axis=1), np.abs(motion[:, 0])),
        }
    )


def _timed(waves: DirectWaves) -> tuple[Floats, Floats]:
    """Each station's time (samples) against the stack of all, and its (station, component) direction of motion.

    Picks are smoothed along the well, which would hide their errors, so the waves are timed afresh.
    """
    for _ in range(_TIMING_PASSES):
        samples, window = waves.cut(*_WINDOW)
        samples = samples.astype(float)
        _, _, shapes = np.linalg.svd(_balanced(samples * window).reshape(-1, len(window)), full_matrices=False)
        motion = samples @ (window * shapes[0])
        motion /= np.linalg.norm(motion, axis=1, keepdims=True) + 1e-30
        along = np.einsum("sc,sct->st", motion, samples)
        pilot = np.mean(along / (np.linalg.norm(along * window, axis=1, keepdims=True) + 1e-30), axis=0)
        # A wave that is d late is size·(pilot − d·pilot′).
        design = np.column_stack([pilot, -np.gradient(pilot)]) * window[:, None]
        size, shift = np.linalg.lstsq(design, (along * window).T)[0]
        most = _LARGEST_RETIMING * waves.period
        waves = waves.moved(np.clip(shift / np.maximum(size, 1e-30), -most, most))
    return waves.peaks, motion


def _balanced(samples: Floats) -> Floats:
    return samples / (np.linalg.norm(samples, axis=(1, 2), keepdims=True) + 1e-30)
