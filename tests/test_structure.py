"""The package keeps the shape that docs/architecture.md gives."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "vspsep_cli"
BASE = {"errors", "diagnostics", "options"}
PLAIN = BASE | {"core", "signal", "survey", "earth"}
MAY_IMPORT = {
    "core": BASE,
    "signal": BASE | {"core"},
    "survey": BASE | {"core", "signal"},
    "earth": BASE | {"core", "signal"},
    "methods": PLAIN,
    "formats": PLAIN,
    "plotting": PLAIN,
    "batch": PLAIN | {"formats"},
    "report": PLAIN | {"methods", "plotting"},
    "operations": PLAIN | {"methods", "formats", "plotting", "batch", "report"},
    "commands": BASE | {"survey", "batch", "operations"},
    "api": PLAIN | {"methods", "batch", "operations"},
}


def sources(part):
    return {
        path: path.read_text(encoding="utf-8")
        for path in [*PACKAGE.glob(f"{part}/**/*.py"), *PACKAGE.glob(f"{part}.py")]
    }


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_point_only_down(part):
    for path, source in sources(part).items():
        assert set(re.findall(r"(?:from|import) vspsep_cli\.(\w+)", source)) <= MAY_IMPORT[part] | {part}, path
        assert part == "commands" or not re.search(r"^\s*(import|from) click", source, re.MULTILINE), path


def test_methods_name_no_flags():
    for path, source in sources("methods").items():
        assert not re.search(r"--[a-z]", source), path


def test_methods_note_typed_diagnostics_and_not_bare_warnings():
    for path, source in sources("methods").items():
        assert not re.search(r"\bwarn\(", source), path
