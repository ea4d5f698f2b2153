"""`vspsep time-depth`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import blamed_on
from vspsep_cli.methods.velocity.settings import TimeDepthSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import TableFile
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_TABLE = Output("table", "The table as CSV, one row a level.", Layout.ROWS, main=True)
_PICKS = Option(TableFile(), metavar="PICKS.csv", required=True, positional=True)


@operation(TimeDepthSettings, _TABLE, reads={"picks": _PICKS}, inputs=False, streams=False)
def declared(job: Job, settings: TimeDepthSettings, picks: TableSource) -> Plan:
    """Turn picks into vertical times and average, rms and interval velocities.

    The picks may come from any number of shots, and are corrected for offset and source depth. One that is far off
    its neighbours' trend is left out and named. Times (s) are from the datum, and vp (m/s) is the velocity from each
    level's depth, top (m), down to the next. A config can name the table as its `velocities`.

    \b
      vspsep time-depth picks.csv -o velocities.csv
    """
    from vspsep_cli.formats.tables.picks import read_picks
    from vspsep_cli.methods.velocity.time_depth import FirstBreaks, time_depth_table

    rows = read_picks(picks)
    with blamed_on(rows.name):
        table = time_depth_table(FirstBreaks(rows.depth, rows.time, rows.offset, rows.source_depth), **vars(settings))
    return job.made([{_TABLE.name: table}])
