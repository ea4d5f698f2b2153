"""`vspsep deconvolve`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import INPUT, main_output, picks_option, survey_command, wavelet_option

if TYPE_CHECKING:
    from vspsep_cli.io.inputs import Input


@survey_command(main_output("reflections", "The reflections, in recorded time."), inputs=False, signed=False)
@click.argument("up", type=INPUT)
@click.argument("down", type=INPUT)
@wavelet_option("What each reflection comes out as", show_default="a Ricker wavelet at DOWN's dominant frequency")
@picks_option()
@click.option(
    "--stabiliser",
    type=click.FloatRange(1e-9, 1),
    default=1e-4,
    metavar="FRACTION",
    help="Of DOWN's peak power, added to it before dividing. Raise it for noisy data.",
)
def command(job: Job, up: Input, down: Input, wavelet: str | None, picks: Path | None, stabiliser: float) -> None:
    """Deconvolve the upgoing waves by the downgoing, level by level.

    This removes the source's signature and the multiples from above the level. Amplitudes are reflection
    coefficients before the correction for spreading, positive for an increase of impedance on any component and
    in either polarity. Each reflection lies at the level's pick plus its delay, so give corridor-stack the same picks.

    \b
      vspsep deconvolve up.sgy down.sgy --picks picks.csv --wavelet ormsby:5,10,60,80 -o reflections.sgy
    """
    from vspsep_cli.deliverables.deconvolution import deconvolve, matched_wavelet
    from vspsep_cli.io.pairs import paired_gathers

    job.inputs = [up]
    downgoing = job.open([down])
    lookups = {"down": paired_gathers(job.survey, downgoing), **job.picks(picks)}
    shape = job.wavelet(wavelet) if wavelet else matched_wavelet(downgoing)
    if not wavelet:
        job.step += f" --wavelet {shape}"
    job.run(Step(partial(deconvolve, wavelet=shape, stabiliser=stabiliser), "reflections"), lookups=lookups)
