"""`vspsep tie`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.methods.velocity.settings import TieSettings
from vspsep_cli.operations.check_shot_options import (
    TABLE_LAYOUT,
    anisotropic_layers,
    config_for_velocities,
    first_breaks_in,
)
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import File, RecordingFile, TableFile
from vspsep_cli.operations.shared import wavelet_option
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from pathlib import Path

    from vspsep_cli.operations.files import Recording, TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan
    from vspsep_cli.signal.wavelets import Wavelet
    from vspsep_cli.survey.gather import Gather
    from vspsep_cli.survey.products import Table


_DRIFT = Output("drift", "Seismic less sonic time (s) as CSV, one row a check shot.", Layout.ROWS)
_CALIBRATED = Output("calibrated", "The calibrated log: LAS if named .las, else CSV for `velocities`.", Layout.BYTES)
_SYNTHETIC = Output("synthetic", "The synthetic in two-way time, scaled as corridor-stack is.", Layout.APPENDED)
_MATCH = Output("match", "The shift (s), phase (degrees) and correlation against `with=`, as CSV.", Layout.ROWS)
_READS = {
    "log": Option(File(), metavar="LOG.las", required=True, positional=True),
    "picks": Option(TableFile(), "Picks, or a check-shot table, as time-depth takes them.", required=True),
    "with": Option(RecordingFile(), "A corridor stack, or the surface trace at the well.", metavar="TRACE.sgy"),
    "wavelet": wavelet_option("The synthetic's", otherwise="the one that made `with=`, a Ricker like it, or ricker:30"),
    **TABLE_LAYOUT,
}


@operation(TieSettings, _DRIFT, _CALIBRATED, _SYNTHETIC, _MATCH, reads=_READS, inputs=False, streams=False)
def declared(
    job: Job, settings: TieSettings, log: Path, picks: TableSource, wavelet: str | None, **others: Any
) -> Plan:
    """Calibrate a sonic log to the check shots, make its synthetic, and match that to a seismic trace.

    Cycle skips and gaps are filled first. The drift is fitted with few knees, so that calibration adds no false
    reflection. The shift is positive if the trace is later than the synthetic.

    \b
      vspsep tie well.las --picks picks.csv --drift drift.csv --calibrated calibrated.las
      vspsep tie well.las --picks picks.csv --with corridor.sgy --synthetic synthetic.sgy --match match.csv
    """
    from vspsep_cli.formats.las.logs import read_log
    from vspsep_cli.methods.velocity.tie import tie

    recording = others.pop("with")
    if job.wants(_MATCH) and recording is None:
        raise SettingsError("`match=` needs `with=`, the trace to match the synthetic to")
    config = config_for_velocities(job)
    reading, (_, breaks, _) = read_log(log, config), first_breaks_in(picks, others, config)
    job.runner.reporter.detail(f"{reading.log.name}: {reading.used}")
    trace = None if recording is None else _one_gather(job, recording)
    shape = job.wavelet(wavelet) if wavelet else _wavelet_of(job, trace)
    job.record(curves=reading.used)
    result = tie(reading.log, breaks, settings, wavelet=shape, trace=trace, velocities=anisotropic_layers(job, config))
    products = job.wanted_of(result)
    if job.wants(_CALIBRATED):
        products[_CALIBRATED.name] = _as_file(job, result.calibrated)
    return job.made([products])


def _one_gather(job: Job, recording: Recording) -> Gather:
    survey = job.open([recording], located=False)
    if len(survey) != 1:
        raise DataError(f"`with=` holds {len(survey)} gathers; choose the trace at the well with `vspsep edit`")
    return survey[0]


def _wavelet_of(job: Job, trace: Gather | None) -> Wavelet:
    from vspsep_cli.methods.corridor.deconvolution import matched_wavelet
    from vspsep_cli.methods.velocity.tie import USUAL_WAVELET
    from vspsep_cli.signal.wavelets import named_wavelet
    from vspsep_cli.survey.history import latest

    shape: Wavelet = USUAL_WAVELET
    if trace is not None and trace.live.any():
        deconvolution = latest(trace.history, "deconvolve")
        recorded = deconvolution.setting("wavelet") if deconvolution else None
        shape = named_wavelet(recorded or "") or matched_wavelet(trace)
    job.record(wavelet=shape)
    return shape


def _as_file(job: Job, calibrated: Table) -> bytes | Table:
    """In memory it stays a table."""
    from vspsep_cli.formats.las.writer import las_text
    from vspsep_cli.formats.tables.csv_files import table_text

    if (path := job.wanted[_CALIBRATED]) is None:
        return calibrated
    return (las_text(calibrated, str(job.step)) if path.suffix.lower() == ".las" else table_text(calibrated)).encode()
