"""What a survey's files hold and how they were understood, as values that JSON can carry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from segyio import TraceField

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.errors import VspsepError
from vspsep_cli.formats.images import is_image, read_image
from vspsep_cli.formats.recordings.index import Index
from vspsep_cli.formats.recordings.inputs import Input, Inputs
from vspsep_cli.formats.recordings.unused_fields import note_unused_fields
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.formats.segy.fresh import panel_axis
from vspsep_cli.formats.segy.headers import read_field
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import NO_ORIGIN, Traces
from vspsep_cli.survey.trajectory import Trajectory

_FIRST_VALUES = 6  # traces whose values are shown, which is two levels of three components
_FIELD_NAMES = {int(field): str(field) for field in TraceField.enums()}


def summarise(files: Sequence[Input], config: Config) -> dict[str, Any]:
    """A file that is no VSP, or whose geometry makes no sense, still has a summary, with a `problem` in it."""
    inputs = Inputs(files, config)
    amplitudes, live = _amplitudes(inputs)
    summary = {
        "files": [_file(file) for file in inputs.files],
        "trace_count": len(inputs),
        "samples_per_trace": inputs.sample_count,
        "sample_interval_us": round(inputs.interval * 1e6, 9),
        "start_time": _span(inputs.start_times),
        **amplitudes,
        "history": [str(step) for step in inputs.files[0].layout.history],
    }
    if inputs.files[0].layout.is_ours and is_image(inputs.files[0]):
        return summary | {"dead_traces": int((~live).sum()), "image": _image(inputs.files[0])}
    try:
        index = Index.of(inputs, config)
        note_unused_fields(inputs, index.table.origins)
        return summary | _geometry(index, live) | {"well": _well(index), "fibre": _fibre(index, inputs)}
    except VspsepError as error:
        return summary | {"dead_traces": int((~live).sum()), "problem": str(error)}


def _file(file: SegyFile) -> dict[str, Any]:
    layout = file.layout
    axis = panel_axis(layout)
    return {
        "name": file.name,
        "format": f"SEG-Y revision {'2.1' if layout.binary.is_revision_2_1 else layout.binary.revision}"
        if layout.texts
        else "Seismic Unix",
        "byte_order": "big" if layout.order == ">" else "little",
        "sample_format": layout.sample_format.name,
        "text_encoding": layout.texts[0].encoding_name if layout.texts else None,
        "units": "feet" if file.in_feet else "metres",
        "panel_axis": axis.value if axis else None,
        "trace_count": len(file),
        "sample_count_from": layout.count_provenance,
        "sample_interval_from": file.interval_provenance,
        "applied_bytes": list(file.applied),
        "trailers": layout.trailers,
        "bytes_after_traces": file.source.size - layout.last_byte,
        "text": [card for text in layout.texts for card in text.written_cards],
        "header_fields": _header_fields(file),
    }


def _header_fields(file: SegyFile) -> list[dict[str, Any]]:
    """Every standard field that is in use. A contractor's depths and components are somewhere among them."""
    lowest, highest = dict.fromkeys(_FIELD_NAMES, 2**32), dict.fromkeys(_FIELD_NAMES, -(2**32))
    for rows in file.blocks():
        headers = file.headers(rows)
        for byte in _FIELD_NAMES:
            values = read_field(headers, byte)
            lowest[byte], highest[byte] = min(lowest[byte], int(values.min())), max(highest[byte], int(values.max()))
    first = file.headers(np.arange(min(len(file), _FIRST_VALUES)))
    return [
        {"byte": byte, "name": name, "range": [lowest[byte], highest[byte]], "first": read_field(first, byte).tolist()}
        for byte, name in sorted(_FIELD_NAMES.items())
        if lowest[byte] or highest[byte]
    ]


def _amplitudes(inputs: Inputs) -> tuple[dict[str, Any], Mask]:
    """Over the finite samples; and which traces are neither constant nor spoiled."""
    largest, total, finite_samples, spoiled = 0.0, 0.0, 0, 0
    live = []
    for file in inputs.files:
        for rows in file.blocks():
            samples = file.samples(rows)
            finite = np.isfinite(samples)
            size = np.abs(np.where(finite, samples, 0))
            largest, total = max(largest, float(size.max())), total + float(size.sum(dtype=float))
            finite_samples, spoiled = finite_samples + int(finite.sum()), spoiled + int((~finite.all(axis=1)).sum())
            live.append(Traces.of(samples).live)
    amplitudes = {"max_abs": largest, "mean_abs": total / max(finite_samples, 1), "non_finite_traces": spoiled}
    return amplitudes, np.concatenate(live)


def _geometry(index: Index, live: Mask) -> dict[str, Any]:
    table = index.table
    stations = table.stations
    dead = ~live | index.flagged
    dead[index.auxiliary] = False
    levels = stations.level
    depths = stations.measured_depth[np.unique(levels, return_index=True)[1]]
    return {
        "components": {name.value: int((rows != NO_ORIGIN).sum()) for name, rows in table.origins.items()},
        "auxiliary_traces": len(index.auxiliary),
        "dead_traces": int(dead.sum()),
        "first_dead_traces": (np.flatnonzero(dead)[:20] + 1).tolist(),
        "gather_count": len(table.gathers),
        "station_count": len(stations),
        "stations_in_gather": _span(np.array([span.stop - span.start for span in table.gathers])),
        "level_count": int(np.isfinite(depths).sum()),
        "level_spacing": _span(np.diff(depths)),
        **{name: _span(getattr(stations, name)) for name in ("record", "depth", "offset", "source_depth")},
        **{name: _span(getattr(stations, name)) for name in ("source_x", "source_y", "measured_depth")},
        "receiver_x": _span(stations.x),
        "receiver_y": _span(stations.y),
        "origins": index.provenance,
    }


def _image(file: SegyFile) -> dict[str, Any]:
    image = read_image(file)
    grid = image.grid
    return {
        "content": image.content.name.lower(),
        "mode": image.mode.value,
        "azimuth": grid.azimuth,
        "distance": _span(grid.distances),
        "crossline": _span(grid.crosslines),
        "two_way_time" if grid.in_time else "depth": _span(grid.vertical),
    }


def _well(index: Index) -> dict[str, Any]:
    well, stations = index.well, index.table.stations
    leaning = stations.inclination > 0
    return {
        "head": list(well.head) if np.isfinite(well.head).all() else None,
        "inclination": _span(stations.inclination),
        "azimuth": _span(stations.hole_azimuth[leaning]),
        "datums": {name: getattr(well.datums, name) for name in ("datum", "rig_floor", "seismic_datum")},
        "trajectory": _trajectory(well.trajectory) if well.trajectory else None,
    }


def _trajectory(trajectory: Trajectory) -> dict[str, Any]:
    bottom = trajectory.at(trajectory.end)
    return {
        "name": trajectory.name,
        "station_count": len(trajectory.measured_depth),
        "length": trajectory.end,
        "sharpest_dogleg": round(float(trajectory.doglegs.max()), 3),
        "bottom": {name: round(float(getattr(bottom, name)[0]), 3) for name in ("east", "north", "depth")},
    }


def _fibre(index: Index, inputs: Inputs) -> dict[str, Any] | None:
    names, fibre = [name for name in index.table.origins if name.on_fibre], inputs.config.fibre
    if not names and Placing.FIBRE not in inputs.files[0].layout.placing:
        return None
    stations = index.table.stations
    one_each = np.unique(stations.level, return_index=True)[1]
    return {
        "quantity": (names or [Component.Z])[0].quantity.value,
        "gauge_length": fibre.gauge_length_after(inputs.files[0].layout.history),
        "gauge_length_from": "the config" if fibre.gauge_length else "the history",
        "channels_above_ground": int((stations.measured_depth[one_each] < 0).sum()),
        **{key: getattr(fibre, key) for key in ("well_head", "slack", "turnaround")},
        "known_points": len(fibre.known_points),
    }


def _span(values: Floats) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [round(known.min().item(), 6), round(known.max().item(), 6)] if len(known) else None
