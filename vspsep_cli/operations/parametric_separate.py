"""`vspsep parametric-separate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.modes.settings import ParametricSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import (
    DIRECTED_MODE_OUTPUTS,
    MODE_OUTPUTS,
)

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    *MODE_OUTPUTS,
    *DIRECTED_MODE_OUTPUTS,
    Output(
        "table",
        "A CSV row a station: vp and vs (m/s), and each wave's angle (degrees from straight down) and share.",
        Layout.STATION_ROWS,
    ),
)


@operation(ParametricSettings, *_OUTPUTS)
def declared(job: Job, settings: ParametricSettings) -> Plan:
    """Separate P from S and up from down by fitting four plane waves around each level (Leaney, 1990).

    Needs z, r and the config's `velocities`, with vs. Those are only a start, and may be 10% wrong: the fit finds
    vp and vs for itself. The table leaves a velocity empty where the data do not settle it.

    \b
      vspsep parametric-separate rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy --table found.csv
    """
    from vspsep_cli.methods.modes.parametric import split_modes

    return job.map(
        Step(
            split_modes,
            _OUTPUTS,
            settings=settings,
            velocities=job.velocities(),
            judged=[output.name for output in job.wanted],
        )
    )
