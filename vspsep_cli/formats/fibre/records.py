"""A fibre's recording as SEG-Y traces: a record for each file, or for each shot of a table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.fibre.interrogators import NANOSECONDS
from vspsep_cli.formats.fibre.recording import Recording
from vspsep_cli.formats.fibre.shots import Shot, clock_time
from vspsep_cli.formats.recordings.offsets import FARTHEST_SOURCE
from vspsep_cli.formats.segy import fresh
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, Bytes
from vspsep_cli.formats.segy.layout_search import MOST_SAMPLES_IN_TRACE
from vspsep_cli.formats.segy.writer import BLOCK_SAMPLES, Block
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.stations import Stations

_UTC = 4  # in byte 167


@dataclass(frozen=True)
class Record:
    """`read` gives some channels' `count` samples, of which the first is `start` seconds after the shot."""

    shot: Shot
    start: float
    count: int
    read: Callable[[slice], Floats]


def whole_files(recording: Recording, start: float) -> list[Record]:
    if len({segment.count for segment in recording.segments}) > 1:
        raise SettingsError("the files differ in length; convert them separately, or cut them with `shots=`")
    return [
        Record(Shot(number, segment.first), start, segment.count, partial(recording.whole, segment))
        for number, segment in enumerate(recording.segments, 1)
    ]


def cut_shots(recording: Recording, shots: Sequence[Shot], before: float, length: float) -> list[Record]:
    """From `before` seconds before each shot, rounded to whole samples, to `length` seconds after it."""
    early = round(before / recording.interval)
    count = early + max(round(length / recording.interval), 1)
    _require_length(count)
    records, missed, broken = [], [], []
    for shot in shots:
        first = shot.time - round(early * recording.interval * NANOSECONDS)
        covered = recording.covered(first, count)
        if not covered.any():
            missed.append(shot.record)
            continue
        if not covered.all():
            broken.append(shot.record)
        records.append(Record(shot, -early * recording.interval, count, partial(recording.cut, first, count)))
    recorded = _period(*recording.span)
    if not records:
        fired = _period(min(shot.time for shot in shots), max(shot.time for shot in shots))
        raise DataError(
            f"no shot is in the files, which cover {recorded}; the shots are at {fired}. Check their time zone"
        )
    if missed:
        warn(f"{len(missed)} shot(s) are in no file and are left out, first record {missed[0]}; files cover {recorded}")
    if broken:
        warn(f"{len(broken)} shot(s) are partly in no file and have zeros there, first record {broken[0]}")
    return records


def record_blocks(recording: Recording, record: Record, component: Component | None, config: Config) -> Iterator[Block]:
    """Some channels at a time, with the first channel as the well head unless the config places that."""
    _require_length(record.count)
    distances, fibre = recording.distances, config.fibre
    headers = _headers(record.shot, distances, config)
    trace.write_field(headers, trace.TRACE_CODE, COMPONENT_CODES[component] if component else trace.SEISMIC_CODE)
    # Velocity is along the fibre, which points up on a return leg. Strain has no direction.
    points_up = (distances > fibre.turnaround) & (component is Component.Z) if fibre.turnaround is not None else None
    for channels in chunks(len(distances), max(1, BLOCK_SAMPLES // record.count)):
        samples = record.read(channels)
        if points_up is not None:
            samples = np.where(points_up[channels, None], -samples, samples)
        starts, placing = np.full(len(samples), record.start), Placing.STANDARD | Placing.FIBRE
        yield Block(headers[channels], samples, starts, recording.interval, fresh=True, placing=placing)


def _headers(shot: Shot, distances: Floats, config: Config) -> Bytes:
    well = config.geometry.well
    if not well and np.hypot(shot.x, shot.y) >= FARTHEST_SOURCE:
        raise SettingsError("the shots have map coordinates, so the well needs them too; set `geometry.well`")
    columns = (
        config.fibre.measured_depths(distances, distances.min()),
        0.0,
        0.0,
        shot.depth,
        shot.x,
        shot.y,
        shot.offset,
    )
    headers = fresh.station_headers(Stations(*np.broadcast_arrays(*columns, shot.record)))
    fresh.write_rounded(headers, trace.FIBRE_DISTANCE, distances / trace.MILLIMETRE)
    time = clock_time(shot.time).timetuple()
    clock = {trace.YEAR: time.tm_year, trace.DAY: time.tm_yday, trace.HOUR: time.tm_hour, trace.MINUTE: time.tm_min}
    for byte, value in (clock | {trace.SECOND: time.tm_sec, trace.TIME_BASIS: _UTC}).items():
        trace.write_field(headers, byte, value)
    return headers


def _require_length(count: int) -> None:
    if count > MOST_SAMPLES_IN_TRACE:
        raise SettingsError(
            f"a trace would have {count:,} samples, over the limit of {MOST_SAMPLES_IN_TRACE:,}; "
            "cut shorter records, with `shots=` and `length=`"
        )


def _period(first: int, last: int) -> str:
    return f"{clock_time(first):%Y-%m-%d %H:%M:%S} to {clock_time(last):%Y-%m-%d %H:%M:%S} UTC"
