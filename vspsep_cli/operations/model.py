"""`vspsep model`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.errors import SettingsError, blamed_on
from vspsep_cli.operations.declaration import operation
from vspsep_cli.options import Settings

if TYPE_CHECKING:
    from vspsep_cli.operations.job import Job
    from vspsep_cli.operations.plans import Plan

_OUTPUTS = (
    Output("recorded", "The recording, with any noise, troubles and turned tool.", Layout.APPENDED, main=True),
    Output("up", "Its exact upgoing waves.", Layout.APPENDED),
    Output("down", "Its exact downgoing waves.", Layout.APPENDED),
    Output("p_up", "Exact upgoing P waves, one trace a station.", Layout.APPENDED),
    Output("p_down", "Exact downgoing P waves.", Layout.APPENDED),
    Output("s_up", "Exact upgoing S waves.", Layout.APPENDED),
    Output("s_down", "Exact downgoing S waves.", Layout.APPENDED),
    Output("monitor", "The airgun's monitor hydrophone, one trace a shot; needs `monitor`.", Layout.APPENDED),
)


@operation(Settings, *_OUTPUTS, inputs=False, streams=False)
def declared(job: Job, _: Settings) -> Plan:
    """Make full-wave synthetics for flat layers, on land or under water, with their exact parts.

    The config's `velocities` give the earth, its `model` section the survey, and `geometry.trajectory` a deviated
    well. Traces are particle velocity (z and r, m/s), pressure (Pa) at or above the sea bed, or a fibre's strain
    rate (1/s), shot by shot and down the hole.

    \b
      vspsep model -c configs/offset.yaml -o raw.sgy --p-up true-pp.sgy --s-up true-ps.sgy
    """
    from vspsep_cli.formats.tables.trajectory import configured_trajectory
    from vspsep_cli.methods.modelling.synthetics import Experiment

    settings = job.config.model
    if settings is None:
        raise SettingsError("this command needs a `model` section; write one in a config, and give that with -c")
    earth, wavelet = job.velocities(), job.wavelet(settings.wavelet)
    geometry, gauge_length = job.config.geometry, job.config.fibre.gauge_length
    trajectory = configured_trajectory(geometry)
    with blamed_on(job.config_name):
        experiment = Experiment.of(
            earth,
            settings,
            wavelet,
            job.config.monitor,
            geometry=geometry,
            trajectory=trajectory,
            gauge_length=gauge_length,
        )
    if settings.on_fibre:
        job.record(gauge_length=gauge_length)
    return job.made(map(job.wanted_of, experiment.shots()), total=experiment.shot_count)
