"""The slant stack, and a whole `cg-radon` gather, against one forward and adjoint of PyLops's `Radon2D`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peers
from benchmarks.files import seconds_a_gather, write_model
from benchmarks.surveys import Survey, deviated_survey, offset_survey, zero_offset_survey
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.core.slant_stack import SlantStack
from vspsep_cli.methods.modes.cg_radon.split import split_modes


def ratios() -> Iterator[Ratio]:
    gather = zero_offset_survey(components=("z",)).shot.recorded
    traces, positions = gather["z"].samples, gather.depths - gather.depths.mean()
    slant = SlantStack(positions, peers.SLOWNESSES, gather.interval, gather.sample_count)
    radon = peers.slant_stack(positions, gather.interval, gather.sample_count)
    ours = best_seconds(lambda: slant.forward(slant.stack(traces)), 150)  # for about as long as theirs is timed
    theirs = best_seconds(lambda: radon @ (radon.H @ traces))
    yield Ratio(
        "Slant stack and adjoint, 211 × 1500 × 201", "PyLops `Radon2D`, numba with its table", ours, theirs, 35, 70
    )

    shot = {"source": {"kind": "explosion", "depth": 15}, "offsets": [500], "wavelet": "ricker:30"}
    depths, line = {"first": 400, "step": 15, "count": 61}, "cg-radon {} -c one.yaml --p p.sgy --s s.sgy"
    with tempfile.TemporaryDirectory() as name:
        write_model(Path(name), "one", **shot, depths=depths, interval=0.002, samples=1000)
        ours = seconds_a_gather(line, Path(name), 10)
    yield Ratio(
        "`cg-radon`, a gather of 61 × 2 × 1000", "that `Radon2D` and its adjoint", ours, theirs, 0.8, 0.2, False
    )

    size = {"levels": 61, "first": 400.0, "samples": 1000, "peak": 30.0}
    vertical, thin, deviated = map(_seconds, (offset_survey(), offset_survey(thin=True), deviated_survey(**size)))
    against = "a vertical well in thick layers"
    yield Ratio("`cg-radon` in a deviated well, in memory", against, deviated, vertical, 2, 1, False)
    yield Ratio("`cg-radon` with a log of 6 m beds, in memory", against, thin, vertical, None, 1, False)


def _seconds(survey: Survey) -> float:
    return best_seconds(lambda: split_modes(survey.shots[-1].total, velocities=survey.earth, judged=()), 3)
