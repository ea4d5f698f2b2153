"""CSV tables, read as people save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.listings import find_listing
from vspsep_cli.formats.tables.sheets import Column, Row, Sheet, names_all
from vspsep_cli.formats.text import read_text
from vspsep_cli.survey.products import Table

LARGEST_TABLE = 1 << 30  # bytes
_DELIMITERS = ",;\t|"
_TITLE_LINES = 100  # that are searched for the row of column names
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but not a spreadsheet's #DIV/0! or ####


def read_table(path: Path | Table, columns: Sequence[Column]) -> Table:
    """The columns that the file has, as floats in the project's units, and `line`, each row's line number."""
    with blamed_on(name_of(path)):
        return table_in(text_of(path), columns)


def table_in(text: str, columns: Sequence[Column]) -> Table:
    sheet = sheet_with(text, columns)
    if sheet is None:
        names = " and ".join(f"`{column.name}`" for column in columns if column.required)
        raise DataError(f"no row of column names holds {names}")
    return sheet.table(sheet.places_of(columns))


def text_of(path: Path | Table) -> str:
    return table_text(path) if isinstance(path, Table) else read_text(path, LARGEST_TABLE)


def sheet_with(text: str, columns: Sequence[Column], *, spaced: bool = True) -> Sheet | None:
    """The table whose header names all the required columns. Only a `spaced` one may be parted by blanks."""
    for delimiter in _DELIMITERS:
        if sheet := _under_names(text, delimiter, columns):
            return sheet
    if not spaced:
        return None
    listing = find_listing(text)
    return listing if listing and names_all(listing.header, columns) else _under_names(text, " ", columns)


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


def _under_names(text: str, delimiter: str, columns: Sequence[Column]) -> Sheet | None:
    for line, header in islice(_rows(text[: 1 << 16], delimiter), _TITLE_LINES):
        if names_all(header, columns):
            if delimiter == " ":
                header = _with_units_joined(header)
            rows = [row for row in _rows(text, delimiter) if row[0] > line and row[1] != header]
            return Sheet(header, rows, delimiter, "\n".join(text[: 1 << 16].split("\n")[: line - 1]))
    return None


def _with_units_joined(words: list[str]) -> list[str]:
    """`Depth` and `(m)` are one name."""
    names = words[:1]
    for word in words[1:]:
        names += [f"{names.pop()} {word}" if word.startswith(("(", "[")) else word]
    return names
