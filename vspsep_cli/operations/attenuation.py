"""`vspsep attenuation`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.velocity.settings import AttenuationSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import PICKS

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_OUTPUTS = (
    Output("table", "Q and its uncertainty as CSV, one row a zone.", Layout.ROWS, main=True),
    Output("levels", "Each level's loss t* (s) and the zones' fit to it, as CSV.", Layout.ROWS),
)


@operation(AttenuationSettings, *_OUTPUTS, reads={"picks": PICKS})
def declared(job: Job, settings: AttenuationSettings, picks: TableSource | None) -> Plan:
    """Measure interval Q from the downgoing waves of a source near the well.

    The loss of high frequencies is measured by spectral ratios (q) and by centroid shift (q_by_centroid), in zones
    that the data support. Where they cannot settle Q, it is left empty and the table says why.

    \b
      vspsep attenuation down.sgy -o q.csv
    """
    from vspsep_cli.methods.velocity.attenuation import attenuation

    gauge_length = job.config.fibre.gauge_length_after(job.survey.history)
    return job.map(Step(attenuation, _OUTPUTS, settings=settings, gauge_length=gauge_length), lookups=job.picks(picks))
