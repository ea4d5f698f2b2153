"""Option values written as numbers between colons."""

import math
from contextlib import suppress
from typing import Any

import click


class ColonNumbers(click.ParamType):
    """As many floats as `example` has, which `fault` then judges together."""

    name = "numbers"
    example = "1:2"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        """What is wrong with them, as the end of a sentence that starts with the value."""
        raise NotImplementedError

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        if not isinstance(value, str):
            return value
        count = len(self.example.split(":"))
        numbers: tuple[float, ...] = ()
        with suppress(ValueError):
            numbers = tuple(map(float, value.split(":")))
        if len(numbers) != count:
            self.fail(f"`{value}` is not {count} numbers between colons, such as {self.example}", param, ctx)
        if fault := self.fault(numbers):
            self.fail(f"`{value}` {fault}", param, ctx)
        return numbers


class Range(ColonNumbers):
    """`FIRST:LAST` that rise, between `lowest` and `highest`."""

    def __init__(self, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self.lowest, self.highest = lowest, highest

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last = numbers
        if not first < last:
            return "must have its first number below the second"
        if first < self.lowest or last > self.highest:
            return f"must lie between {self.lowest:g} and {self.highest:g}"
        return None
