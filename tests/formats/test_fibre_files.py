"""An interrogator's files, written here with h5py, npTDMS and DASCore, through `convert`."""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tests.files import read_segy, write_config
from tests.small import opened

START = np.datetime64("2024-05-31T23:59:59.000000")
DISTANCES = 100 + 2.0 * np.arange(30)


def field(seconds, distances=DISTANCES):
    """(channel, time), with a bias as strain has."""
    return 5 + np.sin(2 * np.pi * 137 * (seconds - distances[:, None] / 3000))


def write_prodml(path, first=0, count=500, distances=DISTANCES, description="strain rate"):
    """`first` and `count` are in samples of 1 ms."""
    import h5py

    times = START + np.timedelta64(1, "ms") * (first + np.arange(count))
    with h5py.File(path, "w") as file:
        acquisition = file.create_group("Acquisition")
        acquisition.attrs.update(
            {"PulseRate": 1000.0, "PulseWidth": 50.0, "schemaVersion": "2.1", "uuid": "a test"}
            | {"NumberOfLoci": len(distances), "StartLocusIndex": int(distances[0] / 2)}
            | {"SpatialSamplingInterval": 2.0, "SpatialSamplingInterval.uom": "m"}
            | {"GaugeLength": 32.8084, "GaugeLength.uom": "ft"}
        )
        raw = acquisition.create_group("Raw[0]")
        raw.attrs["RawDescription"] = description
        raw["RawData"] = field(1e-3 * (first + np.arange(count)), distances).T.astype("f4")
        raw["RawData"].attrs["Dimensions"] = "time, locus"
        raw["RawDataTime"] = times.astype(np.int64)
        raw["RawDataTime"].attrs.update({"PartStartTime": f"{times[0]}+00:00", "PartEndTime": f"{times[-1]}+00:00"})


def write_dasdae(path, distances=DISTANCES, **attributes):
    import dascore

    times = START + np.timedelta64(1, "ms") * np.arange(200)
    coordinates = {"distance": distances, "time": times}
    patch = dascore.Patch(field(1e-3 * np.arange(200), distances), coordinates, ("distance", "time"), attributes)
    dascore.write(patch, path, "DASDAE")


def write_tdms(path):
    """As a Silixa interrogator does, with a short last chunk. DASCore 0.1.24 fails on whole chunks alone."""
    from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter

    properties = {"SamplingFrequency[Hz]": 1000.0, "GPSTimeStamp": START, "GaugeLength": 10.0}
    properties |= {"StartPosition[m]": DISTANCES[0], "SpatialResolution[m]": 2.0}
    properties |= {"MeasureLength[m]": 2.0 * len(DISTANCES), "Fibre Length Multiplier": 1.0}
    properties["SystemInfomation.Devices0.SerialNum"] = "a test"  # Silixa's spelling
    whole, short = np.split(field(1e-3 * np.arange(200)).astype("<f4"), [120], axis=1)
    channels = [ChannelObject("Measurement", str(number), trace) for number, trace in enumerate(whole)]
    with TdmsWriter(path, version=4713) as writer:
        writer.write_segment([RootObject(properties), GroupObject("Measurement"), *channels])
    with Path(path).open("r+b") as file:
        file.seek(12)
        file.write(b"\xff" * 8)  # the segment runs to the end of the file
        file.seek(0, 2)
        file.write(short.tobytes())


def write_shots(*seconds):
    times = (START + np.timedelta64(round(1e6 * each), "us") for each in seconds)
    rows = [f"{11 + number},{time}Z,{100 * number + 50},0" for number, time in enumerate(times)]
    Path("shots.csv").write_text("\n".join(["record,time,x,y", *rows]))


def test_a_tdms_file_keeps_its_samples_times_and_distances(vspsep):
    write_tdms("in.tdms")
    vspsep("convert in.tdms -o out.sgy")
    (gather,) = opened("out.sgy")
    np.testing.assert_allclose(gather["strain-rate"].samples, field(1e-3 * np.arange(200)), atol=1e-6)
    np.testing.assert_allclose(gather.depths, DISTANCES - 100)
    assert gather.interval == pytest.approx(1e-3)


def test_a_file_is_a_record_from_the_well_head_down(vspsep):
    write_prodml("in.h5")
    assert not vspsep("convert in.h5 -o out.sgy").stderr
    survey = opened("out.sgy")
    (gather,) = survey
    np.testing.assert_allclose(gather["strain-rate"].samples, field(gather.times), atol=1e-6)
    np.testing.assert_allclose(gather.depths, DISTANCES - 100)
    assert survey.config.fibre.gauge_length_after(survey.history) == pytest.approx(10)
    assert read_segy("out.sgy").headers[159][0] == 152


@pytest.mark.parametrize(
    ("fibre", "depths"),
    [
        ({"slack": 0.01}, (DISTANCES - 100) / 1.01),
        ({"well_head": 140}, DISTANCES - 140),
        ({"well_head": 110, "turnaround": 141}, 31 - np.abs(DISTANCES - 141)),
    ],
)
def test_the_config_gives_the_same_depths_before_and_after_converting(vspsep, fibre, depths):
    write_prodml("in.h5", count=20)
    write_config(fibre=fibre)
    vspsep("convert in.h5 -o plain.sgy")
    assert not vspsep("convert in.h5 -c survey.yaml -o placed.sgy").stderr
    for survey in (opened("placed.sgy"), opened("placed.sgy", fibre=fibre), opened("plain.sgy", fibre=fibre)):
        np.testing.assert_allclose(survey.stations.depth, depths[survey.table.leading_origins], atol=1e-3)


def test_an_unknown_quantity_is_asked_for_and_never_guessed(vspsep):
    uneven = np.array([0, 1, 2, 4, 9.0])
    write_dasdae("in.h5", uneven)
    assert "fibre: {quantity" in vspsep("convert in.h5 -o out.sgy").stderr
    assert "fibre: {quantity" in vspsep("pick out.sgy -o picks.csv", status=2).stderr
    (gather,) = opened("out.sgy", fibre={"quantity": "strain"})
    np.testing.assert_allclose(gather["strain"].samples, field(gather.times, uneven), atol=1e-6)
    np.testing.assert_array_equal(gather.depths, uneven)


@pytest.mark.parametrize(
    ("attributes", "code"),
    [({"data_units": "microstrain"}, 306), ({"data_units": "strain/s"}, 305), ({"data_type": "velocity"}, 12)],
)
def test_the_file_names_its_quantity_and_only_velocity_turns_with_the_fibre(vspsep, attributes, code):
    write_dasdae("in.h5", **attributes)
    write_config(fibre={"turnaround": 141})
    assert not vspsep("convert in.h5 -c survey.yaml -o out.sgy").stderr
    found = read_segy("out.sgy")
    assert set(found.headers[29]) == {code}
    assert ((found.samples[:, 0] < 0) == (code == 12) * (DISTANCES > 141)).all()


def test_a_config_that_contradicts_the_file_wins_with_a_warning(vspsep):
    write_prodml("in.h5", count=20)
    write_config(fibre={"quantity": "strain", "gauge_length": 4})
    said = vspsep("convert in.h5 -c survey.yaml -o out.sgy").stderr
    assert "holds strain-rate, but is taken as strain" in said
    assert "gauge length of 10 m" in said
    assert set(read_segy("out.sgy").headers[29]) == {306}


def test_shots_are_cut_across_files_and_between_samples(vspsep):
    for number in range(4):
        write_prodml(f"{number}.h5", 500 * number)
    seconds = [0.1, 0.4504, 0.9837]
    write_shots(*seconds)
    assert not vspsep("convert 2.h5 0.h5 3.h5 1.h5 --shots shots.csv --length 0.6 --before 0.05 -o out.sgy").stderr
    for number, (gather, shot) in enumerate(zip(opened("out.sgy"), seconds, strict=True)):
        assert (gather.start, gather.sample_count) == (-0.05, 650)
        assert (gather.stations.record[0], gather.stations.offset[0]) == (11 + number, 100 * number + 50)
        np.testing.assert_allclose(gather["strain-rate"].samples, field(shot + gather.times), atol=3e-4)


def test_gaps_and_shots_in_no_file_are_named(vspsep):
    write_prodml("0.h5")
    write_prodml("2.h5", 1000)
    write_shots(0.4, 0.7)
    said = vspsep("convert 0.h5 2.h5 --shots shots.csv --length 0.2 -o out.sgy").stderr
    assert "in no file and are left out, first record 12" in said
    assert "have zeros there, first record 11" in said
    expected = field(0.4 + 1e-3 * np.arange(200)) * (np.arange(200) < 100)
    np.testing.assert_allclose(read_segy("out.sgy").samples, expected, atol=1e-6)
    write_shots(3600)
    assert "time zone" in vspsep("convert 0.h5 --shots shots.csv --length 0.2 -o out.sgy", status=1).stderr


def test_memory_follows_the_block_and_not_the_file(vspsep, monkeypatch):
    write_prodml("in.h5", count=10_000, distances=2.0 * np.arange(400))  # 16 MB
    write_shots(5.0003)
    vspsep("convert in.h5 --shots shots.csv --length 0.1 -o out.sgy")
    monkeypatch.setattr("vspsep_cli.formats.fibre.records.BLOCK_SAMPLES", 400_000)
    for options in ("--shots shots.csv --length 0.1", ""):
        tracemalloc.start()
        vspsep(f"convert in.h5 {options} -o out.sgy")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 10e6
    np.testing.assert_allclose(
        read_segy("out.sgy").samples[::57], field(1e-3 * np.arange(10_000), 114.0 * np.arange(8)), 1e-6
    )


def test_refusals(vspsep, monkeypatch):
    import h5py

    write_prodml("in.h5", count=20)
    write_prodml("short.h5", count=20, distances=DISTANCES[:9])
    h5py.File("other.h5", "w").close()
    Path("cut.h5").write_bytes(Path("in.h5").read_bytes()[:3000])
    Path("shots.csv").write_text("time\n2024-05-31 23:59\n")
    Path("map.csv").write_text(f"time,x,y\n{START},412000,6400000\n")
    for line, status, words in [
        ("other.h5", 1, "other.h5: it is cut short, or in no interrogator's format"),
        ("cut.h5", 1, "cut.h5: it is cut short"),
        ("in.h5 short.h5", 1, "differ in channels"),
        ("in.h5 --shots shots.csv --length 1", 1, "not a date and time"),
        ("in.h5 --shots map.csv --length 0.01", 2, "geometry.well"),
        ("in.h5 --shots map.csv --length 80000", 2, "over the limit"),
    ]:
        assert words in vspsep(f"convert {line} -o out.sgy", status=status).stderr
    monkeypatch.setitem(sys.modules, "dascore", None)
    assert "pip install 'vspsep[fibre]'" in vspsep("convert in.h5 -o out.sgy", status=2).stderr
