"""The script that fits `separate`'s powers, on a few quick gathers."""

import numpy as np

from benchmarks import calibration
from benchmarks.random_gathers import KINDS
from benchmarks.scoring import decibels
from vspsep_cli.methods.separation.blend import ERROR_POWERS, WEIGHT_POWERS


def test_fitted_powers_do_no_worse_on_their_own_gathers():
    trials = [calibration.Trial.of(KINDS.index("dipping beds") + len(KINDS) * number) for number in range(5)]

    def mean_score(powers):
        return np.mean(
            [decibels(each.comparison.mean(each.comparison.weight(powers))[1], each.truth) for each in trials]
        )

    fitted = calibration.weight_powers(trials)
    assert mean_score(fitted) > mean_score(WEIGHT_POWERS) - 0.1 > 10
    assert list(calibration.error_powers(trials, fitted)) == list(ERROR_POWERS)
