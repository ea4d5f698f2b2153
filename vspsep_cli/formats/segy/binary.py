"""The binary file header."""

import struct
from enum import Enum

BINARY_SIZE = 400
_FIRST_BYTE = 3201


class Binary(Enum):
    """Each field's byte in the file, and its `struct` code."""

    INTERVAL = 3217, "H"
    SAMPLE_COUNT = 3221, "H"
    FORMAT = 3225, "H"
    UNITS = 3255, "h"
    EXTENDED_SAMPLE_COUNT = 3269, "I"
    EXTENDED_INTERVAL = 3273, "d"
    BYTE_ORDER = 3297, "I"
    MAJOR_REVISION = 3501, "B"
    MINOR_REVISION = 3502, "B"
    FIXED_LENGTH = 3503, "h"
    EXTENDED_TEXTS = 3505, "h"
    EXTRA_TRACE_HEADERS = 3507, "I"
    EXTRA_TRACE_HEADERS_2_1 = 3507, "H"
    TRACE_COUNT = 3513, "Q"
    FIRST_TRACE = 3521, "Q"
    TRAILERS = 3529, "i"
    PANEL_AXIS = 3599, "h"  # unassigned in the standard; ours


class BinaryHeader:
    def __init__(self, raw: bytes = bytes(BINARY_SIZE), order: str = ">") -> None:
        self.raw, self.order = bytearray(raw), order

    def __getitem__(self, field: Binary) -> int:
        byte, code = field.value
        return struct.unpack_from(self.order + code, self.raw, byte - _FIRST_BYTE)[0]

    def __setitem__(self, field: Binary, value: float) -> None:
        byte, code = field.value
        struct.pack_into(self.order + code, self.raw, byte - _FIRST_BYTE, value)

    @property
    def revision(self) -> int:
        """Writers disagree on which of the two bytes holds it."""
        number = self[Binary.MAJOR_REVISION] or self[Binary.MINOR_REVISION]
        return number if number in (1, 2) else 0

    def since_revision_2(self, field: Binary) -> int:
        """A field that older files may fill with anything."""
        return self[field] if self.revision == 2 else 0

    def inherited(self) -> "BinaryHeader":
        """What a big-endian output keeps: the survey's facts and the contractor's own bytes, but not the layout."""
        kept = BinaryHeader()
        kept.raw[:60] = struct.pack(">3i24h", *struct.unpack_from(self.order + "3i24h", self.raw))
        kept.raw[100:300] = self.raw[100:300]
        return kept
