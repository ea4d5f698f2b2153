"""`recover-reflectivity` on ten times the shots, over the same spread."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.commands import run
from benchmarks.files import write_model
from benchmarks.timing import Ratio, best_seconds

_KINDS = ("vertical-force", "horizontal-force")


def ratios() -> Iterator[Ratio]:
    few, many = _seconds(61), _seconds(610)
    yield Ratio("`recover-reflectivity`, two sources of 610 shots", "61 shots", many, few, 10, None, faster=False)


def _seconds(shots: int) -> float:
    offsets = {"first": 0, "step": 1500 / (shots - 1), "count": shots}
    layout = {"depths": {"first": 670, "step": 15, "count": 5}, "wavelet": "ricker:15", "interval": 0.004}
    with tempfile.TemporaryDirectory() as name:
        for kind in _KINDS:
            source = {"kind": kind, "depth": 90}
            write_model(Path(name), kind, water=90, source=source, offsets=offsets, samples=1000, **layout)
        sources = " ".join(f"--source {kind} {kind}.sgy" for kind in _KINDS)
        line = f"recover-reflectivity {sources} -c {_KINDS[0]}.yaml --p-to-p pp.sgy --s-to-s ss.sgy --quiet --jobs 1"
        return best_seconds(partial(run, line, Path(name)), 1)
