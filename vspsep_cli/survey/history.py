"""What has been done to a survey, so that a later step can tell what it is given."""

from dataclasses import dataclass, replace
from typing import Self

from vspsep_cli import __version__

PROGRAM = "vspsep"


@dataclass(frozen=True)
class Processing:
    """One step: its command, the words of its settings as they would be typed, and the output that was taken."""

    command: str
    words: tuple[str, ...] = ()
    version: str = __version__

    @classmethod
    def parsed(cls, line: str) -> Self:
        """The inverse of `str`."""
        _, version, *rest = line.split()
        return cls(rest[0] if rest else "", tuple(rest[1:]), version)

    def __str__(self) -> str:
        return " ".join([PROGRAM, self.version, self.command, *self.words])

    def adding(self, *words: str) -> Self:
        return replace(self, words=(*self.words, *words))

    def setting(self, name: str) -> str | None:
        """The last value that was recorded for a setting, such as `wavelet`."""
        values = dict(zip(self.words, self.words[1:], strict=False))
        return values.get(flag_of(name))

    def wrote(self, *outputs: str) -> bool:
        """Whether the traces are one of these outputs of the step, such as `up` or `p_up`."""
        return bool(self.words) and self.words[-1] in map(flag_of, outputs)


History = tuple[Processing, ...]


def latest(history: History, *commands: str) -> Processing | None:
    return next((step for step in reversed(history) if step.command in commands), None)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
