"""What a user may choose, declared once for the methods, the command line and Python.

Nothing here imports NumPy, so that help is quick.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from vspsep_cli.errors import SettingsError


class Kind:
    """The values that an option takes."""

    metavar: str | None = None

    def checked(self, value: Any) -> Any:
        """The value in its usual form. Raises ValueError with the end of a sentence that starts with the value."""
        raise NotImplementedError

    def spelled(self, value: Any) -> str:
        """As it would be typed."""
        return f"{value:.10g}" if isinstance(value, float) else str(value)


class Switch(Kind):
    def checked(self, value: Any) -> bool:
        if isinstance(value, str) or value not in (True, False):
            raise ValueError("is not True or False")
        return bool(value)


class Text(Kind):
    def checked(self, value: Any) -> str:
        if not isinstance(value, str):
            raise ValueError("is not text")
        return value


class Choice(Kind):
    def __init__(self, *words: str) -> None:
        self.words = words

    def checked(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.words:
            raise ValueError(f"is not one of {', '.join(self.words)}")
        return value


@dataclass(frozen=True)
class Whole(Kind):
    lowest: int | None = None
    highest: int | None = None

    def checked(self, value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise ValueError("is not a whole number")
        return int(Number(self.lowest, self.highest).checked(value))


@dataclass(frozen=True)
class Number(Kind):
    """A finite number. An open end is itself left out of the range."""

    lowest: float | None = None
    highest: float | None = None
    open_below: bool = False
    open_above: bool = False

    def checked(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError("is not a finite number")
        number = float(value)
        if self.lowest is not None and (number <= self.lowest if self.open_below else number < self.lowest):
            raise ValueError(f"must be {'above' if self.open_below else 'at least'} {self.lowest:g}")
        if self.highest is not None and (number >= self.highest if self.open_above else number > self.highest):
            raise ValueError(f"must be {'below' if self.open_above else 'at most'} {self.highest:g}")
        return number


class Numbers(Kind):
    """As many numbers as `example` has, typed as it is or given as a sequence, which `fault` then judges together."""

    example = "1:2"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        """What is wrong with them, as the end of a sentence that starts with the value."""
        raise NotImplementedError

    def checked(self, value: Any) -> tuple[float, ...]:
        count = len(self.example.split(self._separator))
        try:
            numbers = tuple(map(float, value.split(self._separator) if isinstance(value, str) else value))
        except (TypeError, ValueError):
            numbers = ()
        if len(numbers) != count or any(map(math.isnan, numbers)):
            between = "colons" if self._separator == ":" else "commas"
            raise ValueError(f"is not {count} numbers between {between}, such as {self.example}")
        if fault := self.fault(numbers):
            raise ValueError(fault)
        return numbers

    def spelled(self, value: Any) -> str:
        return self._separator.join(f"{number:.10g}" for number in value)

    @property
    def _separator(self) -> str:
        return "," if "," in self.example else ":"


class Span(Numbers):
    """Two numbers that rise, between `lowest` and `highest`."""

    metavar = "MIN:MAX"

    def __init__(self, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self.lowest, self.highest = lowest, highest

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last = numbers
        if not first < last:
            return "must have its first number below the second"
        if first < self.lowest or last > self.highest:
            return f"must lie between {self.lowest:g} and {self.highest:g}"
        return None


class Several(Kind):
    """A fixed number of values, each of its own kind."""

    def __init__(self, *kinds: Kind) -> None:
        self.kinds = kinds

    def checked(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, tuple | list) or len(value) != len(self.kinds):
            raise ValueError(f"is not {len(self.kinds)} values")
        return tuple(kind.checked(part) for kind, part in zip(self.kinds, value, strict=True))

    def spelled(self, value: Any) -> str:
        return " ".join(kind.spelled(part) for kind, part in zip(self.kinds, value, strict=True))


@dataclass(frozen=True)
class Option:
    """`otherwise` says in words what happens when the option is left out. A `repeated` one is a tuple of values."""

    kind: Kind
    help: str = ""
    default: Any = None
    otherwise: str | None = None
    metavar: str | None = None
    repeated: bool = False
    required: bool = False
    positional: bool = False

    def checked(self, name: str, value: Any) -> Any:
        if value is None:
            if self.required:
                raise SettingsError(f"`{name}=` is needed")
            return () if self.repeated else self.default
        if not self.repeated:
            return self._one(name, value)
        lone = isinstance(value, str) or not isinstance(value, Iterable)
        return tuple(self._one(name, each) for each in ([value] if lone else value))

    def _one(self, name: str, value: Any) -> Any:
        try:
            return self.kind.checked(value)
        except ValueError as fault:
            raise SettingsError(f"`{name}=`: {str(value)[:80]} {fault}") from None


def setting(kind: Kind, default: Any, help: str, **details: Any) -> Any:
    """A field of a `Settings`. The `details` are those of `Option`."""
    option = Option(kind, help, default, **details)
    return field(default=MISSING if option.required else default, metadata={"option": option})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of each method's one settings type, in the units that users type. It cannot hold a wrong value.

    A rule that joins several fields goes in `check`.
    """

    def __post_init__(self) -> None:
        for name, option in self.options().items():
            object.__setattr__(self, name, option.checked(name, getattr(self, name)))
        self.check()

    def check(self) -> None:
        """Raise `SettingsError` for values that do not go together."""

    @classmethod
    def options(cls) -> Mapping[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls)}
