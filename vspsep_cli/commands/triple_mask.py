"""`vspsep triple-mask`."""

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job, Step
from vspsep_cli.commands.options import survey_command

_OUTPUTS = (
    Output("p_up", "Every trace, where the signs say upgoing P."),
    Output("s_up", "Every trace, where they say upgoing S."),
    Output("p_down", "Every trace, where they say downgoing P."),
    Output("masks", "One trace a station: 1 for P up, 2 for S up, 3 for P down.", Layout.STATIONS, ("z",)),
)


@survey_command(*_OUTPUTS)
def command(job: Job) -> None:
    """Give each sample of a sea-bed recording to one wave mode, by the signs of z, r and the hydrophone.

    The three modes sum to the input exactly. The masks cut waveforms where modes overlap, so they do not preserve
    amplitude: use them to identify events and to pick velocities. If z is positive upward, set `polarity.z`.

    \b
      vspsep triple-mask sea-bed.sgy --p-up pp.sgy --s-up ps.sgy --p-down water.sgy
    """
    from vspsep_cli.separation.triple_mask import mask_modes

    job.run(Step(mask_modes, *_OUTPUTS), blocks=True)
