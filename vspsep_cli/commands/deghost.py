"""`vspsep deghost`."""

from functools import partial
from typing import Literal

import click

from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import main_output, survey_command
from vspsep_cli.errors import SettingsError


@survey_command(main_output("signatures", "The source signatures, as pressure at 1 m."), located=False, signed=False)
@click.option(
    "--domain",
    type=click.Choice(["frequency", "time"]),
    help="Divide spectra, or run the recursion, which also follows a rising bubble.  "
    "[default: frequency, or time if `monitor` gives rates]",
)
def command(job: Job, domain: Literal["frequency", "time"] | None) -> None:
    """Turn the traces of a source monitor hydrophone into source signatures, free of the sea surface's ghost.

    The config's `monitor` gives the hydrophone's distances from the source and from its image in the surface.

    \b
      vspsep deghost monitor.sgy -c survey.yaml -o signatures.sgy
    """
    from vspsep_cli.source.ghost import deghost

    if job.config.monitor is None:
        raise SettingsError(
            "this command needs `monitor`, with `direct_distance` and `ghost_distance` in metres; "
            "write it in a config, and give that with -c"
        )
    job.run(Step(partial(deghost, monitor=job.config.monitor, domain=domain), "signatures"), blocks=True)
