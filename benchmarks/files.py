"""Modelled surveys as files of any size."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.commands import run
from benchmarks.earths import blocky_earth

_FILE_HEADERS = 3600


def write_model(folder: Path, name: str, *, water: float | None = None, outputs: str = "", **model: Any) -> None:
    """NAME.yaml with this `model` section, and NAME.sgy made from it."""
    earth = blocky_earth(0, thickness=280.0, water=water) if water else blocky_earth(0)
    rows = np.column_stack([earth.top, earth.vp, earth.vs, earth.density_at(earth.top)]).tolist()
    layers = [dict(zip(("top", "vp", "vs", "density"), row, strict=True)) for row in rows]
    config = {"velocities": layers, "monitor": {"direct_distance": 1, "ghost_distance": 9}, "model": model}
    (folder / f"{name}.yaml").write_text(json.dumps(config))
    run(f"model -c {name}.yaml -o {name}.sgy {outputs}", folder)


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
