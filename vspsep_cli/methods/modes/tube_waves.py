"""Tube waves in r and z. A P and S separator takes most of one for a downgoing P wave, and is left with no misfit.

At an offset, z alone seldom tells a tube wave from an S wave of its speed. But a tube wave moves the hole along its
axis, and an S wave moves it across as well.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.tube.search import Tube, found_tube
from vspsep_cli.methods.separation.tube.waves import tube_waves
from vspsep_cli.methods.updown.first_breaks import arrival_times
from vspsep_cli.signal.band import delayed
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

# Both are the power on r over that on z.
_MOST_ACROSS = 0.33  # along a tube wave's moveout; an S wave has more unless it travels within 30° of horizontal
_FADING = 0.1  # at which z is halved for the search; 0.06 and 0.25 found much the same on modelled gathers
_FEWEST_LIVE = 0.5  # of the levels must have r, for a median over them to show it


def tube_waves_in(motion: Motion, first_breaks: Floats) -> Floats | None:
    """(level, time), like the z of `motion`. `first_breaks` are a time a station."""
    gather = motion.gather
    levels = Levels.of(gather, Component.Z, arrival_times(gather, first_breaks))
    if (tube := tube_by_polarisation(gather, levels)) is None:
        return None
    # An S wave of much the same speed would pass the medians too.
    waves = levels.as_recorded(tube_waves(_along_z(levels, _r_like(levels, gather)), tube.slowness))
    waves = gather[Component.Z].with_live_samples(waves).samples[gather.live]
    return waves[np.unique(motion.level_of, return_index=True)[1]] / np.float32(motion.scale)


def has_r(gather: Gather) -> bool:
    """On enough of the levels of z to judge them by."""
    return Component.R in gather and bool(gather[Component.R].live[gather[Component.Z].live].mean() > _FEWEST_LIVE)


def tube_by_polarisation(gather: Gather, levels: Levels) -> Tube | None:
    """In the `levels` of the gather's z, if r is there to tell it by."""
    if not has_r(gather):
        return None
    r = _r_like(levels, gather)
    # With the S waves faded, the search is made as at zero offset, where any slow line will do.
    stations = replace(levels.stations, offset=np.zeros(len(r)))
    faded = replace(_along_z(levels, r), stations=stations)
    tube = found_tube(faded)
    return tube if tube and tube.certain and _spares_r(tube, levels, faded.traces, r) else None


def _r_like(levels: Levels, gather: Gather) -> Floats:
    return levels.like(gather[Component.R].samples[gather[Component.Z].live])


def _along_z(levels: Levels, r: Floats) -> Levels:
    """Faded wherever `r` moves too."""
    on_r, on_z = (_power(each, levels) for each in (r, levels.traces))
    return replace(levels, traces=levels.traces * on_z / (on_z + on_r / _FADING + np.float32(1e-20)))


def _power(traces: Floats, levels: Levels) -> Floats:
    """Over a period."""
    return np.abs(uniform_filter1d(np.square(traces), max(round(levels.period / levels.interval), 1)))


def _spares_r(tube: Tube, levels: Levels, faded: Floats, r: Floats) -> bool:
    """Judged where the median along its moveout, down or up, is strongest on the `faded` z."""
    down = tube.slowness * (levels.along_hole - levels.along_hole.min())

    def power(traces: Floats) -> Floats:
        padded = np.pad(traces, ((0, 0), (0, int(down.max() / levels.interval) + 1)))
        lines = [np.median(delayed(padded, delays, levels.interval), axis=0) for delays in (down.max() - down, down)]
        return _power(np.concatenate(lines), levels)

    time = np.argmax(power(faded))
    return bool(power(r)[time] < _MOST_ACROSS * power(levels.traces)[time])
