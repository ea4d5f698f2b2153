"""`vspsep fk-separate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.work import Step
from vspsep_cli.methods.updown.settings import FanSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import (
    DIRECTED_MODE_OUTPUTS,
    DIRECTION_OUTPUTS,
    FAN_OUTPUT,
    MODE_OUTPUTS,
    check_fan,
)

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_FANS = (*DIRECTION_OUTPUTS, FAN_OUTPUT)
_MODES = (*MODE_OUTPUTS, *DIRECTED_MODE_OUTPUTS)


@operation(FanSettings, *_FANS, *_MODES)
def declared(job: Job, settings: FanSettings) -> Plan:
    """Separate up from down, or P from S, in the frequency-wavenumber domain.

    The quickest separator. Up, down and fans are made from each component on its own, and need levels less than
    half a wavelength apart; on coarser ones use separate or fxi-radon. The P and S outputs need z, r and
    the config's `velocities`, with vs.

    \b
      vspsep fk-separate rotated.sgy --up up.sgy --down down.sgy
      vspsep fk-separate rotated.sgy --keep 1200:1700 -o tube-wave.sgy
      vspsep fk-separate rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy
    """
    from vspsep_cli.methods.updown.fk import split_directions

    check_fan(job, settings.keep)
    steps = [Step(split_directions, _FANS, settings=settings, warns=job.wants("up"))]
    if job.wants(*_MODES):
        from vspsep_cli.methods.modes.fk_polarisation import split_modes

        judged = [output.name for output in job.wanted]
        steps.append(Step(split_modes, _MODES, velocities=job.velocities(), judged=judged))
    return job.map(*steps)
