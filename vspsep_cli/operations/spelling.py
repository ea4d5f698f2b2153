"""Options as they are typed in a shell."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from vspsep_cli.options import Option, Switch
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.history import flag_of

_KEYWORD = re.compile(r"`([a-z][a-z_0-9]*)=([^`]*)`")


def with_flags(message: str) -> str:
    """A message with each `window=` or `method=median` in it as the flag."""

    def typed(match: re.Match[str]) -> str:
        name, value = match.groups()
        if value and name in list(Component):  # a labelled input, such as z=well.sgy
            return match[0]
        if value == "False":
            return flag_of(f"no_{name}")
        flag = "-o" if name == "output" else flag_of(name)
        return flag if value in ("", "True") else f"{flag} {value}"

    return _KEYWORD.sub(typed, message)


def option_words(options: Mapping[str, Option], values: Mapping[str, Any]) -> Iterator[str]:
    """Defaults are included, since a later version's may differ."""
    for name, option in options.items():
        value = values[name]
        if value is None or option.positional:
            continue
        if isinstance(option.kind, Switch):
            yield from [flag_of(name)] if value else [flag_of(f"no_{name}")] if option.default else []
            continue
        for each in value if option.repeated else [value]:
            yield from (flag_of(name), *option.kind.spelled(each).split())
