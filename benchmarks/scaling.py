"""Each command's time and peak memory on a small survey, and on ten times its levels, samples or shots."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import Cost, cost, run
from benchmarks.files import repeat_shots, write_log, write_model, write_zero_offset

_LEVELS, _SAMPLES, _SHOTS = 40, 500, 8
SIZES = {
    f"{_LEVELS} levels × {_SAMPLES} samples × {_SHOTS} shots": (_LEVELS, _SAMPLES, _SHOTS),
    "10 × levels": (10 * _LEVELS, _SAMPLES, _SHOTS),
    "10 × samples": (_LEVELS, 10 * _SAMPLES, _SHOTS),
    "10 × shots": (_LEVELS, _SAMPLES, 10 * _SHOTS),
}
# In an order in which each finds its inputs made.
_LINES = (
    "model -c land.yaml -o again.sgy",
    "info land.sgy",
    "convert land.sgy -o converted.sgy",
    "correlate land.sgy --sweep linear:5,60,1 -o correlated.sgy",
    "clean land.sgy -o clean.sgy",
    "filter land.sgy --band 3,6,50,70 -o filtered.sgy",
    "edit land.sgy --component z -o edited.sgy",
    "plot land.sgy -o land.png",
    "stack land.sgy -o stacked.sgy",
    "pick land.sgy --at peak -o picks.csv",
    "rotate land.sgy -o rotated.sgy",
    "time-depth picks.csv -o velocities.csv",
    "fk-separate rotated.sgy --up up.sgy",
    "moveout-separate rotated.sgy --up up.sgy",
    "fxi-radon rotated.sgy --up up.sgy",
    "separate rotated.sgy --up up.sgy --down down.sgy",
    "deconvolve up.sgy down.sgy --picks picks.csv -o reflections.sgy",
    "corridor-stack reflections.sgy --picks picks.csv -o corridor.sgy",
    "attenuation down.sgy --picks picks.csv -o q.csv",
    "anisotropy rotated.sgy -c land.yaml --picks picks.csv -o anisotropy.csv",
    "tie land.las --picks picks.csv --drift drift.csv --synthetic synthetic.sgy",
    "to-velocity strain-rate=edited.sgy -c fibre.yaml -o velocity.sgy",
    "cg-radon rotated.sgy -c land.yaml --p-up p-up.sgy",
    "image p-up.sgy -c land.yaml -o image.sgy",
    "fx-separate rotated.sgy -c land.yaml --p p.sgy",
    "parametric-separate rotated.sgy -c land.yaml --p p.sgy",
    "deghost monitor.sgy -c marine.yaml -o signatures.sgy",
    "shape-source marine.sgy --signatures signatures.sgy --wavelet ricker:20 -o shaped.sgy",
    "recover-reflectivity --source airgun shaped.sgy -c marine.yaml --depth 700 --slowness 0:0.2:0.01 "
    "--wavelet ricker:20 --p-to-p p-to-p.sgy",
    "triple-mask sea-bed.sgy --p-up up.sgy",
    "dual-sensor sea-bed.sgy --up up.sgy",
    "report land.sgy -o job",
)


def every_command() -> dict[str, list[Cost]]:
    """For each command, its cost at each of `SIZES`, on one thread."""
    costs: dict[str, list[Cost]] = {line.split()[0]: [] for line in _LINES}
    for index, size in enumerate(SIZES.values()):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            _write_surveys(folder, *size)
            for line in _LINES:
                if index == 0:
                    run(f"{line} --quiet", folder)  # compiles the kernels
                costs[line.split()[0]].append(cost(f"{line} --quiet --jobs 1", folder))
    return costs


def large_files() -> Iterator[tuple[str, Cost]]:
    """Long files in two trace orders, and one gather of a fibre's size, on all cores."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_zero_offset(folder, "one")
        for shuffled in (False, True):
            for shots in (30, 300):
                repeat_shots(folder / "one.sgy", folder / "many.sgy", shots, shuffled=shuffled)
                order = "traces shuffled" if shuffled else "by shot"
                label = f"`fk-separate`, {shots} shots of 211 × 1500, {order}"
                yield label, cost("fk-separate many.sgy --up up.sgy --quiet", folder)
        write_zero_offset(folder, "fibre", levels=2000, samples=4000, first=200, step=1)
        for command in ("fk-separate", "fxi-radon", "moveout-separate", "separate"):
            line = f"{command} fibre.sgy --up up.sgy --down down.sgy --quiet"
            yield f"`{command}`, one gather of 2000 × 4000", cost(line, folder)


def _write_surveys(folder: Path, levels: int, samples: int, shots: int) -> None:
    """The same depths, offsets and length of record at every size, sampled more densely."""
    common = {"wavelet": "ricker:20", "samples": samples, "interval": 2 / samples, "noise": 0.01}
    well = {"first": 400, "step": 600 / levels, "count": levels}
    near = {"first": 20, "step": 480 / shots, "count": shots}
    airgun = {"kind": "airgun", "depth": 5}
    write_model(
        folder, "land", **common, source={"kind": "explosion", "depth": 15}, depths=well, offsets=near, tool="spinning"
    )
    write_log(folder / "land.las", rows=25 * levels)
    (folder / "fibre.yaml").write_text("fibre: {gauge_length: 8}")
    marine = {"source": airgun, "depths": well, "offsets": near, "delay": 0.1, "bubble": 0.4}
    write_model(folder, "marine", **common, **marine, water=90, outputs="--monitor monitor.sgy")
    cable = {"first": 10, "step": 1000 / (levels * shots), "count": levels * shots}
    write_model(folder, "sea-bed", **common, source=airgun, depths=[150], offsets=cable, water=150)
