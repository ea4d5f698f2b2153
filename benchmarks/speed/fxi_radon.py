"""`fxi-radon` against a sparse τ-p transform in PyLops, and against the τ-p form that Liu et al. compare it with."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.commands import run
from benchmarks.files import read_samples, seconds_a_gather, write_zero_offset
from benchmarks.peers import fista_upgoing
from benchmarks.scoring import decibels
from benchmarks.surveys import zero_offset_survey
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.methods.updown.fxi.split import split_directions
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.survey.gather import Gather

_LIUS_SURVEYS = (
    {"levels": 70, "samples": 316, "interval": 0.00025, "peak": 90.0, "first": 10.0, "spacing": 2.0},
    {"levels": 92, "samples": 350, "interval": 0.001, "peak": 120.0, "first": 135.0},
    {"levels": 211, "samples": 3000, "interval": 0.001, "peak": 40.0, "first": 1000.0},
)


def ratios() -> Iterator[Ratio]:
    yield _against_pylops()
    for layout in _LIUS_SURVEYS:
        gather = zero_offset_survey(components=("z",), **layout).shot.recorded
        ours, tau_p = (_seconds(gather, FxiSettings(method=method)) for method in ("pooled", "tau-p"))
        size = f"{layout['levels']} × {layout['samples']}"
        yield Ratio(f"`fxi-radon`, {size}, in memory", "`--method tau-p`", ours, tau_p, floor=None, goal=4)


def _against_pylops() -> Ratio:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one", outputs="--up true.sgy")
        our_seconds = seconds_a_gather("fxi-radon {} --up up.sgy", folder, 100)
        run("fxi-radon one.sgy --up up.sgy", folder)
        recorded, ours, truth = (read_samples(folder / f"{name}.sgy") for name in ("one", "up", "true"))
    depths = 5.0 * np.arange(len(recorded))
    fista_upgoing(recorded, depths, 0.001, iterations=1)
    start = time.perf_counter()
    theirs = fista_upgoing(recorded, depths, 0.001)
    return Ratio(
        f"`fxi-radon`, a gather of 211 × 1500 ({decibels(ours, truth):.1f} dB)",
        f"PyLops `FourierRadon2D`, 100 FISTA iterations ({decibels(theirs, truth):.1f} dB)",
        our_seconds,
        time.perf_counter() - start,
        floor=100,
        goal=1000,
    )


def _seconds(gather: Gather, settings: FxiSettings) -> float:
    return best_seconds(lambda: split_directions(gather, settings).up)
