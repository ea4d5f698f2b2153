"""Panels read back from the files that vspsep wrote them to."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.fresh import AXIS_UNITS, SECONDS_PER_HERTZ, panel_axis
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.survey.products import Axis, Panel
from vspsep_cli.survey.survey import Survey


def panels_of(survey: Survey) -> list[Callable[[], Panel]]:
    """A way to read each panel of a survey's file; none if it holds recordings."""
    if not isinstance(survey.reader, FileReader):
        return []
    file = survey.reader.inputs.files[0]
    axis = panel_axis(file.layout)
    return [partial(read_panel, file, axis, span) for span in panel_spans(file)] if axis else []


def panel_spans(file: SegyFile) -> list[slice]:
    """Each panel's traces. A panel ends where its first component starts over."""
    codes, positions = file.column(trace.TRACE_CODE), file.column(trace.OFFSET)
    restarts = (np.diff(positions.astype(np.int64)) <= 0) | (np.diff(codes) != 0)
    firsts = [0, *(np.flatnonzero(restarts & (codes[1:] == codes[0])) + 1).tolist()]
    return [slice(first, end) for first, end in zip(firsts, [*firsts[1:], len(file)], strict=True)]


def read_panel(file: SegyFile, axis: Axis, span: slice) -> Panel:
    rows = np.arange(span.start, span.stop)
    codes, samples = file.column(trace.TRACE_CODE)[rows], file.samples(rows)
    components = {name: samples[codes == code] for name, code in trace.COMPONENT_CODES.items() if code in codes}
    positions = file.column(trace.OFFSET)[rows][codes == codes[0]] * AXIS_UNITS[axis]
    scale = SECONDS_PER_HERTZ if axis is Axis.WAVENUMBER else 1.0
    start, record = float(file.start_times[rows[0]]), int(file.column(trace.RECORD)[rows[0]])
    return Panel(components, axis, positions, file.interval / scale, start / scale, record)
