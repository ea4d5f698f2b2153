"""Print docs/commands.md from the commands' own help. `make docs` runs this, and a test holds the page to it."""

import click

from vspsep_cli.commands.main import vspsep
from vspsep_cli.operations.catalogue import CATALOGUE

_WIDTH = 110
_SHARED = ("config", "jobs", "scheduler", "diagnostics", "quiet", "verbose")


def reference() -> str:
    root = click.Context(vspsep, info_name="vspsep", terminal_width=_WIDTH, help_option_names=["-h", "--help"])
    names = [name for section in CATALOGUE.values() for name in section]
    parts = ["# Commands", "This page is made from `vspsep COMMAND --help` by `make docs`."]
    rows = [
        f"| {title} | [{name}](#{name}) | {text} |" for title, each in CATALOGUE.items() for name, text in each.items()
    ]
    parts.append("\n".join(["| Group | Command | |", "| --- | --- | --- |", *rows]))
    parts += ["## Shared options", "`--scheduler` is for the commands that work gather by gather."]
    parts.append(_help(root, "fk-separate", shared=True))
    for name in names:
        parts += [f"## {name}", _help(root, name, shared=False)]
    return "\n\n".join(parts) + "\n"


def _help(root: click.Context, name: str, *, shared: bool) -> str:
    command = vspsep.get_command(root, name)
    assert command is not None
    context = click.Context(command, info_name=name, parent=root, **command.context_settings)
    formatter = context.make_formatter()
    if not shared:
        command.format_usage(context, formatter)
        command.format_help_text(context, formatter)
        formatter.write_paragraph()
    options = [param for param in command.params if isinstance(param, click.Option)]
    records = [option.get_help_record(context) for option in options if (option.name in _SHARED) == shared]
    formatter.write_dl([record for record in records if record])
    return f"```\n{formatter.getvalue().rstrip()}\n```"


if __name__ == "__main__":
    print(reference(), end="")
