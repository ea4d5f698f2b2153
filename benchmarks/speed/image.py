"""What 41 more shots cost `image`, reading included, against the adjoint of PyLops's `Kirchhoff` for 41 shots."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pylops

import vspsep_cli
from benchmarks import reflections
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.signal.wavelets import Ricker

_SHOTS, _COLUMNS, _DEPTHS = 41, 201, 301
_TOP, _DEPTH_STEP = 1000, 5  # m
_CONFIG = {"velocities": [{"top": 0, "vp": reflections.WALKAWAY_VELOCITY}]}


def ratios() -> Iterator[Ratio]:
    """Our cost follows the image's size in wavelengths, and theirs its samples, so there are two spacings."""
    with tempfile.TemporaryDirectory() as name:
        # Past 100 shots, the sampling for dips costs no more. Four times 41 more shots steady the difference.
        paths = [Path(name) / f"{times}.sgy" for times in (3, 7)]
        for path in paths:
            vspsep_cli.open_survey(*reflections.walkaway_reflections(_SHOTS * int(path.stem))).write(path)
        for spacing in (5, 10):
            few, many = (best_seconds(partial(_ours, path, spacing), 3) for path in paths)
            yield Ratio(
                f"`image`, {_SHOTS} more shots of 60 × 1000 into {_COLUMNS} × {_DEPTHS}, columns {spacing} m apart",
                "PyLops `Kirchhoff` adjoint, numba, without its set-up",
                (many - few) / 4,
                _their_seconds(spacing),
                floor=2,
                goal=10,
            )


def _ours(path: Path, spacing: float) -> object:
    reach, bottom = spacing * (_COLUMNS // 2), _TOP + _DEPTH_STEP * (_DEPTHS - 1)
    grid = {"distance": (-reach, reach, spacing), "depth": (_TOP, bottom, _DEPTH_STEP)}
    return vspsep_cli.run("image", path, config=_CONFIG, jobs=1, **grid).output


def _their_seconds(spacing: float) -> float:
    """In its quickest form: straight rays, with no weights and no anti-aliasing."""
    depths, times, reach = reflections.WALKAWAY_DEPTHS, reflections.WALKAWAY_TIMES, reflections.WALKAWAY_REACH
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        kirchhoff = pylops.waveeqprocessing.Kirchhoff(
            z=_TOP + _DEPTH_STEP * np.arange(_DEPTHS, dtype=float),
            x=spacing * (np.arange(_COLUMNS, dtype=float) - _COLUMNS // 2),
            t=times,
            srcs=np.array([np.linspace(-reach, reach, _SHOTS), np.zeros(_SHOTS)]),
            recs=np.array([np.zeros(len(depths)), depths]),
            vel=reflections.WALKAWAY_VELOCITY,
            wav=Ricker(30).at(times[:41] - times[20]),
            wavcenter=20,
            mode="analytic",
            engine="numba",
            dtype="float32",
        )
    traces = np.array([gather["p"].samples for gather in reflections.walkaway_reflections(_SHOTS)])
    return best_seconds(lambda: kirchhoff.H @ traces, 3)
