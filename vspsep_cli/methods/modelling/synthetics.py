"""Full-wave synthetic surveys over flat elastic layers, shot by shot, with their exact parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.layer_waves import ACROSS, ALONG, DOWN, FLUID_VS, P_AMPLITUDE, S_AMPLITUDE, UP
from vspsep_cli.diagnostics import warn
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.modelling.checks import check_survey
from vspsep_cli.methods.modelling.clock import Clock
from vspsep_cli.methods.modelling.imperfections import airgun_filter, noisy, turned
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.methods.modelling.responses import point_responses
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.config.series import series_values
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import Stations

_CLOSEST = 0.25  # of the shortest wavelength: the size of the source, as a receiver beside it sees it
_ON_THE_BED = 1e-3  # m
_SIGNATURE, _TOOL, _NOISE = range(3)  # each has its own random numbers, so that one option does not change another


@dataclass(frozen=True)
class Experiment:
    """A survey that has been checked and laid out. Its first `hydrophones` levels are at or above the sea bed."""

    settings: ModelSettings
    depths: Floats
    offsets: Floats
    hydrophones: int
    paths: Paths
    clock: Clock
    monitor: Monitor | None

    @classmethod
    def of(
        cls, earth: VelocityModel, settings: ModelSettings, wavelet: Wavelet, monitor: Monitor | None = None
    ) -> Self:
        depths = np.sort(series_values(settings.depths, "model.depths"))
        offsets = series_values(settings.offsets, "model.offsets")
        water_layers = int(np.sum(earth.vs == 0))
        wet = depths[earth.layer_at(depths - _ON_THE_BED) < water_layers]
        check_survey(earth, settings, depths, offsets, wet)

        layers = np.append(earth.layer_at(depths), np.minimum(earth.layer_at(wet), water_layers - 1))
        receivers = np.append(depths, wet)
        paths = Paths.through(earth, settings.source.depth, receivers, layers, free_surface=settings.free_surface)
        clock = Clock.of(wavelet, settings.interval, settings.samples, settings.start - settings.delay)
        return cls(settings, depths, offsets, len(wet), paths, clock, monitor)

    @property
    def shot_count(self) -> int:
        return len(self.offsets) * self.settings.repeats

    def shots(self) -> Iterator["Shot"]:
        """In the order of the offsets, numbered from 1."""
        responses = point_responses(
            self.paths, self.settings.source.kind, abs(self.offsets), self._distances(), self.clock
        )
        for index, (offset, response) in enumerate(zip(self.offsets, responses, strict=True)):
            for repeat in range(self.settings.repeats):
                yield Shot(self, index * self.settings.repeats + repeat + 1, offset, response)

    def _distances(self) -> Floats:
        distances = np.hypot(self.offsets, np.abs(self.depths - self.settings.source.depth).min())
        closest = _CLOSEST * self.paths.slowest / self.clock.band_edge
        if distances.min() < closest / 2:
            warn(f"a receiver is within {closest / 2:.2g} m of the source, where the field is blurred to stay finite")
        return np.maximum(distances, closest)


@dataclass(frozen=True)
class Shot:
    """What was `recorded`, and the exact fields behind it: particle velocity in m/s, and pressure in Pa.

    On the sea bed, the geophone is in the rock and the hydrophone in the water. Deeper hydrophones are dead.
    """

    experiment: Experiment
    record: int
    offset: float
    response: Complexes

    @cached_property
    def recorded(self) -> Gather:
        settings, gather = self.experiment.settings, self.total
        if settings.tool != "oriented":
            gather = turned(gather, self.tool_azimuths - settings.azimuth - (180 if self.offset < 0 else 0))
        if settings.noise:
            gather = noisy(gather, settings.noise, self.experiment.clock.wavelet, self._random(_NOISE, self.record))
        return gather

    @cached_property
    def total(self) -> Gather:
        return self._components(self.response[:, UP] + self.response[:, DOWN])

    @cached_property
    def up(self) -> Gather:
        return self._direction(UP)

    @cached_property
    def down(self) -> Gather:
        return self._direction(DOWN)

    @cached_property
    def p_up(self) -> Gather:
        return self._mode(Component.P, self.response[P_AMPLITUDE, UP])

    @cached_property
    def p_down(self) -> Gather:
        return self._mode(Component.P, self.response[P_AMPLITUDE, DOWN])

    @cached_property
    def s_up(self) -> Gather:
        return self._mode(Component.S, self.response[S_AMPLITUDE, UP])

    @cached_property
    def s_down(self) -> Gather:
        return self._mode(Component.S, self.response[S_AMPLITUDE, DOWN])

    @property
    def p(self) -> Gather:
        return self.p_up + self.p_down

    @property
    def s(self) -> Gather:
        return self.s_up + self.s_down

    @property
    def tool_azimuths(self) -> Floats:
        """Of `h1` at each level, in degrees. A clamped tool keeps them from shot to shot."""
        setting = self.record if self.experiment.settings.tool == "spinning" else 0
        return self._random(_TOOL, setting).uniform(0, 360, len(self.experiment.depths))

    @property
    def monitor(self) -> Gather:
        """The pressure at a hydrophone beside the source: the signature and its ghost from the sea surface."""
        monitor, (vp, vs, density) = self.experiment.monitor, self.experiment.paths.source_medium
        if monitor is None or monitor.direct_rate or monitor.ghost_rate or vs > FLUID_VS:
            raise SettingsError(
                "a monitor trace needs a source in the water, "
                "and a `monitor` section with `direct_distance`, `ghost_distance` and no rates"
            )
        distances = np.array([[monitor.direct_distance], [monitor.ghost_distance]])
        direct, ghost = np.exp(-self.experiment.clock.laplace * distances / monitor.water_velocity) / distances
        pressure = self._traces(density * vp * (direct - ghost)[None])
        source = self._stations[:1]
        depth, place = source.source_depth, (source.source_x[0], source.source_y[0])
        station = Stations.in_well(depth, source_depth=depth, record=self.record, well=place)
        settings = self.experiment.settings
        return Gather({Component.HYDROPHONE: Traces.of(pressure)}, station, settings.interval, settings.start)

    def _direction(self, direction: int) -> Gather:
        """Live wherever the total is, even where no wave goes this way."""
        part = self._components(self.response[:, direction]).components
        return self._gather({name: traces.with_live(self.total[name].live) for name, traces in part.items()})

    def _mode(self, name: Component, field: Complexes) -> Gather:
        return self._gather({name: self._levels(field).with_live(np.ones(len(self._stations), bool))})

    def _components(self, fields: Complexes) -> Gather:
        components = {Component.Z: self._levels(fields[ALONG]), Component.R: self._levels(fields[ACROSS])}
        if wet := self.experiment.hydrophones:
            vp, _, density = self.experiment.paths.receiver_media[:, -wet:, None]
            pressure = np.zeros_like(components[Component.Z].samples)
            pressure[:wet] = density * vp * self._traces(fields[P_AMPLITUDE, -wet:])
            components[Component.HYDROPHONE] = Traces.of(pressure, flagged=np.arange(len(pressure)) >= wet)
        wanted = self.experiment.settings.components
        return self._gather({name: traces for name, traces in components.items() if name in wanted})

    def _levels(self, field: Complexes) -> Traces:
        return Traces.of(self._traces(field[: len(self.experiment.depths)]))

    def _traces(self, responses: Complexes) -> Floats:
        clock, bubble = self.experiment.clock, self.experiment.settings.bubble
        if not bubble:
            return clock.traces(responses)
        random = self._random(_SIGNATURE, self.record)
        return clock.traces(responses, airgun_filter(clock.frequencies, bubble, clock.horizon, random))

    def _gather(self, components: dict[Component, Traces]) -> Gather:
        return Gather(components, self._stations, self.experiment.settings.interval, self.experiment.settings.start)

    @cached_property
    def _stations(self) -> Stations:
        settings = self.experiment.settings
        return Stations.in_well(
            self.experiment.depths,
            offset=self.offset,
            azimuth=settings.azimuth,
            source_depth=settings.source.depth,
            record=self.record,
        )

    def _random(self, purpose: int, record: int) -> np.random.Generator:
        return np.random.default_rng([self.experiment.settings.seed, purpose, record])
