"""`separate` on gathers drawn at random: against the best single method on each, and against what it expects."""

from collections.abc import Iterator

import numpy as np

from benchmarks.random_gathers import KINDS, RandomGather, random_gather
from benchmarks.scoring import Score, decibels
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.parts import ExpectedScore
from vspsep_cli.methods.separation.combined import separate
from vspsep_cli.methods.updown import fk
from vspsep_cli.methods.updown.fxi import split as fxi
from vspsep_cli.methods.updown.moveout import split as moveout

_EACH = 20  # gathers of a kind, with seeds that the weights were not fitted on


def scores() -> Iterator[Score]:
    for first, kind in enumerate(KINDS):
        seeds = range(first, _EACH * len(KINDS), len(KINDS))
        ours, best, expected, warned = np.transpose([_tried(random_gather(seed)) for seed in seeds])
        columns = {
            "separate": ours.mean(),
            "the best single method": best.mean(),
            "separate less that, at worst": np.min(ours - best),
            "what it expects": expected.mean(),
            "the most that it flatters, unwarned": np.max((expected - ours)[warned == 0]),
            "its worst score, unwarned": ours[warned == 0].min(),
        }
        yield from (Score(f"at random: {kind}", name, float(value)) for name, value in columns.items())


def _tried(case: RandomGather) -> tuple[float, float, float, bool]:
    (name,) = case.recorded.components
    with held_back():
        ours, *singles = (
            split(case.recorded) for split in (separate, *(each.split_directions for each in (moveout, fxi, fk)))
        )
    score, *others = (decibels(each.up[name].samples, case.up) for each in (ours, *singles))
    return score, max(others), ours.found(ExpectedScore)[0].decibels, any(each.warning for each in ours.diagnostics)
