"""`vspsep pick`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.arrivals.settings import PickSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_PICKS = Output("picks", "The picks as CSV, one row a station.", Layout.STATION_ROWS, main=True)


@operation(PickSettings, _PICKS)
def declared(job: Job, settings: PickSettings) -> Plan:
    """Pick first breaks, on all components together.

    Pick the onset for an impulsive source, and the peak (the main lobe, the same one on every level) for zero-phase
    data such as correlated vibrator records. The columns are record, depth, offset and source_depth (m) and time
    (s from time zero, empty where the station is dead).

    \b
      vspsep pick stacked.sgy --at peak -o picks.csv
    """
    from vspsep_cli.methods.arrivals.picking import pick

    return job.map(Step(pick, [_PICKS], settings=settings))
