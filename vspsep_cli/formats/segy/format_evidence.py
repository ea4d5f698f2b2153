"""Holding a four-byte format code against the bits of the samples.

IBM and IEEE floats read as each other give wrong amplitudes that look plausible, so only their bits can tell.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.formats.segy.headers import Bytes
from vspsep_cli.formats.segy.samples import IBM, IEEE, INT32, SampleFormat, from_ibm

_ENOUGH_WORDS = 300  # different ones, for the share of them with some pattern to be proof
_FEWEST_WORDS = 8  # different ones, for a pattern that all of them have to be evidence
# An IBM fraction never starts with a zero hex digit. About one IEEE word in twelve does, and this is well under that.
_UNNORMALISED_SHARE = 0.02
_LARGEST_COUNT = 2**20  # above this, a float of either kind is a whole number too often for that to mean anything


@dataclass(frozen=True)
class Doubt:
    """The format that the samples may be in instead, why, and whether that `is_proof` or only a hint."""

    likelier: SampleFormat
    reason: str
    is_proof: bool


def doubt_about(raw: Bytes, claimed: SampleFormat, order: str) -> Doubt | None:
    if claimed not in (IBM, IEEE, INT32):
        return None
    words = np.unique(raw.view(f"{order}u4")).astype(np.uint32)
    words = words[words << 1 != 0]  # zero is zero in every format
    if len(words) < _FEWEST_WORDS:
        return None
    signs_and_exponents = words >> 24
    exponents = signs_and_exponents & 0x7F
    plenty = len(words) >= _ENOUGH_WORDS and len(np.unique(words >> 31)) == 2
    if np.mean((signs_and_exponents == 0) | (signs_and_exponents == 0xFF)) > 0.95:
        return None if claimed is INT32 else Doubt(INT32, "their bits look like int32", plenty)
    if claimed is INT32 and np.mean((exponents > 0x20) & (exponents < 0x60)) < 0.999:  # floats of 1e-19 to 1e19
        return None
    doubt = _by_whole_numbers(words) or _by_leading_digits(words, plenty)
    if doubt is None and claimed is not IEEE and len(np.unique(signs_and_exponents)) <= 2 and _one_sign(words):
        reason = "they never change sign and hardly change size, so their bits would suit ieee just as well"
        doubt = Doubt(IEEE, reason, False)
    return doubt if doubt and doubt.likelier is not claimed else None


def _one_sign(words: NDArray[np.uint32]) -> bool:
    return words.min() >> 31 == words.max() >> 31


def _unnormalised(words: NDArray[np.uint32]) -> float:
    return float(np.mean(words & 0x00F00000 == 0))


def _by_whole_numbers(words: NDArray[np.uint32]) -> Doubt | None:
    """A recorder's counts, stored as floats, are whole in the right format alone."""

    def are_counts(values: NDArray) -> bool:
        with np.errstate(invalid="ignore"):
            return bool(((values == np.rint(values)) & (np.abs(values) < _LARGEST_COUNT)).all())

    as_ibm, as_ieee = are_counts(from_ibm(words)), are_counts(words.view(np.float32))
    if as_ibm == as_ieee or (as_ibm and _unnormalised(words)):
        return None
    likelier = IBM if as_ibm else IEEE
    return Doubt(likelier, f"their bits look like {likelier.name}, in which they are all whole numbers", True)


def _by_leading_digits(words: NDArray[np.uint32], plenty: bool) -> Doubt | None:
    words = words[words & 0x00FFFFFF != 0]
    if len(words) < _FEWEST_WORDS:
        return None
    if _unnormalised(words) > _UNNORMALISED_SHARE:
        return Doubt(IEEE, "their bits look like ieee", plenty)
    # With under a third of `_ENOUGH_WORDS`, IEEE words may all be normalised by chance.
    if not _unnormalised(words) and len(np.unique(words >> 24 & 0x7F)) > 2 and 3 * len(words) > _ENOUGH_WORDS:
        return Doubt(IBM, "their bits look like ibm", plenty)
    return None
