"""Finding the first arrival, to within a fraction of its period, from where the energy jumps.

Traces are (station, channel, time), and times and periods are counted in samples. The energy is kept at every `step`
samples, and a `span` is a period counted in those steps.
"""

from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask

# On three real surveys and three modelled ones, the memory, thresholds and costs can each change by a factor of 1.5
# and move no pick by an eighth of a period. Only a cheaper break did, on a correlated sweep.
_STEPS_PER_PERIOD = 8  # enough to find the right lobe, which a pilot then times
_PERIODS_OF_MEMORY = 6  # how far back the energy is averaged that an arrival must stand above
_FAINTEST = 3e-4  # of a station's peak energy; below it lie precursors and the leakage of earlier processing
_START_PERIODS = 2  # in which recorders often ring, so that only a station's strongest arrival counts
_CLEAR_JUMP = 20.0  # an energy ratio that leaves no doubt, and scores 1
_CONVINCING = 0.4  # the score, level after level, that noise does not keep up
_LUCK = 0.3  # what noise may add to that once, which matters where there are few levels
_MOST_GAIN = 0.2  # over a convincing score, so that one level's burst of noise does not pay for a break
_CAP_SLOPE = 0.1  # of a score above its cap, so that the cap still has a summit
_LOOKS_AHEAD = 3  # enough to go from a tube wave to S, from S to P, and from P to a head wave
_COST_PER_PERIOD = 0.3  # of moving the pick from one level to the next, where a clear arrival scores 1
_USUAL_MOVES = 4  # from level to level, which stand in for the period where levels are far apart
_COST_OF_A_BREAK = 0.45  # two of them cost less than a clear arrival earns, so a mistimed level is still followed


def detect(traces: Floats, period: float, barred: Mask) -> Floats:
    """The sample at each station where the first arrival has risen to half of its amplitude.

    It does not start where it is `barred` (station, time).
    """
    step = max(1, round(period / _STEPS_PER_PERIOD))
    span = round(period / step)
    energy = _energy(traces, step, span)
    starts = _earliest_path(_scores(energy, span, barred[:, : step * energy.shape[1] : step]), span)

    two_periods = np.minimum(starts[:, None] + np.arange(2 * span), energy.shape[1] - 1)
    arrival = np.take_along_axis(energy, two_periods, axis=1)
    rise = np.argmax(arrival >= 0.25 * arrival.max(axis=1, keepdims=True), axis=1)
    smoothing_delay = 0.25 * span
    return step * (starts + rise - smoothing_delay)


def mean_before(values: Floats, count: int, outside: Floats | float) -> Floats:
    """The mean of the `count` values that end at each one, with `outside` standing in before the first."""
    sums = np.cumsum(values - outside, axis=1, dtype=float)
    sums[:, count:] -= sums[:, :-count].copy()
    return sums / count + outside


def _energy(traces: Floats, step: int, span: int) -> Floats:
    """Energy near the dominant frequency, every `step` samples, with a peak of 1 at each station."""
    count = traces.shape[-1] // step
    blocks = traces[..., : count * step].reshape(*traces.shape[:2], count, step) @ np.ones(step, np.float32)
    # A difference across a quarter of a period removes drift, and puts nothing ahead of the arrival.
    quarter_earlier = np.maximum(np.arange(count) - max(1, span // 4), 0)
    difference = blocks - blocks[..., quarter_earlier]
    energy = mean_before(np.square(difference).sum(axis=1), max(2, span // 2), 0.0)
    return energy / (energy.max(axis=1, keepdims=True) + 1e-30)


def _scores(energy: Floats, span: int, barred: Mask) -> Floats:
    """How much each time looks like the start of an arrival: about 1 where it clearly is, and 0 where it is barred."""
    background = np.median(energy, axis=1)
    # An arrival that the start of the record cuts has no quiet ahead of it, so the background stands in.
    is_cut = np.argmax(energy, axis=1) < _START_PERIODS * span
    at_start = np.where(is_cut, background, np.maximum(energy[:, : span // 2 + 1].max(axis=1), background))
    # So it does for a barred stretch that is muted, or else the noise after it would be a jump.
    energy = np.maximum(energy, barred * background[:, None])
    before = mean_before(energy, _PERIODS_OF_MEMORY * span, at_start[:, None])
    after = mean_before(energy[:, ::-1], span, 0.0)[:, ::-1]
    jump = np.log(np.maximum(after / (before + _FAINTEST), 1)) / np.log(_CLEAR_JUMP)
    return np.where(barred, 0, np.minimum(jump, 1 + _CAP_SLOPE * (jump - 1)))


def _earliest_path(scores: Floats, span: int) -> Integers:
    """Follow the clearest arrival, which may be S or a tube wave; then, where one convinces, an arrival ahead of it."""
    path = _best_path(scores, _COST_PER_PERIOD / span)
    columns = np.arange(scores.shape[1])
    enough = _CONVINCING + _LUCK / len(scores)
    capped = np.minimum(scores, enough + _MOST_GAIN + _CAP_SLOPE * scores) * (columns >= _START_PERIODS * span)
    usual_move = np.median(np.abs(np.diff(path))) if len(path) > 1 else 0
    cost_per_step = _COST_PER_PERIOD / max(span, _USUAL_MOVES * usual_move)
    for _ in range(_LOOKS_AHEAD):
        ahead = columns < path[:, None] - 2 * span
        if not np.any(ahead & (capped > enough)):
            break
        # Staying scores only from the present path on, so that leaving it always costs a break.
        staying = enough * (columns >= path[:, None])
        earlier = _best_path(np.where(ahead, capped, staying), cost_per_step)
        if not (moved := earlier < path - 2 * span).any():
            break
        path = np.where(moved, earlier, path)
    return path


def _best_path(scores: Floats, cost_per_step: float) -> Integers:
    """One column a row, for the highest total score less the cost of moving between rows (Viterbi).

    The cost grows linearly with the move, so the best way into every column is a running maximum from either side.
    """
    ramp = cost_per_step * np.arange(scores.shape[1])
    totals = scores.copy()
    for above, row in pairwise(totals):
        from_earlier = np.maximum.accumulate(above + ramp) - ramp
        from_later = np.maximum.accumulate((above - ramp)[::-1])[::-1] + ramp
        after_a_break = above.max() - _COST_OF_A_BREAK
        row += np.maximum(np.maximum(from_earlier, from_later), after_a_break)
    path = [int(np.argmax(totals[-1]))]
    for row in totals[-2::-1]:
        costs = np.minimum(np.abs(ramp - ramp[path[-1]]), _COST_OF_A_BREAK)
        path.append(int(np.argmax(row - costs)))
    return np.array(path[::-1])
