"""`vspsep fk-separate`."""

from functools import partial

from vspsep_cli.commands.fan_options import FAN_OUTPUT, align_option, check_fan, keep_option
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import DIRECTED_MODE_OUTPUTS, DIRECTION_OUTPUTS, MODE_OUTPUTS, survey_command

_FANS = (*DIRECTION_OUTPUTS, FAN_OUTPUT)
_MODES = (*MODE_OUTPUTS, *DIRECTED_MODE_OUTPUTS)


@survey_command(*_FANS, *_MODES)
@keep_option
@align_option
def command(job: Job, keep: tuple[float, float] | None, align: bool) -> None:
    """Separate up from down, or P from S, in the frequency-wavenumber domain.

    The quickest separator. Up, down and fans are made from each component on its own, and need levels less than
    half a wavelength apart; on coarser ones use fxi-radon or moveout-separate. The P and S outputs need z, r and
    the config's `velocities`, with vs.

    \b
      vspsep fk-separate rotated.sgy --up up.sgy --down down.sgy
      vspsep fk-separate rotated.sgy --keep 1200:1700 -o tube-wave.sgy
      vspsep fk-separate rotated.sgy -c survey.yaml --p-up pp.sgy --s-up ps.sgy
    """
    check_fan(job, keep)
    from vspsep_cli.separation.fans import Fan
    from vspsep_cli.separation.fk import split_directions

    steps = [Step(partial(split_directions, keep=Fan(*keep) if keep else None, align=align), *_FANS)]
    if job.wants(*_MODES):
        from vspsep_cli.separation.fk_polarisation import split_modes

        steps.append(Step(partial(split_modes, velocities=job.velocities()), *_MODES))
    job.run(*steps)
