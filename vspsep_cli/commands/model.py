"""`vspsep model`."""

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import main_output, survey_command
from vspsep_cli.errors import SettingsError

_OUTPUTS = (
    main_output("recorded", "The recording, with any noise and turned tool.", Layout.APPENDED),
    Output("up", "Its exact upgoing waves.", Layout.APPENDED),
    Output("down", "Its exact downgoing waves.", Layout.APPENDED),
    Output("p_up", "Exact upgoing P waves, one trace a station.", Layout.APPENDED),
    Output("p_down", "Exact downgoing P waves.", Layout.APPENDED),
    Output("s_up", "Exact upgoing S waves.", Layout.APPENDED),
    Output("s_down", "Exact downgoing S waves.", Layout.APPENDED),
    Output("monitor", "The airgun's monitor hydrophone, one trace a shot; needs `monitor`.", Layout.APPENDED),
)


@survey_command(*_OUTPUTS, inputs=False, streams=False)
def command(job: Job) -> None:
    """Make full-wave synthetics for flat elastic layers, on land or under water, with their exact parts.

    The config's `velocities` give the earth, and its `model` section the survey. Traces are particle velocity (z and
    r, m/s), and pressure (Pa) at or above the sea bed, shot by shot and by increasing depth.

    \b
      vspsep model -c configs/offset.yaml -o raw.sgy --p-up true-pp.sgy --s-up true-ps.sgy
    """
    from vspsep_cli.io.sources import blamed_on
    from vspsep_cli.modelling.synthetics import Experiment

    settings = job.config.model
    if settings is None:
        raise SettingsError("this command needs a `model` section; write one in a config, and give that with -c")
    earth, wavelet = job.velocities(), job.wavelet(settings.wavelet, in_config=True)
    with blamed_on(job.config_path):
        experiment = Experiment.of(earth, settings, wavelet, job.config.monitor)
    products = ({output.name: getattr(shot, output.name) for output in job.outputs} for shot in experiment.shots())
    job.deliver(products, total=experiment.shot_count)
