"""Units as people write them in column names and logs."""

import re
from enum import Enum

from vspsep_cli.survey.datums import FOOT as FOOT


class Dimension(Enum):
    """Each unit's size in the project's own: metres, seconds, m/s, s/m, kg/m³ and degrees."""

    LENGTH = (
        ("m", 1.0),
        ("km", 1e3),
        ("cm", 0.01),
        ("mm", 1e-3),
        ("ft", FOOT),
        ("kft", 1e3 * FOOT),
        ("usft", 1200 / 3937),
        ("0.1in", FOOT / 120),
    )
    TIME = (("s", 1.0), ("ms", 1e-3), ("us", 1e-6))
    VELOCITY = (
        ("m/s", 1.0),
        ("km/s", 1e3),
        ("m/ms", 1e3),
        ("ft/s", FOOT),
        ("kft/s", 1e3 * FOOT),
        ("ft/ms", 1e3 * FOOT),
        ("ft/us", 1e6 * FOOT),
        ("mm/us", 1e3),
        ("cm/s", 0.01),
    )
    SLOWNESS = (
        ("us/ft", 1e-6 / FOOT),
        ("us/m", 1e-6),
        ("s/m", 1.0),
        ("s/km", 1e-3),
        ("ms/m", 1e-3),
        ("ms/km", 1e-6),
        ("ms/ft", 1e-3 / FOOT),
        ("s/ft", 1 / FOOT),
    )
    DENSITY = (
        ("kg/m3", 1.0),
        ("g/cm3", 1e3),
        ("t/m3", 1e3),
        ("kg/l", 1e3),
        ("lb/ft3", 16.018463),
        ("lb/gal", 119.8264),
    )
    ANGLE = (("deg", 1.0), ("rad", 57.29577951308232))
    NUMBER = ()

    def size_of(self, unit: str) -> float | None:
        spelled = re.sub(r"[\s^*()\[\]]", "", unit.lower()).translate(str.maketrans("µμ³", "uu3")).rstrip(".")
        spelled = re.sub(r"[.·](\w+)-1$", r"/\1", spelled)  # m.s-1
        words = re.split(r"[/_]|per", _WHOLE_SPELLINGS.get(spelled, spelled))
        return dict[str, float](self.value).get("/".join(_SPELLINGS.get(word, word) for word in words))

    @property
    def known_units(self) -> str:
        return ", ".join(dict[str, float](self.value)) or "none"


def is_unit(text: str) -> bool:
    return any(dimension.size_of(text) for dimension in Dimension)


_WHOLE_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m/s": "mps",
        "ft/s": "fps",
        "us/ft": "uspf usf us-ft us.ft",
        "us/m": "uspm usm",
        "kg/m3": "k/m3 k/m kg/m kgm3 kg.m-3",
        "g/cm3": "gcc g/c g/cm gcm3 g.cm-3 gmcc sg",
        "lb/gal": "ppg",
        "0.1in": ".1in",
    }.items()
    for spelling in spellings.split()
}
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m": "metre metres meter meters mt mtr mtrs",
        "usft": "ftus",
        "ft": "f feet foot",
        "s": "sec secs second seconds",
        "ms": "msec msecs millisecond milliseconds",
        "us": "usec usecs microsec microsecond microseconds",
        "g": "gm gr gram grams",
        "lb": "lbs lbm",
        "l": "dm3",
        "cm3": "cc c3 ml",
        "deg": "° dega degs degree degrees",
        "rad": "radian radians",
    }.items()
    for spelling in spellings.split()
}
