"""`vspsep to-velocity`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.fibre.settings import ToVelocitySettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_VELOCITY = Output("velocity", "Particle velocity along the fibre, as z.", main=True)


@operation(ToVelocitySettings, _VELOCITY)
def declared(job: Job, settings: ToVelocitySettings) -> Plan:
    """Turn a fibre's strain or strain rate into particle velocity, with the gauge length undone.

    The gauge length is `fibre.gauge_length` in the config, or else what convert read in the interrogator's file.
    Noise that is common to all channels is left out, faded channels are bridged, and channels above ground come out
    as zeros.

    \b
      vspsep to-velocity strain-rate=das.sgy -c survey.yaml -o z.sgy
    """
    from vspsep_cli.methods.fibre.velocity import to_velocity

    gauge_length = job.config.fibre.gauge_length_after(job.survey.history)
    if gauge_length is None:
        raise SettingsError(
            "the gauge length is not known; set `fibre.gauge_length` (m) in a config, and give that with -c"
        )
    job.record(gauge_length=float(gauge_length))
    return job.map(Step(to_velocity, [_VELOCITY], settings=settings, gauge_length=gauge_length))
