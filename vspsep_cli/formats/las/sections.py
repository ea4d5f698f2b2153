"""The sections of a LAS file (CWLS versions 1.2, 2.0 and 3.0), and the lines of those that are not data."""

import re
from dataclasses import dataclass

from vspsep_cli.errors import DataError

Line = tuple[int, str]  # its number in the file, and its text
LOG = "LOG"  # the data set of a file that has only one

_ENTRY = re.compile(r"([^.:]*)\.?([^\s:]*)([^:]*):?(.*)")  # MNEMONIC.UNIT  value : description
_VERSION_3_TITLE = re.compile(r"(\w+)_(DEFINITION|DATA|PARAMETERS?)(\[\d+\])?")
_ROLES = {"V": "header", "W": "header", "P": "header", "C": "definition", "A": "data"}


@dataclass(frozen=True)
class Entry:
    """A line of a header section. The mnemonic is in capitals."""

    mnemonic: str
    unit: str
    value: str
    description: str

    @classmethod
    def parsed(cls, line: str) -> "Entry":
        match = _ENTRY.match(line)
        assert match  # every part of the pattern is optional
        mnemonic, unit, value, description = (part.strip() for part in match.groups())
        return cls(mnemonic.upper(), unit, value, description)


@dataclass(frozen=True)
class Section:
    """Its `role` is header, definition, data or other. The last two of a `data_set`, such as LOG, go together."""

    role: str
    data_set: str
    title: str
    lines: list[Line]

    @property
    def entries(self) -> list[Entry]:
        return [Entry.parsed(text) for _, text in self.lines]


def is_las(text: str) -> bool:
    """Whether its first line that is not a comment opens a section."""
    lines = (line.strip() for line in text[: 1 << 16].split("\n"))
    return next((line for line in lines if line and not line.startswith("#")), "").startswith("~")


def split_sections(text: str) -> list[Section]:
    sections: list[Section] = []
    for number, line in enumerate(text.split("\n"), 1):
        bare = line.strip()
        if bare.startswith("~"):
            sections.append(_opened_by(bare[1:].strip()))
        elif sections and bare and not bare.startswith("#"):
            sections[-1].lines.append((number, line))
    if not sections:
        raise DataError("it is not a LAS log: no line opens a section with `~`")
    return sections


def _opened_by(title: str) -> Section:
    word = re.split(r"[\s|]", title.upper(), maxsplit=1)[0]
    match = _VERSION_3_TITLE.fullmatch(word)
    if match and match[1] not in ("WELL", "CURVE", "ASCII"):
        role = "header" if match[2].startswith("PARAMETER") else match[2].lower()
        return Section(role, match[1], title, [])
    return Section(_ROLES.get(word[:1], "other"), LOG, title, [])
