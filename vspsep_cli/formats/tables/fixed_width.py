"""Columns that only blanks keep apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")  # words with single blanks between them
_FEWEST_ROWS = 2  # that can show an alignment


def words(line: str) -> list[str]:
    """Text in double quotes is one word."""
    return [word.strip('"') for word in _WORD.findall(line)]


def phrases(line: str) -> list[str]:
    return _PHRASE.findall(line)


@dataclass(frozen=True)
class Ruler:
    """Where each column starts and stops along the line."""

    spans: list[tuple[int, int]]

    @classmethod
    def of(cls, whole_rows: Sequence[str]) -> "Ruler | None":
        """From rows with a word in every column; None unless they are padded so that the columns line up."""
        rows = [[word.span() for word in _WORD.finditer(row.expandtabs())] for row in whole_rows]
        if len(rows) < _FEWEST_ROWS or len({len(row) for row in rows}) > 1:
            return None
        if not any("  " in row.expandtabs().strip() for row in whole_rows):
            return None
        spans = [
            (min(start for start, _ in cells), max(stop for _, stop in cells)) for cells in zip(*rows, strict=True)
        ]
        return cls(spans) if all(left[1] < right[0] for left, right in pairwise(spans)) else None

    def cells(self, line: str) -> list[str] | None:
        """A row that has blank cells, or words that belong together; None if they do not lie under the columns."""
        for pattern in (_PHRASE, _WORD):
            cells = [""] * len(self.spans)
            for piece in pattern.finditer(line.expandtabs()):
                start, stop = piece.span()
                under = [index for index, span in enumerate(self.spans) if start < span[1] and stop > span[0]]
                if len(under) != 1 or cells[under[0]]:
                    break
                cells[under[0]] = piece[0]
            else:
                return cells
        return None
