"""`vspsep time-depth`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import blamed_on
from vspsep_cli.methods.velocity.settings import TimeDepthSettings
from vspsep_cli.operations.check_shot_options import (
    TABLE_LAYOUT,
    anisotropic_layers,
    config_for_velocities,
    first_breaks_in,
)
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_TABLE = Output("table", "The table as CSV, one row a level.", Layout.ROWS, main=True)
_PICKS = Option(TableFile(), metavar="PICKS.csv", required=True, positional=True)


@operation(TimeDepthSettings, _TABLE, reads={"picks": _PICKS, **TABLE_LAYOUT}, inputs=False, streams=False)
def declared(job: Job, settings: TimeDepthSettings, picks: TableSource, **layout: Any) -> Plan:
    """Turn picks or a published check-shot table into vertical times and average, rms and interval velocities.

    The picks may come from any number of shots, and are corrected for offset and source depth. Casing arrivals, and
    picks far off their neighbours' trend, are left out and named. Times (s) are from the datum, and vp (m/s) is the
    velocity from each level's depth, top (m), down to the next. A config can name the table as its `velocities`.

    \b
      vspsep time-depth picks.csv -o velocities.csv
      vspsep time-depth check-shots.txt --depth-column TVDSS --time-column Time --two-way -o velocities.csv
    """
    from vspsep_cli.methods.velocity.time_depth import time_depth

    config = config_for_velocities(job)
    name, breaks, datums = first_breaks_in(picks, layout, config)
    velocities = anisotropic_layers(job, config)
    with blamed_on(name):
        return job.made([job.wanted_of(time_depth(breaks, settings, velocities=velocities, datums=datums))])
