"""What must hold for any file, tried on seeded random ones."""

import contextlib
import tracemalloc
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vspsep_cli
from benchmarks.scoring import decibels
from tests.files import Segy, cards, read_segy, write_config
from tests.seg2 import write_seg2
from tests.small import VELOCITIES, opened, shots
from vspsep_cli.errors import VspsepError, VspsepWarning

pytestmark = pytest.mark.usefixtures("folder")


def seeded(examples):
    unchecked = [HealthCheck.function_scoped_fixture, HealthCheck.too_slow]
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=unchecked
    )


@seeded(60)
@given(
    samples=arrays(
        "f4", st.tuples(st.integers(1, 9), st.integers(2, 30)), elements=st.floats(-(2.0**100), 2.0**100, width=32)
    ),
    microseconds=st.integers(1, 65535),
    delay=st.integers(-32768, 32767),
    order=st.sampled_from("><"),
    seed=st.integers(0, 99),
)
def test_write_then_read_is_the_identity(samples, microseconds, delay, order, seed):
    samples[:, 0], samples[:, 1] = -1, 1  # not dead
    random = np.random.default_rng(seed).integers
    headers = {41: -random(1, 9, len(samples)), 29: random(12, 15, len(samples)), 237: random(0, 2**31, len(samples))}
    traces = Segy(samples, microseconds / 1e6, {}).with_headers(headers | {109: delay})
    traces.write("in.sgy", order=order)
    traces.write("expected.sgy")
    vspsep_cli.process(lambda gather: gather, "in.sgy", output="out.sgy")
    assert Path("out.sgy").read_bytes()[3600:] == Path("expected.sgy").read_bytes()[3600:]
    assert opened("out.sgy").reader.inputs.interval == traces.interval


def read_right_or_refused(traces, whole_traces):
    with warnings.catch_warnings(), contextlib.suppress(VspsepError):
        warnings.simplefilter("ignore", VspsepWarning)
        survey = opened()
        assert (len(survey.reader.inputs), survey.reader.inputs.interval) == (whole_traces, traces.interval)
        np.testing.assert_array_equal(
            survey.reader.inputs.samples(np.arange(whole_traces)), traces.samples[:whole_traces]
        )
        list(survey)


@seeded(150)
@given(length=st.integers(0, 3600 + 32 * 880), order=st.sampled_from("><"))
def test_any_truncation_is_read_right_or_refused(length, order):
    shots().write("in.sgy", order=order)
    Path("in.sgy").write_bytes(Path("in.sgy").read_bytes()[:length])
    whole, rest = divmod(length - 3600, 880)
    read_right_or_refused(shots(), -1 if rest else whole)


@seeded(600)
@given(
    byte=st.integers(3200, 3600 + 239) | st.integers(3600 + 880, 3600 + 880 + 239) | st.integers(3216, 3225),
    value=st.integers(0, 255) | st.sampled_from([1, 2, 3, 5]),
)
def test_any_changed_header_byte_is_read_right_or_refused(byte, value):
    shots().write("in.sgy")
    raw = bytearray(Path("in.sgy").read_bytes())
    raw[byte] = value
    Path("in.sgy").write_bytes(raw)
    read_right_or_refused(shots(), 32)


@seeded(80)
@given(
    order=st.sampled_from("><"),
    code=st.sampled_from([1, 2, 3, 5, 6]),
    length=st.sampled_from([20, 40, 140, 160]),  # some divide 3,200 bytes into whole traces
    label=st.sampled_from([b"", b"   1SY2.0RECORD".ljust(128)]),
    extended=st.integers(0, 2),
    stale=st.dictionaries(st.sampled_from([3269, 3507, 3521, 3525, 3529]), st.binary(min_size=4, max_size=4)),
    ending=st.sampled_from([b"", cards("A TRAILER"), cards("TWO") * 2]) | st.integers(4, 9000).map(bytes),
)
def test_any_whole_file_is_read_right(order, code, length, label, extended, stale, ending):
    """Under four zeros at the end could be the start of a trace header, and are refused as that."""
    traces = shots(samples=length).with_headers({1: np.arange(32) + 1})
    traces.samples = np.rint(1e4 * traces.samples)
    traces.write("in.sgy", order=order, code=code, extended=[cards("MORE")] * extended, binary={3501: b"\2\0"} | stale)
    Path("in.sgy").write_bytes(label + Path("in.sgy").read_bytes() + ending)
    with warnings.catch_warnings(action="ignore", category=VspsepWarning):
        inputs = opened().reader.inputs
    np.testing.assert_array_equal(inputs.samples(np.arange(len(inputs))), traces.samples)


@seeded(100)
@given(
    kind=st.sampled_from(["segy", "su", "seg2"]),
    changes=st.lists(st.tuples(st.integers(0, 1200), st.binary(min_size=1, max_size=4)), max_size=12),
    keep=st.just(1200) | st.integers(0, 1200),
)
def test_any_damage_gives_a_result_or_a_refusal_in_little_memory(kind, changes, keep):
    traces = shots(samples=6)[:3]
    if kind == "seg2":
        write_seg2("in.sgy", traces.samples, [{"SAMPLE_INTERVAL": 0.002, "RECEIVER_LOCATION": "1 2 -300"}] * 3)
    else:
        traces.write("in.sgy", seismic_unix=kind == "su", binary={3501: b"\2\0"})
    raw, skipped = bytearray(Path("in.sgy").read_bytes()), 3200 * (kind == "segy")
    for place, replacement in changes:
        raw[skipped + place : skipped + place + len(replacement)] = replacement
    Path("in.sgy").write_bytes(raw[: skipped + keep])
    convert = vspsep_cli.run("convert", "in.sgy")
    tracemalloc.start()
    with warnings.catch_warnings(action="ignore", category=VspsepWarning), contextlib.suppress(VspsepError):
        list(convert.output)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # traces may start 65,535 samples apart


@pytest.mark.parametrize(
    "line",
    [
        "fk-separate --up",
        "fxi-radon --up",
        "moveout-separate --up",
        "fk-separate --s",
        "cg-radon --p",
        "fx-separate --p",
        "parametric-separate --p",
    ],
)
@seeded(3)
@given(seed=st.integers(0, 99), exponent=st.sampled_from([20, -20, 3.3]))
def test_a_separation_does_not_depend_on_trace_order_or_scale(vspsep, line, seed, exponent):
    traces = shots(2).with_headers({237: np.arange(64)})
    traces.write("plain.sgy")
    scale = 10.0**exponent
    replace(traces, samples=traces.samples * scale)[np.random.default_rng(seed).permutation(64)].write("other.sgy")
    write_config(velocities=VELOCITIES)
    for name in ("plain", "other"):
        vspsep(f"{line} {name}-out.sgy {name}.sgy -c survey.yaml")
    plain, other = read_segy("plain-out.sgy"), read_segy("other-out.sgy")
    assert decibels(other.samples[np.argsort(other.headers[237])] / scale, plain.samples) > 50
