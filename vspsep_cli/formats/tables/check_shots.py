"""Times against depth: the picks that `pick` writes, or a check-shot table as it was published."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.las.curves import LasFile
from vspsep_cli.formats.las.sections import is_las
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables import check_shot_columns as columns
from vspsep_cli.formats.tables.csv_files import sheet_with, text_of
from vspsep_cli.formats.tables.listings import find_listing
from vspsep_cli.formats.tables.numbers import USUAL_NULLS
from vspsep_cli.formats.tables.sheets import Column, Sheet
from vspsep_cli.formats.tables.trajectory import configured_trajectory
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.trajectory import LONGEST_WELL

_DEPTH, _TIME = Column("depth", Dimension.LENGTH), Column("time", Dimension.TIME, aliases=("first_break", "pick"))
_MEASURED = Column("measured_depth", Dimension.LENGTH)
_SHOT = tuple(Column(name, Dimension.LENGTH, required=False) for name in ("offset", "source_depth"))
_DATUMS = tuple(
    Column(f"{name}_elevation", Dimension.LENGTH, required=False) for name in ("datum", "rig_floor", "seismic_datum")
)
_WELL = Column("well", Dimension.NUMBER, required=False, aliases=("well_name", "wellbore"))
_NULLS = [null for null in USUAL_NULLS if null != -999]  # which may be a true elevation
_SLOWEST = 30.0  # m/s; depth over time is less only if the time is in ms, which leaves it under 10
_LATEST = 1000.0  # s
_SAME_DATUM = 0.5  # m


@dataclass(frozen=True)
class TableLayout:
    """What the user says of a table, where its names do not."""

    depth_column: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    two_way: bool = False


@dataclass(frozen=True, eq=False)
class CheckShots:
    """One entry a row: metres, with `depth` vertical from the datum, and one-way seconds from the source."""

    name: str
    depth: Floats
    time: Floats
    offset: Floats
    source_depth: Floats
    measured_depth: Floats
    datums: Datums


def read_check_shots(path: Path | Table, layout: TableLayout, geometry: Geometry) -> CheckShots:
    with blamed_on(name_of(path)):
        return check_shots_in(name_of(path), text_of(path), layout, geometry)


def check_shots_in(name: str, text: str, layout: TableLayout, geometry: Geometry) -> CheckShots:
    sheet = _sheet(text)
    time = columns.time_column(sheet.header, layout.time_column)
    # Times that are called one-way or two-way have been made vertical, and referred to a datum.
    is_raw = time.kind == "time" and not layout.two_way
    extras = sheet.places_of((*_SHOT, *_DATUMS) if is_raw else _DATUMS)
    are_picks = is_raw and set(_SHOT) & set(extras) and _DEPTH.places_in(sheet.header)
    depth = columns.depth_column(sheet.header, layout.depth_column or ("depth" if are_picks else None))
    _check_title(name, sheet.title, depth, time, layout)
    if layout.time_unit:
        time = replace(time, unit=layout.time_unit)
    table = _blocks(sheet, depth, time, extras)
    datums = _datums(table, geometry)
    vertical, measured = _depths(name, table, depth, datums, geometry, asked=layout.depth_column is not None)
    times = _in_seconds(table["time"], vertical, time.unit) / (2 if layout.two_way or time.kind == "two-way" else 1)
    offset, source_depth = (table.columns.get(column.name, np.zeros(len(times))) for column in _SHOT)
    if not is_raw:
        source_depth = source_depth + _zero_time_depth(name, vertical[times == 0], depth, datums)
    rows = (times != 0) | (is_raw & (vertical != 0))  # a table often begins with its own datum
    return CheckShots(name, vertical[rows], times[rows], offset[rows], source_depth[rows], measured[rows], datums)


def _sheet(text: str) -> Sheet:
    if is_las(text):
        curves = LasFile.parsed(text).curves()
        rows = np.transpose([curve.values for curve in curves]).tolist()
        # A two-way time is often called just TIME, and only its description tells.
        ways = ["two-way " * bool(re.search(r"(?i)\btwo.way|\btwt", curve.description)) for curve in curves]
        header = [f"{way}{curve.mnemonic} ({curve.unit})" for way, curve in zip(ways, curves, strict=True)]
        return Sheet(header, [(number, list(map(repr, row))) for number, row in enumerate(rows, 1)], ",")
    sheet = sheet_with(text, (_DEPTH, _TIME), spaced=False) or find_listing(text) or sheet_with(text, (_DEPTH, _TIME))
    if sheet is None:
        raise DataError("it holds no table of depths and times")
    for index, _ in _WELL.places_in(sheet.header):
        if len(wells := {cells[index] for _, cells in sheet.rows if cells[index:] and cells[index]}) > 1:
            raise DataError(f"it holds {len(wells)} wells; keep the rows of one")
    return sheet


def _check_title(name: str, title: str, depth: columns.Choice, time: columns.Choice, layout: TableLayout) -> None:
    """What the title says is not followed, since it may be of something else, but neither is it ignored."""
    said = time.kind != "time" or layout.two_way or layout.time_column
    if not said and re.search(r"(?i)\btwo.way|\btwt\b", title):
        raise SettingsError(
            f"its title speaks of two-way times, but its column is just `{time.name}`; "
            "give `two_way=`, or name the column with `time_column=` if it is one-way"
        )
    if not depth.unit and re.search(r"(?i)\b(feet|ft)\b", title):
        warn(
            f"{name}: its title speaks of feet, but its depths have no unit and are read as metres; "
            f"give `depth_column=` as '{depth.name or depth.places[0] + 1} (ft)', or with (m)"
        )


def _blocks(sheet: Sheet, depth: columns.Choice, time: columns.Choice, extras: dict[Column, tuple[int, str]]) -> Table:
    """The table's rows; where it is printed in blocks side by side, those of each in turn."""
    if len(depth.places) != len(time.places):
        raise DataError(f"it has {len(depth.places)} column(s) called `{depth.name}` for {len(time.places)} of time")
    measured, blocks = columns.measured_depth_column(sheet.header), []
    for block, (depth_at, time_at) in enumerate(zip(depth.places, time.places, strict=True)):
        if depth_at == time_at:
            raise SettingsError(f"`{depth.name}` cannot be both the depth and the time; {columns.listed(sheet.header)}")
        places = {_DEPTH: (depth_at, depth.unit), _TIME: (time_at, time.unit)} | extras
        if measured and depth.kind != "measured" and len(measured.places) == len(depth.places):
            places[_MEASURED] = (measured.places[block], measured.unit or depth.unit)
        blocks.append(sheet.table(places, nulls=_NULLS))
    table = Table.joined(blocks)
    if not np.isfinite(table["time"]).any():
        raise DataError("every `time` is empty")
    if np.isfinite(table["depth"]).any() and (unplaced := np.isnan(table["depth"]) & np.isfinite(table["time"])).any():
        raise DataError(f"line {table['line'][unplaced][0]} has a `time` but no `depth`")
    for column in (_DEPTH, _MEASURED, *_SHOT, *_DATUMS):
        if (absurd := np.abs(table.columns.get(column.name, 0)) > 10 * LONGEST_WELL).any():
            raise DataError(f"line {table['line'][absurd][0]}: no survey has such a `{column.name}`; check its unit")
    return table.select(np.isfinite(table["time"]))


def _datums(table: Table, geometry: Geometry) -> Datums:
    """The config's, and where it is silent the table's own."""
    stated = (table.columns.get(column.name, np.empty(0)) for column in _DATUMS)
    datum, rig_floor, seismic_datum = (next(iter(each[np.isfinite(each)].tolist()), None) for each in stated)
    datums = Datums.of(geometry, datum)
    if geometry.rig_floor is None and rig_floor is not None:
        datums = replace(datums, rig_floor=rig_floor)
    return replace(datums, seismic_datum=seismic_datum) if datums.seismic_datum is None else datums


def _depths(
    name: str, table: Table, column: columns.Choice, datums: Datums, geometry: Geometry, *, asked: bool
) -> tuple[Floats, Floats]:
    """Vertical from the datum, and measured."""
    depth, path = table["depth"], configured_trajectory(geometry)
    if np.isnan(depth).all():
        return depth, depth
    if depth[np.argmax(np.abs(table["time"]))] < depth[np.argmin(np.abs(table["time"]))] and np.nanmedian(depth) < 0:
        depth = -depth  # elevations
    if column.kind == "measured":
        if path is None and not asked:
            warn(
                f"{name}: `{column.name}` is taken as vertical depth; give `geometry.trajectory`, "
                "or name it with `depth_column=` if the well is vertical"
            )
        return (path.at(depth).depth if path else depth) - datums.rig_height, depth
    zero_depths = {
        "sea level": datums.datum,
        "seismic datum": datums.seismic_datum_depth,
        "vertical": -datums.rig_height,
    }
    depth = depth + (zero_depths.get(column.kind) or 0.0)
    measured = table.columns.get(_MEASURED.name, np.array(np.nan))
    if not (known := np.isfinite(measured)).any():
        return depth, path.measured_depth_at(depth + datums.rig_height) if path else depth + datums.rig_height
    order = np.argsort(depth[known])
    between = depth + np.interp(depth, depth[known][order], (measured - depth)[known][order])
    return depth, np.where(known, measured, between)


def _in_seconds(times: Floats, depths: Floats, unit: str) -> Floats:
    """Seconds and milliseconds differ so much that the depths tell which, if no unit does."""
    times = -times if np.median(times) < 0 else times  # as Petrel writes them
    looks_like_ms = bool(np.median(np.abs(depths)) < _SLOWEST * np.median(times))
    if looks_like_ms and not unit:
        times = times / 1e3
    if np.abs(times).max() > _LATEST or (looks_like_ms and unit):
        raise DataError(f"times such as {np.abs(times).max():g} s are far too long for its depths; give `time_unit=`")
    return times


def _zero_time_depth(name: str, at_time_zero: Floats, column: columns.Choice, datums: Datums) -> float:
    """The depth from which corrected times count: the seismic datum's, which a row at time 0 may show."""
    shown = float(at_time_zero[0]) if len(at_time_zero) else None
    if column.kind == "top":  # a table of vspsep's own
        return 0.0
    if datums.datum is None:
        if shown is not None and abs(shown) > _SAME_DATUM:
            warn(
                f"{name}: its times start where `{column.name}` is {shown:g} m, not 0, which spoils the average "
                "velocities; give `geometry.datum`, or another `depth_column=`"
            )
        return 0.0
    known = shown if datums.seismic_datum_depth is None else datums.seismic_datum_depth
    if known is None and abs(datums.datum) > _SAME_DATUM and column.kind != "seismic datum":
        warn(f"{name}: its times are taken to start at the datum; give their own as `geometry.seismic_datum`")
    return known or 0.0
