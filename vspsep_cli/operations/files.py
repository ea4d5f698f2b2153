"""Options that name something to read: a file or, from Python, the thing itself."""

from collections.abc import Iterator
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Kind
from vspsep_cli.survey.components import Component

if TYPE_CHECKING:
    from vspsep_cli.survey.gather import Gather
    from vspsep_cli.survey.products import Table
    from vspsep_cli.survey.survey import Survey

    Recording = tuple[Component | None, Path] | Survey | Gather
    TableSource = Path | Table


class File(Kind):
    """A file that exists, or `-` for standard input."""

    metavar = "FILE"

    def checked(self, value: Any) -> Any:
        if not isinstance(value, str | PathLike):
            raise ValueError("is not a file name")
        path = Path(value)
        if str(path) != "-" and (path.is_dir() or not path.exists()):
            raise ValueError("is a folder, not a file" if path.is_dir() else "does not exist; check the path")
        return path

    def spelled(self, value: Any) -> str:
        return value.name if isinstance(value, Path) else "(in-memory)"


class TableFile(File):
    """Or a `Table` that another operation made."""

    metavar = "FILE.csv"

    def checked(self, value: Any) -> Any:
        from vspsep_cli.survey.products import Table

        return value if isinstance(value, Table) else super().checked(value)


class RecordingFile(File):
    """`FILE` or `COMPONENT=FILE`, as a component (or None) and a path. Or a `Survey` or a `Gather`."""

    def checked(self, value: Any) -> Any:
        if isinstance(value, str | PathLike):
            label, name = _split_label(fspath(value))
            return label, super().checked(name)
        from vspsep_cli.survey.gather import Gather
        from vspsep_cli.survey.survey import Survey

        if isinstance(value, Survey | Gather) or (isinstance(value, tuple) and isinstance(value[-1], Path)):
            return value
        raise ValueError("is not a file name, a Survey or a Gather")

    def spelled(self, value: Any) -> str:
        if not isinstance(value, tuple):
            return super().spelled(value)
        label, path = value
        return f"{label}={path.name}" if label else path.name


class Drawable(RecordingFile):
    """Or a `Table` or an image that another operation made."""

    def checked(self, value: Any) -> Any:
        from vspsep_cli.survey.images import Image
        from vspsep_cli.survey.products import Table

        return value if isinstance(value, Table | Image) else super().checked(value)


def paths_in(value: Any) -> Iterator[Path]:
    """The files that checked options read."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, list | tuple):
        for part in value:
            yield from paths_in(part)
    else:
        yield from getattr(value, "files", ())


def _split_label(text: str) -> tuple[Component | None, str]:
    """`z=well.sgy` as a component and a file name, unless a file has that very name."""
    label, _, name = text.partition("=")
    if name and not Path(text).exists():
        if label.lower() in list(Component):
            return Component(label.lower()), name
        if Path(name).exists():
            raise SettingsError(f"`{label}` in {text} is not a component; use one of {', '.join(Component)}")
    return None, text
