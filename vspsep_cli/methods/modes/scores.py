"""Saying what score is expected of each P or S output, and only of those that the user asked for."""

from collections.abc import Collection, Mapping

import numpy as np

from vspsep_cli.diagnostics import note
from vspsep_cli.methods.parts import ExpectedScore

# The kinds of wave (P down, P up, S down, S up) that each output sums.
KINDS_OF = {"p": [0, 1], "s": [2, 3], "p_down": [0], "p_up": [1], "s_down": [2], "s_up": [3]}
EVERY_OUTPUT = tuple(KINDS_OF)
_LIMIT = 60.0  # dB either way; beyond it there is only rounding
_LEAST_TRUE = 0.1  # of an output's energy is taken to be the wave, however loud the rest


def energy(values: np.ndarray) -> float:
    return float(np.square(np.abs(values), dtype=float).sum())


def decibels(signal: float, error: float) -> float:
    tiny = float(np.finfo(np.float32).tiny)
    return float(np.clip(10 * np.log10((signal + tiny) / (error + tiny)), -_LIMIT, _LIMIT))


def without(whole: float, foreign: float) -> float:
    """The energy of the true wave in an output, whose `whole` energy includes some that is `foreign`."""
    return max(whole - foreign, _LEAST_TRUE * whole)


def by_output(waves: np.ndarray) -> dict[str, np.ndarray]:
    """From (level, kind, time or frequency)."""
    return {name: waves[:, kinds].sum(axis=1) for name, kinds in KINDS_OF.items()}


def note_scores(expected: Mapping[str, float], judged: Collection[str], method: str, remedy: str) -> None:
    """`remedy` is what to try after `vspsep clean`."""
    advice = (
        "it is weak beside the noise, or beside what fits no P or S wave in this rock; "
        f"try `vspsep clean`, and then {remedy}"
    )
    for name in EVERY_OUTPUT:
        if name in judged and name in expected:
            mode, _, direction = name.partition("_")
            wave = f"the {direction}going {mode.upper()}" if direction else f"the {mode.upper()} wavefield"
            note(ExpectedScore(mode, wave, method, expected[name], advice))
