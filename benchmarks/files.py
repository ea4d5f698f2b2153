"""Modelled surveys as files of any size."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import segyio

from benchmarks.commands import run
from benchmarks.earths import blocky_earth
from benchmarks.timing import best_seconds

_FILE_HEADERS = 3600


def write_model(folder: Path, name: str, *, water: float | None = None, outputs: str = "", **model: Any) -> None:
    """NAME.yaml with this `model` section, and NAME.sgy made from it."""
    earth = blocky_earth(0, thickness=280.0, water=water) if water else blocky_earth(0)
    rows = np.column_stack([earth.top, earth.vp, earth.vs, earth.density_at(earth.top)]).tolist()
    layers = [dict(zip(("top", "vp", "vs", "density"), row, strict=True)) for row in rows]
    config = {"velocities": layers, "monitor": {"direct_distance": 1, "ghost_distance": 9}, "model": model}
    (folder / f"{name}.yaml").write_text(json.dumps(config))
    run(f"model -c {name}.yaml -o {name}.sgy {outputs}", folder)


def write_log(path: Path, rows: int) -> None:
    """The land earth's velocities and density from 300 to 1100 m, as LAS."""
    earth, depths = blocky_earth(0), np.linspace(300, 1100, rows)
    header = "~V\nVERS. 2.0 :\nWRAP. NO :\n~C\nDEPT.M :\nVP.M/S :\nRHOB.KG/M3 :\n~A"
    np.savetxt(
        path,
        np.column_stack([depths, earth.vp_at(depths), earth.density_at(depths)]),
        "%.3f",
        header=header,
        comments="",
    )


def write_zero_offset(
    folder: Path, name: str, *, levels: int = 211, samples: int = 1500, first: float = 700, step: float = 5, **more: str
) -> None:
    """One shot of a vibrator at the well head, on `z` at 1 ms."""
    depths = {"first": first, "step": step, "count": levels}
    shot = {"source": {"kind": "vertical-force"}, "components": ["z"], "wavelet": "ricker:40", "interval": 0.001}
    write_model(folder, name, **shot, depths=depths, samples=samples, **more)


def read_samples(path: Path) -> np.ndarray:
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


def seconds_a_gather(line: str, folder: Path, shots: int) -> float:
    """What one more gather costs on one thread, reading and writing included. `{}` in `line` stands for one.sgy."""
    repeat_shots(folder / "one.sgy", folder / "many.sgy", shots + 1)
    one, many = (
        best_seconds(partial(run, line.format(name) + " --quiet --jobs 1", folder), 3)
        for name in ("one.sgy", "many.sgy")
    )
    return (many - one) / shots


def repeat_shots(source: Path, target: Path, count: int, *, shuffled: bool = False) -> None:
    """A one-shot file's traces `count` times over, each copy with its own record and a source 10 m further north."""
    raw = source.read_bytes()
    size = 240 + 4 * int.from_bytes(raw[3220:3222])
    layout = {"names": ["record", "source_y"], "formats": [">i4", ">i4"], "offsets": [8, 76], "itemsize": size}
    shot = np.frombuffer(raw, np.uint8, offset=_FILE_HEADERS).reshape(-1, size)
    order = np.random.default_rng(0).permutation(count * len(shot)) if shuffled else np.arange(count * len(shot))
    with target.open("wb") as file:
        file.write(raw[:_FILE_HEADERS])
        for part in np.split(order, count):
            traces = shot[part % len(shot)]
            headers = traces.view(layout)[:, 0]
            headers["record"] = part // len(shot) + 1
            headers["source_y"] += 1000 * (part // len(shot))
            traces[:, 36:40] = 0  # the offset, which the coordinates now give
            file.write(traces.tobytes())
