"""What an earlier run left in a folder, so that a rerun can tell a person's changes from its own files."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from vspsep_cli.batch.staging import staged
from vspsep_cli.report.flow import DIAGNOSTICS

_NAME = "report.json"


@dataclass
class Record:
    """`digests` are of the files that a person may edit, as they were written; `products` are all that steps make."""

    digests: dict[str, str] = field(default_factory=dict)
    products: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Without a sound record, every file there counts as a person's."""
        try:
            stored = json.loads((folder / DIAGNOSTICS / _NAME).read_text(encoding="utf-8"))
            return cls(
                dict(stored["digests"]), [Path(name).name for name in stored["products"]], dict(stored["failures"])
            )
        except (OSError, ValueError, KeyError, TypeError):
            return cls()

    def save(self, folder: Path) -> None:
        write_whole(folder / DIAGNOSTICS / _NAME, json.dumps(asdict(self), indent=1) + "\n")

    def remember(self, path: Path) -> None:
        self.digests[path.name] = _digest(path)

    def is_edited(self, path: Path) -> bool:
        return path.exists() and self.digests.get(path.name) != _digest(path)


def write_whole(path: Path, text: str) -> None:
    with staged([path]) as (file,), file.writing():
        file.file.write(text.encode(errors="surrogateescape"))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
