"""The reflectivity below a receiver as panels, and the check of it that Higgins makes in section 8.5."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import Result, method, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.indices import UP, P, S
from vspsep_cli.methods.reflectivity.axes import matched_wavelet
from vspsep_cli.methods.reflectivity.findings import Evanescent
from vspsep_cli.methods.reflectivity.levels import middle_level
from vspsep_cli.methods.reflectivity.recovery import Recovery
from vspsep_cli.methods.reflectivity.settings import ReflectivitySettings
from vspsep_cli.methods.reflectivity.walkaways import Walkaway, distinct_offsets
from vspsep_cli.methods.reflectivity.wavefields import Wavefields
from vspsep_cli.signal.hankel import Hankel, single
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Axis, Panel, Table
from vspsep_cli.survey.stations import Stations

_COMPONENTS = {P: Component.P, S: Component.S}
_SLOWNESS_STEP = 1e-5  # s/m
_WIDEST = 0.7  # the sine of P's angle at the last slowness, about 45°
_SHOTS_AT_ONCE = 64  # so that the table of Bessel functions does not grow with the survey
_DEFAULTS = ReflectivitySettings()


@dataclass(frozen=True)
class Reflectivity(Result):
    """Each product is worked out when it is first asked for. Panels are at `slownesses` (s/m), or else in offset."""

    recovery: Recovery
    slownesses: Floats | None

    @property
    def p_to_p(self) -> Panel:
        return self._panel(down=P, up=P)

    @property
    def p_to_s(self) -> Panel:
        return self._panel(down=P, up=S)

    @property
    def s_to_p(self) -> Panel:
        return self._panel(down=S, up=P)

    @property
    def s_to_s(self) -> Panel:
        return self._panel(down=S, up=S)

    @property
    def rebuilt(self) -> Gather:
        """The upgoing P and S that the reflectivity makes of the downgoing waves, at each shot of each source."""
        return self._gather(self._upgoing[1])

    @property
    def residual(self) -> Gather:
        return self._gather(self._upgoing[0] - self._upgoing[1])

    @property
    def misfit(self) -> Table:
        """For each shot, the RMS of its upgoing waves, and that of the residual as a fraction of it."""
        recorded, rebuilt = self._upgoing.astype(float)
        upgoing, residual = (np.sqrt(np.mean(np.square(each), axis=(0, 2))) for each in (recorded, recorded - rebuilt))
        kinds = np.repeat([source.walkaway.kind for source in self.recovery.sources], list(map(len, self._shots)))
        stations = self._stations
        columns = {"source": kinds, "record": stations.record, "offset": stations.offset}
        return Table(columns | {"upgoing": single(upgoing), "misfit": single(residual / upgoing)})

    @cached_property
    def _response(self) -> tuple[Axis, Floats, Floats]:
        recovery = self.recovery
        if self.slownesses is None:
            shots = max(len(distinct_offsets(each.offset)) for each in self._shots)
            step = max(round(recovery.axes.reach / (shots - 1)), 1)  # byte 37 holds whole metres
            offsets = np.arange(0.0, recovery.axes.reach + step / 2, step)
            return Axis.OFFSET, offsets, recovery.wavefields(offsets)
        return Axis.SLOWNESS, self.slownesses, recovery.tau_p(self.slownesses)

    def _panel(self, *, down: int, up: int) -> Panel:
        axis, positions, traces = self._response
        interval, depth = self.recovery.axes.band.interval, self.recovery.site.depth
        return Panel({_COMPONENTS[up]: traces[up, down]}, axis, positions, interval, depth=depth)

    @cached_property
    def _shots(self) -> list[Stations]:
        return [source.walkaway.shots(self.recovery.site.depth) for source in self.recovery.sources]

    @cached_property
    def _stations(self) -> Stations:
        return Stations.joined(self._shots).at_depth(self.recovery.site.depth)

    @cached_property
    def _upgoing(self) -> Floats:
        """(recorded or rebuilt, mode, shot, time)."""
        each = zip(self.recovery.sources, self.recovery.upgoing, self._shots, strict=True)
        return np.concatenate([self._at_shots(*source) for source in each], axis=2)

    def _at_shots(self, source: Wavefields, upgoing: Complexes, shots: Stations) -> Floats:
        axes = self.recovery.axes
        parts = [
            Hankel.of(axes.band.frequencies, shots.offset[part], axes.slownesses).inverse(
                upgoing, source.walkaway.orders
            )
            for part in chunks(len(shots), _SHOTS_AT_ONCE)
        ]
        spectra = np.array([source.at_shots[UP], axes.weighted(np.concatenate(parts, axis=-1), axes.fade)])
        delay = np.exp(-1j * axes.hankel.angular * (source.walkaway.gather.start - self._start))
        return axes.traces(spectra * delay[:, None]) * np.float32(source.scale)

    @property
    def _start(self) -> float:
        return self.recovery.sources[0].walkaway.gather.start

    def _gather(self, traces: Floats) -> Gather:
        samples = {str(name): traces[mode] for mode, name in _COMPONENTS.items()}
        return Gather.of(samples, self._stations, self.recovery.axes.band.interval, self._start)


@method
def recover_reflectivity(
    walkaways: Sequence[Walkaway],
    settings: ReflectivitySettings = _DEFAULTS,
    *,
    earth: VelocityModel,
    wavelet: Wavelet | None = None,
) -> Reflectivity:
    """The elastic response below `settings.depth`, from a walkaway of each kind of source (Higgins, 1998)."""
    depth = middle_level(walkaways[0].gather.stations) if settings.depth is None else settings.depth
    recovery = Recovery.of(walkaways, earth, depth, wavelet or matched_wavelet(walkaways[0]), settings)
    if settings.domain == "offset":
        return Reflectivity(recovery, None)
    vp, vs = recovery.site.velocities
    if settings.slowness:
        first, last, step = settings.slowness
        slownesses = 1e-3 * np.arange(first, last + 1e-6 * step, step)
    else:
        slownesses = np.arange(0, _WIDEST / vp, _SLOWNESS_STEP)
    if slownesses[-1] * vp >= 1:
        note(Evanescent(1e3 / vp, 1e3 / vs))
    return Reflectivity(recovery, slownesses)
