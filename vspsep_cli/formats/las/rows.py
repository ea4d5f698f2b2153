"""A LAS data section as numbers, with each row held against the list of curves."""

import csv
import math
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import held_back, note_all, warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.las.sections import Line
from vspsep_cli.formats.tables.fixed_width import Ruler, words

_SAMPLED_LINES = 200  # enough to tell how the rows are laid out
_RUN_ON = re.compile(r"(?<=\d)(?=-\d+\.\d)")  # a wide negative number may touch the one before it
_FEWEST_IN_ORDER = 0.9  # of the index's steps; a second run may turn back once, but shuffled columns do so often


def read_rows(lines: list[Line], count: int, wrapped: bool) -> Floats:
    """(row, curve) for `count` curves, with NaN for whatever is not a finite number."""
    delimiter = _delimiter([text for _, text in lines[:_SAMPLED_LINES]])
    # Some wrapped files deny it, but the index alone on the first line gives them away.
    wrapped |= count > 1 and [len(_cells(text, delimiter)) > 1 for _, text in lines[:2]] == [False, True]
    if not wrapped:
        return _numbers(_plain_rows(lines, count, delimiter), count)
    try:
        with held_back() as doubts:
            rows = _in_depth_order(_numbers(_wrapped_rows(lines, count, delimiter, join_text=False), count))
    except DataError:
        return _in_depth_order(_numbers(_wrapped_rows(lines, count, delimiter, join_text=True), count))
    note_all(doubts)
    return rows


def number_in(cell: str) -> float:
    """With a decimal comma or Fortran's exponent. NaN for text, such as a date or `1.#IND`."""
    try:
        return float(cell.replace(",", ".").replace("D", "E"))
    except ValueError:
        return math.nan


def _numbers(cells_by_row: Iterator[list[str]], count: int) -> Floats:
    numbers = array("d")
    for cells in cells_by_row:
        try:
            numbers.extend([float(cell) for cell in cells])
        except ValueError:
            numbers.extend([number_in(cell) for cell in cells])
    if not numbers:
        raise DataError("its data section has no whole row")
    rows = np.array(numbers).reshape(-1, count)
    rows[~np.isfinite(rows)] = np.nan
    return rows


def _delimiter(sample: list[str]) -> str | None:
    """None stands for blanks. The rows decide, since `DLM` is often missing or wrong."""
    counts = {
        delimiter: sum(not math.isnan(number_in(cell)) for text in sample for cell in text.split(delimiter))
        for delimiter in ("\t", ";", None, ",")
    }
    # Cut at its decimal commas, a row would keep its first and last numbers; a true delimiter leaves no such halves.
    if any(re.search(r"\d,\d+[\s;]+-?\d+,\d", text) for text in sample):
        del counts[","]
    elif all("," in text for text in sample):
        counts[","] += 1
    best = max(counts, key=counts.__getitem__)
    return best if best and any(best in text for text in sample) else None


def _cells(text: str, delimiter: str | None) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    if delimiter is None:
        return words(text)
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return text.split(delimiter)


def _plain_rows(lines: list[Line], count: int, delimiter: str | None) -> Iterator[list[str]]:
    whole = (text for _, text in lines if len(text.split()) == count)
    ruler = None if delimiter else Ruler.of(list(islice(whole, _SAMPLED_LINES)))
    for number, text in lines:
        cells = _cells(text, delimiter)
        if len(cells) == count:
            yield cells
        elif mended := _mended(text, cells, count, delimiter):
            yield mended
        elif len(cells) < count and len(lines) > 1 and number == lines[-1][0]:
            _warn_of_cut(number)
        elif ruler and (placed := ruler.cells(text)):
            yield placed
        else:
            raise _mismatch(number, len(cells), count)


def _mended(text: str, cells: list[str], count: int, delimiter: str | None) -> list[str] | None:
    """The row's cells, if a known slip explains why there are too many or too few."""
    if delimiter:
        trials = [cells[:count] if not "".join(cells[count:]).strip() else cells, words(text)]
    else:
        parted = words(_RUN_ON.sub(" ", text))
        trials = [parted, _with_text_joined(parted)]
    return next((trial for trial in trials if len(trial) == count), None)


def _with_text_joined(cells: list[str]) -> list[str]:
    """A date and its time, or the words of a remark, are one value even where nobody quoted them."""
    is_text = [math.isnan(number_in(cell)) and cell.lower() != "nan" for cell in cells]
    return [cell for index, cell in enumerate(cells) if not (index and is_text[index] and is_text[index - 1])]


def _wrapped_rows(lines: list[Line], count: int, delimiter: str | None, *, join_text: bool) -> Iterator[list[str]]:
    """Each row begins on a new line, and must end at the end of one."""
    row: list[str] = []
    for number, text in lines:
        cells = _cells(text.rstrip().removesuffix(delimiter), delimiter) if delimiter else words(_RUN_ON.sub(" ", text))
        row += _with_text_joined(cells) if join_text else cells
        if len(row) > count:
            raise _mismatch(number, len(row), count)
        if len(row) == count:
            yield row
            row = []
    if row:
        _warn_of_cut(lines[-1][0])


def _in_depth_order(rows: Floats) -> Floats:
    index = rows[:, 0]
    rises, falls = np.sum(index[1:] > index[:-1]), np.sum(index[1:] < index[:-1])
    if max(rises, falls) < _FEWEST_IN_ORDER * (len(index) - 2):
        raise DataError(
            "its wrapped rows do not begin with depths in order, so its columns do not match its list of curves; "
            "check that the ~Curve section names every column"
        )
    return rows


def _mismatch(number: int, found: int, count: int) -> DataError:
    return DataError(
        f"line {number} has {found} column(s) for {count} curves; check that the ~Curve section names every column, "
        "that text with blanks in it is in quotes, and that WRAP is right"
    )


def _warn_of_cut(number: int) -> None:
    warn(f"the log ends in the middle of a row, on line {number}, which is left out; was the file cut short?")
