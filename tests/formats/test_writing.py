"""What every output keeps, seen through commands and read back by segyio."""

import os
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.files import cards, joined, read_segy, write_config
from tests.small import VELOCITIES, opened, shots
from vspsep_cli import __version__

SEPARATE = "fk-separate in.sgy --up up.sgy --down down.sgy --residual rest.sgy"


def raw_headers(path, traces, first_byte=3600):
    return np.fromfile(path, np.uint8, offset=first_byte).reshape(len(traces), -1)[:, :240]


def sum_of_parts():
    return sum(read_segy(name).samples for name in ("up.sgy", "down.sgy", "rest.sgy"))


@pytest.mark.parametrize("order", "><")
def test_all_240_bytes_and_the_order_are_kept(vspsep, order):
    traces = shots(3).with_headers({byte: np.arange(96) + byte for byte in (1, 21, 31, 157, 181, 233, 237)})
    traces = traces[np.random.default_rng(0).permutation(96)]
    traces.write("in.sgy", order=order, code=1)
    traces.write("expected.sgy")
    vspsep(SEPARATE)
    np.testing.assert_array_equal(raw_headers("up.sgy", traces), raw_headers("expected.sgy", traces))
    np.testing.assert_allclose(sum_of_parts(), traces.samples, atol=1e-5)


def test_station_outputs_have_the_z_headers_in_order(vspsep):
    traces = shots(2).with_headers({237: np.arange(64)})[np.random.default_rng(0).permutation(64)]
    traces.write("in.sgy")
    write_config(velocities=VELOCITIES)
    vspsep("fx-separate in.sgy -c survey.yaml --s s.sgy")
    found = read_segy("s.sgy")
    np.testing.assert_array_equal(found.headers[237], traces.component("z").headers[237])
    assert set(found.headers[29]) == {302}


def test_auxiliary_traces_pass_through_and_dead_ones_are_zero(vspsep):
    traces = joined(shots()[:1].with_headers({29: 6}), shots())
    traces.samples[5, 9] = np.nan
    traces.headers[29][8] = 2
    traces.write("in.sgy")
    assert "NaN" in vspsep(SEPARATE).stderr
    up = read_segy("up.sgy")
    np.testing.assert_array_equal(up.samples[0], traces.samples[0])
    assert np.flatnonzero(~up.samples.any(axis=1)).tolist() == [5, 8]
    assert up.headers[29][[0, 8]].tolist() == [6, 17]


def test_a_dead_shot_comes_out_as_zeros_and_is_named(vspsep):
    traces = shots(3)
    traces.samples[32:64] = 0
    traces.write("in.sgy")
    write_config(velocities=VELOCITIES)
    assert "record 2" in vspsep("fk-separate in.sgy -c survey.yaml --up up.sgy --p p.sgy").stderr
    assert read_segy("up.sgy").samples.any(axis=1).tolist() == np.repeat([True, False, True], 32).tolist()
    assert read_segy("p.sgy").samples.any(axis=1).tolist() == np.repeat([True, False, True], 16).tolist()
    traces[32:64].write("in.sgy")
    assert "every station is dead" in vspsep(SEPARATE, status=1).stderr


def test_components_keep_their_stored_polarity_and_modes_do_not_depend_on_it(vspsep):
    traces = shots()
    flip = np.tile([[-1], [1]], (16, 1))
    traces.write("down.sgy")
    replace(traces, samples=traces.samples * flip).write("up.sgy")
    for z in ("down", "up"):
        write_config(velocities=VELOCITIES, polarity={"z": z})
        vspsep(f"fk-separate {z}.sgy -c survey.yaml --up {z}-up.sgy --p {z}-p.sgy")
    np.testing.assert_array_equal(read_segy("up-up.sgy").samples, read_segy("down-up.sgy").samples * flip)
    np.testing.assert_array_equal(read_segy("up-p.sgy").samples, read_segy("down-p.sgy").samples)


def test_traces_with_their_own_delays_return_to_their_own_windows(vspsep):
    traces = shots().with_headers({109: np.repeat([0, 20], 16)})
    traces.write("in.sgy")
    vspsep(SEPARATE)
    np.testing.assert_array_equal(read_segy("up.sgy").headers[109], traces.headers[109])
    np.testing.assert_allclose(sum_of_parts(), traces.samples, atol=1e-5)


def test_revision_0_becomes_1_and_keeps_its_time_zero(vspsep):
    """Revision 0 has no IEEE floats, and its byte 215 is not a scalar."""
    shots().with_headers({109: 40, 215: 20}).write("in.sgy", binary={3501: 0})
    vspsep(SEPARATE)
    assert next(iter(opened("up.sgy"))).start == 0.04
    assert Path("up.sgy").read_bytes()[3500:3502] == b"\x01\x00"
    write_config(headers={"record": {"byte": 215, "type": "int16"}})
    assert "needs byte 215" in vspsep(f"{SEPARATE} -c survey.yaml", status=1).stderr


@pytest.mark.parametrize("start", [0.0125, 0.02, 1.0])
def test_a_new_start_keeps_the_meaning_of_statics_and_mutes(vspsep, start):
    shots().with_headers({215: -100, 99: -1250, 113: 30_000}).write("in.sgy")
    write_config(format={"start": start, "ignore": [99]})
    vspsep(f"{SEPARATE} -c survey.yaml")
    found = {byte: set(read_segy("up.sgy").headers[byte]) for byte in (99, 109, 113, 215)}
    assert found == {99: {-125}, 109: {1e4 * start}, 113: {3000}, 215: {-10}}


def test_a_mute_that_the_start_leaves_no_room_for_is_named(vspsep):
    shots().with_headers({113: 3000}).write("in.sgy")
    write_config(format={"start": 0.01225})
    assert "byte(s) 113" in vspsep(f"{SEPARATE} -c survey.yaml").stderr
    assert next(iter(opened("up.sgy"))).start == pytest.approx(0.01225)


@pytest.mark.parametrize(
    ("options", "config"),
    [
        ({"text": cards(*["TAKEN"] * 40), "binary": {3501: 0}, "code": 1}, {}),
        ({"order": "<", "code": 6, "text": cards("WELL 7", encoding="ascii")}, {"start": -0.0125}),
        ({"seismic_unix": True}, {"interval": 1 / 3000}),
    ],
)
def test_obspy_and_segyio_read_what_vspsep_does(vspsep, options, config):
    from obspy.io.segy.segy import _read_segy

    shots().write("in.sgy", **options)
    write_config(format=config)
    vspsep(f"{SEPARATE} -c survey.yaml")
    expected = opened("up.sgy").reader.inputs.samples(np.arange(32))
    np.testing.assert_array_equal([trace.data for trace in _read_segy("up.sgy").traces], expected)
    np.testing.assert_array_equal(read_segy("up.sgy").samples, expected)


def test_revision_2_1_keeps_its_fields_and_trailers(vspsep):
    facts = {3501: b"\x02\x01", 3509: 1234, 3511: 4, 3293: struct.pack(">I", 70_000), 3529: struct.pack(">i", -1)}
    shots().write("in.sgy", binary=facts)
    Path("in.sgy").write_bytes(Path("in.sgy").read_bytes() + cards("A TRAILER"))
    vspsep(SEPARATE)
    raw = Path("up.sgy").read_bytes()
    assert (raw[3500:3502], raw[3292:3296], raw[-3200:]) == (b"\x02\x01", facts[3293], cards("A TRAILER"))
    assert struct.unpack(">HHQQi", raw[3508:3532]) == (1234, 4, 32, 0, 1)
    assert len(opened("up.sgy").stations) == 16


def test_a_name_that_promises_another_format_is_refused(vspsep):
    shots().write("in.sgy")
    assert "Seismic Unix" in vspsep("fk-separate in.sgy --up up.SU", status=2).stderr


def test_symbolic_links_as_outputs(vspsep, folder):
    shots().write("in.sgy")
    for link, target in {"loop": "loop", "lost.sgy": "gone/up.sgy", "new.sgy": "made.sgy"}.items():
        (folder / link).symlink_to(target)
    for output, words in {"loop": "loop leads round", "loop/up.sgy": "loop leads round", "lost.sgy": "gone/up"}.items():
        assert words in vspsep(f"fk-separate in.sgy --up {output}", status=2).stderr
    vspsep("fk-separate in.sgy --up new.sgy")
    assert (folder / "new.sgy").is_symlink()
    assert len(read_segy("made.sgy")) == 32


def test_a_system_with_no_positioned_reads_gives_the_same_file(vspsep, monkeypatch):
    shots(3).write("in.sgy")
    vspsep("fk-separate in.sgy --up expected.sgy")
    monkeypatch.setattr("vspsep_cli.formats.positioned.HAS_POSITIONED_CALLS", False)
    for name in ("pread", "preadv", "pwrite"):
        monkeypatch.delattr(os, name)
    vspsep("fk-separate in.sgy --up up.sgy --jobs 3")
    assert Path("up.sgy").read_bytes() == Path("expected.sgy").read_bytes()


def test_feet_and_a_fractional_interval_survive(vspsep):
    shots().with_headers({117: 0}).write("in.sgy", binary={3255: 2, 3217: 0})
    write_config(format={"interval": 1 / 3000})
    vspsep(f"{SEPARATE} -c survey.yaml")
    survey = opened("up.sgy")
    assert survey.reader.inputs.interval == pytest.approx(1 / 3000, rel=1e-9)
    assert survey.stations.depth[0] == pytest.approx(304.8 * 0.3048)
    assert struct.unpack(">H", Path("up.sgy").read_bytes()[3216:3218]) == (333,)


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_the_first_blank_card_gains_the_step(vspsep, encoding):
    shots().write("in.sgy", text=cards("WELL 7", "", "[bold]CLIENT", encoding=encoding))
    vspsep("fk-separate in.sgy --keep 1200:1700 -o fan.sgy")
    text = Path("fan.sgy").read_bytes()[:3200].decode(encoding)
    assert text[:80].rstrip() == "C 1 WELL 7"
    assert text[80:160].startswith(f"C 2 vspsep {__version__} fk-separate --keep 1200:1700")
    assert text[160:240].rstrip() == "C 3 [bold]CLIENT"


def test_one_config_serves_a_chain(vspsep):
    """The overrides that the raw file needs would misread the files made from it."""
    raw = shots(components=("z", "h1", "h2")).with_headers({29: 1, 25: [1, 2, 3] * 16})
    raw.write("in.sgy", code=1, order="<", binary={3225: 0})
    write_config(
        velocities=VELOCITIES,
        headers={"component": {"byte": 25, "z": 1, "h1": 2, "h2": 3}},
        format={"sample_format": "ibm", "byte_order": "little"},
    )
    vspsep("rotate in.sgy -c survey.yaml -o rotated.sgy")
    vspsep("fx-separate rotated.sgy -c survey.yaml --p p.sgy")
    assert 0.5 < np.abs(read_segy("p.sgy").samples).max() < 2


def test_seismic_unix_becomes_segy(vspsep):
    shots().write("in.su", order="<", seismic_unix=True)
    vspsep(SEPARATE.replace("in.sgy", "in.su"))
    np.testing.assert_allclose(sum_of_parts(), shots().samples, atol=1e-5)
