"""`vspsep stack`."""

from functools import partial

import click

from vspsep_cli.batch.plan import Layout
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import main_output, survey_command


@survey_command(main_output("stacked", "One station a level, with its first shot's headers.", Layout.APPENDED))
@click.option("--align/--no-align", default=True, help="Shift each shot to the level's median first break.")
def command(job: Job, align: bool) -> None:
    """Stack the repeated shots at each level.

    Good shots weigh the same. A weak, reversed or shapeless one is left out and named, and a burst of noise is left
    out for as long as it lasts. If the tool may have turned between a level's shots, rotate first.

    \b
      vspsep stack raw.sgy -o stacked.sgy
    """
    from vspsep_cli.deliverables.stacking import stack_levels

    job.run(Step(partial(stack_levels, align=align), "stacked"))
