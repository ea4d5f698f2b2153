"""`vspsep deghost`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.source.settings import DeghostSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_SIGNATURES = Output("signatures", "The source signatures, as pressure at 1 m.", main=True)


@operation(DeghostSettings, _SIGNATURES, located=False, signed=False)
def declared(job: Job, settings: DeghostSettings) -> Plan:
    """Turn the traces of a source monitor hydrophone into source signatures, free of the sea surface's ghost.

    The config's `monitor` gives the hydrophone's distances from the source and from its image in the surface.

    \b
      vspsep deghost monitor.sgy -c survey.yaml -o signatures.sgy
    """
    from vspsep_cli.methods.source.ghost import deghost

    if job.config.monitor is None:
        raise SettingsError(
            "this command needs `monitor`, with `direct_distance` and `ghost_distance` in metres; "
            "write it in a config, and give that with -c"
        )
    return job.map(
        Step(deghost, [_SIGNATURES], settings=settings, monitor=job.config.monitor), over=job.survey.in_blocks()
    )
