"""Every spelling of a file reads as the same gather, or is refused by name."""

import gzip
import os
import pickle
import struct
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tests.files import cards
from tests.small import assert_same_gather, opened, shot, shots
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.formats.segy import samples

pytestmark = pytest.mark.usefixtures("folder")
REVISION_2 = {3501: b"\x02\x00"}


def only_gather(*names, **sections):
    (gather,) = opened(*names, **sections)
    return gather


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize(
    "options",
    [
        {"code": 1},
        {"code": 5},
        {"code": 6},
        {"seismic_unix": True},
        {"text": cards("ASCII", encoding="ascii"), "extended": [cards("MORE")] * 2},
        {"text": bytes(3200)},
        {"extended": [cards("MORE"), cards("((SEG: EndText))")], "binary": {3505: -1}},
        {"extended": [cards("MORE")], "binary": {3501: 0}},
        {"binary": {3501: 0, 3505: 3, 3269: 77, 3273: 77, 3507: 77}},
        {"binary": {3217: 0, 3221: 0}},
        {"binary": {3221: 999}},
        {"binary": {3221: 2 * 160 + 60}},  # two traces' worth, which the file's size allows as well
    ],
)
def test_dialect(order, options):
    shots().write("in.sgy", order=order, **options)
    assert_same_gather(only_gather(), shot())


@pytest.mark.parametrize("code", [2, 3, 8, 9, 10, 11, 12, 16])
def test_integer_samples(code):
    traces = shots()
    whole = np.rint(traces.samples * 100) + (100 if code >= 10 else 0)
    replace(traces, samples=whole).write("in.sgy", code=code, order="<")
    np.testing.assert_array_equal(only_gather()["z"].samples, whole[::2])


@pytest.mark.parametrize(("name", "expected"), [("int24", [1, -2]), ("uint24", [1, 2**24 - 2])])
def test_three_byte_samples(name, expected):
    raw = np.array([[0, 0, 1, 255, 255, 254]], np.uint8)
    assert samples.decode(raw, samples.BY_NAME[name], ">").tolist() == [expected]
    assert samples.decode(raw[:, ::-1].copy(), samples.BY_NAME[name], "<").tolist() == [expected[::-1]]


def test_ibm_words_with_known_values():
    raw = np.frombuffer(bytes.fromhex("c276a000 42010000 00000000"), np.uint8)[None]
    assert samples.decode(raw, samples.IBM, ">").tolist() == [[-118.625, 1.0, 0.0]]


@pytest.mark.parametrize("headers", [{115: 0, 117: 0}, {115: 462}])
def test_missing_or_stale_trace_headers(headers):
    shots().with_headers(headers).write("in.sgy")
    assert_same_gather(only_gather(), shot())


def test_two_byte_fields_past_32767():
    traces = shots(samples=40_000)[:4]
    replace(traces, interval=0.04).write("in.sgy")
    gather = only_gather()
    assert (gather.sample_count, gather.interval) == (40_000, 0.04)


def test_revision_2_has_the_exact_interval_and_trailers(folder):
    extras = {3217: 333, 3273: struct.pack(">d", 1e3 / 3), 3529: struct.pack(">i", 1)}
    shots().with_headers({117: 333}).write("in.sgy", binary=REVISION_2 | extras)
    (folder / "in.sgy").write_bytes((folder / "in.sgy").read_bytes() + cards("TRAILER"))
    assert only_gather().interval == pytest.approx(1 / 3000, rel=1e-12)


def test_revision_2_extra_trace_headers_are_skipped_with_a_warning():
    traces = shots()
    longer = replace(traces, samples=np.pad(traces.samples, ((0, 0), (60, 0)))).with_headers({115: 160})
    longer.write("in.sgy", binary=REVISION_2 | {3221: 160, 3507: struct.pack(">I", 1)})
    with pytest.warns(VspsepWarning, match="extra trace headers"):
        assert_same_gather(only_gather(), shot())


@pytest.mark.parametrize(
    ("revision", "ignore", "start"), [(0x0100, [], -0.0125), (0x0100, [215], -0.125), (0, [], -0.125)]
)
@pytest.mark.filterwarnings("ignore:.*revision 0 has no such scalar")
def test_the_time_scalar_counts_from_revision_1(revision, ignore, start):
    shots().with_headers({109: -125, 215: -10}).write("in.sgy", binary={3501: revision})
    assert only_gather(format={"ignore": ignore}).start == start


@pytest.mark.parametrize(
    ("written", "claimed", "name"), [(5, 1, "ieee"), (1, 5, "ibm"), (2, 5, "int32"), (2, 1, "int32"), (5, 2, "ieee")]
)
def test_a_false_format_code_is_refused_and_can_be_overridden(written, claimed, name):
    traces = shots()
    whole = replace(traces, samples=np.rint(traces.samples * 1e6) if written == 2 else traces.samples)
    whole.write("in.sgy", code=written, binary={3225: claimed})
    with pytest.raises(DataError, match=f"look like {name}.*format.sample_format"):
        opened()
    found = only_gather(format={"sample_format": name})
    np.testing.assert_allclose(found["z"].samples, whole.samples[::2], rtol=1e-6)


@pytest.mark.parametrize(
    ("headers", "binary", "words", "override"),
    [
        ({}, {3217: 4000}, "4000 µs in byte 3217 but 2000 µs in byte 117.*format.interval", {"interval": 0.002}),
        ({117: 0}, {3217: 0}, "sample interval.*format.interval", {"interval": 0.002}),
        ({115: 0}, {3221: 0}, "number of samples.*format.samples", {"samples": 160}),
        ({115: 7}, {3221: 7}, "format.samples", {"samples": 160}),
        ({}, {3225: 0}, "0 in byte 3225.*format.sample_format", {"sample_format": "ieee"}),
        ({}, {3225: 3}, "4-byte samples.*format.sample_format", {"sample_format": "ieee"}),
    ],
)
def test_wrong_headers_name_their_override(headers, binary, words, override):
    shots().with_headers(headers).write("in.sgy", binary=binary)
    with pytest.raises(DataError, match=f"in.sgy: .*{words}"):
        opened()
    assert_same_gather(only_gather(format=override), shot())


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda whole: b"", "empty"),
        (lambda whole: whole[:3600], "no traces"),
        (lambda whole: whole[:-100], "cut short in trace 32"),
        (lambda whole: whole[3600:-100], "cut short in trace 32"),
        (lambda whole: b"just some notes\n" * 2000, "not SEG-Y"),
        (gzip.compress, "compressed"),
    ],
)
def test_broken_files(folder, damage, words):
    shots().write("in.sgy")
    (folder / "in.sgy").write_bytes(damage((folder / "in.sgy").read_bytes()))
    with pytest.raises(DataError, match=f"in.sgy: .*{words}"):
        opened()


def test_traces_of_unequal_length(folder):
    shots().write("long.sgy")
    shots(samples=99).write("short.sgy")
    (folder / "in.sgy").write_bytes((folder / "long.sgy").read_bytes() + (folder / "short.sgy").read_bytes()[3600:])
    with pytest.raises(DataError, match="trace 33 claims 99 samples"):
        opened()
    with pytest.raises(DataError, match=r"not one survey.*160 samples.*99 samples"):
        opened("long.sgy", "short.sgy")


@pytest.mark.parametrize(
    "stale",
    [
        {3269: b"\x7f" * 4},
        {3269: struct.pack(">I", 500)},
        {3273: b"@" * 8},
        {3273: struct.pack(">d", 1e-200)},
        {3505: 32767},
        {3505: 1},
        {3505: -1},
        {3507: b"\x7f" * 4},
        {3507: b" " * 4},
        {3507: struct.pack(">I", 11)},  # which the file's size allows
        {3513: b" " * 8},
        {3513: struct.pack(">Q", 7)},
        {3521: b"\x7f" * 8},
        {3521: struct.pack(">Q", 6800)},
        {3529: struct.pack(">i", 2)},
        {3529: struct.pack(">i", -1)},
    ],
)
@pytest.mark.filterwarnings("error")
def test_stale_fields_of_revision_2_give_way_to_the_traces_and_allocate_nothing(stale):
    shots().write("in.sgy", binary=REVISION_2 | stale)
    opened()
    tracemalloc.start()
    gather = only_gather()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_same_gather(gather, shot())
    assert peak < 1e6


def test_a_stale_count_of_trailers_takes_no_traces():
    """Four of these traces are as long as one trailer."""
    shots(samples=140).write("in.sgy", binary=REVISION_2 | {3529: struct.pack(">i", 1)})
    assert_same_gather(only_gather(), shot(samples=140))


def test_fewer_traces_than_promised_get_a_warning():
    shots().write("in.sgy", binary=REVISION_2 | {3513: struct.pack(">Q", 40)})
    with pytest.warns(VspsepWarning, match="has 32 traces.*promises 40.*cut short"):
        opened()


@pytest.mark.parametrize(
    ("before", "after", "binary"),
    [
        (b"   1SY1.0RECORD".ljust(128), b"", {}),
        ("0001SY2.0".ljust(128).encode("cp037"), b"", {}),
        (bytes(128), b"", {}),
        (b"", bytes(496), {}),
        (b"", b"@" * 33776, {}),  # to a block of 64 KB, which is many traces
        (b"", b"\x1a", {}),
        (b"", cards("A TRAILER") * 2, REVISION_2 | {3529: struct.pack(">i", -1)}),
        (b"", bytes(range(200)) * 16, REVISION_2 | {3529: struct.pack(">i", -1)}),
        (b"", cards("A TRAILER") * 11, REVISION_2 | {3529: struct.pack(">i", -1)}),  # as long as 40 traces
        (b"", cards("AN UNANNOUNCED TRAILER"), {}),
    ],
    ids=range(10),
)
@pytest.mark.filterwarnings("error")
def test_labels_padding_and_trailers(folder, before, after, binary):
    shots().write("in.sgy", binary=binary)
    (folder / "in.sgy").write_bytes(before + (folder / "in.sgy").read_bytes() + after)
    assert_same_gather(only_gather(), shot())


def test_a_blank_end_that_fills_no_block_may_be_lost_traces(folder):
    shots().write("in.sgy")
    (folder / "in.sgy").write_bytes((folder / "in.sgy").read_bytes()[:-1760] + bytes(1760))
    with pytest.warns(VspsepWarning, match="1,760 blank bytes"):
        assert len(opened().stations) == 15


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (b"\x55\x3a\x01\x00", "SEG-2.*vspsep convert"),
        (b"\x00\x12\x80\x58", "SEG-D.*segdread"),
        (b"   1SD2.1RECORD", "SEG-D"),
        (b"   1V1.00RECORD 8192", "DLIS"),
        (b"\x89HDF\r\n\x1a\n", "HDF5.*vspsep convert"),
        (b"TDSm\x0e", "TDMS.*vspsep convert"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", "MATLAB.*Gather.of"),
        (b"# a log\n~Version", "LAS"),
    ],
    ids=range(8),
)
def test_other_formats_are_named(folder, start, words):
    (folder / "in.sgy").write_bytes(start + np.random.default_rng(0).bytes(9000))
    with pytest.raises(DataError, match=words):
        opened()


@pytest.mark.parametrize(("written", "claimed", "name"), [(5, 1, "ieee"), (1, 5, "ibm")])
def test_a_few_whole_counts_prove_the_format(written, claimed, name):
    traces = shots()
    counts = replace(traces, samples=np.rint(60 * traces.samples))
    counts.write("in.sgy", code=written, binary={3225: claimed})
    with pytest.raises(DataError, match=f"look like {name}, in which they are all whole"):
        opened()
    counts.write("in.sgy", code=written)
    np.testing.assert_array_equal(only_gather()["z"].samples, counts.samples[::2])


@pytest.mark.parametrize("bias", [2, 5, -40, 3000])
def test_a_bias_leaves_thin_evidence_of_the_format(bias):
    traces = shots()
    replace(traces, samples=traces.samples + bias).write("in.sgy", binary={3225: 1})
    with pytest.warns(VspsepWarning, match="are ibm, but.*sample_format: ieee"):
        opened()


def test_a_survey_s_files_can_be_opened_again_by_another_process(folder):
    shots().write("in.sgy")
    sent = pickle.dumps(opened().reader)
    assert_same_gather(pickle.loads(sent).gather(0), shot())
    before = (folder / "in.sgy").stat()
    shots()[::-1].write("in.sgy")
    os.utime("in.sgy", ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(DataError, match="not the file that the run began with"):
        pickle.loads(sent)


def test_a_gather_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("vspsep_cli.formats.recordings.reader.MOST_SAMPLES_IN_GATHER", 5000)
    shots().write("in.sgy")
    with pytest.raises(DataError, match="5,120 samples, over the limit"):
        only_gather()
