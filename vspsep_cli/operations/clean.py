"""`vspsep clean`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.methods.conditioning.settings import CleanSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_OUTPUTS = (
    Output("cleaned", "The repaired recording.", main=True),
    Output("noise", "What was taken out: the input less the repaired recording."),
    Output("table", "A CSV row for each finding.", Layout.ROWS),
)


@operation(CleanSettings, *_OUTPUTS)
def declared(job: Job, settings: CleanSettings) -> Plan:
    """Find and repair spikes, hum, ringing and the field's other troubles.

    It says which kinds it repaired. Traces with no trouble keep every bit, and a good recording passes in silence.
    Run it first, since other steps smear spikes and clipping. Tube waves are left for separate.

    \b
      vspsep clean raw.sgy -o clean.sgy --noise noise.sgy --table findings.csv
      vspsep clean strain-rate=das.sgy --no-cable -o clean.sgy
    """
    from vspsep_cli.methods.conditioning.cleaning import clean

    return job.map(Step(clean, _OUTPUTS, settings=settings))
