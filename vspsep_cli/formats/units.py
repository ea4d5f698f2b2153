"""Units as people write them in column names and logs."""

import re
from enum import Enum

FOOT = 0.3048  # m


class Dimension(Enum):
    """Each unit's size in the project's own: metres, seconds, m/s, s/m, kg/m³ and degrees."""

    LENGTH = (("m", 1.0), ("km", 1e3), ("cm", 0.01), ("ft", FOOT), ("kft", 1e3 * FOOT))
    TIME = (("s", 1.0), ("ms", 1e-3), ("us", 1e-6))
    VELOCITY = (
        ("m/s", 1.0),
        ("km/s", 1e3),
        ("m/ms", 1e3),
        ("ft/s", FOOT),
        ("kft/s", 1e3 * FOOT),
        ("ft/ms", 1e3 * FOOT),
    )
    SLOWNESS = (("us/ft", 1e-6 / FOOT), ("us/m", 1e-6), ("s/m", 1.0), ("s/km", 1e-3), ("ms/m", 1e-3))
    DENSITY = (("kg/m3", 1.0), ("g/cm3", 1e3), ("t/m3", 1e3))
    ANGLE = (("deg", 1.0), ("rad", 57.29577951308232))
    NUMBER = ()

    def size_of(self, unit: str) -> float | None:
        spelled = re.sub(r"[\s^]", "", unit.lower()).translate(str.maketrans("µμ³", "uu3"))
        words = re.split(r"[/_]|per", _WHOLE_SPELLINGS.get(spelled, spelled))
        return dict[str, float](self.value).get("/".join(_SPELLINGS.get(word, word) for word in words))

    @property
    def known_units(self) -> str:
        return ", ".join(dict[str, float](self.value)) or "none"


_WHOLE_SPELLINGS = {"mps": "m/s", "fps": "ft/s", "uspf": "us/ft", "k/m3": "kg/m3", "gcc": "g/cm3", "kgm3": "kg/m3"}
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m": "metre metres meter meters",
        "ft": "f feet foot",
        "s": "sec secs second seconds",
        "ms": "msec millisecond milliseconds",
        "us": "usec microsecond microseconds",
        "g": "gm gr",
        "cm3": "cc c3",
        "deg": "° degree degrees",
        "rad": "radian radians",
    }.items()
    for spelling in spellings.split()
}
