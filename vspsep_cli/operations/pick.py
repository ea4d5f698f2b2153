"""`vspsep pick`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.work import Step
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.arrivals.settings import PickSettings
from vspsep_cli.operations.declaration import operation

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan


_PICKS = Output("picks", "The picks as CSV, one row a station.", Layout.STATION_ROWS, main=True)
_GATHERS_SAMPLED = 5  # for the phase of the wavelet


@operation(PickSettings, _PICKS)
def declared(job: Job, settings: PickSettings) -> Plan:
    """Pick first breaks, on all components together.

    Pick the onset for an impulsive source, and the peak (the main lobe, the same one on every level) for zero-phase
    data such as correlated vibrator records. The columns are record, depth, offset and source_depth (m), time
    (s from time zero, empty where there is no arrival), quality (0 to 1) and measured_depth.

    \b
      vspsep pick stacked.sgy --at peak -o picks.csv
    """
    from vspsep_cli.methods.arrivals.pick_table import pick, point_to_pick
    from vspsep_cli.operations.wells import well_of

    survey, lookups = job.survey, {}
    if settings.from_headers:
        from vspsep_cli.formats.recordings.first_breaks import header_picks

        if not (stored := header_picks(survey)):
            raise SettingsError("`from_headers=` needs `headers.first_break` in the config, to name their byte")
        lookups["stored"] = stored
    if settings.at == "auto":  # once for the survey, so that its gathers cannot differ by most of a period
        with held_back():
            sampled = range(0, len(survey), max(1, len(survey) // _GATHERS_SAMPLED))
            settings = replace(settings, at=point_to_pick(survey[number] for number in sampled))
    known = {"gauge_length": job.config.fibre.gauge_length_after(survey.history), "datums": well_of(survey).datums}
    return job.map(Step(pick, [_PICKS], settings=settings, **known), lookups=lookups)
