"""`triple-mask`, the whole command on a large file, against copying that file."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import segyio

from benchmarks.timing import Ratio, best_seconds

_FILE_BYTES = 500e6
_SAMPLES = 1000
_STATIONS_A_SHOT = 240
_CODES = (11, 12, 17)  # hydrophone, z and r


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.sgy"), Path(folder, "out.sgy")
        _write_cable_survey(source)

        def seconds(*command: str | Path) -> float:
            def run() -> None:
                target.unlink(missing_ok=True)
                subprocess.run(command, check=True)

            return best_seconds(run, repeats=3)

        vspsep = shutil.which("vspsep", path=Path(sys.executable).parent) or "vspsep"
        ours = seconds(vspsep, "triple-mask", source, "--p-up", target, "--jobs", "1")
        copy = seconds("cp", source, target)
        loop = best_seconds(lambda: _copy_with_segyio(source, target), repeats=1, warm_up=False)
    name = "`triple-mask`, whole command, 500 MB, one output"
    yield Ratio(name, "a segyio loop that copies each trace and header", ours, loop, floor=5, goal=None)
    yield Ratio(name, "`cp`", ours, copy, floor=None, goal=2, faster=False)


def _write_cable_survey(path: Path) -> None:
    layout = {
        "names": ["record", "code", "elevation", "source_x", "x", "samples"],
        "formats": [">i4", ">i2", ">i4", ">i4", ">i4", f"({_SAMPLES},)>f4"],
        "offsets": [8, 28, 40, 72, 80, 240],
    }
    shot = np.zeros(_STATIONS_A_SHOT * len(_CODES), layout)
    shot["code"], shot["elevation"] = np.tile(_CODES, _STATIONS_A_SHOT), -120
    shot["x"] = 25 * np.repeat(np.arange(_STATIONS_A_SHOT), len(_CODES))
    shot["samples"] = np.random.default_rng(0).standard_normal((len(shot), _SAMPLES))
    binary = np.zeros(200, ">i2")
    binary[[8, 10, 12]] = 4000, _SAMPLES, 5  # microseconds, samples, IEEE
    with path.open("wb") as file:
        file.write(b" " * 3200 + binary.tobytes())
        for record in range(1, round(_FILE_BYTES / shot.nbytes) + 1):
            shot["record"], shot["source_x"] = record, 25 * record
            file.write(shot.tobytes())


def _copy_with_segyio(source: Path, target: Path) -> None:
    with (
        segyio.open(source, ignore_geometry=True) as original,
        segyio.create(target, segyio.tools.metadata(original)) as copy,
    ):
        for index in range(original.tracecount):
            copy.header[index] = original.header[index]
            copy.trace[index] = original.trace[index]
