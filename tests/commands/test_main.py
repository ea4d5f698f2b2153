import subprocess
import sys

import pytest

from vspsep_cli.operations.catalogue import CATALOGUE

NAMES = [name for section in CATALOGUE.values() for name in section]


def test_no_help_imports_anything_heavy():
    script = (
        "import sys; from vspsep_cli.commands.main import run\n"
        f"for name in {NAMES}: run([name, '--help'])\n"
        "run(['--help']); print(sorted({'numba', 'scipy', 'numpy', 'matplotlib', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1] == "[]"


@pytest.mark.parametrize("name", NAMES)
def test_help_has_a_line_to_paste(vspsep, name):
    assert f"  vspsep {name} " in vspsep(f"{name} --help").stdout


def test_a_mistyped_command_gets_the_nearest(vspsep):
    assert "did you mean `fk-separate`" in vspsep("fk-seperate", status=2).stderr


def test_shell_completion(vspsep, monkeypatch, capfd):
    for key, value in {
        "_VSPSEP_COMPLETE": "bash_complete",
        "COMP_WORDS": "vspsep rotate --an",
        "COMP_CWORD": "2",
    }.items():
        monkeypatch.setenv(key, value)
    with pytest.raises(SystemExit):
        vspsep("")
    assert "--angles" in capfd.readouterr().out
