"""What the codes in byte 29 of a trace header mean."""

import numpy as np

from vspsep_cli.core.arrays import Integers, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, ROTATED_Z_CODE, TRACE_CODE
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.survey.components import Component

CODE_COMPONENTS = {code: name for name, code in COMPONENT_CODES.items()} | {ROTATED_Z_CODE: Component.Z}
PLAIN = (0, 1)  # unknown, and seismic with no component named
DEAD = (2, 3)  # dead, and dummy
SIGNATURES = (9, 10)  # of a gun, in the near and the far field
PASCALS = 1  # in byte 203

_INTERPOLATED = 16384  # revision 2 adds this to the code of a trace that was not recorded
_AUXILIARY = {
    4: "time breaks",
    5: "uphole traces",
    6: "sweeps",
    7: "timing traces",
    8: "water breaks",
    **dict.fromkeys(SIGNATURES, "gun signatures"),
    **dict.fromkeys(range(18, 22), "a vibrator's own signals"),
}
_NOT_WAVEFORMS = {
    22: "pairs of time and velocity",
    23: "pairs of time and depth",
    24: "pairs of depth and velocity",
    25: "depth-domain data",
    26: "gravity potential",
    **dict.fromkeys(range(27, 33), "an electric field"),
    **dict.fromkeys(range(33, 39), "a magnetic field"),
    **dict.fromkeys(range(39, 42), "rotations"),
}
_NOT_WAVEFORMS_IN_SEISMIC_UNIX = {
    **dict.fromkeys(range(109, 130), "spectra or other transforms"),
    130: "depth-domain data",
}


def codes_of(file: SegyFile) -> Integers:
    codes = file.column(TRACE_CODE)
    return np.where(codes > _INTERPOLATED, codes - _INTERPOLATED, codes) if codes.max() > _INTERPOLATED else codes


def are_auxiliary(codes: Integers, file: SegyFile) -> Mask:
    """Whatever is known to be no receiver's recording."""
    return np.isin(codes, [*_AUXILIARY, *_not_waveforms(file)])


def judge_file_without_recordings(file: SegyFile, codes: Integers, *, located: bool) -> None:
    """Refuse one that holds no waveforms in time. Warn of auxiliary traces where a survey's were expected."""
    code, advice = int(codes[0]), "if that is wrong, label it, as in z=FILE"
    if meaning := _not_waveforms(file).get(code):
        raise DataError(f"{file.name}: code {code} in byte 29 says that it holds {meaning}, not recordings; {advice}")
    if located and code not in SIGNATURES:
        warn(f"{file.name} is read as z, but code {code} in byte 29 says that it holds {_AUXILIARY[code]}; {advice}")


def warn_of_unread_codes(file: SegyFile, codes: Integers, seismic: Mask, name: Component) -> None:
    """For a file that is read as one component throughout."""
    advice = "if its codes are components, say so under `headers.component` in the config"
    if (flagged := np.isin(codes, DEAD)).mean() >= 0.5:
        warn(f"{file.name}: byte 29 flags {flagged.sum()} of {len(codes)} traces as dead; {advice}")
    unknown = np.setdiff1d(codes[seismic], [*PLAIN, *DEAD, *_AUXILIARY])
    if len(unknown):
        listed = ", ".join(map(str, unknown[:8]))
        warn(f"{file.name} is read as {name}, but byte 29 holds {listed}, no sensor's code; label it, or {advice}")


def _not_waveforms(file: SegyFile) -> dict[int, str]:
    return _NOT_WAVEFORMS if file.layout.texts else _NOT_WAVEFORMS | _NOT_WAVEFORMS_IN_SEISMIC_UNIX
