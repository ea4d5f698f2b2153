"""`vspsep triple-mask`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.operations.declaration import operation
from vspsep_cli.options import Settings

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    Output("p_up", "Every trace, where the signs say upgoing P."),
    Output("s_up", "Every trace, where they say upgoing S."),
    Output("p_down", "Every trace, where they say downgoing P."),
    Output("masks", "One trace a station: 1 for P up, 2 for S up, 3 for P down.", Layout.STATIONS, ("z",)),
)


@operation(Settings, *_OUTPUTS)
def declared(job: Job, _: Settings) -> Plan:
    """Give each sample of a sea-bed recording to one wave mode, by the signs of z, r and the hydrophone.

    The three modes sum to the input exactly. The masks cut waveforms where modes overlap, so they do not preserve
    amplitude: use them to identify events and to pick velocities. If z is positive upward, set `polarity.z`.

    \b
      vspsep triple-mask sea-bed.sgy --p-up pp.sgy --s-up ps.sgy --p-down water.sgy
    """
    from vspsep_cli.methods.seabed.triple_mask import mask_modes

    return job.map(Step(mask_modes, _OUTPUTS), over=job.survey.in_blocks())
