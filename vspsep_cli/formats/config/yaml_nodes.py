"""YAML text to nodes, within limits that keep a runaway file from taking the machine."""

import yaml

from vspsep_cli.errors import SettingsError

DEEPEST_NESTING = 20  # levels; a real config has four
MOST_VALUES = 1_000_000  # with aliases expanded

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def compose(text: str) -> yaml.Node | None:
    """The file's one document, or None if it is empty. Scalars stay text, for their keys' types to interpret."""
    try:
        _check_size(text)
        documents = [node for node in yaml.compose_all(text, _Loader) if not is_null(node)]
    except yaml.MarkedYAMLError as error:
        raise SettingsError(_syntax_message(error, text)) from None
    except yaml.YAMLError as error:
        raise SettingsError(f"it is not YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise SettingsError(f"line {line_of(documents[1])}: a second YAML document begins; a config is one")
    return documents[0] if documents else None


def is_null(node: yaml.Node) -> bool:
    return node.tag == "tag:yaml.org,2002:null"


def line_of(node: yaml.Node) -> int:
    return node.start_mark.line + 1


def _check_size(text: str) -> None:
    """Count what the document would expand to, without building it."""
    total = 0
    sizes: dict[str, int] = {}
    unfinished: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in unfinished):
                raise SettingsError(f"the alias *{event.anchor} is inside what it refers to")
            total += sizes.get(event.anchor or "", 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unfinished.pop()
            sizes[anchor or ""] = total - before
        else:
            total += 1
        if len(unfinished) > DEEPEST_NESTING:
            raise SettingsError(f"it is nested deeper than the limit of {DEEPEST_NESTING} levels")
        if total > MOST_VALUES:
            raise SettingsError(f"with its aliases expanded it holds more than the limit of {MOST_VALUES:,} values")


def _syntax_message(error: yaml.MarkedYAMLError, text: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    message = f"line {line + 1}: bad YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != line:
        message += f", {error.context} that begins on line {error.context_mark.line + 1}"
    has_tab = "\t" in "".join(text.split("\n")[line : line + 1])
    return message + ("; indent with spaces, not tabs" if has_tab else "")
