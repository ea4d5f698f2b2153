"""CSV tables, read as people save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.numbers import decimal_mark, is_ambiguous, parse_number
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

LARGEST_TABLE = 1 << 30  # bytes
_DELIMITERS = ",;\t| "
_TITLE_LINES = 100
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but not a spreadsheet's #DIV/0! or ####

Row = tuple[int, list[str]]  # a line number and its cells


@dataclass(frozen=True)
class Column:
    """A column to look for, under its name or else an alias. A `required` one must exist, but may have empty cells."""

    name: str
    dimension: Dimension
    required: bool = True
    aliases: tuple[str, ...] = ()


def read_table(path: Path | Table, columns: Sequence[Column]) -> Table:
    """The columns that the file has, as floats in the project's units, and `line`, each row's line number."""
    with blamed_on(name_of(path)):
        text = table_text(path) if isinstance(path, Table) else read_text(path, LARGEST_TABLE)
        delimiter, (header_line, header) = _find_header(text, columns)
        found = _locate(header, columns)
        rows = [row for row in _rows(text, delimiter) if row[0] > header_line and row[1] != header]
        for line, cells in rows:
            if any(cells[len(header) :]):
                raise DataError(
                    f"line {line} has {len(cells)} cells under {len(header)} column names; "
                    "if commas are both the delimiter and the decimal mark, save it with semicolons"
                )
            cells.extend([""] * (len(header) - len(cells)))
        if rows and _is_units_row(rows[0][1], found):
            units = rows.pop(0)[1]
            found = {column: (index, unit or units[index].strip("()[]")) for column, (index, unit) in found.items()}
        rows = [row for row in rows if any(row[1][index].strip("-") for index, _ in found.values())]
        if not rows:
            raise DataError("it has column names but no rows")
        mark = decimal_mark((cells[index] for _, cells in rows for index, _ in found.values()), delimiter)
        values = {column.name: _numbers(rows, index, column, unit, mark) for column, (index, unit) in found.items()}
    return Table(values | {"line": np.array([line for line, _ in rows])})


def table_text(table: Table) -> str:
    """A table made in memory is read from this too, so that it gives just what its file would."""
    text = io.StringIO()
    write_table(table, text)
    return text.getvalue()


def write_table(table: Table, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(zip(*(map(_cell, column) for column in table.columns.values()), strict=True))


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value  # not a formula
    if isinstance(value, np.floating):
        return "" if np.isnan(value) else f"{value + 0.0:.{min(np.finfo(value.dtype).precision + 1, 10)}g}"
    return value


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip().removeprefix("'") for cell in cells]
            if any(cells) and not _COMMENT.match(cells[0]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise DataError(f"line {reader.line_num} is not CSV: {error}") from None


def _find_header(text: str, columns: Sequence[Column]) -> tuple[str, Row]:
    required = [column for column in columns if column.required]
    for delimiter in _DELIMITERS:
        for row in islice(_rows(text[: 1 << 16], delimiter), _TITLE_LINES):
            if all(_candidates(row[1], column) for column in required):
                return delimiter, row
    names = " and ".join(f"`{column.name}`" for column in required)
    raise DataError(f"no row of column names holds {names}")


def _candidates(header: list[str], column: Column) -> list[tuple[int, str]]:
    """The index and unit of each cell that names the column, under the best name that any of them uses."""
    for name in (column.name, *column.aliases):
        pattern = name.replace("_", r"[\s_-]*") + r"(?:\s*[(\[](.*)[)\]]|(?:\s+in\s+|[\s_,/]+)(\S+))?"
        found = [
            (index, match[1] or match[2] or "")
            for index, cell in enumerate(header)
            if (match := re.fullmatch(pattern, cell, re.IGNORECASE))
            and (not match[2] or column.dimension.size_of(match[2]))
        ]
        if found:
            return found
    return []


def _locate(header: list[str], columns: Sequence[Column]) -> dict[Column, tuple[int, str]]:
    found = {column: _candidates(header, column) for column in columns}
    for column, places in found.items():
        if len(places) > 1:
            raise DataError(f"{len(places)} columns are called `{column.name}`; rename all but one")
    return {column: places[0] for column, places in found.items() if places}


def _is_units_row(cells: list[str], found: dict[Column, tuple[int, str]]) -> bool:
    return any(column.dimension.size_of(cells[index].strip("()[]")) for column, (index, _) in found.items())


def _numbers(rows: list[Row], index: int, column: Column, unit: str, mark: str | None) -> Floats:
    size = column.dimension.size_of(unit) if unit and column.dimension is not Dimension.NUMBER else 1.0
    if size is None:
        raise DataError(f"`{unit}` is not a unit of `{column.name}`; use one of {column.dimension.known_units}")
    values = np.empty(len(rows))
    for place, (line, cells) in enumerate(rows):
        if mark is None and is_ambiguous(cells[index]):
            raise DataError(
                f"line {line}: `{cells[index]}` may have a decimal mark or a thousands separator; "
                "save the numbers without separators"
            )
        try:
            values[place] = parse_number(cells[index], mark or ".")
        except ValueError:
            raise DataError(f"line {line}: `{cells[index][:40]}` under `{column.name}` is not a number") from None
    return values * size
