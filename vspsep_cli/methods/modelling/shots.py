"""One modelled shot as gathers: what was recorded, and the exact fields behind it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.layer_waves import ACROSS, ALONG, FLUID_VS, P_AMPLITUDE, S_AMPLITUDE
from vspsep_cli.errors import SettingsError
from vspsep_cli.methods.indices import DOWN, UP
from vspsep_cli.methods.modelling.acquisition import Acquisition
from vspsep_cli.methods.modelling.clock import Clock
from vspsep_cli.methods.modelling.gauges import Gauges
from vspsep_cli.methods.modelling.imperfections import airgun_filter, noisy, tilted, turned
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.methods.modelling.troubles import with_troubles
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.monitor import Monitor
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.stations import Stations

# Each has its own random numbers, so that one option does not change another.
_SIGNATURE, _TOOL, _NOISE, _TROUBLES = range(4)


@dataclass(frozen=True)
class Recorder:
    """What all shots share. The receivers of `paths` are the levels, then a fibre's joints, then the `hydrophones`.

    Those belong to the first levels, which are at or above the sea bed.
    """

    acquisition: Acquisition
    paths: Paths
    clock: Clock
    gauges: Gauges | None
    hydrophones: int
    monitor: Monitor | None

    @property
    def settings(self) -> ModelSettings:
        return self.acquisition.settings


@dataclass(frozen=True)
class Shot:
    """What was `recorded`, and the exact fields behind it: velocity in m/s, pressure in Pa, strain rate in 1/s.

    On the sea bed, the geophone is in the rock and the hydrophone in the water. Deeper hydrophones are dead.
    `response` is (field, direction, receiver, frequency).
    """

    recorder: Recorder
    source: int
    record: int
    response: Complexes

    @cached_property
    def recorded(self) -> Gather:
        settings, gather = self.recorder.settings, self.total
        radial = self.recorder.acquisition.radial_azimuths(self.source, self._stations.position)
        if self.recorder.acquisition.fixed_tool and Component.R in gather:
            gather = tilted(gather, radial, self.tool_azimuths * (settings.tool != "oriented"))
        elif settings.tool != "oriented":
            gather = turned(gather, self.tool_azimuths - radial)
        if settings.noise:
            gather = noisy(gather, settings.noise, self.recorder.clock.wavelet, self._random(_NOISE, self.record))
        return with_troubles(gather, settings.troubles, self._random(_TROUBLES, self.record))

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
        """Of `h1` at each level, in degrees from north, or from the hole's high side for a fixed tool.

        A clamped tool keeps them from shot to shot.
        """
        setting = self.record if self.recorder.settings.tool == "spinning" else 0
        return self._random(_TOOL, setting).uniform(0, 360, len(self._stations))

    @property
    def monitor(self) -> Gather:
        """The pressure at a hydrophone beside the source: the signature and its ghost from the sea surface."""
        monitor, (vp, vs, density) = self.recorder.monitor, self.recorder.paths.source_medium
        if monitor is None or monitor.direct_rate or monitor.ghost_rate or vs > FLUID_VS:
            raise SettingsError(
                "a monitor trace needs a source in the water, "
                "and a `monitor` section with `direct_distance`, `ghost_distance` and no rates"
            )
        if self.recorder.settings.source.follows_tool:
            raise SettingsError("a source that follows the tool is modelled with no monitor trace")
        distances = np.array([[monitor.direct_distance], [monitor.ghost_distance]])
        direct, ghost = np.exp(-self.recorder.clock.laplace * distances / monitor.water_velocity) / distances
        pressure = self._traces(density * vp * (direct - ghost)[None])
        source = self._stations[:1]
        depth, place = source.source_depth, (source.source_x[0], source.source_y[0])
        station = Stations.in_well(depth, source_depth=depth, record=self.record, well=place)
        settings = self.recorder.settings
        return Gather({Component.HYDROPHONE: Traces.of(pressure)}, station, settings.interval, settings.start)

    def _direction(self, direction: int) -> Gather:
        """Live wherever the total is, even where no wave goes this way."""
        part = self._components(self.response[:, direction]).components
        return self._gather({name: traces.with_live(self.total[name].live) for name, traces in part.items()})

    def _mode(self, name: Component, field: Complexes) -> Gather:
        return self._gather({name: self._levels(field).with_live(np.ones(len(self._stations), bool))})

    def _components(self, fields: Complexes) -> Gather:
        wanted = self.recorder.settings.components
        geophones = {Component.Z: ALONG, Component.R: ACROSS}
        components = {name: self._levels(fields[field]) for name, field in geophones.items() if name in wanted}
        if self.recorder.hydrophones and Component.HYDROPHONE in wanted:
            components[Component.HYDROPHONE] = self._pressure(fields[P_AMPLITUDE])
        if gauges := self.recorder.gauges:
            joints = slice(len(self._stations), len(self._stations) + len(gauges.joints))
            azimuths = self.recorder.acquisition.radial_azimuths(self.source, gauges.joints)
            rates = gauges.strain_rates(fields[ACROSS, joints], fields[ALONG, joints], azimuths)
            if Component.STRAIN_RATE in wanted:
                components[Component.STRAIN_RATE] = self._levels(rates)
            if Component.STRAIN in wanted:
                components[Component.STRAIN] = self._levels(rates / self.recorder.clock.laplace.astype(np.complex64))
        return self._gather(components)

    def _pressure(self, p_waves: Complexes) -> Traces:
        """ρc times the P amplitude."""
        wet, paths = self.recorder.hydrophones, self.recorder.paths
        vp, _, density = paths.receiver_media[:, -wet:, None]
        dispersion = paths.dispersion(paths.receiver_losses[-wet:, None], self.recorder.clock.laplace)
        pressure = np.zeros((len(self._stations), self.recorder.settings.samples), np.float32)
        pressure[:wet] = density * vp * self._traces(p_waves[-wet:] * dispersion.astype(np.complex64))
        return Traces.of(pressure, flagged=np.arange(len(pressure)) >= wet)

    def _levels(self, field: Complexes) -> Traces:
        return Traces.of(self._traces(field[: len(self._stations)]))

    def _traces(self, responses: Complexes) -> Floats:
        clock, bubble = self.recorder.clock, self.recorder.settings.bubble
        if not bubble:
            return clock.traces(responses)
        random = self._random(_SIGNATURE, self.record)
        return clock.traces(responses, airgun_filter(clock.frequencies, bubble, clock.horizon, random))

    def _gather(self, components: dict[Component, Traces]) -> Gather:
        return Gather(components, self._stations, self.recorder.settings.interval, self.recorder.settings.start)

    @cached_property
    def _stations(self) -> Stations:
        return self.recorder.acquisition.stations(self.source, self.record - 1)

    def _random(self, purpose: int, record: int) -> np.random.Generator:
        return np.random.default_rng([self.recorder.settings.seed, purpose, record])
