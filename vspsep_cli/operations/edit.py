"""`vspsep edit`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.work import Step
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.conditioning.settings import EditSettings
from vspsep_cli.operations.declaration import operation
from vspsep_cli.operations.files import RecordingFile
from vspsep_cli.options import Option

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_EDITED = Output("edited", "The selected traces, in the input's order and with its headers.", main=True)
_SUBTRACT = Option(RecordingFile(), "Subtract the same traces of this file. A dead one subtracts nothing.")


@operation(EditSettings, _EDITED, reads={"subtract": _SUBTRACT})
def declared(job: Job, settings: EditSettings, subtract: Recording | None) -> Plan:
    """Select, kill, reverse or subtract traces.

    Depths are measured along the hole, in metres, and ranges include their ends. A selection leaves out the
    auxiliary traces, unless the record still needs its sweep.

    \b
      vspsep edit in.sgy --depth 500:800 --record 2 --component z -o part.sgy
      vspsep edit in.sgy --kill 615 --reverse 720 --only h1 -o edited.sgy
      vspsep edit in.sgy --subtract down.sgy -o rest.sgy
    """
    from vspsep_cli.formats.recordings.sweeps import is_uncorrelated
    from vspsep_cli.methods.conditioning.editing import edit, held_against
    from vspsep_cli.survey.pairs import PairedGathers

    if settings == EditSettings() and subtract is None:
        raise SettingsError("nothing is asked for; give a selection, `kill=`, `reverse=` or `subtract=`")
    survey = job.survey
    step = Step(edit, [_EDITED], settings=held_against(survey.table, settings))
    if settings.selects and (settings.time or not is_uncorrelated(survey)):
        survey = replace(survey, auxiliary=False)
    if subtract is None:
        return job.map(step, over=survey.in_blocks())
    return job.map(step, lookups={"subtracted": PairedGathers(survey, job.open([subtract]))}, over=survey)
