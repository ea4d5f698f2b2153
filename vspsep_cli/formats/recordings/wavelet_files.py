"""A wavelet by its name or from a one-trace file."""

from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.signal.wavelets import SampledWavelet
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import Traces


def read_wavelet(path: Path) -> SampledWavelet:
    """The file's time zero is the wavelet's centre, so a zero-phase one starts at a negative delay."""
    if not path.exists():
        raise SettingsError(f"the wavelet `{path}` is not ricker:HZ, ormsby:F1,F2,F3,F4 or a file that exists")
    file = SegyFile(path, Config())
    if len(file) != 1:
        raise DataError(f"{path} holds {len(file)} traces, and a wavelet is one")
    trace = Traces.of(file.samples(np.arange(1)))
    if not trace.live[0]:
        raise DataError(f"{path}: the wavelet is constant, or holds NaN or infinity")
    return SampledWavelet(trace.samples[0].astype(float), file.interval, float(file.start_times[0]))
