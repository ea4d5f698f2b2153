"""Up from down, and fans of apparent velocity, by masks on the f-ξ spectrum (Liu et al., equations 10 to 13)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.diagnostics import method
from vspsep_cli.methods.updown.components import separable
from vspsep_cli.methods.updown.fan_filter import FEWEST_LEVELS, LevelSpectra, Separation
from vspsep_cli.methods.updown.fans import Fan
from vspsep_cli.methods.updown.fxi.crossing import crossed_share, crossed_upgoing
from vspsep_cli.methods.updown.fxi.windows import LevelWindow, Solutions, Transform
from vspsep_cli.methods.updown.settings import FxiSettings
from vspsep_cli.survey.checks import below_ground
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Axis, Panel

_DEFAULT = FxiSettings()


@method
def split_directions(gather: Gather, settings: FxiSettings = _DEFAULT, *, warns: bool = True) -> Separation:
    """Each component's `up`, `down` and `residual`, and its waves in the `fan` to keep.

    Without `warns`, a poor upgoing wave is noted but not warned of.
    """
    return Separation.of(gather, partial(pass_fans, settings=settings), settings, "f-xi", warns=warns)


def spectrum(gather: Gather, settings: FxiSettings = _DEFAULT) -> Panel:
    """Each component's |M(f, ξ)|, as the root mean square over its windows, up to the Nyquist frequency."""
    gather, as_recorded = below_ground(gather), np.zeros(len(gather.stations))
    names = separable(gather, FEWEST_LEVELS)
    spectra = {name: LevelSpectra.of(gather, name, as_recorded, align=settings.align) for name in names}
    transforms = {
        name: Transform.of(levels.values, levels.depths, levels.band.frequencies, settings)
        for name, levels in spectra.items()
    }
    wavenumbers = max((transform.grid.wavenumbers for transform in transforms.values()), key=np.max)
    band = next(iter(spectra.values())).band
    panels = {name: np.zeros((len(wavenumbers), band.length // 2 + 1), np.float32) for name in gather.components}
    for name, transform in transforms.items():
        amplitudes = _amplitudes_at(wavenumbers, transform) * spectra[name].scale
        panels[name][:, : amplitudes.shape[1]] = amplitudes
    record = int(gather.stations.record[0])
    return Panel(panels, Axis.WAVENUMBER, wavenumbers, 1 / (band.length * band.interval), record=record)


def pass_fans(levels: LevelSpectra, fans: Sequence[Fan], settings: FxiSettings) -> list[Complexes]:
    """The first two fans are down and up."""
    passing = partial(masked, depths=levels.depths, frequencies=levels.band.frequencies, settings=settings)
    down, up, *others = passing(levels.values, fans)
    if settings.method == "pooled" and levels.arrival and (share := crossed_share(levels, levels.arrival)) is not None:
        moved = share * (crossed_upgoing(levels, levels.arrival, lambda spectra: passing(spectra, fans[:2])) - up)
        up, down = up + moved, down - moved
    return [down, up, *others]


def masked(
    spectra: Complexes, fans: Sequence[Fan], depths: Floats, frequencies: Floats, settings: FxiSettings
) -> list[Complexes]:
    """The waves of (level, frequency) in each fan."""

    def in_fans(window: LevelWindow, solutions: Solutions) -> Complexes:
        waves = np.empty((len(fans), len(window.share), len(frequencies)), np.complex64)
        for run, basis, amplitudes in solutions:
            for wave, fan in zip(waves, fans, strict=True):
                wave[:, run] = basis.forward(amplitudes * fan.shares(basis.wavenumbers, frequencies[run], basis.cell))
        return waves * window.share[:, None]

    transform = Transform.of(spectra, depths, frequencies, settings)
    passed = np.zeros((len(fans), *spectra.shape), np.complex64)
    for window, waves in zip(transform.windows, transform.map(in_fans), strict=True):
        passed[:, window.levels] += waves
    return list(passed)


def _amplitudes_at(wavenumbers: Floats, transform: Transform) -> Floats:
    def power(_: LevelWindow, solutions: Solutions) -> Floats:
        columns = [
            np.interp(wavenumbers, own, sizes, left=0, right=0)
            for _, basis, amplitudes in solutions
            for own, sizes in zip(*np.broadcast_arrays(basis.wavenumbers.T, np.abs(amplitudes).T), strict=True)
        ]
        return np.square(np.transpose(columns), dtype=np.float32)

    return np.sqrt(np.mean(transform.map(power), axis=0))
