"""The manual says what the product does."""

import re
from pathlib import Path

import msgspec
import pytest

import vspsep_cli
from docs.write_commands import reference
from vspsep_cli.formats.config.reader import read_config
from vspsep_cli.operations.catalogue import CATALOGUE
from vspsep_cli.survey.config import Config

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
GUIDES = ["README.md", *(f"docs/{name}.md" for name in ("tutorial", "offset", "wells", "fibres", "marine"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.DOTALL | re.MULTILINE)


def command_lines(script):
    return re.findall(r"^[ \t]*vspsep ([^|\n]*)", script.replace("\\\n", ""), re.MULTILINE)


@pytest.fixture
def checkout(folder):
    for name in ("sample_data", "configs"):
        (folder / name).symlink_to(ROOT / name)
    return folder


def test_the_command_reference_is_current():
    assert text("docs/commands.md").split() == reference().split(), "run `make docs`"


def test_every_command_has_a_line_to_paste():
    examples = {line.split()[0] for line in command_lines(reference()) if line}
    assert examples == {name for section in CATALOGUE.values() for name in section}


def test_every_config_key_is_described():
    _, sections = msgspec.json.schema_components([Config])
    keys = {key for section in sections.values() for key in section.get("properties", ())}
    described = set(re.findall(r"`\{?(\w+)", "".join(map(text, PAGES))))
    assert keys <= described


def test_the_config_example_is_valid(folder):
    (folder / "survey.yaml").write_text(blocks("docs/config.md", "yaml")[0])
    assert read_config(folder / "survey.yaml").polarity.z == "up"


@pytest.mark.parametrize("page", GUIDES)
def test_the_flows_run_as_written(vspsep, checkout, monkeypatch, page):
    """Each in a folder of its own, and with no warning but what `clean` says of its repairs."""
    script = "".join(blocks(page, "sh"))
    (own_folder,) = re.findall(r"mkdir -p (results/[\w-]+) && cd \1", script)
    assert not any(own_folder + " " in text(other) for other in GUIDES if other != page)
    (checkout / own_folder).mkdir(parents=True)
    monkeypatch.chdir(own_folder)
    for name, value in re.findall(r"^(\w+)=(\S+)$", script, re.MULTILINE):
        script = script.replace(f"${name}", value)
    for line in command_lines(script):
        assert all("--table says where" in said for said in vspsep(line).stderr.splitlines()), line
    pictures = set(re.findall(r"images/(.*?\.png)", text(page))) - {"report.png"}
    assert {path.name for path in Path().glob("*.png")} >= pictures


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_flags_exist_and_links_lead_somewhere(page):
    help_of = dict(re.findall(r"^## ([\w -]+)\n(.*?)(?=^## |\Z)", reference(), re.DOTALL | re.MULTILINE))
    for line in command_lines("".join(blocks(page, "sh") + blocks(page, "make"))):
        known = re.findall(r"--[\w-]+", help_of[line.split()[0]].split("\n\n")[-2] + help_of["Shared options"])
        assert set(re.findall(r"--[\w-]+", line)) <= set(known), line
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_the_python_page_covers_the_api_and_runs(checkout):
    assert all(f"`{name}" in text("docs/python.md") for name in vspsep_cli.__all__)
    exec(blocks("docs/python.md", "python")[0], {})
    assert (checkout / "gained.sgy").is_file()
