"""`vspsep stack`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.conditioning.settings import StackSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_STACKED = Output("stacked", "One station a level, with its first shot's headers.", Layout.APPENDED, main=True)


@operation(StackSettings, _STACKED)
def declared(job: Job, settings: StackSettings) -> Plan:
    """Stack the repeated shots at each level.

    Good shots weigh the same. A weak, reversed or shapeless one is left out and named, and a burst of noise is left
    out for as long as it lasts. On a fibre, each shot is weighted by its noise, channel by channel. If a tool may
    have turned between a level's shots, rotate first.

    \b
      vspsep stack raw.sgy -o stacked.sgy
    """
    from vspsep_cli.methods.conditioning.stacking import stack_levels

    return job.map(Step(stack_levels, [_STACKED], settings=settings))
