from dataclasses import replace

import numpy as np
import pytest

from tests.methods.arrivals.wavelets import causal_pulses
from tests.pulses import WAVELET, gather_of, noise, pulses
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError
from vspsep_cli.methods.corridor.anchors import Anchors
from vspsep_cli.methods.corridor.deconvolution import deconvolve
from vspsep_cli.methods.corridor.settings import CorridorSettings
from vspsep_cli.methods.corridor.stack import corridor_stack
from vspsep_cli.survey.history import Processing

DEPTHS = 300 + 10.0 * np.arange(40)
DIRECT = DEPTHS / 2500
BEDS = {345.0: 0.1, 455.0: -0.08, 560.0: 0.05, 665.0: 0.1, 800.0: -0.05}


def reflected(wavelet=pulses):
    return sum(size * wavelet((2 * top - DEPTHS) / 2500) * (top > DEPTHS[:, None]) for top, size in BEDS.items())


def said(method, z, history=(), **given):
    gather = replace(gather_of(DEPTHS, z=z), history=tuple(history))
    with held_back():
        return " ".join(each.warning for each in method(gather, **given).diagnostics if each.warning)


@pytest.mark.parametrize(
    ("up", "down", "picks", "warning"),
    [
        (reflected(), pulses(DIRECT), DIRECT, None),
        (reflected(causal_pulses), causal_pulses(DIRECT), DIRECT, None),
        (reflected(), pulses(DIRECT), DIRECT - 0.024, "zero-phase"),
        (reflected(), pulses(DIRECT), DIRECT + 0.1, "over a period"),
        (reflected() + 0.8 * pulses(DIRECT), pulses(DIRECT), DIRECT, "still held the direct wave"),
        (reflected(), noise((40, 400), 1), None, "no clear first arrival"),
    ],
)
def test_deconvolve_holds_its_inputs_against_each_other(up, down, picks, warning):
    message = said(deconvolve, up, down=gather_of(DEPTHS, z=down), picks=picks, wavelet=WAVELET)
    assert warning in message if warning else not message


def deconvolved_with(picks):
    return [
        Processing("deconvolve", ("--first-breaks", str(Anchors.of(gather_of(DEPTHS, z=reflected()).stations, picks))))
    ]


@pytest.mark.parametrize(
    ("z", "history", "picks", "warning"),
    [
        (reflected(causal_pulses), [], DIRECT, "no deconvolution"),
        (reflected(), [Processing("deconvolve")], DIRECT, None),
        (reflected(), deconvolved_with(DIRECT + 2e-4), DIRECT, None),
        (reflected(), deconvolved_with(DIRECT + 0.01 * (DEPTHS == 500)), DIRECT, None),
        (reflected(), deconvolved_with(DIRECT + 0.006), DIRECT, "-6.0 ms"),
        (reflected(), [Processing("deconvolve")], DIRECT + 0.022, "begin ahead"),
        (reflected(), [Processing("separate")], DIRECT, "no deconvolution"),
        (4e3 * reflected(), [], DIRECT, "amplitudes"),
        (reflected() + pulses(DIRECT), [], DIRECT, "direct wave"),
    ],
)
def test_the_corridor_stack_asks_the_history_and_else_the_samples(z, history, picks, warning):
    message = said(corridor_stack, z, history, picks=picks)
    assert warning in message if warning else not message


@pytest.mark.parametrize(
    ("z", "history", "picks", "warning"),
    [
        (reflected(), [], DIRECT, None),
        (reflected(), [Processing("filter")], DIRECT, None),
        (reflected(), [], DIRECT + 0.022, "begin ahead"),
        (reflected() + pulses(DIRECT), [], DIRECT, "direct wave"),
    ],
)
def test_a_user_may_vouch_for_another_programs_deconvolution_but_not_against_the_samples(z, history, picks, warning):
    message = said(corridor_stack, z, history, picks=picks, settings=CorridorSettings(deconvolved=True))
    assert warning in message if warning else not message


def test_neither_step_is_done_twice():
    with pytest.raises(DataError, match="deconvolved already"):
        said(
            deconvolve,
            reflected(),
            [Processing("deconvolve")],
            down=gather_of(DEPTHS, z=pulses(DIRECT)),
            wavelet=WAVELET,
        )
    with pytest.raises(DataError, match="two-way time already"):
        said(corridor_stack, reflected(), [Processing("deconvolve"), Processing("corridor-stack")], picks=DIRECT)
