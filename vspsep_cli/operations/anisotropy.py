"""`vspsep anisotropy`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.velocity.settings import AnisotropySettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import PICKS

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_TABLE = Output("table", "vp, epsilon, delta and their uncertainties as CSV, one row a window.", Layout.ROWS, main=True)
_SHOTS = Output("shots", "Each shot's angle of motion and slowness across each window, as CSV.", Layout.ROWS)
_ARRIVALS = Output("arrivals", "", Layout.ROWS)


@operation(AnisotropySettings, _TABLE, _SHOTS, reads={"picks": PICKS})
def declared(job: Job, settings: AnisotropySettings, picks: TableSource | None) -> Plan:
    """Measure Thomsen's epsilon and delta around the array, from a walkaway's direct P waves.

    It compares each shot's slowness along the well with the direction of its motion, and so assumes nothing of the
    overburden. It needs z with r, or with h1 and h2, and should have vs in the config's `velocities`.

    \b
      vspsep anisotropy walkaway.sgy -c survey.yaml -o anisotropy.csv
    """
    from vspsep_cli.methods.velocity.anisotropy import anisotropy
    from vspsep_cli.methods.velocity.walkaway import direct_arrivals

    velocities = job.velocities() if job.config.velocities else None
    measuring = Step(direct_arrivals, [_ARRIVALS], fixed_tool=job.config.geometry.tool == "fixed")
    arrivals = job.map(measuring, lookups=job.picks(picks)).product(_ARRIVALS)
    return job.made([job.wanted_of(anisotropy(arrivals, settings, velocities=velocities))])
