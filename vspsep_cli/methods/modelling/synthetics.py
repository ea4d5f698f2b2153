"""Full-wave synthetic surveys over flat layers, shot by shot, with their exact parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.modelling import checks
from vspsep_cli.methods.modelling.acquisition import Acquisition
from vspsep_cli.methods.modelling.clock import Clock
from vspsep_cli.methods.modelling.gauges import Gauges
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.methods.modelling.responses import Spread, cost_of, point_responses
from vspsep_cli.methods.modelling.shots import Recorder, Shot
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.trajectory import Trajectory

__all__ = ["Experiment", "Shot"]

_CLOSEST = 0.25  # of the shortest wavelength: the size of the source, as a receiver beside it sees it
_ON_THE_BED = 1e-3  # m; a level this near the sea bed has a hydrophone


@dataclass(frozen=True)
class ReceiverAtSource(Diagnostic):
    within: float  # m

    @property
    def warning(self) -> str:
        return f"a receiver is within {self.within:.2g} m of the source, where the field is blurred to stay finite"


@dataclass(frozen=True)
class Experiment:
    """A survey that has been checked and laid out. `receivers` (receiver, 3) are all the points that are modelled."""

    recorder: Recorder
    receivers: Floats

    @classmethod
    def of(
        cls,
        earth: VelocityModel,
        settings: ModelSettings,
        wavelet: Wavelet,
        monitor: Monitor | None = None,
        *,
        geometry: Geometry | None = None,
        trajectory: Trajectory | None = None,
        gauge_length: float | None = None,
    ) -> Self:
        checks.refuse(checks.settings_faults(earth, settings, gauge_length))
        acquisition = Acquisition.of(settings, geometry or Geometry(), trajectory)
        levels, water_layers = acquisition.levels.position, int(np.sum(earth.vs == 0))
        wet = levels[earth.layer_at(levels[:, 2] - _ON_THE_BED) < water_layers]
        checks.refuse(checks.acquisition_faults(acquisition, len(wet)))

        gauges = None
        if settings.on_fibre and gauge_length:
            boundaries = np.append(earth.top[1:], settings.source.depth)
            gauges = Gauges.of(acquisition.levels.measured_depth, gauge_length, acquisition.positions_at, boundaries)
        receivers = np.vstack([levels, *([gauges.joints] if gauges else []), wet])
        layers = earth.layer_at(receivers[:, 2])
        layers[len(layers) - len(wet) :] = np.minimum(earth.layer_at(wet[:, 2]), water_layers - 1)

        clock = Clock.of(wavelet, settings.interval, settings.samples, settings.start - settings.delay)
        paths = Paths.through(
            earth,
            settings.source.depth,
            receivers[:, 2],
            layers,
            free_surface=settings.free_surface,
            reference_frequency=settings.reference_frequency or clock.centroid,
        )
        experiment = cls(Recorder(acquisition, paths, clock, gauges, len(wet), monitor), receivers)
        checks.refuse(checks.cost_faults(*cost_of(paths, experiment._spread(), clock)))
        return experiment

    @property
    def shot_count(self) -> int:
        return len(self.recorder.acquisition.sources) * self.recorder.settings.repeats

    def shots(self) -> Iterator[Shot]:
        """In the order of the sources, numbered from 1."""
        recorder, spread = self.recorder, self._spread()
        if spread.distances.min() < self._closest / 2:
            note(ReceiverAtSource(self._closest / 2))
        repeats = recorder.settings.repeats
        responses = point_responses(recorder.paths, recorder.settings.source.kind, spread, recorder.clock)
        for source, response in enumerate(responses):
            for repeat in range(repeats):
                yield Shot(recorder, source, source * repeats + repeat + 1, response)

    @property
    def _closest(self) -> float:
        return _CLOSEST * self.recorder.paths.slowest / self.recorder.clock.band_edge

    def _spread(self) -> Spread:
        acquisition = self.recorder.acquisition
        offsets = np.array([acquisition.offsets(source, self.receivers) for source in range(len(acquisition.sources))])
        heights = np.abs(self.receivers[:, 2] - acquisition.settings.source.depth)
        distances = np.hypot(offsets, heights if offsets.shape[1] > 1 else heights.min()).min(axis=1)
        return Spread(offsets, distances, self._closest)
