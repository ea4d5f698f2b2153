"""Whole commands, run as a shell would run them."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

VSPSEP = str(Path(sys.executable).with_name("vspsep"))

# A child's peak memory starts from its parent's, so a process that has imported nothing does the measuring.
_MEASURE = """
import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(status, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(line: str, folder: Path) -> None:
    subprocess.run([VSPSEP, *line.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def cost(line: str, folder: Path) -> Cost:
    """Wall time and peak resident memory."""
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-S", "-c", _MEASURE, VSPSEP, *line.split()], cwd=folder)
    seconds = time.perf_counter() - start
    status, peak = map(int, printed.splitlines()[-1].split())
    if status:
        raise RuntimeError(f"`vspsep {line}` failed")
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))
