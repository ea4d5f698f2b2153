"""Cells of text under column names, and the numbers in the columns that are asked for."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.formats.tables.numbers import decimal_mark, is_ambiguous, parse_number
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

Row = tuple[int, list[str]]  # a line number and its cells
Place = tuple[int, str]  # a column's index, and its unit or ""
_LARGEST = 1e30  # any more would overflow in the arithmetic that follows
_LONGEST_NAME = 200  # characters


@dataclass(frozen=True)
class Column:
    """A column to look for, under its name or else an alias. A `required` one must exist, but may have empty cells.

    `parse` reads cells that are not plain numbers, such as times of day, and raises ValueError for a bad one.
    """

    name: str
    dimension: Dimension
    required: bool = True
    aliases: tuple[str, ...] = ()
    parse: Callable[[str], float] | None = None

    def places_in(self, header: list[str]) -> list[Place]:
        """Each cell that names the column, under the best name that any of them uses."""
        for name in (self.name, *self.aliases):
            pattern = name.replace("_", r"[\s_-]*") + r"(?:\s*[(\[](.*)[)\]]|(?:\s+in\s+|[\s_,/]+)(\S+))?"
            found = [
                (index, match[1] or match[2] or "")
                for index, cell in enumerate(header)
                if len(cell) <= _LONGEST_NAME
                and (match := re.fullmatch(pattern, cell, re.IGNORECASE))
                and (not match[2] or self.dimension.size_of(match[2]))
            ]
            if found:
                return found
        return []


def names_all(header: list[str], columns: Sequence[Column]) -> bool:
    return all(column.places_in(header) for column in columns if column.required)


@dataclass(frozen=True)
class Sheet:
    """`header` has a name for each column, which is empty where the file gives none. `title` is the text above it."""

    header: list[str]
    rows: list[Row]
    delimiter: str
    title: str = ""

    def places_of(self, columns: Sequence[Column]) -> dict[Column, Place]:
        """Of those that it has."""
        found = {column: column.places_in(self.header) for column in columns}
        for column, places in found.items():
            if len(places) > 1:
                raise DataError(f"{len(places)} columns are called `{column.name}`; rename all but one")
        return {column: places[0] for column, places in found.items() if places}

    def table(self, places: Mapping[Column, Place], nulls: Sequence[float] = ()) -> Table:
        """These columns as floats in the project's units, NaN for `nulls`; and `line`, each row's line number."""
        for line, cells in self.rows:
            if any(cells[len(self.header) :]):
                raise DataError(
                    f"line {line} has {len(cells)} cells under {len(self.header)} column names; "
                    "if commas are both the delimiter and the decimal mark, save it with semicolons"
                )
        columns, units = list(places), [unit for _, unit in places.values()]
        rows = [
            (line, [cells[index] if index < len(cells) else "" for index, _ in places.values()])
            for line, cells in self.rows
        ]
        if rows and any(column.dimension.size_of(cell) for column, cell in zip(columns, rows[0][1], strict=True)):
            units = [unit or below.strip("()[]") for unit, below in zip(units, rows.pop(0)[1], strict=True)]
        rows = [(line, cells) for line, cells in rows if any(cell.strip("-") for cell in cells)]
        if not rows:
            raise DataError("it has column names but no rows")
        plain = [index for index, column in enumerate(columns) if not column.parse]
        mark = decimal_mark((cells[index] for _, cells in rows for index in plain), self.delimiter)
        values = {
            column.name: _numbers(rows, index, column, units[index], mark, nulls)
            for index, column in enumerate(columns)
        }
        return Table(values | {"line": np.array([line for line, _ in rows])})


def _numbers(
    rows: list[Row], index: int, column: Column, unit: str, mark: str | None, nulls: Sequence[float]
) -> Floats:
    size = column.dimension.size_of(unit) if unit and column.dimension is not Dimension.NUMBER else 1.0
    if size is None:
        raise DataError(f"`{unit}` is not a unit of `{column.name}`; use one of {column.dimension.known_units}")
    values = np.empty(len(rows))
    for place, (line, cells) in enumerate(rows):
        if mark is None and not column.parse and is_ambiguous(cells[index]):
            raise DataError(
                f"line {line}: `{cells[index]}` may have a decimal mark or a thousands separator; "
                "save the numbers without separators"
            )
        try:
            values[place] = column.parse(cells[index]) if column.parse else parse_number(cells[index], mark or ".")
        except ValueError:
            fault = "cannot be read" if column.parse else "is not a number"
            raise DataError(f"line {line}: `{cells[index][:40]}` under `{column.name}` {fault}") from None
    if (huge := np.abs(values) > _LARGEST).any():
        raise DataError(f"line {rows[np.argmax(huge)][0]}: `{column.name}` is over the limit of {_LARGEST:g}")
    return np.where(np.isin(values, nulls), np.nan, values * size)
