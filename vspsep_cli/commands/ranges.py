"""Option values written as numbers between colons."""

import math
from typing import Any

import click


class Range(click.ParamType):
    """`FIRST:LAST` as a pair of floats that rise, between `lowest` and `highest`."""

    name = "range"

    def __init__(self, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self.lowest, self.highest = lowest, highest

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, float]:
        if not isinstance(value, str):
            return value
        try:
            first, last = map(float, value.split(":"))
        except ValueError:
            self.fail(f"`{value}` is not two numbers with a colon between them", param, ctx)
        if not first < last:
            self.fail(f"the first number of `{value}` must be below the second", param, ctx)
        if first < self.lowest or last > self.highest:
            self.fail(f"`{value}` must lie between {self.lowest:g} and {self.highest:g}", param, ctx)
        return first, last
