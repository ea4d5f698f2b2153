"""Ringing in steel: uncemented casing, or a fibre's cable where it hangs free."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter, uniform_filter1d

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.conditioning.repairs.neighbours import errors_of_interpolation, interpolate
from vspsep_cli.methods.conditioning.repairs.steel_waves import (
    EXPLAINED,
    MOST_SPANS,
    SHORTEST_SPAN,
    Stretch,
    Verdict,
    filter_order,
    surroundings,
)
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    onsets,
    running_power,
    runs,
)

_SURROUNDINGS = 600.0  # m, over which the usual strength of the coda is taken
_RINGS = 3.0  # times that, in energy
_SMALLEST = 0.01  # of the arrival's energy; less ringing is not worth the risk to the signal
_NODE = 0.7  # wavelengths: the longest quiet stretch, where the two waves cancel, within one span
_ABRUPT = 2.5  # the least ratio of the coda's energy just inside a span to that just outside
_STRONGER = 1.15  # times its flanks' whole energy, for a short span that rings down before the coda begins
_CODA_PERIODS = 6  # after the arrival, in which the ends of a span are sought
_EDGE = 3.0  # times the usual power of the error of interpolation
_LONGEST_SPAN = 200.0  # m
_LEAST_CODA = 0.4  # of the rock's ratio of coda to arrival; a short span soon rings down
_LIKE_THE_ROCK = 0.55  # the correlation with the rock's waves, from which a span is taken for a bed
_STEADY_NOISE = 0.08  # the most background in those waves, over their mean power; more is a fit to noisy channels
_OTHER_VELOCITY = 0.12  # the least share by which a casing wave's velocity differs from the rock's


def repair_cable(traces: WorkingTraces) -> list[Finding]:
    if not traces.has_one_trace_a_level:
        return []
    return _repair_between_edges(traces) + _repair_long_codas(traces, Trouble.CABLE)


def repair_casing(traces: WorkingTraces) -> list[Finding]:
    if traces.may_spin or not traces.has_one_trace_a_level:
        return []
    return _repair_long_codas(traces, Trouble.CASING)


def _repair_between_edges(traces: WorkingTraces) -> list[Finding]:
    """Spans whose ringing is weak beside the rock's coda, but stops dead at both ends."""
    coda, arrival = _coda_and_arrival(traces.samples, traces.period)
    usual, order = _usual(coda / arrival, traces), filter_order(traces)
    ringing, edges = np.zeros(len(coda), bool), _edges(traces, arrival)
    for first, end in pairwise(edges):
        by_coda, by_all = (_over_flanks(energy, first, end, order) for energy in (coda, coda + arrival))
        has_one_flank = first == 0 or end == len(coda)
        is_stronger = by_coda > _ABRUPT if has_one_flank else by_coda > 1 or by_all > _STRONGER
        ringing[first:end] = is_stronger and end - first <= _LONGEST_SPAN / traces.spacing

    def reverberates(rows: slice, noise: Floats) -> bool:
        """A soft bed also strains more than the rock on both sides, but it does so with the rock's own waves."""
        own_coda, own_arrival = (each.sum() for each in _coda_and_arrival(noise, traces.period))
        is_long = (
            own_coda > _LEAST_CODA * usual[rows].mean() * own_arrival
            and own_coda + own_arrival > _SMALLEST * arrival[rows].sum()
        )
        rock = traces.samples[rows] - noise
        levelling = (running_power(rock, traces.period) + running_power(noise, traces.period) + TINY) ** -0.25
        correlation = np.corrcoef((noise * levelling).ravel(), (rock * levelling).ravel())[0, 1]
        return bool(is_long and abs(correlation) < _LIKE_THE_ROCK)

    findings = []
    for run in runs(_joined(ringing, order)):
        ends = [edge for edge in edges if run.start <= edge <= run.stop]
        for first in range(0, len(ends) - 1, MOST_SPANS):
            findings += _subtract(traces, ends[first : first + MOST_SPANS + 1], ringing, reverberates, Trouble.CABLE)
    return findings


def _over_flanks(energy: Floats, first: int, end: int, reach: int) -> float:
    flanks = [side.mean() for side in (energy[max(first - reach, 0) : first], energy[end : end + reach]) if len(side)]
    return float(energy[first:end].mean() / np.exp(np.log(flanks).mean()))


def _edges(traces: WorkingTraces, arrival: Floats) -> list[int]:
    """The channels at which the coda breaks off from that of the channel above, and if any, the array's ends."""
    block, order = max(round(traces.period / 2), 1), filter_order(traces)
    if len(traces.samples) < 6 * order:
        return []
    errors = block_power(errors_of_interpolation(traces.samples, order // 2 + 1, traces.period), block)
    peaks = median_filter(block_power(traces.samples, block).argmax(axis=1), 4 * order + 1, mode="nearest")
    after = np.arange(errors.shape[1]) - peaks[:, None]
    in_coda = np.sum(errors * (after > 2) * (after <= 2 * _CODA_PERIODS), axis=1)
    steady = 2 * _CODA_PERIODS * np.median(errors, axis=1)  # what a noisy channel has at any time
    breaks, steady = in_coda[1:] + in_coda[:-1], steady[1:] + steady[:-1]
    stands_out = breaks > _EDGE * np.maximum(median_filter(breaks, 61, mode="mirror"), steady) + 1e-5 * arrival[1:]
    margin = max(order, SHORTEST_SPAN)  # at the array's ends the filter sees one side only
    summits = breaks == maximum_filter1d(breaks, max(order | 1, 2 * SHORTEST_SPAN - 1))
    edges = margin + 1 + np.flatnonzero((stands_out & summits)[margin:-margin])
    return [0, *edges.tolist(), len(arrival)] if len(edges) else []


def _usual(values: Floats, traces: WorkingTraces, percentile: float = 30) -> Floats:
    reach = min(max(round(_SURROUNDINGS / traces.spacing), 41), 2 * len(values) - 1)
    return percentile_filter(values, percentile, reach, mode="mirror")


def _repair_long_codas(traces: WorkingTraces, trouble: Trouble) -> list[Finding]:
    coda, arrival = _coda_and_arrival(traces.samples, traces.period)
    usual = _usual(coda / arrival, traces)
    ringing = median_filter(coda / arrival > _RINGS * usual + _SMALLEST, 3, mode="mirror")
    ringing = _joined(ringing, round(_NODE * traces.wavelength / traces.spacing))
    usual_coda = usual * _usual(arrival, traces, 50)

    def explains(rows: slice, noise: Floats) -> bool:
        before, after = (
            _coda_and_arrival(samples, traces.period)[0].sum() - usual_coda[rows].sum()
            for samples in (traces.samples[rows], traces.samples[rows] - noise)
        )
        # A late wave that reaches only these levels is no ringing, which is strongest as it starts.
        delay = np.median(np.abs(noise).argmax(axis=1) - onsets(traces.samples[rows]))
        is_prompt = delay < _CODA_PERIODS * traces.period
        may_be_late = trouble is Trouble.CABLE or rows.start == 0  # the top's first ringing is already gone
        return bool((is_prompt or may_be_late) and before > 0 and after < (1 - EXPLAINED) * before)

    spans = [span for span in runs(ringing) if span.stop - span.start >= SHORTEST_SPAN]
    spans = [span for span in spans if _ends_abruptly(coda, span, filter_order(traces))]
    return [each for span in spans for each in _subtract(traces, [span.start, span.stop], ringing, explains, trouble)]


def _subtract(
    traces: WorkingTraces, ends: list[int], ringing: Mask, verdict: Verdict, trouble: Trouble
) -> list[Finding]:
    """The steel's waves on the spans between about these ends, where they pass for ringing."""
    order, around = filter_order(traces), surroundings(ends[0], ends[-1], traces)
    if (stretch := Stretch.of(traces, around, ringing)) is None:
        return []

    def is_ringing(rows: slice, noise: Floats) -> bool:
        power = block_power(noise, round(traces.period)).mean(axis=0)
        is_transient = background(power) < _STEADY_NOISE * power.mean()
        return bool(is_transient) and verdict(slice(around.start + rows.start, around.start + rows.stop), noise)

    velocity, noise = stretch.ringing(tuple(end - around.start for end in ends), is_ringing)
    if trouble is Trouble.CASING and abs(velocity * stretch.rock_slowness - 1) < _OTHER_VELOCITY:
        return []
    traces.samples[around] -= noise
    rows = (around.start + np.flatnonzero(noise.any(axis=1))).tolist()
    if rows:
        interpolate(traces, [row for row in traces.interpolated if rows[0] - order <= row <= rows[-1] + order])
    return [Finding(trouble, row) for row in rows]


def _coda_and_arrival(samples: Floats, period: float) -> tuple[Floats, Floats]:
    """Each trace's energy above its background: outside its strongest three periods, and within them."""
    power = block_power(samples, max(round(period / 2), 1)).astype(float)
    power -= background(uniform_filter1d(power, 6))[:, None]
    arrival = np.maximum(6 * uniform_filter1d(power, 6, mode="constant").max(axis=1), TINY)
    return np.maximum(power.sum(axis=1) - arrival, 1e-3 * arrival), arrival


def _joined(ringing: Mask, gap: int) -> Mask:
    joined = ringing.copy()
    for above, below in pairwise(runs(ringing)):
        joined[above.stop : below.start] = below.start - above.stop <= gap
    return joined


def _ends_abruptly(coda: Floats, span: slice, reach: int) -> bool:
    """At each end that is not the array's own. Rock whose coda is stronger gets so by degrees."""
    inside = coda[span]
    sides = (
        (coda[max(span.start - reach, 0) : span.start], inside[:reach]),
        (coda[span.stop :][:reach], inside[-reach:]),
    )
    return all(np.median(inner) > _ABRUPT * np.median(outer) for outer, inner in sides if len(outer))
