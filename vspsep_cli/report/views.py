"""Sections for the page's viewers: as small grey pictures, which its script colours, scales and zooms."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, Integers, amplitude_scale
from vspsep_cli.plotting.sections import Section
from vspsep_cli.plotting.traces import full_scale

MOST_PIXELS = 6_000_000  # in all viewers; noise does not compress, and makes 8 MB of text
COMPANDING = 4000  # µ of the µ-law: steps of 6% at any amplitude down to 70 dB under the peak

_MOST_TRACES = 700  # a screen shows no more
_MOST_SAMPLES = 2000  # in a trace, which leaves room to zoom


@dataclass(frozen=True)
class View:
    """Sections on the same axes, by name, to flip between. `pick_rows` is each trace's row of the picks, or -1."""

    label: str
    layers: Mapping[str, Section]
    pick_rows: Integers | None = None
    clip: float = 98.0  # the percentile of the amplitudes at which the colours end


def encoded(viewers: Mapping[str, Sequence[View]]) -> dict[str, list[dict[str, Any]]]:
    """What the script reads. Every section gets an equal share of the pixels."""
    count = sum(len(view.layers) for views in viewers.values() for view in views)
    return {name: [_view(view, MOST_PIXELS // count) for view in views] for name, views in viewers.items()}


def _view(view: View, pixels: int) -> dict[str, Any]:
    first = next(iter(view.layers.values()))
    shown: dict[str, Any] = {
        "label": view.label,
        "across": str(first.across),
        "down": str(first.down),
        "layers": [_layer(name, section, view.clip, pixels) for name, section in view.layers.items()],
    }
    if view.pick_rows is not None:
        shown["picks"] = {"rows": view.pick_rows.tolist(), "positions": first.positions.round(3).tolist()}
    return shown


def _layer(name: str, section: Section, clip: float, pixels: int) -> dict[str, Any]:
    positions, rows = np.unique(section.positions, return_index=True)
    most_traces = min(_MOST_TRACES, max(pixels // len(section.times), math.isqrt(pixels // 3)))
    stride = math.ceil(len(rows) / most_traces)
    scale = amplitude_scale(section.samples)
    samples = section.samples[rows[::stride]] / scale
    factor = math.ceil(len(section.times) / min(_MOST_SAMPLES, pixels // len(samples)))
    samples = _decimated(samples, factor)
    peak = float(np.abs(samples).max()) or 1.0
    return {
        "name": name,
        "positions": positions[::stride].round(3).tolist(),
        "start": float(section.times[0]),
        "interval": section.interval * factor,
        "peak": peak * scale,
        "clip": full_scale([section], clip),
        "thinned": stride > 1 or factor > 1,
        "picture": _grey_picture(samples / peak),
    }


def _decimated(samples: Floats, factor: int) -> Floats:
    """Without the frequencies that would alias."""
    if factor == 1:
        return samples
    kept = math.ceil(samples.shape[1] / factor)
    length = fft.next_fast_len(kept + 16, real=True)
    return fft.irfft(fft.rfft(samples, length * factor), length)[:, :kept] / factor


def _grey_picture(samples: Floats) -> str:
    """A row a trace, with zero at 128. `samples` lie between -1 and 1."""
    from PIL import Image  # Matplotlib's own dependency

    companded = np.sign(samples) * np.log1p(COMPANDING * np.abs(samples)) / np.log1p(COMPANDING)
    file = io.BytesIO()
    Image.fromarray(np.rint(128 + 127 * companded).astype(np.uint8)).save(file, "png")
    return data_address(file.getvalue())


def data_address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
