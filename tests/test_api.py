import subprocess
import sys
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vspsep_cli
from tests import small
from tests.files import read_segy, write_config


@pytest.fixture
def gather(folder):
    small.shots(2).write("in.sgy")
    write_config(velocities=small.VELOCITIES)
    return next(vspsep_cli.read_gathers("in.sgy"))


def test_every_declared_name_exists_and_importing_is_light():
    assert all(getattr(vspsep_cli, name).__name__ == name for name in vspsep_cli.__all__)
    subprocess.run([sys.executable, "-c", "import sys, vspsep_cli; assert 'numpy' not in sys.modules"], check=True)


@pytest.mark.parametrize("method", ["separate", "moveout-separate", "fxi-radon", "fk-separate"])
def test_process_writes_what_the_command_does(vspsep, gather, method):
    vspsep(f"{method} in.sgy --up command.sgy")
    vspsep_cli.process(lambda each: vspsep_cli.split_directions(each, method).up, "in.sgy", output="python.sgy")
    np.testing.assert_array_equal(read_segy("python.sgy").samples, read_segy("command.sgy").samples)


@pytest.mark.parametrize("method", ["cg-radon", "fk-separate", "parametric-separate"])
def test_split_modes_gives_what_the_command_does(vspsep, gather, method):
    vspsep(f"{method} in.sgy -c survey.yaml --s-up command.sgy")
    found = vspsep_cli.split_modes(gather, vspsep_cli.VelocityModel.of(0, 2500, 1400), method).s_up["s"].samples
    np.testing.assert_allclose(read_segy("command.sgy").samples[: len(found)], found, atol=1e-5)


def same_traces(one, other):
    first, second = read_segy(one), read_segy(other)
    np.testing.assert_array_equal(first.samples, second.samples)
    assert all(np.array_equal(values, second.headers[byte]) for byte, values in first.headers.items())


def test_a_chain_in_memory_gives_what_a_chain_of_files_does(vspsep, gather):
    write_config(polarity={"z": "up"})
    for line in (
        "pick in.sgy --at peak -o picks.csv",
        "fk-separate in.sgy --no-align --up up.sgy --down down.sgy",
        "deconvolve up.sgy down.sgy --picks picks.csv --wavelet ricker:30 -o files.sgy",
    ):
        vspsep(f"{line} -c survey.yaml")
    survey = vspsep_cli.open_survey("in.sgy", config="survey.yaml")
    picks = vspsep_cli.run("pick", survey, at="peak").output
    parts = vspsep_cli.run("fk-separate", survey, align=False)
    reflections = vspsep_cli.run("deconvolve", parts.up, parts.down, picks=picks, wavelet="ricker:30").output
    parts.up.write("memory-up.sgy")
    reflections.write("memory.sgy")
    same_traces("memory-up.sgy", "up.sgy")
    same_traces("memory.sgy", "files.sgy")
    first, second = vspsep_cli.open_survey("memory.sgy").history
    assert (first.command, first.wrote("up"), "--no-align" in first.words) == ("fk-separate", True, True)
    assert (second.command, second.setting("wavelet")) == ("deconvolve", "ricker:30")


def test_products_are_written_in_one_pass_as_the_command_writes_them(vspsep, gather):
    vspsep("fxi-radon in.sgy --window 8 --keep 2000:inf -o command.sgy")
    products = vspsep_cli.run("fxi-radon", "in.sgy", window=8, keep=(2000, np.inf))
    products.write(output="python.sgy", up="up.sgy")
    assert Path("python.sgy").read_bytes() == Path("command.sgy").read_bytes()
    assert len(products.spectrum) == 2
    assert vspsep_cli.run("info", "in.sgy").summary["gather_count"] == 2
    assert vspsep_cli.run("plot", products.up, time=(0, 0.2)).output.startswith(b"\x89PNG")


def test_a_modelled_survey_and_a_config_need_no_file(folder):
    model = {"source": {"kind": "explosion", "depth": 10}, "depths": np.array([300, 400]), "components": ["z"]}
    model |= {"wavelet": "ricker:20", "interval": 0.004, "samples": 100, "free_surface": False}
    survey = vspsep_cli.run("model", config={"velocities": small.VELOCITIES, "model": model}).output
    times = vspsep_cli.run("pick", survey, at="peak").output["time"]
    assert np.diff(times) == pytest.approx(100 / 2500, abs=0.001)


def test_a_step_may_drop_traces_and_change_the_time_axis(gather):
    def deep_and_coarse(each):
        kept = each.select((each.depths > 380) & (each.stations.record == 2))
        return replace(kept.map(lambda traces: traces.with_samples(traces.samples[:, ::2])), interval=0.004)

    vspsep_cli.process(deep_and_coarse, "in.sgy", output="out.sgy")
    before, after = read_segy("in.sgy"), read_segy("out.sgy")
    kept = before[(before.headers[41] < -38000) & (before.headers[9] == 2)]
    np.testing.assert_array_equal(after.samples, kept.samples[:, ::2])
    np.testing.assert_array_equal(after.headers[41], kept.headers[41])
    assert after.interval == 0.004


def test_a_step_may_build_its_gather(gather):
    def doubled(each):
        return vspsep_cli.Gather.of({"z": 2 * each["z"].samples}, each.stations, each.interval)

    def summed(each):
        station = vspsep_cli.Stations.in_well([500], record=each.stations.record[0])
        return vspsep_cli.Gather.of({"z": each["z"].samples.sum(axis=0, keepdims=True)}, station, each.interval)

    recorded = read_segy("in.sgy").component("z")
    vspsep_cli.process(doubled, "in.sgy", output="out.sgy")
    np.testing.assert_array_equal(read_segy("out.sgy").samples, 2 * recorded.samples)
    np.testing.assert_array_equal(read_segy("out.sgy").headers[73], recorded.headers[73])
    vspsep_cli.open_survey("in.sgy").map(summed).write("out.sgy")
    np.testing.assert_allclose(read_segy("out.sgy").samples, recorded.samples.reshape(2, 16, -1).sum(axis=1), atol=1e-5)
    assert read_segy("out.sgy").headers[9].tolist() == [1, 2]


def test_reduce_holds_few_values_at_a_time(folder):
    class Energy:
        def __init__(self, gather):
            self.value = float(np.square(gather["z"].samples, dtype=float).sum())
            alive.add(self)

    def add(total, energy):
        assert len(alive) <= 6
        return total + energy.value

    alive = weakref.WeakSet()
    small.shots(30, samples=20).write("in.sgy")
    total = vspsep_cli.open_survey("in.sgy", jobs=2).reduce(Energy, add, 0.0)
    assert total == pytest.approx(np.square(read_segy("in.sgy").component("z").samples, dtype=float).sum())


def test_any_stations_of_a_mapped_survey_can_be_read(gather):
    survey = vspsep_cli.open_survey("in.sgy")
    chosen = np.array([20, 4, 3, 17])
    small.assert_same_gather(survey.map(lambda each: each).read(chosen), survey.read(chosen))
    small.assert_same_gather(survey.load()[-1], survey[1])


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda vsp, g: vsp.first_breaks(g, "Onset"), "not one of"),
        (lambda vsp, g: vsp.Gather.of({"z": g["z"].samples[:5]}, g.stations, 0.002), "each of 16 stations"),
        (lambda vsp, g: vsp.Gather.of({"Z": g["z"].samples}, g.stations, 0.002), "not a component"),
        (lambda vsp, g: vsp.Gather.of({"z": g["z"].samples}, g.stations, 0), "no time axis"),
        (lambda vsp, g: g["z"].with_samples(g["z"].samples.T), "each of 16 stations"),
        (lambda vsp, g: vsp.split_modes(g, "survey.yaml"), "VelocityModel"),
        (lambda vsp, g: vsp.run("fxi", g), "no command"),
        (lambda vsp, g: vsp.run("fxi-radon", g, windows=8), "no option `windows`"),
        (lambda vsp, g: vsp.run("fxi-radon", g, window=2), "at least 8"),
        (lambda vsp, g: vsp.run("fxi-radon", g, window=8.5), "whole number"),
        (lambda vsp, g: vsp.run("fxi-radon", g, align="no"), "True or False"),
        (lambda vsp, g: vsp.run("fxi-radon", g).upp, "no output `upp`"),
        (lambda vsp, g: vsp.run("deconvolve", g), "UP and DOWN"),
        (lambda vsp, g: vsp.run("pick", "absent.sgy"), "does not exist"),
        (lambda vsp, g: vsp.run("fk-separate", "in.sgy").up.write("in.sgy"), "also an input"),
        (lambda vsp, g: vsp.process(lambda each: each["z"], "in.sgy", output="o"), "must return a Gather"),
        (lambda vsp, g: vsp.process(lambda each: each.select([0, 0]), "in.sgy", output="o"), "twice"),
    ],
)
def test_what_is_given_is_checked(gather, mistake, words):
    with pytest.raises(vspsep_cli.VspsepError, match=words):
        mistake(vspsep_cli, gather)


def test_mistakes_raise_the_declared_errors(gather):
    with pytest.raises(vspsep_cli.SettingsError, match="fxi-radon"):
        vspsep_cli.split_directions(gather, "radon")
    with pytest.raises(vspsep_cli.SettingsError, match="input"):
        vspsep_cli.process(lambda each: each, "in.sgy", output="in.sgy")
    with pytest.raises(vspsep_cli.DataError, match="too few levels"):
        vspsep_cli.split_directions(gather.select(slice(2)))
