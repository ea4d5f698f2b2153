"""The slant stack, and a whole `cg-radon` gather, against one forward and adjoint of PyLops's `Radon2D`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peers
from benchmarks.files import seconds_a_gather, write_model
from benchmarks.surveys import zero_offset_survey
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.core.slant_stack import SlantStack


def ratios() -> Iterator[Ratio]:
    gather = zero_offset_survey(components=("z",)).shot.recorded
    traces, positions = gather["z"].samples, gather.depths - gather.depths.mean()
    slant = SlantStack(positions, peers.SLOWNESSES, gather.interval, gather.sample_count)
    radon = peers.slant_stack(positions, gather.interval, gather.sample_count)
    ours = best_seconds(lambda: slant.forward(slant.stack(traces)), 20)
    theirs = best_seconds(lambda: radon @ (radon.H @ traces))
    yield Ratio(
        "Slant stack and adjoint, 211 × 1500 × 201", "PyLops `Radon2D`, numba with its table", ours, theirs, 15, 50
    )

    with tempfile.TemporaryDirectory() as name:
        shot = {"source": {"kind": "explosion", "depth": 15}, "offsets": [500], "wavelet": "ricker:30"}
        depths = {"first": 400, "step": 15, "count": 61}
        write_model(Path(name), "one", **shot, depths=depths, interval=0.002, samples=1000)
        ours = seconds_a_gather("cg-radon {} -c one.yaml --p p.sgy --s s.sgy", Path(name), 10)
    yield Ratio("`cg-radon`, a gather of 61 × 2 × 1000", "that `Radon2D` and its adjoint", ours, theirs, 4, 0.5, False)
