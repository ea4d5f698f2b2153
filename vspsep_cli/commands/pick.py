"""`vspsep pick`."""

from functools import partial
from typing import Literal

import click

from vspsep_cli.batch.plan import Layout
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import main_output, survey_command


@survey_command(main_output("picks", "The picks as CSV, one row a station.", Layout.STATION_ROWS))
@click.option("--at", type=click.Choice(["onset", "peak"]), default="onset", help="Where on the first arrival to pick.")
def command(job: Job, at: Literal["onset", "peak"]) -> None:
    """Pick first breaks, on all components together.

    Pick the onset for an impulsive source, and the peak (the main lobe, the same one on every level) for zero-phase
    data such as correlated vibrator records. The columns are record, depth, offset and source_depth (m) and time
    (s from time zero, empty where the station is dead).

    \b
      vspsep pick stacked.sgy --at peak -o picks.csv
    """
    from vspsep_cli.arrivals.picking import pick_table

    job.run(Step(partial(pick_table, at=at), "picks"))
