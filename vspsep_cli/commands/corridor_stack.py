"""`vspsep corridor-stack`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import main_output, picks_option, survey_command
from vspsep_cli.commands.time_depth import replacement_velocity_option


@survey_command(
    main_output("stack", "The corridor stack: one trace for each component of a gather.", Layout.APPENDED),
    Output("section", "Every level in two-way time, corrected for spreading and not muted."),
    signed=False,
)
@picks_option(required=True)
@click.option(
    "--mute",
    type=click.FloatRange(0, 10),
    metavar="SECONDS",
    help="From the first break to the start of the corridor.  [default: 0.75 periods of the wavelet]",
)
@click.option(
    "--length", type=click.FloatRange(0, 100, min_open=True), default=0.15, metavar="SECONDS", help="Of the corridor."
)
@click.option("--spreading/--no-spreading", default=True, help="Correct for the spreading of a point source's wave.")
@replacement_velocity_option
def command(job: Job, picks: Path, **settings: Any) -> None:
    """Stack the primary reflections in two-way time from the datum, scaled as reflection coefficients.

    INPUT is what deconvolve wrote, and --picks the file that it was given. Below the well, the deepest levels carry
    the trace on to the end of the record.

    \b
      vspsep corridor-stack reflections.sgy --picks picks.csv -o corridor.sgy --section two-way.sgy
    """
    from vspsep_cli.deliverables.corridor import corridor_stack

    job.run(Step(partial(corridor_stack, **settings), "stack", "section"), lookups=job.picks(picks))
