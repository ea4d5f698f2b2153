"""`vspsep cg-radon`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.modes.settings import RadonSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import (
    DIRECTED_MODE_OUTPUTS,
    MODE_OUTPUTS,
    PICKS,
)

if TYPE_CHECKING:
    from vspsep_cli.operations.files import TableSource
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    *MODE_OUTPUTS,
    *DIRECTED_MODE_OUTPUTS,
    Output("residual", "The z and r that no wave explains, kept or muted.", components=("z", "r")),
    Output("p_panels", "Each window's τ-p panel of P: slowness in byte 37 (ns/m), depth in byte 41.", Layout.PANELS),
    Output("s_panels", "Likewise of S.", Layout.PANELS),
)


@operation(RadonSettings, *_OUTPUTS, reads={"picks": PICKS})
def declared(job: Job, settings: RadonSettings, picks: TableSource | None) -> Plan:
    """Separate P from S, and up from down, by a high-resolution vector Radon transform.

    The default inversion is vspsep's own; --method jovanovic is that of Jovanovic (2004).
    Needs z, r and the config's `velocities`, with vs. The noise is measured before the first breaks, and is left
    in the residual. With --picks, what comes more than a period before them is muted too. In thin beds and deviated
    wells, each wave is carried through the layers to the receivers' true positions.

    \b
      vspsep cg-radon rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy
      vspsep cg-radon rotated.sgy -c survey.yaml --refinements 6 --p-up pp.sgy
    """
    from vspsep_cli.methods.modes.cg_radon.split import split_modes

    step = Step(
        split_modes,
        _OUTPUTS,
        settings=settings,
        velocities=job.velocities(),
        judged=[output.name for output in job.wanted],
    )
    return job.map(step, lookups=job.picks(picks))
