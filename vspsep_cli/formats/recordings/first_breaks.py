"""First breaks that a contractor left in the trace headers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.segy.times import TIME_BYTES
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.headers import Field
from vspsep_cli.survey.gather import NO_ORIGIN, Gather
from vspsep_cli.survey.survey import Survey


def header_picks(survey: Survey) -> Callable[[Gather], Floats] | None:
    """The way to a gather's first breaks, in seconds and NaN where the header has 0; None if no byte is named."""
    if not isinstance(survey.recording, FileReader):
        return None
    inputs = survey.recording.inputs
    if (field := inputs.config.headers.first_break) is None:
        return None
    picks = inputs.joined(partial(_seconds, field))
    end = inputs.start_times + inputs.interval * inputs.sample_count
    advice = "it is read as milliseconds, times its `scale`; `vspsep info` shows the fields in use"
    if np.isnan(picks).all():
        raise SettingsError(f"`headers.first_break`: byte {field.byte} of {inputs.name} holds no times")
    if np.nanmedian(picks) < inputs.interval or np.nanmedian(picks - end) > 0:
        raise SettingsError(
            f"`headers.first_break`: times such as {np.nanmedian(picks):g} s lie outside the traces; {advice}"
        )
    return partial(_at_stations, picks)


def _seconds(field: Field, file: SegyFile) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        values = file.column(field.byte, field.type).astype(float)
        is_standard_time = file.layout.binary.revision and field.byte in TIME_BYTES and not field.is_float
        if field.scale is None and is_standard_time:
            values = trace.scaled(values, file.column(trace.TIME_SCALAR))
        seconds = values * (field.scale or 1.0) / 1e3
    return np.where(np.isfinite(seconds) & (seconds > 0), seconds, np.nan)  # contractors mark no pick by 0 or -999


def _at_stations(picks: Floats, gather: Gather) -> Floats:
    """The pick on a station's `z`, or else on the first of its other components that has one."""
    found = np.full(len(gather.stations), np.nan)
    for rows in (gather[name].origin for name in Component if name in gather):
        found = np.where(np.isnan(found) & (rows != NO_ORIGIN), picks[rows], found)
    return found
