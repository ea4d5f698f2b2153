"""`filter`, `edit`, `correlate` and `clean`, against reading a gather and writing it again."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.files import seconds_a_gather, write_zero_offset
from benchmarks.timing import Ratio

_SHOTS = 100
_COPY = "edit {} --component z -o out.sgy"
_LINES = {  # with the most times the copy's time that each may take
    "edit {} --kill 750 --reverse 800": 2,
    "filter {} --band 5,10,80,100": 4,
    "filter {} --resample 0.002": 4,
    "correlate {} --sweep linear:8,120,0.8": 4,
    "filter {} --inverse-q 80": None,
    "clean {}": None,
}


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one")
        copying = seconds_a_gather(_COPY, folder, _SHOTS)
        for line, floor in _LINES.items():
            ours = seconds_a_gather(f"{line} -o out.sgy", folder, _SHOTS)
            label = f"`{line.replace(' {}', '')}`, a gather of 211 × 1500"
            yield Ratio(label, "reading and writing it", ours, copying, floor=floor, goal=floor and 1.5, faster=False)
