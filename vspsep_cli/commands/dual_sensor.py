"""`vspsep dual-sensor`."""

import math
from functools import partial

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import survey_command
from vspsep_cli.errors import SettingsError

_OUTPUTS = (
    Output("up", "Upgoing pressure, one trace a station.", Layout.STATIONS, ("hydrophone",)),
    Output("down", "Downgoing pressure; with --up it sums to the hydrophone.", Layout.STATIONS, ("hydrophone",)),
    Output("gains", "A CSV table of each geophone's gain, and how well the echo gave it.", Layout.ROWS),
)


@survey_command(*_OUTPUTS, gathers_by="receiver")
@click.option(
    "--gain",
    type=float,
    metavar="GAIN",
    help="The geophone's gain, which is 1 if z is in m/s and the hydrophone in Pa.  "
    "[default: estimated from the echo in the water]",
)
def command(job: Job, gain: float | None) -> None:
    """Split the pressure just above the sea bed into up and down, from the hydrophone and z.

    A gather is the shots into one receiver, and where it has a spread of offsets the angle of incidence is allowed
    for. The water is as deep as the receiver, at 1500 m/s unless the config's `velocities` or `monitor` say otherwise.

    \b
      vspsep dual-sensor sea-bed.sgy --up up.sgy --gains gains.csv
    """
    from vspsep_cli.separation.dual_sensor import Water, split_pressure

    if gain is not None and not 0 < abs(gain) < math.inf:
        raise SettingsError("--gain must be finite and not zero")
    water = Water(job.config.monitor.water_velocity) if job.config.monitor else Water()
    if job.config.velocities is not None and len(tops := (earth := job.velocities()).top[earth.vs == 0]):
        water = Water(float(earth.vp_at(tops[-1])), float(earth.density_at(tops[-1])))
    job.run(Step(partial(split_pressure, water=water, gain=gain), *_OUTPUTS))
