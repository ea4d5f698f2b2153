"""Ways to make a modelled shot harder, which keep its exact parts in step."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from vspsep_cli.methods.modelling.imperfections import noisy
from vspsep_cli.methods.modelling.synthetics import Shot
from vspsep_cli.signal.band import delayed
from vspsep_cli.signal.wavelets import Wavelet
from vspsep_cli.survey.gather import Gather, Traces


@dataclass(frozen=True)
class Spoiled:
    """The gathers of a `Shot`, changed alike. It may be spoiled again."""

    recorded: Gather
    total: Gather
    up: Gather
    down: Gather
    p: Gather
    s: Gather
    p_up: Gather
    p_down: Gather
    s_up: Gather
    s_down: Gather


def coarse(shot: Shot | Spoiled, every: int) -> Spoiled:
    return _changed(shot, lambda gather: gather.select(slice(None, None, every)))


def gapped(shot: Shot | Spoiled, fraction: float = 0.3, *, seed: int = 0) -> Spoiled:
    """Without about this fraction of the levels, some singly and some in one run."""
    random, count = np.random.default_rng(seed), len(shot.total.depths)
    kept = random.random(count) > 0.8 * fraction
    first = random.integers(count // 4, count // 2 + 1)
    kept[first : first + round(0.25 * fraction * count)] = False
    return _changed(shot, lambda gather: gather.select(kept))


def rough(shot: Shot | Spoiled, *, statics: float = 0.0005, coupling: float = 0.1, seed: int = 0) -> Spoiled:
    """With a time shift (s) and a gain (a fraction) at each level, of these standard deviations."""
    shifts, gains = np.random.default_rng(seed).standard_normal((2, len(shot.total.depths)))

    def roughen(traces: Traces) -> Traces:
        shifted = delayed(traces.samples, statics * shifts, shot.total.interval)
        return traces.with_samples(shifted * np.exp(coupling * gains)[:, None])

    return _changed(shot, lambda gather: gather.map(roughen))


def with_noise(shot: Shot | Spoiled, decibels_down: float, wavelet: Wavelet, *, seed: int = 0) -> Spoiled:
    """With noise in `recorded` alone, this far below the RMS of its strongest component."""
    recorded = noisy(shot.recorded, 10 ** (-decibels_down / 20), wavelet, np.random.default_rng(seed))
    return replace(_changed(shot, lambda gather: gather), recorded=recorded)


def _changed(shot: Shot | Spoiled, change: Callable[[Gather], Gather]) -> Spoiled:
    return Spoiled(*(change(getattr(shot, field.name)) for field in fields(Spoiled)))
