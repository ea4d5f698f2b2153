"""A table in a printed listing, found by its numbers and not by its names.

The names may be missing, in a comment, of several words or on several lines. A title and a footer are passed over.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from vspsep_cli.errors import DataError
from vspsep_cli.formats.tables.fixed_width import Ruler, phrases, words
from vspsep_cli.formats.tables.numbers import is_empty, looks_numeric
from vspsep_cli.formats.tables.sheets import Row, Sheet
from vspsep_cli.formats.units import is_unit

_BLANK, _BLANKS = " ", "  "  # as delimiters: any blank, or at least two in a row
_DELIMITERS = ("\t", ";", "|", ",", _BLANK, _BLANKS)
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|//|[!%*])+")
_RULE = re.compile(r"[-=_+*|:;,\s]*")
_NAME_AND_UNIT = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]{0,20}[)\]])?|\S+')
_SAMPLED_LINES = 500  # enough to pass any title and see the layout
MOST_COLUMNS = 1000  # more is no table of ours, and slow to lay out
_MOST_HEADER_LINES = 4  # that a column's name and unit may run over


@dataclass(frozen=True)
class _Line:
    """A comment's mark is blanked out of its `text`, so that the words stay where they were."""

    number: int
    text: str
    is_comment: bool

    def cells(self, delimiter: str) -> list[str]:
        if delimiter in (_BLANK, _BLANKS):
            return words(self.text) if delimiter == _BLANK else phrases(self.text)
        text = self.text.lstrip() if self.is_comment else self.text
        try:
            cells = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
        except csv.Error as error:
            raise DataError(f"line {self.number} is not CSV: {error}") from None
        while cells and not cells[-1]:
            cells.pop()
        return cells


def find_listing(text: str) -> Sheet | None:
    """None unless some lines hold two numbers or more."""
    lines = _lines(text)
    body = [line for line in lines if not line.is_comment]
    if not (delimiter := _delimiter(body)):  # some listings are comments throughout
        body = lines
        if not (delimiter := _delimiter(body)):
            return None
    cells = [line.cells(delimiter) for line in body]
    first, last, width = _extent(cells)
    if width > MOST_COLUMNS:
        raise DataError(f"it has {width} columns, which is over the limit of {MOST_COLUMNS}")
    ruler = None
    if delimiter in (_BLANK, _BLANKS):
        whole = [line.text for line, row in zip(body[first:last], cells[first:last], strict=True) if len(row) == width]
        ruler = Ruler.of(whole[:_SAMPLED_LINES])
        ruler = ruler if ruler and len(ruler.spans) == width else None
    above = [line for line in lines if line.number < body[first].number]
    header, title = _listed_names(above) or _header(above, delimiter, width, ruler)
    repeats = {line.text.strip() for line in above}  # as at the head of each page
    rows: list[Row] = [
        (line.number, row if len(row) == width or not ruler else ruler.cells(line.text) or row)
        for line, row in zip(body[first:last], cells[first:last], strict=True)
        if line.text.strip() not in repeats
    ]
    return Sheet(header + [""] * (width - len(header)), rows, delimiter, "\n".join(line.text for line in title))


def _lines(text: str) -> list[_Line]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if mark := _COMMENT.match(line):
            line = " " * mark.end() + line[mark.end() :]
        if not _RULE.fullmatch(line):
            lines.append(_Line(number, line, bool(mark)))
    return lines


def _count_numbers(cells: list[str]) -> int:
    return sum(map(looks_numeric, cells))


def _text_places(cells: list[str]) -> frozenset[int]:
    return frozenset(index for index, cell in enumerate(cells) if not (looks_numeric(cell) or is_empty(cell)))


def _delimiter(lines: Sequence[_Line]) -> str | None:
    """The one that yields most numbers, and then least text among them."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for line in lines[:_SAMPLED_LINES] if _count_numbers(row := line.cells(delimiter)) > 1]
        return sum(map(_count_numbers, rows)), -sum(len(_text_places(row)) for row in rows)

    best = max(_DELIMITERS, key=merit)
    return best if merit(best)[0] else None


def _extent(cells: list[list[str]]) -> tuple[int, int, int]:
    """The table's first line, the one after its last, and its width. A title may hold numbers too, but elsewhere."""
    numeric = [index for index, row in enumerate(cells) if _count_numbers(row) > 1]
    ((text_places, _),) = Counter(_text_places(cells[index]) for index in reversed(numeric)).most_common(1)
    usual = [index for index in numeric if _text_places(cells[index]) == text_places]
    leading = next(place for place, cell in enumerate(cells[usual[0]]) if looks_numeric(cell))

    def is_row(index: int) -> bool:
        """A row with a slip in it must be kept, to be refused by its line."""
        row = cells[index] if 0 <= index < len(cells) else []
        one_slip = len(row) == len(cells[usual[0]]) and _count_numbers(row) >= max(len(row) - len(text_places) - 1, 2)
        return one_slip or any(map(looks_numeric, row[leading : leading + 1]))

    first, last = usual[0], usual[-1] + 1
    while is_row(first - 1) and (not leading or _count_numbers(cells[first - 1]) > 1):
        first -= 1
    while is_row(last):
        last += 1
    return first, last, max(len(cells[index]) for index in usual)


def _listed_names(above: list[_Line]) -> tuple[list[str], list[_Line]] | None:
    """Petrel lists the names one below the other."""
    texts = [line.text.strip() for line in above]
    if "BEGIN HEADER" not in texts or texts[-1] != "END HEADER":
        return None
    start = texts.index("BEGIN HEADER")
    return texts[start + 1 : -1], above[:start]


def _header(above: list[_Line], delimiter: str, width: int, ruler: Ruler | None) -> tuple[list[str], list[_Line]]:
    """Each column's name, joined from the lines just above the rows, and the lines that are left as the title."""
    tiers: list[list[str]] = []
    title, named = list(above), False
    while title and len(tiers) < _MOST_HEADER_LINES and (names := _names(title[-1], delimiter, width, ruler)):
        are_units = all(is_unit(name) or name[0] in "([" for name in names if name)
        if named and not _continues_names(title, above, delimiter):
            break
        tiers.insert(0, [f"({name.strip('()[]')})" if name and are_units else name for name in names])
        named |= not are_units
        title.pop()
    count = max(map(len, tiers), default=0)
    return [" ".join(tier[index] for tier in tiers if tier[index:] and tier[index]) for index in range(count)], title


def _continues_names(title: list[_Line], above: list[_Line], delimiter: str) -> bool:
    """Whether the title's last line is the upper half of names such as `Measured` over `Depth`."""
    line, below = title[-1], above[len(title)]
    cells = line.cells(_BLANKS if delimiter == _BLANK else delimiter)
    adjoins = line.number + 1 == below.number and line.is_comment == below.is_comment
    return adjoins and sum(map(bool, cells)) > 1 and not re.search(r"[:=\d]", line.text)


def _names(line: _Line, delimiter: str, width: int, ruler: Ruler | None) -> list[str] | None:
    if delimiter not in (_BLANK, _BLANKS) and len(cells := line.cells(delimiter)) > 1:
        return cells
    for names in (phrases(line.text), _NAME_AND_UNIT.findall(line.text)):
        if len(names) == width:
            return [name.strip('"') for name in names]
    return ruler.cells(line.text) if ruler else None
