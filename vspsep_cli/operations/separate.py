"""`vspsep separate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import DIRECTED_MODE_OUTPUTS, DIRECTION_OUTPUTS, MODE_OUTPUTS, PICKS

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_MODES = (*MODE_OUTPUTS, *DIRECTED_MODE_OUTPUTS)
_QUALITY = Output(
    "quality", "CSV, a row for each gather and component: the method and the score that it expects.", Layout.ROWS
)
_OUTPUTS = (*DIRECTION_OUTPUTS, *_MODES, _QUALITY)


@operation(SeparateSettings, *_OUTPUTS, reads={"picks": PICKS})
def declared(job: Job, settings: SeparateSettings, picks: TableSource | None) -> Plan:
    """Separate up from down, and P from S, by the methods that suit each gather.

    Start here. It serves any offset, dip, level spacing and well path, and geophones as well as fibres. Tube waves and
    noise go to the residual. It estimates the score of its own upgoing waves, and warns if that is under 6 dB.
    The P and S outputs need z, r and the config's `velocities`, with vs, which also improve up and down.

    \b
      vspsep separate clean.sgy --up up.sgy --down down.sgy --quality quality.csv
      vspsep separate rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy
    """
    from vspsep_cli.methods.separation.combined import separate

    modes = [output.name for output in _MODES if job.wants(output)]
    velocities = job.velocities() if modes or job.config.velocities is not None else None
    step = Step(separate, _OUTPUTS, settings=settings, velocities=velocities, modes=modes, warns=job.wants("up"))
    return job.map(step, lookups=job.picks(picks))
