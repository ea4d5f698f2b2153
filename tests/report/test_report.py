import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.files import cards, joined, read_csv, read_segy, write_config
from tests.report.survey import COEFFICIENT, DEPTHS, REFLECTOR, VELOCITY, one_reflector
from vspsep_cli.commands.main import run
from vspsep_cli.errors import DataError
from vspsep_cli.methods.corridor import deconvolution

RAW = "raw $x <b>'s.sgy"
REPORT = f'report "{RAW}" --wavelet ricker:30 -o job'


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    one_reflector().write(folder / RAW, text=cards("</script><script>alert(1)</script>"))
    assert run(["report", str(folder / RAW), "--wavelet", "ricker:30", "-o", str(folder / "job")]) == 0
    return folder


@pytest.fixture
def job(finished, folder):
    """A copy of the finished job, moved elsewhere with its input."""
    shutil.copytree(finished, folder, dirs_exist_ok=True)
    return folder / "job"


def make(job, *words):
    return subprocess.run(["make", "-C", job, *words], capture_output=True, text=True, check=True).stdout


def with_a_pick_moved(job):
    lines = (job / "picks.csv").read_text().splitlines()
    cells = lines[5].split(",")
    cells[4] = f"{float(cells[4]) + 0.0002:.6f}"
    (job / "picks.csv").write_text("\n".join([*lines[:5], ",".join(cells), *lines[6:]]) + "\n")
    return (job / "picks.csv").read_bytes()


def test_the_job_finds_the_reflector_and_the_velocity(job):
    corridor = read_segy(job / "corridor.sgy").samples[0]
    assert 0.002 * np.argmax(corridor) == pytest.approx(2 * REFLECTOR / VELOCITY, abs=0.002)
    assert corridor.max() == pytest.approx(COEFFICIENT, rel=0.1)
    np.testing.assert_allclose(read_csv(job / "velocities.csv")["one_way_time"], DEPTHS / VELOCITY, atol=2e-4)


def test_the_page_opens_with_its_verdict_and_keeps_names_as_text(job):
    page = (job / "index.html").read_text()
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == ["Verdict", "Geometry", "Cleaning"]
    assert "A zero-offset VSP on geophones in a vertical well" in page
    assert "give a sonic log with --log" in page
    assert "&lt;script&gt;alert(1)" in page
    assert (page.count("<script"), "<b>" in page) == (2, False)
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def test_make_has_nothing_to_do_until_the_picks_change(job):
    assert "vspsep" not in make(job, "--dry-run").replace(str(job), "")
    edited = with_a_pick_moved(job)
    redone = re.findall(r"^vspsep ([\w-]+)", make(job, "--dry-run"), re.MULTILINE)
    assert redone == ["time-depth", "separate", "deconvolve", "corridor-stack", "attenuation", "report"]
    os.utime(job / "clean.sgy")
    assert "vspsep pick" not in make(job, "--dry-run")
    assert (job / "picks.csv").read_bytes() == edited


def test_make_rebuilds_the_same_files_and_the_page(job):
    before = {name: (job / name).read_bytes() for name in ("corridor.sgy", "index.html")}
    (job / "corridor.sgy").unlink()
    (job / "index.html").unlink()
    make(job)
    assert {name: (job / name).read_bytes() for name in before} == before


def test_a_rerun_keeps_edited_picks_and_uses_them(vspsep, job):
    edited, before = with_a_pick_moved(job), (job / "velocities.csv").read_bytes()
    vspsep(REPORT)
    assert (job / "picks.csv").read_bytes() == edited
    assert (job / "velocities.csv").read_bytes() != before


def test_a_rerun_keeps_an_edited_makefile_and_what_it_made(vspsep, job):
    standard = (job / "Makefile").read_text()
    (job / "Makefile").write_text(edited := standard.replace("ricker:30", "ricker:25"))
    made = (job / "corridor.sgy").stat().st_mtime_ns
    assert "Makefile has been edited" in vspsep(REPORT).stderr
    assert ((job / "Makefile").read_text(), (job / "Makefile.new").read_text()) == (edited, standard)
    assert (job / "corridor.sgy").stat().st_mtime_ns == made


def test_a_failed_step_leaves_the_rest_standing_and_no_stale_product(job, monkeypatch, capfd):
    def failing(*_, **__):
        raise DataError("the division went wrong")

    monkeypatch.setattr(deconvolution, "deconvolve", failing)
    assert run(["report", RAW, "-o", "job"]) == 1
    assert "deconvolve failed" in capfd.readouterr().err
    page = (job / "index.html").read_text()
    assert "the division went wrong" in page
    assert "it needs the result of deconvolve" in page
    assert [(job / name).exists() for name in ("up.sgy", "q.csv", "corridor.sgy")] == [True, True, False]


def test_with_no_source_position_it_gives_no_velocities_and_says_what_to_supply(vspsep):
    one_reflector().with_headers(dict.fromkeys((37, 73, 77, 81, 85), 0)).write("in.sgy")
    vspsep("report in.sgy -o job")
    assert [Path("job", name).exists() for name in ("up.sgy", "velocities.csv", "corridor.sgy")] == [True, False, False]
    assert "<code>geometry.offset</code>" in Path("job/index.html").read_text()


@pytest.mark.parametrize(("vp", "doubted"), [(VELOCITY, False), (1.15 * VELOCITY, True)])
def test_a_mixed_survey_gets_a_corridor_stack_and_an_image_held_against_its_picks(vspsep, vp, doubted):
    joined(one_reflector(400, record=1), one_reflector(20, record=2)).write("in.sgy")
    write_config(velocities=[{"top": 0, "vp": vp}])
    assert ("than `velocities` predict" in vspsep("report in.sgy -c survey.yaml -o job").stderr) == doubted
    assert ("the image&#39;s depths are wrong" in Path("job/index.html").read_text()) == doubted
    assert read_segy("job/corridor.sgy").headers[9].tolist() == [2]
    assert Path("job/image.sgy").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("job/clean.sgy -o job --wavelet ricker", "not a wavelet"),
        ("job/up.sgy -o job", "is an input"),
        ("job/clean.sgy -o job/up.sgy", "not a folder"),
        ("job/clean.sgy -o nowhere/job", "no folder nowhere"),
        ("- -o other", "must be files"),
    ],
)
def test_refusals(vspsep, job, line, words):
    assert words in vspsep(f"report {line}", status=2).stderr


def test_any_command_writes_its_diagnostics(vspsep):
    one_reflector().write("in.sgy")
    said = vspsep("pick in.sgy -o picks.csv --diagnostics found.json").stderr
    found = json.loads(Path("found.json").read_text())
    assert found["findings"]["Picked"][0]["found"] == len(DEPTHS)
    assert found["warnings"][0]["kind"] == "WaveletPhase"
    assert found["warnings"][0]["warning"] in said
    assert "also an input" in vspsep("pick in.sgy -o picks.csv --diagnostics in.sgy", status=2).stderr
