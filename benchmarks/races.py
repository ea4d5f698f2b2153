"""An up/down command against PyLops, on one gather whose true upgoing wave is known."""

import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.commands import run
from benchmarks.files import read_samples, seconds_a_gather, write_zero_offset
from benchmarks.peers import fista_upgoing
from benchmarks.scoring import decibels
from benchmarks.timing import Ratio


def against_pylops(command: str, shots: int, *, floor: float, goal: float) -> Ratio:
    """Ours is the cost of one more gather in a file of this many `shots`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one", outputs="--up true.sgy")
        our_seconds = seconds_a_gather(command + " {} --up up.sgy", folder, shots)
        run(f"{command} one.sgy --up up.sgy", folder)
        our_score = decibels(read_samples(folder / "up.sgy"), read_samples(folder / "true.sgy"))
    their_seconds, their_score = _pylops()
    ours = f"`{command}`, a gather of 211 × 1500 ({our_score:.1f} dB)"
    theirs = f"PyLops `FourierRadon2D`, 100 FISTA iterations ({their_score:.1f} dB)"
    return Ratio(ours, theirs, our_seconds, their_seconds, floor=floor, goal=goal)


@cache
def _pylops() -> tuple[float, float]:
    """Its seconds and its score, found once for all commands, since it takes minutes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one", outputs="--up true.sgy")
        recorded, truth = read_samples(folder / "one.sgy"), read_samples(folder / "true.sgy")
    depths = 5.0 * np.arange(len(recorded))
    fista_upgoing(recorded, depths, 0.001, iterations=1)
    start = time.perf_counter()
    found = fista_upgoing(recorded, depths, 0.001)
    return time.perf_counter() - start, decibels(found, truth)
