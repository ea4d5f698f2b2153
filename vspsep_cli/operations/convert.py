"""`vspsep convert`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Number, Option, Settings, setting

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_DAY = 86_400.0  # s
_CONVERTED = Output("converted", "All the traces, as SEG-Y.", Layout.APPENDED, main=True)
_SHOTS = Option(
    TableFile(), "Cut these shots out of a fibre's continuous files: `time`, and `record`, `x`, `y`, `depth`."
)


@dataclass(frozen=True, kw_only=True)
class ConvertSettings(Settings):
    length: float | None = setting(
        Number(0, _DAY, open_below=True), None, "Seconds to keep after each shot.", metavar="SECONDS"
    )
    before: float | None = setting(
        Number(0, _DAY), None, "Seconds to keep before each shot.", metavar="SECONDS", otherwise="0"
    )


@operation(ConvertSettings, _CONVERTED, reads={"shots": _SHOTS}, streams=False)
def declared(job: Job, settings: ConvertSettings, shots: TableSource | None) -> Plan:
    """Turn SEG-2, a fibre interrogator's files, Seismic Unix or any SEG-Y into SEG-Y that other programs can read.

    What the config says of depths, positions and components goes into the standard header bytes, in metres. A fibre's
    HDF5 and TDMS files need the extra `fibre`. Each is one record, unless a table of shot times cuts them up.

    \b
      vspsep convert shots/*.dat -c survey.yaml -o raw.sgy
      vspsep convert night/*.h5 --shots shots.csv --length 3 -c survey.yaml -o fibre.sgy
    """
    from vspsep_cli.formats.conversion import Cutting, conversion_of
    from vspsep_cli.operations.conversion_plan import ConversionPlan

    files = [each for each in job.inputs if isinstance(each, tuple)]
    if len(files) < len(job.inputs):
        raise SettingsError("convert reads files; a Survey has its own `write`")
    cutting = None
    if shots is not None and settings.length is not None:
        cutting = Cutting(shots, settings.before or 0.0, settings.length)
    elif shots is not None or settings != ConvertSettings():
        raise SettingsError("to cut out shots, give both `shots=` and `length=`")
    conversion = conversion_of(files, job.config, cutting)
    if conversion.gauge_length:
        job.record(gauge_length=conversion.gauge_length)
    return ConversionPlan(job.runner, job.step, conversion)
