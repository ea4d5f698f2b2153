"""The parts that a separation splits a gather into."""

from dataclasses import dataclass

from vspsep_cli.diagnostics import Diagnostic, Result
from vspsep_cli.survey.gather import Gather

POOR_SCORE = 6.0  # dB; the error then has half the amplitude of the wave


@dataclass(frozen=True)
class ExpectedScore(Diagnostic):
    """A separator's own estimate of the true wave's energy over its error's, in dB.

    component: that was separated, or `p` or `s`.
    wave:      what is scored, in words that start a sentence's subject, such as "the upgoing z".
    advice:    the likely cause and what to try. It holds no number, so that gathers share one warning.
    matters:   False for a wave that nobody asked for or expects, which is then not warned of.
    """

    component: str
    wave: str
    method: str
    decibels: float
    advice: str
    matters: bool = True

    @property
    def warning(self) -> str | None:
        if self.decibels >= POOR_SCORE or not self.matters:
            return None
        return f"{self.wave} may be largely wrong (under {POOR_SCORE:g} dB is expected): {self.advice}"


@dataclass(frozen=True)
class Directions(Result):
    """Each component by its direction of travel. Over live traces, the three sum to the input."""

    up: Gather
    down: Gather
    residual: Gather


@dataclass(frozen=True)
class Modes(Result):
    """P and S amplitudes by direction of travel, each a gather of one component with the `z` traces' origins."""

    p_up: Gather
    p_down: Gather
    s_up: Gather
    s_down: Gather

    @property
    def p(self) -> Gather:
        return self.p_up + self.p_down

    @property
    def s(self) -> Gather:
        return self.s_up + self.s_down
