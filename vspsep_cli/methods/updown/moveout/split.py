"""Split each component of a gather into the waves that follow the first breaks and those that mirror them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vspsep_cli.core.arrays import Floats, unbiased
from vspsep_cli.core.running import running_mean, running_median
from vspsep_cli.diagnostics import method
from vspsep_cli.methods.arrivals.picking import first_breaks
from vspsep_cli.methods.parts import Directions
from vspsep_cli.methods.updown.components import separable
from vspsep_cli.methods.updown.moveout.adaptive import by_adapting
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.classic import by_averaging, by_least_squares
from vspsep_cli.methods.updown.settings import MoveoutSettings
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather, Traces

Separator = Callable[[Floats, float, Alignment], tuple[Floats, Floats]]

_FEWEST_LEVELS = 3  # one more than the two waves
_DEFAULT = MoveoutSettings()


@method
def split_directions(
    gather: Gather, settings: MoveoutSettings = _DEFAULT, *, picks: Floats | None = None
) -> Directions:
    """`picks` are the first breaks, one for each live station, in seconds from time zero."""
    names = separable(gather, _FEWEST_LEVELS)
    picks = first_breaks(gather, "peak") if picks is None else picks
    nothing = gather.map(lambda traces: traces.with_samples(np.zeros_like(traces.samples)))
    down, up = dict(nothing.components), dict(nothing.components)
    for name in names:
        down[name], up[name] = _split(gather, name, picks - gather.start, settings)
    downgoing, upgoing = gather.with_components(down), gather.with_components(up)
    return Directions(upgoing, downgoing, gather - downgoing - upgoing)


def _separator(settings: MoveoutSettings) -> Separator:
    if settings.method == "adaptive":
        return partial(by_adapting, window=settings.window, iterations=settings.iterations)
    if settings.method == "least-squares":
        return partial(by_least_squares, window=settings.window)
    average = running_median if settings.method == "median" else running_mean
    return partial(by_averaging, average=average, window=settings.window, iterations=settings.iterations)


def _split(gather: Gather, name: Component, picks: Floats, settings: MoveoutSettings) -> tuple[Traces, Traces]:
    traces = gather[name]
    samples = unbiased(traces.live_samples.astype(float))
    levels = Alignment.of(samples, gather.interval, gather.depths[traces.live], picks[traces.live])
    down, up = _separator(settings)(levels.balanced(samples), gather.interval, levels)
    downgoing = traces.with_live_samples(levels.gain[:, None] * down)
    if settings.enhance:
        up = levels.gain[:, None] * up * levels.after_first_breaks(gather.sample_count, gather.interval)
    else:
        up = traces.live_samples - downgoing.live_samples
    return downgoing, traces.with_live_samples(up)
