"""`vspsep fxi-radon`."""

from functools import partial
from typing import Literal

import click

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.fan_options import FAN_OUTPUT, align_option, check_fan, keep_option
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import DIRECTION_OUTPUTS, survey_command

_SPECTRUM = Output(
    "spectrum", "The f-ξ amplitude spectrum, one trace a wavenumber, for `vspsep plot`.", Layout.APPENDED
)


@survey_command(*DIRECTION_OUTPUTS, FAN_OUTPUT, _SPECTRUM)
@keep_option
@click.option(
    "--method",
    type=click.Choice(["pooled", "liu", "tau-p"]),
    default="pooled",
    help="Weights from all frequencies together, which also undo aliasing; or from each frequency alone, in the "
    "published f-ξ form or the slower τ-p form.",
)
@align_option
@click.option("--window", type=click.IntRange(8, 512), default=64, help="The levels that are inverted together.")
@click.option("--iterations", type=click.IntRange(1, 50), default=3, help="How often the weights are renewed.")
@click.option(
    "--stabiliser",
    type=click.FloatRange(1e-5, 10),
    help="The power of the noise over that of the waves; raise it to leave more noise in the residual.  "
    "[default: 2e-5; 1e-3 for tau-p]",
)
@click.option(
    "--max-slowness",
    type=click.FloatRange(0.05, 20),
    default=1.5,
    help="Aliased waves are looked for up to this slowness, in s/km.",
)
def command(
    job: Job,
    keep: tuple[float, float] | None,
    method: Literal["pooled", "liu", "tau-p"],
    align: bool,
    window: int,
    iterations: int,
    stabiliser: float | None,
    max_slowness: float,
) -> None:
    """Separate up from down with the high-resolution f-ξ Radon transform (Liu et al.).

    Each component is fitted with plane waves on its true depths, so levels may be uneven, missing or aliased.
    The grid of wavenumbers is chosen from the data.

    \b
      vspsep fxi-radon rotated.sgy --up up.sgy --down down.sgy
      vspsep fxi-radon rotated.sgy --keep 1200:1700 -o tube-wave.sgy --spectrum spectrum.sgy
    """
    check_fan(job, keep)
    from vspsep_cli.separation.fans import Fan
    from vspsep_cli.separation.fxi.inversion import Design
    from vspsep_cli.separation.fxi.split import spectrum, split_directions

    design = Design(method, window, iterations, stabiliser, max_slowness / 1e3)
    split = partial(split_directions, keep=Fan(*keep) if keep else None, align=align, design=design)
    job.run(Step(split, *DIRECTION_OUTPUTS, FAN_OUTPUT), Step(partial(spectrum, align=align, design=design), _SPECTRUM))
