"""Split each component of a gather into the waves that follow the first breaks and those that mirror them."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from vspsep_cli.core.arrays import Floats, unbiased
from vspsep_cli.core.running import running_mean, running_median
from vspsep_cli.diagnostics import warn
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.parts import Directions
from vspsep_cli.methods.updown.moveout.adaptive import by_adapting
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.classic import by_averaging, by_least_squares
from vspsep_cli.survey.checks import require_array
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces

Method = Literal["adaptive", "median", "stack", "least-squares"]
Separator = Callable[[Floats, float, Alignment], tuple[Floats, Floats]]

_FEWEST_LEVELS = 3
_LEAD = 1.5  # periods ahead of a pick in which a wavelet may have begun


def split_directions(
    gather: Gather,
    picks: Floats | None = None,
    *,
    method: Method = "adaptive",
    window: int | None = None,
    iterations: int = 3,
    enhance: bool = True,
) -> Directions:
    """`picks` are the first breaks, one for each live station, in seconds from time zero.

    `window` is an odd number of levels. Without `enhance`, the upgoing part is all that the downgoing wave leaves.
    """
    require_array(gather, _FEWEST_LEVELS)
    picks = first_breaks(gather, "peak") if picks is None else picks
    separator = _separator(method, window, iterations)
    down, up = {}, {}
    for name in gather.components:
        down[name], up[name] = _split(gather, name, picks - gather.start, separator, enhance)
    downgoing, upgoing = gather.with_components(down), gather.with_components(up)
    return Directions(upgoing, downgoing, gather - downgoing - upgoing)


def _separator(method: Method, window: int | None, iterations: int) -> Separator:
    if method == "adaptive":
        return partial(by_adapting, window=window, iterations=iterations)
    if method == "least-squares":
        return partial(by_least_squares, window=window)
    average = running_median if method == "median" else running_mean
    return partial(by_averaging, average=average, window=window, iterations=iterations)


def _split(
    gather: Gather, name: Component, picks: Floats, separator: Separator, enhance: bool
) -> tuple[Traces, Traces]:
    traces = gather[name]
    samples, depths = traces.live_samples, gather.depths[traces.live]
    if (found := len(np.unique(depths))) < _FEWEST_LEVELS:
        if found:
            warn(f"{name} has only {found} live level(s), too few to separate; it is left in the residual")
        nothing = traces.with_samples(np.zeros_like(traces.samples))
        return nothing, nothing
    swings = unbiased(samples.astype(float))
    levels = Alignment.of(swings, gather.interval, depths, picks[traces.live])
    down, up = (levels.gain[:, None] * wave for wave in separator(levels.balanced(swings), gather.interval, levels))
    downgoing = traces.with_live_samples(down)
    up = up * _after_first_breaks(levels, gather) if enhance else samples - downgoing.live_samples
    return downgoing, traces.with_live_samples(up)


def _after_first_breaks(levels: Alignment, gather: Gather) -> Floats:
    """Nothing can be reflected before the direct wave arrives, though averaging along a moveout puts it there."""
    periods = (gather.times - gather.start - levels.arrival[:, None]) / levels.period
    return np.clip(periods + _LEAD + 1, 0, 1)
