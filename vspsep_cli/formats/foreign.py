"""Files that are not SEG-Y, known by their first bytes, so that a refusal can say what to do with them."""

import re
from enum import Enum

from vspsep_cli.formats.sources import Source

_CONVERT = "turn it into SEG-Y with `vspsep convert`"
_EXPORT = "vspsep cannot read that, so ask for SEG-Y from whoever recorded it"
_BUILD = "load its arrays in Python, and write them as SEG-Y with `vspsep_cli.Gather.of`"
_HEAD = 4096  # bytes; HDF5's mark may follow a block of 512, 1024 or 2048


class Foreign(Enum):
    """Each format's name, the pattern that its files start with, and the advice. The first that matches is right."""

    MATLAB = "a MATLAB file", rb"MATLAB \d\.\d MAT-file", f"{_BUILD} (scipy.io.loadmat reads it)"
    HDF5 = "an HDF5 file", rb"(|.{512}|.{1024}|.{2048})\x89HDF\r\n\x1a\n", f"if a fibre recorded it, {_CONVERT}"
    TDMS = "a TDMS file", rb"TDSm", f"if a fibre recorded it, {_CONVERT}"
    SEG2 = "a SEG-2 file", rb"\x55\x3a.\x00|\x3a\x55\x00", _CONVERT
    DLIS = "a DLIS file", rb"(.{12})?[ \d]{4}V1\.\d\dRECORD", f"{_EXPORT}, or {_BUILD} (dlisio reads it)"
    SEG_D = (
        "a SEG-D file",  # its storage label, or the format code of its first general header
        rb"[ \d]{4}SD\d\.\d|..(\x80|\x90)[\x15\x22\x24\x36\x38\x42\x44\x48\x58\x80]",
        f"{_EXPORT}, or convert it with Seismic Unix's segdread",
    )
    MINISEED = "a miniSEED file", rb"[\d ]{6}[DRQM][ \x00]|MS\x03", f"{_BUILD} (ObsPy reads it)"
    NUMPY = "a NumPy array", rb"\x93NUMPY", _BUILD
    LAS = "a LAS well log", rb"(\xef\xbb\xbf)?\s*(#[^\n]*\n\s*)*~[Vv]", "name it as `velocities` in the config"
    POINTER = "a Git LFS pointer", rb"version https://git-lfs", "fetch the file itself with `git lfs pull`"
    ARCHIVE = (
        "compressed or an archive",
        rb"\x1f\x8b|PK\x03\x04|BZh|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar",
        "unpack it first, or pipe it in as `-`",
    )

    @property
    def refusal(self) -> str:
        name, _, advice = self.value
        return f"it is {name}, not SEG-Y; {advice}"


def foreign_format(source: Source) -> Foreign | None:
    head = source.read(0, _HEAD)
    return next((kind for kind in Foreign if re.match(kind.value[1], head, re.DOTALL)), None)
