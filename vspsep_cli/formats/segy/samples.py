"""Sample formats, and decoding them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats
from vspsep_cli.formats.segy.headers import Bytes

# The worth of an IBM float's last bit, for each value of the byte that holds its sign and its power of 16.
_IBM_SCALES = np.outer([1, -1], 16.0 ** (np.arange(128) - 64) / 2**24).ravel()


@dataclass(frozen=True)
class SampleFormat:
    name: str
    code: int
    kind: str  # NumPy's letter
    size: int  # bytes

    @property
    def is_integer(self) -> bool:
        return "int" in self.name


FORMATS = (
    IBM := SampleFormat("ibm", 1, "u", 4),
    INT32 := SampleFormat("int32", 2, "i", 4),
    SampleFormat("int16", 3, "i", 2),
    IEEE := SampleFormat("ieee", 5, "f", 4),
    SampleFormat("ieee64", 6, "f", 8),
    SampleFormat("int24", 7, "i", 3),
    SampleFormat("int8", 8, "i", 1),
    SampleFormat("int64", 9, "i", 8),
    SampleFormat("uint32", 10, "u", 4),
    SampleFormat("uint16", 11, "u", 2),
    SampleFormat("uint64", 12, "u", 8),
    SampleFormat("uint24", 15, "u", 3),
    SampleFormat("uint8", 16, "u", 1),
)
BY_CODE = {sample_format.code: sample_format for sample_format in FORMATS}
BY_NAME = {sample_format.name: sample_format for sample_format in FORMATS}


def decode(raw: Bytes, sample_format: SampleFormat, order: str) -> Floats:
    """(trace, byte) to (trace, sample) in single precision. `order` is ">" or "<"."""
    if sample_format.size == 3:
        triples = raw.reshape(len(raw), -1, 3)
        words = np.zeros((*triples.shape[:2], 4), np.uint8)
        words[..., :3] = triples if order == ">" else triples[..., ::-1]
        return (words.view(f">{sample_format.kind}4")[..., 0] >> 8).astype(np.float32)
    values = raw.view(f"{order}{sample_format.kind}{sample_format.size}")
    if sample_format is IBM:
        values = from_ibm(values)
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows is reported as infinite
        return values.astype(np.float32)


def from_ibm(words: NDArray[np.uint32]) -> Floats:
    return _IBM_SCALES[words >> 24] * (words & 0x00FFFFFF)


def exponent_jumps(raw: Bytes, order: str) -> float:
    """How wildly the exponents of four-byte floats jump, which they do in the wrong byte order."""
    words = raw.view(f"{order}u4")
    exponents = ((words[words != 0] >> 24) & 0x7F).astype(float)
    return float(np.mean(np.abs(np.diff(exponents)) + (exponents[1:] == 0))) if len(exponents) > 1 else 0.0
