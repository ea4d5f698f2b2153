"""What the frame around the methods costs: starting up, and sharing gathers between jobs."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.commands import run
from benchmarks.files import repeat_shots, write_zero_offset
from benchmarks.timing import Ratio, best_seconds, best_seconds_in_turn

_SHOTS = 400


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = best_seconds(partial(run, "--help", folder), 15)
        theirs = best_seconds(partial(subprocess.run, [sys.executable, "-c", "import click"], check=True), 15)
        yield Ratio("`vspsep --help`", '`python -c "import click"`', ours, theirs, floor=2, goal=1.1, faster=False)

        write_zero_offset(folder, "one")
        repeat_shots(folder / "one.sgy", folder / "many.sgy", _SHOTS)
        lines = (f"fxi-radon many.sgy --up up.sgy --quiet --jobs {jobs}" for jobs in (1, 2))
        one, two = best_seconds_in_turn([partial(run, line, folder) for line in lines], 5)
        yield Ratio(f"`fxi-radon --jobs 2`, whole command, {_SHOTS} gathers", "`--jobs 1`", two, one, 1.6, 1.95)
