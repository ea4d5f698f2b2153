"""`separate` against PyLops, on a large fibre, in a deviated well, and on its first run."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import vspsep_cli
from benchmarks.commands import VSPSEP, cost, run
from benchmarks.files import write_zero_offset
from benchmarks.races import against_pylops
from benchmarks.surveys import deviated_survey
from benchmarks.timing import Ratio, best_seconds
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.signal.band import delayed
from vspsep_cli.signal.wavelets import Ricker

_MOST_MEGABYTES = 3000  # for the largest fibre


def ratios() -> Iterator[Ratio]:
    yield against_pylops("separate", 10, floor=200, goal=1000)
    with tempfile.TemporaryDirectory() as name:
        yield from _fibres(Path(name))
        yield _first_run(Path(name))
    with held_back():
        gathers = (deviated_survey(components=("z",), inclination=each).shots[1].recorded for each in (45.0, 0.0))
        deviated, vertical = (best_seconds(partial(separate, gather)) for gather in gathers)
    yield Ratio("`separate`, 48 × 700 at 45°", "in a vertical well", deviated, vertical, floor=2, goal=1, faster=False)


def _fibres(folder: Path) -> Iterator[Ratio]:
    lines = ("clean fibre.sgy -o clean.sgy", "separate clean.sgy --up up.sgy", "fk-separate fibre.sgy --up up.sgy")
    lines = tuple(line + " --quiet --jobs 1" for line in lines)
    write_fibre(folder / "fibre.sgy", 2000, 3000)
    cleaning, separating, theirs = (best_seconds(partial(run, line, folder), 3) for line in lines)
    ours = "`clean` then `separate`, whole commands, a fibre of 2,000 × 3,000"
    yield Ratio(ours, "`fk-separate`", cleaning + separating, theirs, floor=5, goal=2, faster=False)

    write_fibre(folder / "fibre.sgy", 5000, 6000)
    *our_costs, their_cost = (cost(line, folder) for line in lines)
    megabytes = max(each.megabytes for each in our_costs)
    if megabytes > _MOST_MEGABYTES:
        raise RuntimeError(f"a fibre of 5,000 × 6,000 took {megabytes:.0f} MB")
    ours = f"The same, 5,000 × 6,000, in {megabytes / 1000:.1f} GB of the 3 allowed"
    seconds = sum(each.seconds for each in our_costs)
    yield Ratio(ours, "`fk-separate`", seconds, their_cost.seconds, floor=None, goal=2, faster=False)


def write_fibre(path: Path, channels: int, samples: int) -> None:
    """A direct wave, its reflections from 60 beds, and noise as strong as those, on channels 1 m apart at 1 ms."""
    random, wavelet = np.random.default_rng(0), Ricker(40.0)
    times, depths = 0.001 * np.arange(samples), 100.0 + np.arange(channels)
    one_way = np.log1p(0.6 * depths / 2000) / 0.6
    two_way = np.sort(random.uniform(2 * one_way[0], times[-1], 60))
    reflections = random.normal(0, 0.04, (60, 1)) * wavelet.at(times - two_way[:, None])
    from_below = np.cumsum(reflections[::-1], axis=0, dtype=np.float32)[::-1]
    up = delayed(from_below[np.minimum(np.searchsorted(two_way, 2 * one_way), 59)], -one_way, 0.001)
    traces = wavelet.at(times - one_way[:, None]) + up + up.std() * random.standard_normal(up.shape, np.float32)
    gather = vspsep_cli.Gather.of({"strain-rate": traces}, vspsep_cli.Stations.in_well(depths, offset=30), 0.001)
    vspsep_cli.open_survey(gather).write(path)


def _first_run(folder: Path) -> Ratio:
    """An empty cache folder makes numba compile every kernel again."""
    write_zero_offset(folder, "one")
    line = [VSPSEP, "separate", "one.sgy", "--up", "up.sgy", "--jobs", "1"]
    once = partial(
        subprocess.run, line, cwd=folder, check=True, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    )
    first, second = (best_seconds(once, 1, warm_up=False) for _ in range(2))
    return Ratio("`separate`, the first run after installing", "its second", first, second, None, 1.5, faster=False)
