"""A disk cache for compiled kernels that can never stop a run.

numba's own raises when no folder is writable, stays broken once a file is damaged, and can pair a signature with the
wrong code when two first runs race. Here each compiled form is one self-checking file, written atomically.

This uses private members of numba, which is why pyproject.toml has an upper bound on its version.
"""

import hashlib
import os
import pickle
import re
import secrets
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache

_DIGEST_SIZE = 32  # bytes of SHA-256
_CORE = Path(__file__).parent
_CORE_IMPORT = re.compile(rb"^from vspsep_cli\.core(?:\.| import )(\w+)", re.MULTILINE)


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for folder in _folders():
            with suppress(Exception):  # missing, damaged or stale: all mean compiling again
                stored = (folder / self._file_name(sig, target_context.codegen())).read_bytes()
                payload = stored[_DIGEST_SIZE:]
                if stored[:_DIGEST_SIZE] == self._digest(payload):
                    target_context.refresh()
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            return
        payload = serialize.dumps(cres._reduce())
        for folder in _folders():
            partial = folder / f"{secrets.token_hex(8)}.part"
            try:
                folder.mkdir(mode=0o755, parents=True, exist_ok=True)
                partial.write_bytes(self._digest(payload) + payload)
                partial.replace(folder / self._file_name(sig, cres.codegen))
                return
            except OSError:
                with suppress(OSError):
                    partial.unlink()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        """Machines that share a folder may differ in processor."""
        variant = repr((str(signature), codegen.magic_tuple(), numba.__version__, sys.version))
        name = f"{self._function.__module__}.{self._function.__qualname__}"
        return f"{name}.{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel"

    def _digest(self, payload: bytes) -> bytes:
        """Covers the source as well, so that an upgrade makes the file stale."""
        return hashlib.sha256(_source_digest(Path(self._function.__code__.co_filename)) + payload).digest()


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    dispatcher._cache = KernelCache(function)


def _source_digest(path: Path) -> bytes:
    """Of a module and those of the core that it imports, since kernels inline their helpers."""
    source = path.read_bytes()
    imported = [_CORE / f"{name.decode()}.py" for name in _CORE_IMPORT.findall(source)]
    return hashlib.sha256(source + b"".join(map(_source_digest, imported))).digest()


@cache
def _folders() -> list[Path]:
    """Where to look, best first: the user's choice, else the installation, the home folder and a temporary one."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "vspsep"]
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    folders = [_CORE / "__pycache__", *([home / "vspsep"] if home.is_absolute() else [])]
    if not any(map(_can_write, folders)):
        folders += _private_temporary_folder()
    return folders


def _can_write(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def _private_temporary_folder() -> list[Path]:
    """A cache holds code to run, so it must be one that no other user can write to."""
    if not hasattr(os, "getuid"):  # Windows, where this cannot be made sure of
        return []
    with suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"vspsep-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077 and not folder.is_symlink():
            return [folder]
    return []
