"""Whether to take a slow wave out as a tube wave, or to leave it in as an S wave, and what to say of it."""

from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.methods.modes.tube_waves import has_r, tube_by_polarisation
from vspsep_cli.methods.separation.component import split_component
from vspsep_cli.methods.separation.estimates import Estimate
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.settings import SeparateSettings
from vspsep_cli.methods.separation.tube.search import Tube, found_tube, found_tube_among
from vspsep_cli.methods.separation.tube.waves import tube_waves
from vspsep_cli.methods.updown.scores import ACROSS_THE_HOLE, lacks_s_waves, score_beside_tube_waves
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_MORE_THAN_S = 0.03  # of the upgoing energy, which the S waves of steep rays do not reach
_NOTICEABLE = 0.25  # of the upgoing energy, which leaves it a score of 5 dB


@dataclass(frozen=True)
class TubeWave(Diagnostic):
    """Its `speed` in m/s, and the `share` of the component's energy that went to the residual with it."""

    component: str
    speed: float
    share: float


@dataclass(frozen=True)
class TubeOrSWave(Diagnostic):
    """A straight wave of this `speed` (m/s) was left in, and is this `share` of the upgoing energy."""

    component: str
    speed: float
    share: float

    @property
    def score_if_tube_wave(self) -> float:
        """In dB, the most that the upgoing wave then deserves; infinite if the share is slight."""
        return np.inf if self.share < _NOTICEABLE else float(10 * np.log10(max(1 / self.share - 1, 0.01)))

    @property
    def warning(self) -> str | None:
        if self.share < _NOTICEABLE:
            return None
        return (
            f"much of the upgoing {self.component} is as slow and as straight as a tube wave, but it may be an S "
            f"wave; give `tube_velocity=` {self.speed:.0f} to take it out, or `keep_tube_waves=` to keep it"
        )


def split_without_tube_waves(
    gather: Gather, name: Component, levels: Levels, settings: SeparateSettings
) -> tuple[Estimate, Floats | None]:
    """Of the `levels` of one component. Also returns the tube waves, if any were taken out."""
    if settings.keep_tube_waves or name in ACROSS_THE_HOLE:
        return split_component(levels), None
    tube = Tube(1 / settings.tube_velocity) if settings.tube_velocity else found_tube(levels)
    r_decides = name is Component.Z and has_r(gather) and not settings.tube_velocity
    if r_decides and not (tube and tube.certain):
        tube = tube_by_polarisation(gather, levels)
    if tube and tube.certain:
        return _without(tube, tube_waves(levels, tube.slowness), name, levels)

    found, s_waves_likely = split_component(levels), not lacks_s_waves(levels.stations)
    if tube is None and s_waves_likely and not r_decides:
        tube, levels = found_tube_among(found.up, levels), replace(levels, traces=found.up, arrival=None)
    if tube is None:
        return found, None
    waves = tube_waves(levels, tube.slowness)
    share = _share(waves, found.up)
    if not s_waves_likely and share > _MORE_THAN_S:
        return _without(tube, waves, name, levels)
    note(doubt := TubeOrSWave(name, round(1 / tube.slowness), share))
    return replace(found, decibels=min(found.decibels, doubt.score_if_tube_wave)), None


def _without(tube: Tube, waves: Floats, name: Component, levels: Levels) -> tuple[Estimate, Floats]:
    note(TubeWave(name, round(1 / tube.slowness), _share(waves, levels.traces)))
    found = split_component(levels.less(waves), after_tube_waves=True)
    if not lacks_s_waves(levels.stations):
        return found, waves
    most = score_beside_tube_waves(found.up, levels.interval, levels.stations, name, levels.usual_slope)
    return replace(found, decibels=min(found.decibels, most)), waves


def _share(part: Floats, whole: Floats) -> float:
    """Of the `whole`'s energy, which lies along the `part`."""
    return float(np.sum(part * whole, dtype=float) / (np.square(whole, dtype=float).sum() + 1e-30))
