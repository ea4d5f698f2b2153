"""The parts that a separation splits a gather into."""

from dataclasses import dataclass

from vspsep_cli.diagnostics import Result
from vspsep_cli.survey.gather import Gather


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
