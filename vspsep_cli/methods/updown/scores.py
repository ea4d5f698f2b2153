"""What a separator should expect of its upgoing waves, judged from its own outputs."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter, percentile_filter, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.diagnostics import note
from vspsep_cli.methods.parts import ExpectedScore
from vspsep_cli.methods.updown.coherence import upgoing_shares
from vspsep_cli.signal.band import Band
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import latest
from vspsep_cli.survey.stations import Stations

_STEEP_RAY = 0.2  # offset over depth, under which a source sends no S wave to speak of along the hole
_MINOR = 0.1  # of the energy of the strongest component that measures the same quantity
ACROSS_THE_HOLE = (Component.R, Component.T, Component.H1, Component.H2, Component.S, Component.NORMAL_TO_RAY)
REFLECTED = 0.05  # of a wave's power, the most that a reflection which begins under it is likely to have
_STEEPER = 1.15  # times the slope of the first breaks, up to which a wave in slow rock is P and not a tube wave
_BY_CHANCE = 0.2  # the share of noise that seems to be upgoing waves
_COMPARED_LEVELS = 11
_ONE_LEVEL = 6.0  # times the lower quartile of their energies, past which the rest of a level's is taken to be its own
_ALONE = 3.0  # times their median, which a level of separated waves does not reach
_SPREAD = 4.0  # times as much error as shows so, since a separator spreads the rest over the levels around
# The coherent share of `up`, and the score that it went with on modelled surveys, clean and troubled.
_SHARES, _SCORES = (0.0, 0.4, 0.66, 0.85, 1.0), (-10.0, -3.0, 6.0, 12.0, 20.0)


def lacks_s_waves(stations: Stations) -> bool:
    """Whether the rays are so steep that a slow wave along the hole must be a tube wave."""
    return bool(np.median(stations.offset / np.maximum(stations.depth, 1)) < _STEEP_RAY)


def score_by_coherence(
    up: Complexes, frequencies: Floats, stations: Stations, name: Component, is_s: Callable[[], bool] = lambda: False
) -> float:
    """For a separator that gives `up` all that is not downgoing, so that its errors are plain to see there.

    `is_s` is asked only if slow waves rule, and they could be either S or tube waves.
    """
    return float(np.interp(_body_wave_share(up, frequencies, stations, name, is_s), _SHARES, _SCORES))


def score_beside_tube_waves(up: Floats, interval: float, stations: Stations, name: Component, slope: float) -> float:
    """The most that traces deserve if their slow waves are tube waves. `slope` (s/m) is that of the first breaks."""
    if name in ACROSS_THE_HOLE:
        return np.inf
    band, spectra = Band.of(up, interval, loss=1e-3)
    fast, slow = upgoing_shares(spectra, band.frequencies, stations.measured_depth, _STEEPER * slope)
    return float(10 * np.log10((fast + 1e-3) / slow)) if slow > max(_BY_CHANCE, fast / 2) else np.inf


def lone_share(up: Floats) -> float:
    """Of the energy, that by which single levels far exceed those around them. No wave does that; noise does."""
    energies = np.vecdot(up, up).astype(float) + 1e-30
    # What the top three levels share is carried on above them, as a reflection from just below them would be.
    above = np.full(_COMPARED_LEVELS // 2, energies[:3].min())
    usual = median_filter(np.concatenate([above, energies]), _COMPARED_LEVELS, mode="mirror")[len(above) :]
    return float(np.maximum(energies - _ALONE * usual, 0).sum() / energies.sum())


def score_beside_lone_levels(up: Floats, down: Floats) -> float:
    """The most that `up` deserves. A level with more gain is excused, as its downgoing waves are as much stronger."""
    balanced = up / (np.linalg.norm(down, axis=1, keepdims=True) + 1e-6)
    return float(-10 * np.log10(_SPREAD * min(lone_share(up), lone_share(balanced)) + 1e-9))


def missed_energy(residual: Complexes, band: Band, stations: Stations, name: Component) -> float:
    """Of the upgoing body waves that are still in a residual, in the units of its traces."""
    energies = np.square(np.abs(residual), dtype=float).sum(axis=1) + 1e-30
    # A wave is on many levels, whereas one spike can outweigh them all, and stacks along any slope.
    shared = np.minimum(energies, _ONE_LEVEL * percentile_filter(energies, 25, _COMPARED_LEVELS, mode="mirror"))
    share = _body_wave_share(residual * np.sqrt(shared / energies)[:, None], band.frequencies, stations, name)
    return float(shared.sum() * 2 / band.length * max(share - _BY_CHANCE, 0) / (1 - _BY_CHANCE))


def _body_wave_share(
    spectra: Complexes,
    frequencies: Floats,
    stations: Stations,
    name: Component,
    is_s: Callable[[], bool] = lambda: False,
) -> float:
    """A slow wave is S or a tube wave. S moves the rock across its path, and so seldom rules along the hole."""
    fast, slow = upgoing_shares(spectra, frequencies, stations.measured_depth)
    if name in ACROSS_THE_HOLE:
        return fast + slow
    if lacks_s_waves(stations):
        return fast
    return fast + (slow if slow <= fast or is_s() else fast)


def envelope(traces: Floats, period: float) -> Floats:
    """Power, smoothed over about a `period`, which is in samples."""
    width = max(round(period), 1)
    return np.abs(uniform_filter1d(uniform_filter1d(np.square(traces), width), width // 2 + 1))


def overlap(power: Floats, other: Floats) -> Floats:
    """At each level, the energy of one wave that another could spoil: about the lesser of the two at each time."""
    return np.sum(power * other / (power + other + np.float32(1e-30)), axis=1, dtype=float)


def decibels(wave: Floats, error_energy: float) -> float:
    return float(10 * np.log10((np.square(wave, dtype=float).sum() + 1e-30) / (error_energy + 1e-27)))


def is_minor(gather: Gather, name: Component) -> bool:
    """Whether it is a horizontal component that holds little, as `t` should. Nobody expects a wave of such."""
    if name not in ACROSS_THE_HOLE:
        return False
    alike = {each: traces for each, traces in gather.components.items() if each.quantity is name.quantity}
    energies = {each: np.square(traces.samples, dtype=float).sum() for each, traces in alike.items()}
    return bool(energies[name] < _MINOR * max(energies.values()))


def note_score(gather: Gather, name: Component, method: str, score: float, advice: str, *, warns: bool) -> None:
    """The advice ends with `clean`, unless the gather has been through it."""
    if not latest(gather.history, "clean"):
        advice = f"{advice}; on field data, run `vspsep clean` first"
    matters = warns and not is_minor(gather, name)
    note(ExpectedScore(name, f"the upgoing {name}", method, round(score, 1), advice, matters))
