"""Fit the powers by which `separate` weighs its two methods and judges the result, and print them.

Run it after a change to either method. It takes about a quarter of an hour. The fidelity table uses other seeds.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.special import expit

from benchmarks.random_gathers import random_gather
from benchmarks.scoring import decibels
from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import held_back
from vspsep_cli.methods.separation.blend import ERROR_POWERS, WEIGHT_POWERS, Comparison
from vspsep_cli.methods.separation.events.split import by_events
from vspsep_cli.methods.separation.levels import Levels
from vspsep_cli.methods.separation.mirrored import by_mirroring
from vspsep_cli.methods.separation.thinning import Thinning
from vspsep_cli.methods.separation.tube.search import found_tube
from vspsep_cli.methods.separation.tube.waves import tube_waves
from vspsep_cli.methods.updown.first_breaks import arrival_times

SEEDS = range(1000, 1480)
_DRAWN = 2000  # samples of each gather, where the methods differ
_HOPELESS = -3.0  # dB; it does not matter how far under this a score lies
_FLATTERY = 2.5  # times as bad as modesty, in the square of the error


@dataclass(frozen=True)
class Trial:
    """The two methods on one gather, and its true upgoing waves, sampled as theirs are."""

    comparison: Comparison
    truth: Floats

    @classmethod
    def of(cls, seed: int) -> Self | None:
        case = random_gather(seed)
        (name,) = case.recorded.components
        gather, truth = case.recorded, case.recorded.map(lambda traces: traces.with_samples(case.up))
        if thinning := Thinning.of(gather):
            gather, truth = thinning.thinned(gather), thinning.thinned(truth)
        with held_back():
            levels = Levels.of(gather, name, arrival_times(gather))
        if levels.arrival is None:
            return None
        if (tube := found_tube(levels)) and tube.certain:
            levels = levels.less(tube_waves(levels, tube.slowness))
        comparison = Comparison(levels, by_mirroring(levels, levels.arrival), by_events(levels))
        return cls(comparison, levels.like(truth[name].samples))


def weight_powers(trials: list[Trial]) -> dict[str, float]:
    """Those with the best mean score, where falling short of the better method counts twice."""
    logs, pulls, ceilings, errors, better = (np.array(each) for each in zip(*map(_drawn, trials), strict=True))

    def loss(powers: Floats) -> float:
        weights = ceilings[:, None] * expit(logs @ powers)
        error = 10 * np.log10(np.maximum(errors + np.mean(2 * weights * pulls + weights**2, axis=1), better / 10))
        return float(np.mean(error + np.logaddexp(0, error - 10 * np.log10(better))))

    return dict(zip(WEIGHT_POWERS, minimize(loss, list(WEIGHT_POWERS.values())).x.round(2).tolist(), strict=True))


def _drawn(trial: Trial) -> tuple[Floats, Floats, float, float, float]:
    """At samples drawn by the square of the methods' difference: the evidence's logarithms, and the events' error.

    Then the ceiling, and the error's energy for the events and for the better method. The difference is the unit.
    """
    comparison = trial.comparison
    error, apart = (comparison.events.up - trial.truth).ravel(), (comparison.mirrored.up - comparison.events.up).ravel()
    energies = np.cumsum(np.square(apart, dtype=float))
    drawn = np.searchsorted(energies, (np.arange(_DRAWN) + 0.5) / _DRAWN * energies[-1])
    evidence = [np.broadcast_to(comparison.evidence[name], trial.truth.shape).ravel()[drawn] for name in WEIGHT_POWERS]
    by_events, by_moveout = (np.square(each, dtype=float).sum() / energies[-1] for each in (error, error + apart))
    logs = np.log(np.transpose(evidence) + 1e-9)
    return logs, error[drawn] / apart[drawn], comparison.ceiling, by_events, min(by_events, by_moveout)


def error_powers(trials: list[Trial], weights: dict[str, float]) -> dict[str, float]:
    """By least squares in decibels."""
    signs, scores = [], []
    for trial in trials:
        down, up, share = trial.comparison.mean(trial.comparison.weight(weights))
        signs.append(list(trial.comparison.signs_of_error(down, up, share).values()))
        scores.append(max(decibels(up, trial.truth), _HOPELESS))

    def misfits(powers: Floats) -> Floats:
        excess = np.maximum(-10 * np.log10(np.array(signs) + 1e-9) @ powers, _HOPELESS) - scores
        return excess * np.where(excess > 0, np.sqrt(_FLATTERY), 1)

    return dict(zip(ERROR_POWERS, least_squares(misfits, list(ERROR_POWERS.values())).x.round(2).tolist(), strict=True))


if __name__ == "__main__":
    every = [trial for seed in SEEDS if (trial := Trial.of(seed))]
    print("WEIGHT_POWERS =", fitted := weight_powers(every))
    print("ERROR_POWERS =", error_powers(every, fitted))
