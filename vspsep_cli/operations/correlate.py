"""`vspsep correlate`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.methods.conditioning.settings import CorrelateSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.options import Option, Text

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan
    from vspsep_cli.signal.wavelets import SampledWavelet


_CORRELATED = Output("correlated", "The correlated record, without its auxiliary traces.", main=True)
_SWEEP = Option(
    Text(),
    "A one-trace SEG-Y file, or linear:F1,F2,SECONDS[,TAPER].",
    otherwise="each record's own, with code 6 in byte 29",
    metavar="SWEEP",
)


@operation(CorrelateSettings, _CORRELATED, reads={"sweep": _SWEEP})
def declared(job: Job, settings: CorrelateSettings, sweep: str | None) -> Plan:
    """Correlate vibrator records with their sweep.

    The result is divided by the sweep's energy, so an arrival keeps its size. Its wavelet is zero-phase: pick peaks.

    \b
      vspsep correlate raw.sgy -o correlated.sgy
      vspsep correlate raw.sgy --sweep linear:8,120,12 --length 3 -o correlated.sgy
    """
    from vspsep_cli.formats.recordings.sweeps import OwnSweeps
    from vspsep_cli.formats.recordings.unused_fields import uncorrelated_expected
    from vspsep_cli.methods.conditioning.correlation import correlate, default_length
    from vspsep_cli.signal.sweeps import is_spread_out
    from vspsep_cli.survey.history import latest

    with uncorrelated_expected():
        survey = job.survey.in_blocks()
    if latest(survey.history, "correlate"):
        raise DataError(f"{survey.name} is already correlated, by its history")
    one_trace = survey.read(slice(1))
    own = None if sweep else OwnSweeps.of(survey)
    if own:
        first = own.first
        if not is_spread_out(first):
            raise DataError(f"{survey.name}: its sweep is a short pulse, so it has been correlated already")
    elif sweep:
        first = _given_sweep(job, sweep, one_trace.interval)
    else:
        raise DataError(f"{survey.name} has no sweep (code 6 in byte 29); give one with `sweep=`")
    if settings.length is None:
        with blamed_on(survey.name):
            settings = replace(settings, length=default_length(one_trace, first))
        job.record(length=settings.length)
    step = Step(correlate, [_CORRELATED], settings=settings, sweeps=[first])
    return job.map(step, lookups={"sweeps": own} if own else {}, over=replace(survey, auxiliary=False))


def _given_sweep(job: Job, text: str, interval: float) -> SampledWavelet:
    from vspsep_cli.formats.recordings.wavelet_files import read_wavelet
    from vspsep_cli.signal.sweeps import linear_sweep

    if text.lower().startswith("linear:"):
        return linear_sweep(text, interval)
    if not Path(text).is_file():
        raise SettingsError(f"the sweep `{text}` is not linear:F1,F2,SECONDS or a file that exists")
    job.reads(Path(text))
    return read_wavelet(Path(text))
