"""`tie`, `attenuation` and `anisotropy` from their files, against `model`'s earth."""

from pathlib import Path

import numpy as np
import pytest

from vspsep_cli.formats.tables.drift import read_drift
from vspsep_cli.formats.tables.velocities import read_velocity_table

DEPTH = 300 + 0.5 * np.arange(1400)
BEDS = np.random.default_rng(0).uniform(2300, 3100, 35)
VP = np.repeat(BEDS, 40)
TIME = 0.15 + np.append(0, np.cumsum(0.5 / VP[:-1]))


def table(name):
    return np.genfromtxt(name, delimiter=",", names=True, ndmin=1)


@pytest.fixture
def well(folder):
    rows = "\n".join(f"{depth} {304800 / 1.03 / vp:.4f} 2.3" for depth, vp in zip(DEPTH, VP, strict=True))
    Path("well.las").write_text(f"~V\nVERS. 2.0 :\n~C\nDEPT.M :\nDT.US/F :\nRHOB.G/C3 :\n~A\n{rows}\n")
    Path("shots.txt").write_text("TVD  TWT\n" + "".join(f"{z}  {2e3 * t:.2f}\n" for z, t in np.c_[DEPTH, TIME][::50]))


def test_the_calibrated_log_reads_back_the_same_from_las_and_csv(vspsep, well):
    for name in ("out.csv", "out.las"):
        assert not vspsep(f"tie well.las --picks shots.txt --calibrated {name} --drift drift.csv").stderr
        log = read_velocity_table(Path(name))
        rows = np.searchsorted(log["top"], np.append(0, DEPTH))
        np.testing.assert_allclose(log["vp"][rows], np.append(2000, VP), rtol=5e-4)
        np.testing.assert_allclose(log["two_way_time"][rows[1:]], 2 * TIME, atol=5e-5)
        np.testing.assert_allclose(log["sonic_vp"][rows[1:]], 1.03 * VP, rtol=1e-5)
        assert log["vp_filled"][rows].tolist() == [1] + [0] * len(DEPTH)
    assert "depth=DEPT,vp=DT,density=RHOB" in Path("out.las").read_text()
    assert read_drift(Path("drift.csv"))["fitted_drift"][-1] == pytest.approx(
        (TIME[1350] - 0.15) * 0.03 / 1.03, abs=2e-5
    )


def test_another_program_reads_the_calibrated_log(vspsep, well):
    lasio = pytest.importorskip("lasio")
    vspsep("tie well.las --picks shots.txt --calibrated out.las")
    log = lasio.read("out.las")
    assert (log.well["STEP"].value, log.curves["DT"].unit) == (0.5, "US/M")
    np.testing.assert_allclose(log["DT"][600:], 1e6 / VP, rtol=5e-4)


def test_a_synthetic_matches_itself(vspsep, well):
    vspsep("tie well.las --picks shots.txt --wavelet ricker:40 --interval 0.002 --synthetic trace.sgy")
    assert not vspsep("tie well.las --picks shots.txt --with trace.sgy --match match.csv").stderr
    (found,) = table("match.csv")
    assert (found["shift"], found["phase"] / 1000, found["correlation"] / 10) == pytest.approx((0, 0, 0.1), abs=0.003)
    assert "needs --with" in vspsep("tie well.las --picks shots.txt --match other.csv", 2).stderr


MODEL = """
velocities: [{top: 0, vp: 2400, vs: 1200, density: 2200, q: %s}]
model:
  source: {kind: explosion, depth: 300}
  depths: {first: 800, step: 20, count: %d}
  offsets: %s
  components: [z, r]
  free_surface: false
  wavelet: ricker:25
  interval: 0.004
  samples: 200
"""


def test_attenuation_finds_the_q_that_model_was_given(vspsep):
    Path("survey.yaml").write_text(MODEL % (50, 25, [20]))
    vspsep("model -c survey.yaml --down down.sgy --up up.sgy -o whole.sgy")
    assert not vspsep("attenuation down.sgy -o q.csv --levels levels.csv").stderr
    assert table("q.csv")["q"] == pytest.approx([50], rel=0.05)
    assert len(table("levels.csv")) == 25


def test_anisotropy_finds_none_in_models_earth(vspsep):
    Path("survey.yaml").write_text(MODEL % ("null", 6, list(range(100, 1101, 100))))
    vspsep("model -c survey.yaml -o walkaway.sgy")
    assert not vspsep("anisotropy walkaway.sgy -c survey.yaml -o table.csv --shots shots.csv").stderr
    (found,) = table("table.csv")
    assert (found["vp"] / 2400, found["epsilon"], found["delta"]) == pytest.approx((1, 0, 0), abs=0.02)
    assert len(table("shots.csv")) == 11
