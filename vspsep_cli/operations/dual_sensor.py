"""`vspsep dual-sensor`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.seabed.settings import DualSensorSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    Output("up", "Upgoing pressure, one trace a station.", Layout.STATIONS, ("hydrophone",)),
    Output("down", "Downgoing pressure; with --up it sums to the hydrophone.", Layout.STATIONS, ("hydrophone",)),
    Output("gains", "A CSV table of each geophone's gain, and how well the echo gave it.", Layout.ROWS),
)


@operation(DualSensorSettings, *_OUTPUTS, gathers_by="receiver")
def declared(job: Job, settings: DualSensorSettings) -> Plan:
    """Split the pressure just above the sea bed into up and down, from the hydrophone and z.

    A gather is the shots into one receiver, and where it has a spread of offsets the angle of incidence is allowed
    for. The water is as deep as the receiver, at 1500 m/s unless the config's `velocities` or `monitor` say otherwise.

    \b
      vspsep dual-sensor sea-bed.sgy --up up.sgy --gains gains.csv
    """
    from vspsep_cli.methods.seabed.dual_sensor import Water, split_pressure

    velocities = None if job.config.velocities is None else job.velocities()
    water = Water.of(velocities, job.config.monitor)
    return job.map(Step(split_pressure, _OUTPUTS, settings=settings, water=water))
