"""Gathers and panels as blocks of traces with their headers: the reader's work undone."""

from collections.abc import Collection

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import DataError
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy import fresh
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, ROTATED_Z_CODE, Bytes
from vspsep_cli.formats.segy.writer import Block
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import NO_ORIGIN, Gather
from vspsep_cli.survey.products import Axis, Panel

Reversed = Collection[Component]  # those that are stored with the opposite sign


def inherited_block(gather: Gather, inputs: Inputs, reversed: Reversed) -> tuple[Block, Integers]:
    """The traces that have an origin, in the input's order and with its headers, and those origins.

    If the gather is still on the time axis that it was read on, each trace goes back to its own window.
    """
    origins = np.concatenate([traces.origin for traces in gather.components.values()])
    if any((traces.live & (traces.origin == NO_ORIGIN)).any() for traces in gather.components.values()):
        raise DataError("a step added traces to recorded ones, and they have no headers; build it all with `Gather.of`")
    rows = np.sort(origins[origins != NO_ORIGIN])
    if (repeated := np.diff(rows) == 0).any():
        raise DataError(f"a step gave {inputs.locate(rows[np.argmax(repeated)])} twice; make copies with `Gather.of`")
    headers = inputs.headers(rows)
    samples = np.empty((len(rows), gather.sample_count), np.float32)
    codes = trace.read_field(headers, trace.TRACE_CODE)
    for name, traces in gather.components.items():
        kept = traces if (traces.origin != NO_ORIGIN).all() else traces[traces.origin != NO_ORIGIN]
        places = np.searchsorted(rows, kept.origin)
        samples[places] = _as_stored(name, kept.samples, reversed)
        rotated_z = (codes[places] == ROTATED_Z_CODE) & (name == Component.Z)
        codes[places] = np.where(rotated_z, ROTATED_Z_CODE, COMPONENT_CODES[name])
    trace.write_field(headers, trace.TRACE_CODE, codes)
    starts = np.full(len(rows), gather.start)
    if gather.time_axis == gather.read_on:
        starts = inputs.start_times[rows]
        if gather.sample_count > inputs.sample_count:
            shifts = np.rint((starts - gather.start) / gather.interval).astype(int)
            samples = np.take_along_axis(samples, shifts[:, None] + np.arange(inputs.sample_count), axis=1)
    return Block(headers, samples, starts, gather.interval), rows


def copied_block(inputs: Inputs, rows: Integers, length: int) -> Block:
    """Traces as they are, cut or padded to `length` samples."""
    samples = np.pad(inputs.samples(rows)[:, :length], ((0, 0), (0, max(length - inputs.sample_count, 0))))
    return Block(inputs.headers(rows), samples, inputs.start_times[rows], inputs.interval)


def fresh_gather_block(gather: Gather, reversed: Reversed) -> Block:
    """Station by station, with headers made from the stations. A dead trace that is not silent is left out."""
    samples = np.stack(
        [_as_stored(name, traces.samples, reversed) for name, traces in gather.components.items()], axis=1
    )
    headers = np.repeat(fresh.station_headers(gather.stations), len(gather.components), axis=0)
    _write_components(headers, np.tile(list(gather.components), len(gather.stations)))
    kept = np.stack([traces.live | traces.silent for traces in gather.components.values()], axis=1)
    starts = np.full(kept.sum(), gather.start)
    return Block(
        headers[kept.ravel()],
        samples[kept],
        starts,
        gather.interval,
        fresh=True,
        placing=Placing.STANDARD | Placing.MEASURED,
    )


def panel_block(panel: Panel, reversed: Reversed) -> Block:
    """Component by component."""
    is_spectrum = panel.axis is Axis.WAVENUMBER
    reversed, scale = ((), fresh.SECONDS_PER_HERTZ) if is_spectrum else (reversed, 1.0)
    samples = np.concatenate([_as_stored(name, values, reversed) for name, values in panel.components.items()])
    headers = np.tile(fresh.panel_headers(panel), (len(panel.components), 1))
    _write_components(headers, np.repeat(list(panel.components), len(panel.positions)))
    starts = np.full(len(headers), panel.start * scale)
    return Block(headers, samples, starts, panel.interval * scale, fresh=True, axis=panel.axis)


def has_origins(gather: Gather) -> bool:
    return any((traces.origin != NO_ORIGIN).any() for traces in gather.components.values())


def _as_stored(name: Component, samples: Floats, reversed: Reversed) -> Floats:
    if not np.isfinite([samples.min(initial=0), samples.max(initial=0)]).all():
        raise DataError("the result holds NaN or infinity; look for wild amplitudes with `vspsep info`")
    return -samples if name in reversed else samples


def _write_components(headers: Bytes, names: np.ndarray) -> None:
    trace.write_field(headers, trace.TRACE_CODE, [COMPONENT_CODES[Component(name)] for name in names])
