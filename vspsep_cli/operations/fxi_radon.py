"""`vspsep fxi-radon`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.shared import DIRECTION_OUTPUTS, FAN_OUTPUT, check_fan

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_SPECTRUM = Output("spectrum", "The f-ξ amplitude spectrum, one trace a wavenumber, for `vspsep plot`.", Layout.PANELS)


@operation(FxiSettings, *DIRECTION_OUTPUTS, FAN_OUTPUT, _SPECTRUM)
def declared(job: Job, settings: FxiSettings) -> Plan:
    """Separate up from down with the high-resolution f-ξ Radon transform (Liu et al.).

    Each component is fitted with plane waves on its true depths, so levels may be uneven, missing or aliased.
    The grid of wavenumbers is chosen from the data.

    \b
      vspsep fxi-radon rotated.sgy --up up.sgy --down down.sgy
      vspsep fxi-radon rotated.sgy --keep 1200:1700 -o tube-wave.sgy --spectrum spectrum.sgy
    """
    from vspsep_cli.methods.updown.fxi.split import spectrum, split_directions

    check_fan(job, settings.keep)
    return job.map(
        Step(split_directions, [*DIRECTION_OUTPUTS, FAN_OUTPUT], settings=settings, warns=job.wants("up")),
        Step(spectrum, [_SPECTRUM], settings=settings),
    )
