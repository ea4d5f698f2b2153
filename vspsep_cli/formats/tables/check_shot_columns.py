"""Which columns of a check-shot table hold depth and time, and of what kinds, by the words of their names."""

import re
from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.units import Dimension

# Kinds, best first, and the patterns of their names in lower case with one blank between words.
DEPTH_KINDS = {
    "top": r"^top$",
    "seismic datum": r"\b(tvd ?)?(srd|btdd)\b|\btvd ?sd\b|\b(depth|tvd)\b.*\bdatum\b",
    "sea level": r"\b(tvd ?(ss|msl)|ss ?tvd|tvss)\b|\bsub ?sea\b|\b(depth|tvd)\b.*\b(msl|ss|sea level)\b|^z$",
    "vertical": r"\btvd ?(r?kb|b?rt|df)?\b|\bvert(ical)? depth\b",
    "depth": r"^(?!.*\b(md|measured|meas)\b).*\bdepth?\b",
    "measured": r"\b(md ?(r?kb|b?rt|df)?|ahd)\b|\b(measured|meas) depth\b",
}
_TIME_KINDS = {
    "one-way": r"\b(owt|owtt|1wt)\b|\b(one|1) ?way\b|\b(vert|vertical|corrected|corr)\b(?!.*\b(two|2) ?way).*\btime\b",
    "two-way": r"\b(twt|twtt|2wt)\b|\b(two|2) ?way\b",
    "time": r"\b(time|traveltime|first ?break|pick)\b",
}
_OTHER_THINGS = (
    r"\b(interval|int|delta|vel|velocity|sonic|drift|correction|static|source|shot|gun|water|error|elevation)\b"
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Heading:
    """A column's place and name. `words` is the name without its `unit`, in a form for matching."""

    index: int
    name: str
    words: str
    unit: str

    @classmethod
    def of(cls, index: int, name: str, dimension: Dimension) -> "Heading":
        words = re.findall(r"[^\W_]+", name[:200].lower())
        unit = next((word for word in reversed(words[1:]) if dimension.size_of(word)), "")
        kept = [word for place, word in enumerate(words) if not (place and unit and word in (unit, "in"))]
        return cls(index, name, " ".join(kept), unit)

    def kind_among(self, kinds: dict[str, str]) -> str | None:
        if re.search(_OTHER_THINGS, self.words):
            return None
        # `Measured depth from datum` is measured, whatever it is from.
        ranked = ["measured", *kinds] if "measured" in kinds else list(kinds)
        return next((kind for kind in ranked if re.search(kinds[kind], self.words)), None)


@dataclass(frozen=True)
class Choice:
    """One column, or several of one name where the table is printed in blocks side by side."""

    kind: str
    places: list[int]
    unit: str
    name: str


def depth_column(header: list[str], wanted: str | None) -> Choice:
    return _chosen(header, wanted, DEPTH_KINDS, Dimension.LENGTH, "depth")


def time_column(header: list[str], wanted: str | None) -> Choice:
    return _chosen(header, wanted, _TIME_KINDS, Dimension.TIME, "time")


def measured_depth_column(header: list[str]) -> Choice | None:
    headings = [Heading.of(index, name, Dimension.LENGTH) for index, name in enumerate(header)]
    found = [heading for heading in headings if heading.kind_among(DEPTH_KINDS) == "measured"]
    return _choice("measured", [each for each in found if each.name == found[0].name]) if found else None


def listed(header: list[str]) -> str:
    names = [f"`{name[:40]}`" if name else f"{number} (no name)" for number, name in enumerate(header[:30], 1)]
    return "its columns are " + ", ".join(names)


def _chosen(header: list[str], wanted: str | None, kinds: dict[str, str], dimension: Dimension, what: str) -> Choice:
    headings = [Heading.of(index, name, dimension) for index, name in enumerate(header)]
    if wanted is not None:
        asked = Heading.of(0, wanted, dimension)
        found = [each for each in headings if asked.words in (each.words, str(each.index + 1)) and asked.words]
        if not found:
            raise SettingsError(f"`{what}_column=`: it has no column `{wanted}`; {listed(header)}")
        return _choice(found[0].kind_among(kinds) or what, found, asked.unit)
    for kind in kinds:
        found = [each for each in headings if each.kind_among(kinds) == kind]
        found = [each for each in found if each.words == what] or found
        if len({each.words for each in found}) > 1:
            break
        if found:
            return _choice(kind, [each for each in found if each.name == found[0].name])
    raise SettingsError(f"it is not clear which column is the {what}, so give `{what}_column=`; {listed(header)}")


def _choice(kind: str, found: list[Heading], unit: str = "") -> Choice:
    first = found[0]
    # A short word in brackets that is no known unit, nor a part of the name, is left for the table to refuse.
    odd = [word for word in _BRACKETED.findall(first.name) if "/" in word or word.lower() in ("min", "samples", "yd")]
    return Choice(kind, [each.index for each in found], unit or first.unit or "".join(odd[:1]), first.name)
