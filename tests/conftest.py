import os
import shlex
from dataclasses import dataclass

import pytest

from vspsep_cli.commands.main import run

# Commands hold BLAS to one thread, and its sums round differently on more. This must come before NumPy is imported.
os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))


@dataclass
class Done:
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def vspsep(folder, capfd):
    """Run a command line in this process, in `folder`, and check its exit status.

    A refusal must also leave the folder as it was, and must not be a fault of our own.
    """

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    def call(line, status=0):
        before = contents() if status else None
        capfd.readouterr()
        done = Done(run(shlex.split(line)), *capfd.readouterr())
        assert done.status == status, done.stderr
        assert "a fault in vspsep itself" not in done.stderr
        assert before is None or contents() == before
        return done

    return call
