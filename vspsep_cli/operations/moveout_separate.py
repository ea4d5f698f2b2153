"""`vspsep moveout-separate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.work import Step
from vspsep_cli.methods.updown.settings import MoveoutSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import DIRECTION_OUTPUTS, PICKS

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


@operation(MoveoutSettings, *DIRECTION_OUTPUTS, reads={"picks": PICKS})
def declared(job: Job, settings: MoveoutSettings, picks: TableSource | None) -> Plan:
    """Separate upgoing from downgoing waves along the first-break moveout.

    For flat beds at zero and short offsets, even where levels are coarse, uneven or badly coupled. Each
    component is split on its own. Waves with another moveout, such as S and tube waves, go mostly to the residual.

    \b
      vspsep moveout-separate stacked.sgy --picks picks.csv --up up.sgy --down down.sgy
    """
    from vspsep_cli.methods.updown.moveout.split import split_directions

    step = Step(split_directions, DIRECTION_OUTPUTS, settings=settings, warns=job.wants("up"))
    return job.map(step, lookups=job.picks(picks))
