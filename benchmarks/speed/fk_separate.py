"""`fk-separate` against the bare transforms, and on a small file against bare imports."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from scipy import fft

from benchmarks.commands import run
from benchmarks.files import read_samples, seconds_a_gather, write_zero_offset
from benchmarks.timing import Ratio, best_seconds


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one")
        traces = read_samples(folder / "one.sgy")
        padded = [2 * size for size in traces.shape]
        ours = seconds_a_gather("fk-separate {} --up up.sgy", folder, 200)
        theirs = best_seconds(lambda: fft.irfft2(fft.rfft2(traces, padded), padded), 30)
        against = "SciPy `rfft2` and `irfft2` at twice each size"
        yield Ratio("`fk-separate`, a gather of 211 × 1500", against, ours, theirs, floor=1.6, goal=0.5, faster=False)

        write_zero_offset(folder, "small", levels=60, samples=500, first=200)
        ours = best_seconds(partial(run, "fk-separate small.sgy --up up.sgy", folder), 10)
        theirs = best_seconds(partial(subprocess.run, [sys.executable, "-c", "import numpy, numba"], check=True), 10)
        against = '`python -c "import numpy, numba"`'
        yield Ratio("`fk-separate`, whole command, 60 × 500", against, ours, theirs, floor=2, goal=1, faster=False)
