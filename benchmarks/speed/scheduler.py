"""A Dask cluster of two workers on this machine, against two jobs."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

from distributed import LocalCluster

import vspsep_cli
from benchmarks import reflections
from benchmarks.commands import run
from benchmarks.files import repeat_shots, write_model
from benchmarks.timing import Ratio, best_seconds

_GATHERS, _SHOTS = 24, 1500


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as name, _two_workers() as cluster:
        folder = Path(name)
        shot = {"source": {"kind": "explosion", "depth": 15}, "offsets": [500], "wavelet": "ricker:30"}
        write_model(folder, "one", **shot, depths={"first": 400, "step": 15, "count": 61}, interval=0.002, samples=1000)
        repeat_shots(folder / "one.sgy", folder / "many.sgy", _GATHERS)
        vspsep_cli.open_survey(*reflections.walkaway_reflections(_SHOTS)).write(folder / "up.sgy")
        (folder / "up.yaml").write_text(f"velocities: [{{top: 0, vp: {reflections.WALKAWAY_VELOCITY}}}]")
        lines = {
            f"`cg-radon --scheduler`, {_GATHERS} gathers": "cg-radon many.sgy -c one.yaml --p p.sgy --s s.sgy",
            f"`image --scheduler`, {_SHOTS} shots": "image up.sgy -c up.yaml --azimuth 90 -o image.sgy",
        }
        for label, line in lines.items():
            there, here = (
                best_seconds(partial(run, f"{line} --quiet {where}", folder), 2)
                for where in (f"--scheduler {cluster.scheduler_address}", "--jobs 2")
            )
            yield Ratio(f"{label}, two local workers", "`--jobs 2`", there, here, 1.4, 1.05, faster=False)


def _two_workers() -> LocalCluster:
    """Dask leaves its workers' settings for malloc in our environment, where they would slow every later command."""
    with patch.dict(os.environ):
        return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
