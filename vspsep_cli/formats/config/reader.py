"""A YAML file to a `Config`, forgiving in how things are spelled and strict about what they mean."""

import difflib
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec
import yaml
from msgspec import inspect

from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import SettingsError, blamed_on
from vspsep_cli.formats.config.yaml_nodes import compose, is_null, line_of
from vspsep_cli.formats.text import read_text
from vspsep_cli.signal.wavelets import is_wavelet_name
from vspsep_cli.survey.config import Config

LARGEST_CONFIG = 8 << 20  # bytes
_FILE_KEYS = (("velocities",), ("geometry", "trajectory"), ("model", "wavelet"))
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_SYNONYMS = {"meters": "metres"}


def read_config(path: Path) -> Config:
    """The files that it names are relative to it, and come back as paths from the working folder."""
    with blamed_on(path, SettingsError):
        node = compose(read_text(path, LARGEST_CONFIG))
        if node is None:
            warn(f"{path} is empty, so every setting has its default")
        return _config(node, path.parent)


def config_from_mapping(sections: Mapping[str, Any]) -> Config:
    """Python's dictionaries and lists, held to the same rules as a file."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    with blamed_on("the config", SettingsError):
        return _config(compose(json.dumps(dict(sections), default=plain, ensure_ascii=False)), Path())


def named_files(config: Config) -> list[Path]:
    names = (config.velocities, config.geometry.trajectory)
    return [Path(name) for name in names if isinstance(name, str)]


def _config(node: yaml.Node | None, folder: Path) -> Config:
    values = _value(node, inspect.type_info(Config), "") if node else {}
    for *sections, key in _FILE_KEYS:
        section = values.get(sections[0], {}) if sections else values
        if isinstance(name := section.get(key), str) and not (key == "wavelet" and is_wavelet_name(name)):
            section[key] = str(folder / Path(name.replace("\\", "/")).expanduser())
    try:
        return msgspec.convert(values, Config)
    except msgspec.ValidationError as error:
        fault, _, key = str(error).partition(" - at `$.")
        fault = fault[0].lower() + fault[1:].replace("`float`", "a number").replace("`int`", "a whole number")
        raise SettingsError(f"`{key}: {fault}" if key else fault) from None


def _value(node: yaml.Node, expected: inspect.Type, key: str) -> Any:
    """The node as plain Python values, each scalar read as its key's type."""
    choices = expected.types if isinstance(expected, inspect.UnionType) else (expected,)
    choices = tuple(choice.type if isinstance(choice, inspect.Metadata) else choice for choice in choices)
    for choice in choices:
        match node, choice:
            case yaml.MappingNode(), inspect.StructType():
                return _section(node, choice, key)
            case yaml.SequenceNode(), inspect.CollectionType():
                return [_value(item, choice.item_type, key) for item in node.value]
            case yaml.SequenceNode(), inspect.TupleType() if len(node.value) == len(choice.item_types):
                return [_value(item, kind, key) for item, kind in zip(node.value, choice.item_types, strict=True)]
            case yaml.ScalarNode(), _ if (value := _scalar(node.value.strip(), choice)) is not None:
                return value
    found = f"`{node.value[:40]}`" if isinstance(node, yaml.ScalarNode) else "this"
    wanted = " or ".join(filter(None, map(_description, choices)))
    raise SettingsError(f"line {line_of(node)}: {f'`{key}`' if key else 'a config'} must be {wanted}, not {found}")


def _section(node: yaml.MappingNode, expected: inspect.StructType, key: str) -> dict[str, Any]:
    fields = {field.encode_name: field for field in expected.fields}
    inherited: dict[str, yaml.Node] = {}
    entries: dict[str, yaml.Node] = {}
    for name_node, value_node in _with_merges(node):
        name = re.sub(r"[\s-]+", "_", str(name_node.value)[:60].strip().lower())
        if name not in fields:
            raise SettingsError(f"line {line_of(name_node)}: {_unknown_key(name, list(fields), key)}")
        own = any(name_node is mine for mine, _ in node.value)
        if own and name in entries:
            raise SettingsError(f"line {line_of(name_node)}: `{name}` is given twice")
        (entries if own else inherited).setdefault(name, value_node)
    entries = {name: value for name, value in (inherited | entries).items() if not is_null(value)}
    if missing := [name for name, field in fields.items() if field.required and name not in entries]:
        raise SettingsError(f"line {line_of(node)}: `{key}` needs `{missing[0]}`")
    return {name: _value(value, fields[name].type, f"{key}.{name}".lstrip(".")) for name, value in entries.items()}


def _with_merges(node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """A mapping's entries, followed by those that `<<` brings in."""
    own = [(name, value) for name, value in node.value if name.value != "<<"]
    for merged in (value for name, value in node.value if name.value == "<<"):
        for parent in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
            if not isinstance(parent, yaml.MappingNode):
                raise SettingsError(f"line {line_of(parent)}: `<<` merges only mappings")
            own += _with_merges(parent)
    return own


def _unknown_key(name: str, known: list[str], section: str) -> str:
    message = f"unknown key `{name}`" + (f" in `{section}`" if section else "")
    if name.isdigit():
        return f"{message}; write numbers with a decimal point and no commas"
    if name.partition(":")[0] in known:
        return f"{message}; put a space after the colon"
    nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
    return f"{message}; " + (f"did you mean `{nearest[0]}`?" if nearest else f"the keys are {', '.join(known)}")


def _scalar(text: str, expected: inspect.Type) -> Any:
    match expected:
        case inspect.FloatType() | inspect.IntType():
            try:
                number = float(text)
            except ValueError:
                return None
            if isinstance(expected, inspect.IntType):
                return int(number) if number.is_integer() else None
            return number if math.isfinite(number) else None
        case inspect.BoolType():
            return _TRUTHS.get(text.lower())
        case inspect.StrType():
            return text
    word = re.sub(r"[\s_]+", "-", text.lower())
    return next((option for option in _options(expected) if str(option) == _SYNONYMS.get(word, word)), None)


def _options(expected: inspect.Type) -> list[Any]:
    if isinstance(expected, inspect.EnumType):
        return [member.value for member in expected.cls]
    return list(expected.values) if isinstance(expected, inspect.LiteralType) else []


def _description(expected: inspect.Type) -> str:
    match expected:
        case inspect.StructType():
            return "a set of keys (" + ", ".join(field.encode_name for field in expected.fields) + ")"
        case inspect.CollectionType() | inspect.TupleType():
            return "a list"
        case inspect.FloatType():
            return "a number"
        case inspect.IntType():
            return "a whole number"
        case inspect.BoolType():
            return "true or false"
        case inspect.StrType():
            return "text"
    return "one of " + ", ".join(map(str, options)) if (options := _options(expected)) else ""
