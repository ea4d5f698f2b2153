"""Timing two things in one run, so that their ratio carries over to other machines."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """Seconds for `ours` and for what it is measured `against`.

    With `faster`, the floor and goal say how many times faster ours must be; without, how many times the other's
    time it may take. A row with no floor is only reported.
    """

    ours: str
    against: str
    our_seconds: float
    their_seconds: float
    floor: float | None
    goal: float | None
    faster: bool = True

    @property
    def value(self) -> float:
        return self.their_seconds / self.our_seconds if self.faster else self.our_seconds / self.their_seconds

    @property
    def holds(self) -> bool:
        return self.floor is None or (self.value >= self.floor if self.faster else self.value <= self.floor)


def best_seconds(work: Callable[[], object], repeats: int = 5, *, warm_up: bool = True) -> float:
    """The shortest of several runs, which is the one that the rest of the machine disturbed least."""
    if warm_up:
        work()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def best_seconds_in_turn(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """For long runs on a shared machine, whose slow spells would otherwise fall on one of them alone."""
    rounds = [[best_seconds(work, 1, warm_up=False) for work in works] for _ in range(repeats)]
    return [min(each) for each in zip(*rounds, strict=True)]
