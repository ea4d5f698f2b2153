"""`vspsep fx-separate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.work import Step
from vspsep_cli.methods.modes.settings import FxSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import (
    MODE_OUTPUTS,
)

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


@operation(FxSettings, *MODE_OUTPUTS)
def declared(job: Job, settings: FxSettings) -> Plan:
    """Separate P from S with short space-frequency operators (Herrmann and Wapenaar, 1992).

    Needs z, r and the config's `velocities`, with vs. The operators are linear and depend only on the depths and
    velocities, so every shot of a walkaway gets the same treatment.

    \b
      vspsep fx-separate rotated.sgy -c survey.yaml --p p.sgy --s s.sgy
    """
    from vspsep_cli.methods.modes.fx import split_modes

    return job.map(
        Step(
            split_modes,
            MODE_OUTPUTS,
            settings=settings,
            velocities=job.velocities(),
            judged=[output.name for output in job.wanted],
        )
    )
