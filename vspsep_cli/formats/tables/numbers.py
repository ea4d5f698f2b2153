"""Numbers as spreadsheets write them, with either decimal mark and with thousands grouped."""

import math
import re
from collections.abc import Iterable

USUAL_NULLS = (-999.25, -999.0, -999.99, -9999.0, -9999.25, -9999.99, -99999.0, -32767.0, -32768.0)  # of well data
_FULL_WIDTH = str.maketrans("．，－＋", ".,-+")  # as East Asian keyboards type them; their digits need no help
_EMPTY = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}
_NUMERIC = re.compile(r"[+-]?(\d{1,3}([,.' ]\d{3})+([.,]\d*)?|\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,500 may be one and a half


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The mark that a table's cells use; None if every marked cell could be read either way."""
    unclear = set()
    for cell in cells:
        marks = re.findall(r"[.,]", cell)
        if _EITHER_WAY.fullmatch(cell):
            unclear.update(marks)
        elif marks and re.fullmatch(r"[\d.,eE+' -]+", cell):
            only_groups = len(marks) > 1 and len(set(marks)) == 1
            return {".": ",", ",": "."}[marks[0]] if only_groups else marks[-1]
    usual = "," if delimiter == ";" else "."
    return usual if unclear <= {usual} else None


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.translate(_FULL_WIDTH)))


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def is_ambiguous(cell: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(cell))


def parse_number(cell: str, mark: str) -> float:
    """NaN for an empty cell. Raises ValueError for anything else that is not a finite number."""
    if is_empty(cell):
        return math.nan
    cell = cell.translate(_FULL_WIDTH)
    group = r"[ ',]" if mark == "." else r"[ '.]"
    if not re.fullmatch(rf"[+-]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?", cell):
        raise ValueError(cell)
    value = float(re.sub(group, "", cell).replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(cell)
    return value
