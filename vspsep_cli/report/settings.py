"""What a user may choose about a report."""

from dataclasses import dataclass

from vspsep_cli.options import Settings, Switch, Text, setting


@dataclass(frozen=True, kw_only=True)
class ReportSettings(Settings):
    title: str | None = setting(
        Text(), None, "The page's heading, such as the well's name.", otherwise="the input's name"
    )
    feet: bool = setting(Switch(), False, "Show lengths on the page in feet. The files stay in metres.")
    page_only: bool = setting(Switch(), False, "Run no step, and make the page from the files in the folder.")
