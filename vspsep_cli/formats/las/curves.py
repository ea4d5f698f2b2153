"""A LAS file's header and curves, whatever they measure."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.las.rows import number_in, read_rows
from vspsep_cli.formats.las.sections import LOG, Entry, Section, split_sections
from vspsep_cli.formats.tables.numbers import USUAL_NULLS
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import Dimension, is_unit

LARGEST_LOG = 1 << 28  # bytes
_MOST_VALUES = 1 << 27  # in the curves of all data sections together, which is 1 GB


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` are in its own `unit`, and NaN where the file has a null or text. The mnemonic is in capitals."""

    mnemonic: str
    unit: str
    description: str
    values: Floats

    def measured_as(self, dimension: Dimension) -> Floats:
        """In the project's units."""
        if (size := dimension.size_of(self.unit)) is None:
            raise DataError(
                f"the curve {self.mnemonic} has the unit `{self.unit}`; "
                f"give it one of {dimension.known_units} in the ~Curve section"
            )
        return self.values * size


@dataclass(frozen=True, eq=False)
class LasFile:
    """`header` holds the version, well and parameter sections, by mnemonic."""

    header: Mapping[str, Entry]
    sections: list[Section]

    @classmethod
    def read(cls, path: Path) -> "LasFile":
        return cls.parsed(read_text(path, LARGEST_LOG))

    @classmethod
    def parsed(cls, text: str) -> "LasFile":
        sections = split_sections(text)
        entries = [entry for section in sections if section.role == "header" for entry in section.entries]
        # Where a mnemonic repeats, as it does for each run, the first that has a value counts.
        header = {entry.mnemonic: entry for entry in entries}
        return cls(header | {entry.mnemonic: entry for entry in reversed(entries) if entry.value}, sections)

    @property
    def data_sets(self) -> set[str]:
        """LOG, and in version 3 also such as INCLINOMETRY."""
        return {section.data_set for section in self.sections if section.role == "data"}

    def word(self, mnemonic: str) -> str:
        """A header's value, in capitals; empty if there is none."""
        return self.header[mnemonic].value.upper() if mnemonic in self.header else ""

    def number(self, mnemonic: str) -> float:
        """A header's value; NaN if there is none. Version 1.2 puts some after the colon."""
        if (entry := self.header.get(mnemonic)) is None:
            return math.nan
        value = number_in(entry.value)
        if math.isnan(value) and self.word("VERS").startswith("1"):
            value = number_in(entry.description)
        return value if math.isfinite(value) else math.nan

    def curves(self, data_set: str = LOG) -> list[Curve]:
        """In the file's order, so the first is the index. Several data sections come one below the other."""
        runs, definition = [], None
        for section in (section for section in self.sections if section.data_set == data_set):
            if section.role == "definition":
                definition = section.entries
            elif section.role == "data":
                if not definition:
                    raise DataError("it lists no curves before its data; it needs a ~Curve section")
                runs.append(self._run(definition, section))
                _check_size(runs)
        if not runs:
            raise DataError("it has no data section, which begins with ~A")
        return runs[0] if len(runs) == 1 else _one_below_the_other(runs)

    def _run(self, definition: list[Entry], data: Section) -> list[Curve]:
        lines, mnemonics = data.lines, [entry.mnemonic for entry in definition]
        _check_order(data.title, mnemonics)
        if lines and not re.search(r"(^|[\s,;])[-+.]?\d", lines[0][1]):  # names over the columns, and no row
            _check_order(lines[0][1], mnemonics)
            lines = lines[1:]
        rows = read_rows(lines, len(definition), self.word("WRAP").startswith("Y"))
        if null := self.number("NULL"):  # a null of 0 cannot be told from a true depth or angle
            rows[rows == null] = np.nan
        rows[np.isin(rows, USUAL_NULLS) | (np.abs(rows) > 1e29)] = np.nan
        units = [_unit(entry) for entry in definition]
        if not units[0] and "STRT" in self.header:
            units[0] = self.header["STRT"].unit
        return [
            Curve(entry.mnemonic, unit, entry.description, values)
            for entry, unit, values in zip(definition, units, rows.T, strict=True)
        ]


def curves_named(curves: list[Curve], name: str, key: str) -> list[Curve]:
    """Those of the mnemonic that the config's `log` gives under `key`. `DT:2` is the second of several called DT."""
    mnemonic, _, number = name.strip().upper().partition(":")
    found = [curve for curve in curves if curve.mnemonic == mnemonic]
    if number:
        found = [curve for place, curve in enumerate(found, 1) if str(place) == number]
    if not found:
        held = ", ".join(curve.mnemonic for curve in curves[:40])
        raise SettingsError(f"`log.{key}` names the curve {name}, but it holds {held}")
    return found


def _unit(entry: Entry) -> str:
    """A blank after the dot, or within the unit, moves some of it to where the value should be."""
    whole = f"{entry.unit} {entry.value}".strip()
    return next((unit for unit in (whole, entry.unit, *whole.split()[:1]) if is_unit(unit)), entry.unit)


def _check_order(heading: str, mnemonics: list[str]) -> None:
    listed = set(mnemonics)
    named = [word for word in re.split(r"[\s,;]+", heading.upper()) if word in listed]
    if sorted(named) == sorted(mnemonics) and named != mnemonics:
        raise DataError(
            f"its columns are headed {' '.join(named[:12])}, but its ~Curve section lists {' '.join(mnemonics[:12])}; "
            "put the curves in the order of the columns"
        )


def _check_size(runs: list[list[Curve]]) -> None:
    if len(runs) > 100 or sum(map(len, runs)) * sum(len(run[0].values) for run in runs) > _MOST_VALUES:
        raise DataError(f"it is over the limit of 100 data sections, or of {_MOST_VALUES:,} values")


def _one_below_the_other(runs: list[list[Curve]]) -> list[Curve]:
    """One index, and each run's curves null on the rows of the others."""
    index = np.concatenate([run[0].measured_as(Dimension.LENGTH) for run in runs])
    curves, start = [Curve(runs[0][0].mnemonic, "m", runs[0][0].description, index)], 0
    for first, *others in runs:
        padding = (start, len(index) - start - len(first.values))
        for curve in others:
            values = np.pad(curve.values, padding, constant_values=np.nan)
            curves.append(Curve(curve.mnemonic, curve.unit, curve.description, values))
        start += len(first.values)
    return curves
