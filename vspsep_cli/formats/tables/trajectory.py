"""Directional surveys as drillers send them: CSV, LAS, bare columns, or a report with a title and a footer."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.tables.numbers import decimal_mark, parse_number
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import FOOT, Dimension
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.trajectory import Trajectory

LARGEST_TRAJECTORY = 32 << 20  # bytes
_TITLE_LINES = 500
_NULLS = (-999.25, -999.0, -9999.0, -9999.25, -99999.0)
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
Line = tuple[int, list[str]]  # a line's number and its cells


def configured_trajectory(geometry: Geometry, *, beside_feet: bool = False) -> Trajectory | None:
    """The config's, if it names one. `beside_feet` says that the recording's lengths are in feet."""
    if geometry.trajectory is None:
        return None
    return read_trajectory(Path(geometry.trajectory), geometry.trajectory_units, beside_feet=beside_feet)


def read_trajectory(path: Path, units: str | None = None, *, beside_feet: bool = False) -> Trajectory:
    """`units` wins over what the file says of its lengths. If neither says, they are metres."""
    with blamed_on(path):
        text = read_text(path, LARGEST_TRAJECTORY)
        columns = _las_columns(text) if re.search(r"^\s*~V", text, re.MULTILINE | re.IGNORECASE) else _columns(text)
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
        values[name] = size * np.where(np.isin(numbers, _NULLS), np.nan, numbers)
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


def _columns(text: str) -> Columns:
    layouts = list(_layouts(text))
    for delimiter, lines in layouts:
        for place in range(min(len(lines), _TITLE_LINES)):
            if found := _header_at(lines, place):
                return _numbers_under(found, lines[place + 1 :], delimiter)
    for delimiter, lines in layouts:
        rows = [line for line in lines if not line[1][0].startswith("#")]
        if rows and all(len(cells) >= len(_NEEDED) and all(map(_is_number, filter(None, cells))) for _, cells in rows):
            return _numbers_under({name: (index, "") for index, name in enumerate(_NEEDED)}, rows, delimiter)
    raise DataError(
        "no line names the measured depth, inclination and azimuth (as `MD`, `Inc` and `Azi`), "
        "and it is not just those three columns of numbers"
    )


def _layouts(text: str) -> Iterator[tuple[str, list[Line]]]:
    """The file's lines, cut into cells in each way that it may have been written."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if re.search(r"[\w°]", line)]
    for delimiter in ";\t|,":
        if delimiter in text:
            try:
                cut = [(number, next(csv.reader([line], delimiter=delimiter))) for number, line in lines]
            except csv.Error:
                continue
            yield delimiter, [(number, [cell.strip() for cell in cells]) for number, cells in cut]
    yield " ", [(number, _words(line)) for number, line in lines]


def _words(line: str) -> list[str]:
    """Cut at spaces, but not before a bracketed unit or within a name of several words."""
    joined = re.sub(r"(?i)\b(measured|meas\.?|true|vertical|hole|grid) (?=depth|vertical|angle|azim)", r"\1_", line)
    if re.match(r"\s*#?\s*[^\W\d]", joined):
        joined = re.sub(r" (?=[(\[])", "", joined)
    return re.sub(r"^\s*#\s*(?=[^\W\d])", "#", joined).split()


def _header_at(lines: list[Line], place: int) -> dict[str, tuple[int, str]] | None:
    """The index and unit of each known column, if this line names them, alone or with the line above."""
    cells = lines[place][1]
    above = lines[place - 1][1] if place and len(lines[place - 1][1]) == len(cells) else [""] * len(cells)
    for headings in (cells, [f"{upper} {lower}" for upper, lower in zip(above, cells, strict=True)]):
        named = [_name_and_unit(heading) for heading in headings]
        found = {}
        for column, patterns in _NAMES.items():
            matches = (
                (index, unit)
                for pattern in patterns
                for index, (name, unit) in enumerate(named)
                if re.fullmatch(pattern, name)
            )
            if best := next(matches, None):
                found[column] = best
        if all(name in found for name in _NEEDED):
            return found
    return None


def _name_and_unit(heading: str) -> tuple[str, str]:
    words = re.findall(r"[^\W\d_]+|°", heading.lower())
    unit = next((word for word in words[1:] if _is_unit(word)), "")
    name = re.split(r"[(\[]", heading.lower())[0]
    return "".join(word for word in re.findall(r"[^\W\d_]+", name) if word not in (unit, "in")), unit


def _numbers_under(found: dict[str, tuple[int, str]], lines: list[Line], delimiter: str) -> Columns:
    """Lines of text among the rows, such as a page's heading or the footer, are passed over."""
    rows = [
        (number, {name: cells[index] if index < len(cells) else "" for name, (index, _) in found.items()})
        for number, cells in lines
        if not re.match(r"(?i)#|page\b", next(filter(None, cells), ""))
    ]
    units = {name: unit for name, (_, unit) in found.items()}
    for _, cells in rows[:2]:
        units = {name: units[name] or cell.strip("()[]") * _is_unit(cell.strip("()[]")) for name, cell in cells.items()}
    rows = [(number, cells) for number, cells in rows if sum(_is_number(cells[name]) for name in _NEEDED) >= 2]
    mark = decimal_mark((cell for _, cells in rows for cell in cells.values()), delimiter) or "."
    values = {name: np.full(len(rows), np.nan) for name in found}
    for row, (number, cells) in enumerate(rows):
        for name, cell in cells.items():
            try:
                values[name][row] = parse_number(cell.removesuffix("°"), mark)
            except ValueError:
                if name in _NEEDED:
                    raise DataError(f"line {number}: the {name} `{cell[:40]}` is not a number") from None
    return {name: (values[name], units[name]) for name in found}


def _las_columns(text: str) -> Columns:
    import lasio

    try:
        curves = lasio.read(io.StringIO(text)).curves
    except Exception as error:  # lasio raises many kinds for a damaged file
        raise DataError(f"it is not a LAS file that can be read: {str(error).strip()[-200:]}") from None
    found = _header_at([(0, [curve.original_mnemonic for curve in curves])], 0)
    if not found:
        held = ", ".join(curve.mnemonic for curve in curves) or "no curves"
        raise DataError(f"it needs curves of measured depth, inclination and azimuth (MD, INC, AZI), but holds {held}")
    try:
        return {name: (np.array(curves[index].data, float), curves[index].unit) for name, (index, _) in found.items()}
    except ValueError:
        raise DataError("its curves hold text where numbers should be") from None


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[.,]?\d[\d.,' ]*([eE][+-]?\d+)?°?", cell))


def _is_unit(word: str) -> bool:
    return word.lower() in ("usft", "ftus", "dega") or any(
        kind.size_of(word) for kind in (Dimension.LENGTH, Dimension.ANGLE)
    )


def _size(dimension: Dimension, unit: str) -> float:
    size = {"": 1.0, "dega": 1.0, "usft": FOOT, "ftus": FOOT}.get(unit.lower()) or dimension.size_of(unit)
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
