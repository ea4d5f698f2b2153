"""Split each component of a gather into the waves that follow the first breaks and those that mirror them."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, amplitude_scale, unbiased
from vspsep_cli.core.running import running_mean, running_median
from vspsep_cli.diagnostics import Diagnostic, method, note
from vspsep_cli.methods.parts import Directions
from vspsep_cli.methods.updown.components import note_reversals, separable
from vspsep_cli.methods.updown.first_breaks import arrival_times, sideways_delays
from vspsep_cli.methods.updown.moveout.adaptive import by_adapting, expected_errors
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.classic import by_averaging, by_least_squares
from vspsep_cli.methods.updown.moveout.fit import Fitted
from vspsep_cli.methods.updown.scores import (
    decibels,
    missed_energy,
    note_score,
    score_beside_lone_levels,
    score_beside_tube_waves,
    score_by_coherence,
)
from vspsep_cli.methods.updown.settings import MoveoutSettings
from vspsep_cli.signal.band import Band, phasors
from vspsep_cli.signal.trends import neighbourhoods, robust_lines
from vspsep_cli.survey.checks import below_ground
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

_FEWEST_LEVELS = 3  # one more than the two waves
_CLASSIC_LEAKAGE = 0.15  # of what is left over, which an average of five to seven levels lets into `up`
_DEFAULT = MoveoutSettings()
_ADVICE = "much of the gather is noise, or waves that do not mirror the first breaks; try `vspsep separate`"


@dataclass(frozen=True)
class NoFirstBreaks(Diagnostic):
    @property
    def warning(self) -> str:
        return "no first arrival stands out, so all is left in the residual; give `picks=`, or use `vspsep separate`"


@method
def split_directions(
    gather: Gather, settings: MoveoutSettings = _DEFAULT, *, picks: Floats | None = None, warns: bool = True
) -> Directions:
    """`picks` are a time a station. Without `warns`, a poor upgoing wave is noted but not warned of."""
    fitted = below_ground(gather)
    names = separable(fitted, _FEWEST_LEVELS)
    times = arrival_times(fitted, picks)
    nothing = gather.map(lambda traces: traces.with_samples(np.zeros_like(traces.samples)))
    down, up = dict(nothing.components), dict(nothing.components)
    if times is None:
        note(NoFirstBreaks())
    else:
        for name in names:
            *waves, score = _split(fitted, name, times, settings)
            down[name], up[name] = (gather[name].with_samples(fitted[name].with_live_samples(w).samples) for w in waves)
            note_score(gather, name, settings.method, score, _ADVICE, warns=warns)
    downgoing, upgoing = gather.with_components(down), gather.with_components(up)
    return Directions(upgoing, downgoing, gather - downgoing - upgoing)


def _split(gather: Gather, name: Component, times: Floats, settings: MoveoutSettings) -> tuple[Floats, Floats, float]:
    """The downgoing and upgoing waves at the live levels, and the score that is expected of the latter."""
    traces, interval = gather[name], gather.interval
    stations, scale = gather.stations[traces.live], np.float32(amplitude_scale(traces.samples))
    samples = unbiased(traces.live_samples / scale)
    sideways = sideways_delays(gather.stations, times)[traces.live]
    levels = Alignment.of(samples, interval, stations.measured_depth, times[traces.live] - gather.start, sideways)
    note_reversals(name, samples, interval, levels.arrival, levels.period)
    fitted = _fitted(levels.balanced(samples), interval, levels, settings).unbalanced(levels, interval)

    band, rest = Band.of(
        samples - fitted.down - settings.enhance * fitted.up, interval, padding=float(np.ptp(sideways))
    )
    rest = rest * phasors(np.outer(sideways, band.frequencies))
    if not settings.enhance:
        down = scale * fitted.down
        return down, traces.live_samples - down, score_by_coherence(rest, band.frequencies, stations, name)
    missed = missed_energy(rest, band, stations, name)
    errors = expected_errors(fitted, samples, levels.period / interval)
    # A strong upgoing tube wave draws the fit's moveout to its own, and is then fitted well.
    slope = robust_lines(levels.depth, levels.arrival - sideways, neighbourhoods(len(samples), 11)).slopes.max()
    most = score_beside_tube_waves(fitted.up, interval, stations, name, slope)
    most = min(most, score_beside_lone_levels(fitted.up, fitted.down))
    return scale * fitted.down, scale * fitted.up, min(decibels(fitted.up, errors.sum() + missed), most)


def _fitted(traces: Floats, interval: float, levels: Alignment, settings: MoveoutSettings) -> Fitted:
    window, iterations = settings.window, settings.iterations
    if settings.method == "adaptive":
        return by_adapting(traces, interval, levels, window, iterations)
    if settings.method == "least-squares":
        down, up = by_least_squares(traces, interval, levels, window=window)
    else:
        average = running_median if settings.method == "median" else running_mean
        down, up = by_averaging(traces, interval, levels, average=average, window=window, iterations=iterations)
    left = np.square(traces - down - up).sum(axis=1)
    return Fitted(down, up, _CLASSIC_LEAKAGE * left, np.full(len(up), _CLASSIC_LEAKAGE), np.zeros(len(up)))
