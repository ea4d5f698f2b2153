"""`vspsep info`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.declaration import operation
from vspsep_cli.options import Settings, Switch, setting

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


@dataclass(frozen=True, kw_only=True)
class InfoSettings(Settings):
    json: bool = setting(Switch(), False, "Print JSON, for scripts.")


@operation(InfoSettings, Output("summary", "", Layout.FACTS), streams=False)
def declared(job: Job, settings: InfoSettings) -> Plan:
    """Show what the inputs hold, and which header each fact came from.

    It works on any SEG-Y or Seismic Unix file. The table of header fields in use shows where a contractor put the
    depths and components, for `headers` in the config. It also shows the well's path and datums, a fibre's
    settings, and what vspsep has done to the file. Lengths are in metres and times in seconds.

    \b
      vspsep info raw.sgy -c survey.yaml
    """
    from vspsep_cli.formats.recordings.summary import summarise

    files = [each for each in job.inputs if isinstance(each, tuple)]
    if len(files) < len(job.inputs):
        raise SettingsError("info describes files; a Survey has its `stations` and `history`")
    return job.made([{"summary": summarise(files, job.config)}])
