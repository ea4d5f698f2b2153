"""P from S by short convolutions over depth at each frequency (Herrmann and Wapenaar, 1992)."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.threads import chunks, map_in_threads
from vspsep_cli.diagnostics import Result, method
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones, level_velocities
from vspsep_cli.methods.modes.depth_operators import ringing_time, running_windows
from vspsep_cli.methods.modes.fx_operators import BLOCK, Aperture, operators
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.modes.recording import Recording
from vspsep_cli.methods.modes.referee import judge
from vspsep_cli.methods.modes.scores import EVERY_OUTPUT
from vspsep_cli.methods.modes.settings import FxSettings
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_DEFAULTS = FxSettings()
_FEWEST_LEVELS = 3  # that show a moveout
_DECIMALS = 3  # of metres and m/s; apertures that agree this far share their operators


@dataclass(frozen=True)
class WaveTypes(Result):
    """P and S amplitudes, whichever way they travel."""

    p: Gather
    s: Gather


@method
def split_modes(
    gather: Gather,
    settings: FxSettings = _DEFAULTS,
    *,
    velocities: VelocityModel,
    judged: Collection[str] = EVERY_OUTPUT,
) -> WaveTypes:
    """P and S at each level, from r and z at the `window` levels around it in its zone."""
    motion = Motion.of(gather, fewest=_FEWEST_LEVELS)
    depths, local = motion.depths, np.column_stack(level_velocities(motion.depths, velocities))
    zones = find_zones(depths, velocities, fewest=_FEWEST_LEVELS)
    windows = [levels for zone in zones for levels in running_windows(zone.levels, settings.window)]
    apertures = [_aperture(depths[levels] - depths[level], local[level]) for level, levels in enumerate(windows)]
    band, spectra = Band.of(motion.samples, gather.interval, padding=ringing_time(depths, windows, local))
    step = 1 / (band.length * band.interval)

    def convolve(frequencies: slice) -> Complexes:
        block = np.ascontiguousarray(spectra[..., frequencies].transpose(2, 0, 1))
        separated = np.empty_like(block)
        for level, (levels, aperture) in enumerate(zip(windows, apertures, strict=True)):
            taps = operators(aperture, settings, step, frequencies.start // BLOCK)[: len(block)]
            separated[:, level] = np.einsum("fmt,ft->fm", taps, block[:, levels].reshape(len(block), -1))
        return separated.T

    p, s = band.inverse(np.concatenate(map_in_threads(convolve, chunks(band.count, BLOCK)), axis=-1))
    judge({"p": p, "s": s}, motion, Recording.of(motion, velocities), velocities, method="fx-separate", judged=judged)
    return WaveTypes(motion.as_gather(Component.P, p), motion.as_gather(Component.S, s))


def _aperture(distances: Floats, velocities: Floats) -> Aperture:
    return Aperture(tuple(np.round(distances, _DECIMALS).tolist()), *np.round(velocities, _DECIMALS).tolist())
