"""Formation tops: a name and a depth on each line, in either order."""

import csv
import re
from collections import Counter
from itertools import dropwhile
from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.check_shot_columns import DEPTH_KINDS, Heading
from vspsep_cli.formats.tables.csv_files import text_of
from vspsep_cli.formats.tables.fixed_width import phrases
from vspsep_cli.formats.tables.listings import MOST_COLUMNS
from vspsep_cli.formats.tables.numbers import looks_numeric
from vspsep_cli.formats.tables.sheets import Column, Row, Sheet
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.products import Table

_DEPTH = Column("depth", Dimension.LENGTH)
_NAME = re.compile(r"(?i)\b(formation|surface|horizon|marker|unit|zone|pick|name)s?\b")
_NUMBER_AT_AN_END = re.compile(r"([-+]?[\d.,]+) (.+)|(.+) ([-+]?[\d.,]+)")
_NO_DATUMS = Datums()


def read_tops(path: Path | Table, datums: Datums = _NO_DATUMS) -> Table:
    """`name`, and `measured_depth`; or `depth`, vertical from the datum, where the file's are vertical."""
    with blamed_on(name_of(path)):
        return tops_in(text_of(path), datums)


def tops_in(text: str, datums: Datums = _NO_DATUMS) -> Table:
    delimiter, lines = _lines(text)
    rows = [line for line in lines if len(line[1]) > 1 and any(map(looks_numeric, line[1]))]
    if not rows:
        raise DataError("no line holds a formation's name and its depth")
    ((width, _),) = Counter(len(cells) for _, cells in reversed(rows)).most_common(1)
    if width > MOST_COLUMNS:
        raise DataError(f"it has {width} columns, which is over the limit of {MOST_COLUMNS}")
    rows = list(dropwhile(lambda row: len(row[1]) != width, rows))  # a title may hold a number too
    first = rows[0][1]
    alike = [line for line in lines if len(line[1]) == width]
    above = [line for line in alike if line[0] < rows[0][0]]
    start, header = next((line for line in reversed(above) if _names_a_depth(line[1])), (rows[0][0] - 1, [""] * width))
    # Rows with a slip in their depth are kept, to be refused by their line.
    rows = sorted(dict(rows + [line for line in alike if line[0] > start and line[1] != header]).items())
    headings = [Heading.of(*each, Dimension.LENGTH) for each in enumerate(header)]
    numeric = [heading for heading in headings if looks_numeric(first[heading.index])]
    texts = [heading for heading in headings if heading not in numeric and "well" not in heading.words]
    kinds = {heading.kind_among(DEPTH_KINDS): heading for heading in reversed(numeric)}
    kind = next((kind for kind in ("measured", "depth", "top", "vertical", "sea level") if kind in kinds), None)
    if not texts or (kind is None and len(numeric) > 1):
        raise DataError("it is not clear which columns are the name and the depth; call them `name` and `md`")
    name = next((heading for heading in texts if _NAME.search(heading.words)), texts[0])
    sheet = Sheet([heading.name for heading in headings], rows, delimiter)
    table = sheet.table({_DEPTH: (kinds[kind].index, kinds[kind].unit)})
    cells = dict(rows)
    names = np.array(["".join(cells[line][name.index : name.index + 1]) for line in table["line"]])
    depth, key = table["depth"], "depth" if kind in ("vertical", "sea level") else "measured_depth"
    if kind == "sea level":
        depth = (-depth if np.sum(depth < 0) > len(depth) / 2 else depth) + (datums.datum or 0.0)
    elif kind == "vertical":
        depth = depth - datums.rig_height
    return Table({"name": names, key: depth}).select(np.argsort(depth, kind="stable")[: np.isfinite(depth).sum()])


def _names_a_depth(cells: list[str]) -> bool:
    headings = (Heading.of(0, cell, Dimension.LENGTH) for cell in cells)
    return any(heading.unit or heading.kind_among(DEPTH_KINDS) for heading in headings)


def _lines(text: str) -> tuple[str, list[Row]]:
    """Cut by the delimiter that most lines have, or else at wide gaps, or else beside a number at either end."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    for delimiter in "\t;|,":
        if sum(delimiter in line for _, line in lines) > len(lines) / 2:
            try:
                cut = [(number, next(csv.reader([line], delimiter=delimiter))) for number, line in lines]
            except csv.Error as error:
                raise DataError(f"it is not CSV: {error}") from None
            return delimiter, [(number, [cell.strip() for cell in cells]) for number, cells in cut]
    return " ", [(number, _spaced(line)) for number, line in lines]


def _spaced(line: str) -> list[str]:
    if len(cells := phrases(line)) == 1 and (match := _NUMBER_AT_AN_END.fullmatch(line[:200])):
        return [part for part in match.groups() if part]
    return cells
