"""Directional surveys as drillers send them: CSV, LAS, bare columns, or a report with a title and a footer."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.las.curves import LasFile
from vspsep_cli.formats.las.sections import LOG, is_las
from vspsep_cli.formats.tables.listings import find_listing
from vspsep_cli.formats.tables.numbers import USUAL_NULLS, looks_numeric
from vspsep_cli.formats.tables.sheets import Column, Place
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.trajectory import Trajectory

LARGEST_TRAJECTORY = 32 << 20  # bytes
_LONGEST_HEADING = 200  # characters
_TVD_MISFIT = (1.0, 0.002)  # m, and a share of the depth; the usual methods of calculation agree better than this

# Each column's names, best first, in lower case and with only their letters.
_NAMES = {
    "md": ("md|measureddepth|measdepth|mdepth|depthmd|md(rkb|kb|rt|brt|df)|ahd|alongholedepth", "depth|dept|measured"),
    "inclination": ("inc|incl|inclin|inclination|inclinationangle|holeangle|hdev", "dev|devi|deviation|drift|angle"),
    "azimuth": (
        "(grid)?(az|azi|azm|azim|azimuth|hazi)(grid|gn)?",
        "(true)?(az|azi|azm|azim|azimuth)(true|tn)?|bearing",
    ),
    "tvd": ("tvd|tvd(rkb|kb|rt|brt|df)|trueverticaldepth|verticaldepth",),
    "north": ("north|ns|dy|yoffset",),
    "east": ("east|ew|dx|xoffset",),
}
_NEEDED = ("md", "inclination", "azimuth")

Columns = dict[str, tuple[Floats, str]]  # each one's numbers and the unit that the file gives them, if any


def configured_trajectory(geometry: Geometry) -> Trajectory | None:
    """The config's, if it names one."""
    if geometry.trajectory is None:
        return None
    return read_trajectory(Path(geometry.trajectory), geometry.trajectory_units)


def read_trajectory(path: Path, units: str | None = None, *, beside_feet: bool = False) -> Trajectory:
    """`units` wins over what the file says of its lengths. If neither says, they are metres.

    `beside_feet` says that the recording's lengths are in feet, which makes that doubtful.
    """
    with blamed_on(path):
        text = read_text(path, LARGEST_TRAJECTORY)
        columns = _las_columns(text) if is_las(text) else _listed_columns(text)
        unit = units or columns["md"][1] or _unit_in_words(text)
        if not unit and beside_feet:
            warn(
                f"{path} gives no unit and is read as metres, but the recording is in feet; "
                "set `geometry.trajectory_units`"
            )
        values = _complete_stations(_converted(columns, unit, forced=bool(units)), path)
        if not columns["azimuth"][1]:
            _refuse_radians(values)
        trajectory = Trajectory.of(*(values[name] for name in _NEEDED), tie_in=_tie_in(values), name=str(path))
        _compare_vertical_depths(trajectory, values)
        return trajectory


def _converted(columns: Columns, unit: str, *, forced: bool) -> dict[str, Floats]:
    """In metres and degrees. A column of lengths is in `unit` if that is `forced` or it has none of its own."""
    values: dict[str, Floats] = {}
    for name, (numbers, own) in columns.items():
        if name in ("inclination", "azimuth"):
            size = _size(Dimension.ANGLE, own)
        else:
            size = _size(Dimension.LENGTH, unit if forced else own or unit)
        values[name] = size * numbers
    return values


def _complete_stations(values: dict[str, Floats], path: Path) -> dict[str, Floats]:
    """Rows with only a depth mark such things as casing shoes. A vertical hole needs no azimuth."""
    values["azimuth"][(values["inclination"] == 0) & np.isnan(values["azimuth"])] = 0
    complete = np.isfinite([values[name] for name in _NEEDED]).all(axis=0)
    if not complete.any():
        raise DataError("no row has a measured depth, an inclination and an azimuth")
    if (lost := np.isfinite(values["inclination"]) & ~complete).any():
        warn(f"{path}: {lost.sum()} station(s) with no measured depth or no azimuth are left out")
    return {name: numbers[complete] for name, numbers in values.items()}


def _listed_columns(text: str) -> Columns:
    sheet = find_listing(text)
    places = _places(sheet.header) if sheet else None
    if sheet and not places and len(sheet.header) >= len(_NEEDED) and not re.search(r"(?m)^[^#!%*/\n]*[^\W\deE]", text):
        places = {name: (index, "") for index, name in enumerate(_NEEDED)}
    if not sheet or not places:
        raise DataError(
            "it needs rows of numbers under the names of measured depth, inclination and azimuth "
            "(as `MD`, `Inc` and `Azi`), or just those three columns"
        )

    def is_station(cells: list[str]) -> bool:
        """Not a page's heading, or a remark such as where a casing ends."""
        numbers = sum(looks_numeric(cells[places[name][0]]) for name in _NEEDED if places[name][0] < len(cells))
        return numbers >= 2 and not re.match(r"(?i)page\b", next(filter(None, cells)))

    rows = [(line, [cell.removesuffix("°") for cell in cells[: len(sheet.header)]]) for line, cells in sheet.rows]
    sheet = replace(sheet, rows=[(line, cells) for line, cells in rows if is_station(cells)])

    def read(names: Collection[str]) -> Columns:
        table = sheet.table({Column(name, Dimension.NUMBER): (places[name][0], "") for name in names}, USUAL_NULLS)
        return {name: (table[name], places[name][1]) for name in names}

    try:
        return read(places)
    except DataError:  # the others may be written as `12.5 N`, and can be done without
        return read(_NEEDED)


def _las_columns(text: str) -> Columns:
    file = LasFile.parsed(text)
    curves = file.curves("INCLINOMETRY" if "INCLINOMETRY" in file.data_sets else LOG)
    if not (places := _places([curve.mnemonic for curve in curves])):
        held = ", ".join(curve.mnemonic for curve in curves[:40])
        raise DataError(f"it needs curves of measured depth, inclination and azimuth (MD, INC, AZI), but holds {held}")
    return {name: (curves[index].values, curves[index].unit) for name, (index, _) in places.items()}


def _places(headings: list[str]) -> dict[str, Place] | None:
    """The index and unit of each known column, unless one that is needed is missing."""
    named = [_name_and_unit(heading[:_LONGEST_HEADING]) for heading in headings]
    places: dict[str, Place] = {}
    for column, patterns in _NAMES.items():
        for pattern in patterns:
            for index, (name, unit) in enumerate(named):
                if re.fullmatch(pattern, name):
                    places.setdefault(column, (index, unit))
    return places if all(name in places for name in _NEEDED) else None


def _name_and_unit(heading: str) -> tuple[str, str]:
    words = re.findall(r"[^\W\d_]+|°", heading.lower())
    unit = next((word for word in words[1:] if Dimension.LENGTH.size_of(word) or Dimension.ANGLE.size_of(word)), "")
    name = re.split(r"[(\[]", heading.lower())[0]
    return "".join(word for word in re.findall(r"[^\W\d_]+", name) if word not in (unit, "in")), unit


def _size(dimension: Dimension, unit: str) -> float:
    size = dimension.size_of(unit) if unit else 1.0
    if not size:
        raise DataError(f"`{unit}` is not a unit of {dimension.name.lower()}; use one of {dimension.known_units}")
    return size


def _unit_in_words(text: str) -> str:
    """From a title or footer such as `All depths are in feet` or `Units: m`."""
    stated = re.findall(r"(?i)\b(?:in|units?\b[^\w\n]*(?:are|is)?)[ \t]*(feet|ft|usft|met(?:re|er)s|m)\b(?!/)", text)
    kinds = {"m" if word.lower().startswith("m") else "ft" for word in stated}
    if len(kinds) > 1:
        raise SettingsError("it speaks of both feet and metres; set `geometry.trajectory_units`")
    return kinds.pop() if kinds else ""


def _refuse_radians(values: dict[str, Floats]) -> None:
    """A hole within 2° of vertical wanders to every azimuth, and does not keep within 6.3° of north."""
    azimuths = np.unique(np.abs(values["azimuth"]))
    if len(azimuths) > 2 and azimuths[-1] <= 2 * np.pi and 0 < values["inclination"].max() < 2:
        raise DataError("its angles look like radians; name the columns `MD`, `Inc (rad)` and `Azi (rad)`")


def _tie_in(values: dict[str, Floats]) -> tuple[float, float, float] | None:
    """Where a survey that starts down the hole says that it starts."""
    first = int(np.argmin(values["md"]))
    east, north, depth = (float(values[name][first]) if name in values else np.nan for name in ("east", "north", "tvd"))
    # No point is farther from the well head than its measured depth, so larger numbers are map coordinates.
    believable = depth > 0 and np.linalg.norm([east, north, depth]) <= values["md"][first] + _TVD_MISFIT[0]
    return (
        (east, north, depth)
        if believable and values["inclination"][first] > 0 and np.hypot(east, north) > _TVD_MISFIT[0]
        else None
    )


def _compare_vertical_depths(trajectory: Trajectory, values: dict[str, Floats]) -> None:
    """The file's own may be from another datum, or elevations, so only their changes count."""
    known = np.isfinite(values.get("tvd", np.nan))
    if known.sum() < 2:
        return
    stated, computed = values["tvd"][known], trajectory.at(values["md"][known]).depth
    misfit = min(np.ptp(stated - computed), np.ptp(stated + computed))
    if misfit > _TVD_MISFIT[0] + _TVD_MISFIT[1] * computed.max():
        warn(
            f"{trajectory.name}: its vertical depths differ by up to {misfit:.1f} m from those that its angles give, "
            "which are used; check its units, and for missing stations"
        )
