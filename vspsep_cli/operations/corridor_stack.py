"""`vspsep corridor-stack`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.corridor.settings import CorridorSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import REQUIRED_PICKS

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_OUTPUTS = (
    Output("stack", "The corridor stack: one trace for each component of a gather.", Layout.APPENDED, main=True),
    Output("section", "Every level in two-way time, corrected for spreading and not muted."),
)


@operation(CorridorSettings, *_OUTPUTS, reads={"picks": REQUIRED_PICKS}, signed=False)
def declared(job: Job, settings: CorridorSettings, picks: TableSource) -> Plan:
    """Stack the primary reflections in two-way time from the datum, scaled as reflection coefficients.

    INPUT is what deconvolve wrote, and --picks the file that it was given. Below the well, the deepest levels carry
    the trace on to the end of the record.

    \b
      vspsep corridor-stack reflections.sgy --picks picks.csv -o corridor.sgy --section two-way.sgy
    """
    from vspsep_cli.methods.corridor.stack import corridor_stack

    return job.map(Step(corridor_stack, _OUTPUTS, settings=settings), lookups=job.picks(picks))
