"""The binary file header."""

import struct
from enum import Enum, IntFlag

BINARY_SIZE = 400
_FIRST_BYTE = 3201
_BLANKS = (0x20, 0x40, 0xFF)  # what writers fill unassigned bytes with: ASCII and EBCDIC spaces, and all ones


class Binary(Enum):
    """Each field's byte in the file, and its `struct` code."""

    INTERVAL = 3217, "H"
    SAMPLE_COUNT = 3221, "H"
    FORMAT = 3225, "H"
    SWEEP_END_FREQUENCY = 3235, "h"
    SWEEP_LENGTH = 3237, "h"
    CORRELATED = 3249, "h"
    GAIN_RECOVERED = 3251, "h"
    AMPLITUDE_RECOVERY = 3253, "h"
    UNITS = 3255, "h"
    POLARITY = 3257, "h"
    VIBRATOR_POLARITY = 3259, "h"
    EXTENDED_DATA_TRACES = 3261, "I"
    EXTENDED_AUXILIARY_TRACES = 3265, "I"
    EXTENDED_SAMPLE_COUNT = 3269, "I"
    EXTENDED_INTERVAL = 3273, "d"
    EXTENDED_FIELD_INTERVAL = 3281, "d"
    EXTENDED_FIELD_SAMPLE_COUNT = 3289, "I"
    EXTENDED_FOLD = 3293, "I"
    BYTE_ORDER = 3297, "I"
    MAJOR_REVISION = 3501, "B"
    MINOR_REVISION = 3502, "B"
    FIXED_LENGTH = 3503, "h"
    EXTENDED_TEXTS = 3505, "h"
    EXTRA_TRACE_HEADERS = 3507, "I"
    EXTRA_TRACE_HEADERS_2_1 = 3507, "H"
    SURVEY_TYPE = 3509, "H"  # since revision 2.1
    TIME_BASIS = 3511, "H"
    TRACE_COUNT = 3513, "Q"
    FIRST_TRACE = 3521, "Q"
    TRAILERS = 3529, "i"
    # Bytes 3533 to 3600 are unassigned in the standard. The history has those up to 3596.
    PLACING = 3597, "h"
    PANEL_AXIS = 3599, "h"


class Placing(IntFlag):
    """What vspsep has put in the trace headers of a file. With none of these, they need the recording's config."""

    STANDARD = 1  # the true places, in the standard bytes and in metres
    MEASURED = 2  # the measured depth
    FIBRE = 4  # each channel's distance along its fibre


_SURVEY_FACTS_OF_REVISION_2 = (
    *(Binary.EXTENDED_DATA_TRACES, Binary.EXTENDED_AUXILIARY_TRACES, Binary.EXTENDED_FOLD),
    *(Binary.EXTENDED_FIELD_INTERVAL, Binary.EXTENDED_FIELD_SAMPLE_COUNT, Binary.TIME_BASIS),
)


class BinaryHeader:
    def __init__(self, raw: bytes = bytes(BINARY_SIZE), order: str = ">") -> None:
        self.raw, self.order = bytearray(raw), order

    def __getitem__(self, field: Binary) -> int:
        byte, code = field.value
        return struct.unpack_from(self.order + code, self.raw, byte - _FIRST_BYTE)[0]

    def __setitem__(self, field: Binary, value: float) -> None:
        byte, code = field.value
        struct.pack_into(self.order + code, self.raw, byte - _FIRST_BYTE, value)

    def span(self, first: int, last: int) -> memoryview:
        """These bytes of the file, both included, to read or to change."""
        return memoryview(self.raw)[first - _FIRST_BYTE : last - _FIRST_BYTE + 1]

    @property
    def revision(self) -> int:
        """Writers disagree on which of the two bytes holds it."""
        number = self[Binary.MAJOR_REVISION] or self[Binary.MINOR_REVISION]
        return number if number in (1, 2) else 0

    @property
    def is_revision_2_1(self) -> bool:
        return (self[Binary.MAJOR_REVISION], self[Binary.MINOR_REVISION]) == (2, 1)

    def since_revision_2(self, field: Binary) -> int:
        """A field that older files may fill with anything, and that newer ones may have left blank."""
        byte, code = field.value
        values = set(self.span(byte, byte + struct.calcsize(code) - 1))
        is_blank = len(values) == 1 and values <= set(_BLANKS)
        return self[field] if self.revision == 2 and not is_blank else 0

    def inherited(self) -> "BinaryHeader":
        """What a big-endian output keeps: the survey's facts and the contractor's own bytes, but not the layout."""
        kept = BinaryHeader()
        kept.raw[:60] = struct.pack(">3i24h", *struct.unpack_from(self.order + "3i24h", self.raw))
        kept.span(3301, 3500)[:] = self.span(3301, 3500)
        for field in _SURVEY_FACTS_OF_REVISION_2:
            kept[field] = self.since_revision_2(field)
        if self.is_revision_2_1:
            kept[Binary.MINOR_REVISION] = 1
            kept[Binary.SURVEY_TYPE] = self.since_revision_2(Binary.SURVEY_TYPE)
        return kept
