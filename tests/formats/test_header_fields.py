"""A header field that changes what the samples mean is applied, or named in a warning."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yaml

from tests.files import joined, read_segy, write_config
from tests.small import DEPTHS, assert_same_gather, opened, shot, shots
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.formats.recordings.unused_fields import uncorrelated_expected

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error")]
ODD = np.repeat(np.arange(16) % 2, 2)


def scaled(factors):
    traces = shots()
    return replace(traces, samples=traces.samples * np.reshape(factors, (-1, 1)))


def first_line(warning):
    return yaml.safe_load(re.search(r"`(\w+: \{.*?\})`", str(warning.message))[1])


@pytest.mark.parametrize(
    ("headers", "binary", "byte"),
    [
        ({35: 1 + ODD}, {}, 35),
        ({99: 12}, {}, 99),
        ({101: -3 * ODD}, {}, 101),
        ({99: 5, 103: 5}, {}, 103),
        ({105: 100}, {}, 105),
        ({107: 4, 109: 20}, {}, 107),
        ({121: 24 + 12 * ODD}, {}, 121),
        ({123: 6 * ODD}, {}, 123),
        ({125: 1, 131: 8000}, {}, 125),
        ({169: 12}, {}, 169),
        ({203: 2 + ODD}, {}, 203),
        ({203: 7}, {}, 203),
        ({205: 28 - 56 * ODD}, {}, 205),
        ({109: 40, 215: 7}, {}, 215),
        ({109: 40, 215: -10}, {3501: 0}, 215),
        ({217: 2}, {}, 217),
        ({}, {3249: 1, 3237: 8000}, 3249),
        ({119: 2}, {3251: 2}, 3251),
        ({}, {3253: 3}, 3253),
        ({}, {3257: 2}, 3257),
        ({}, {3259: 5}, 3259),
    ],
)
def test_an_unused_field_is_named_once_and_can_be_ignored(headers, binary, byte):
    shots().with_headers(headers).write("in.sgy", binary=binary)
    with pytest.warns(VspsepWarning, match=rf"byte {byte} says.*ignore: \[{byte}\]") as caught:
        opened().map(lambda gather: gather).write("out.sgy")
    assert len(caught) == 1
    opened("out.sgy")
    opened(format={"ignore": [byte]})


@pytest.mark.parametrize(
    ("headers", "binary"),
    [
        ({105: -4, 109: 4}, {}),
        ({95: 12, 111: 40, 113: 80, 35: 1}, {}),
        ({121: 24, 205: 28, 203: 3, 217: 4}, {}),
        ({31: 3 + 4 * ODD}, {}),
        ({125: 1}, {3249: 1, 3251: 2, 3253: 1, 3257: 1, 3259: 1}),
        ({203: 7, 205: ODD, 217: 2}, {3501: 0}),
    ],
)
def test_fields_that_change_nothing_get_no_warning(headers, binary):
    shots().with_headers(headers).write("in.sgy", binary=binary)
    np.testing.assert_array_equal(opened()[0]["z"].samples, shot()["z"].samples)


@pytest.mark.parametrize(
    ("headers", "factors", "binary"),
    [
        ({121: 20 * ODD}, 10.0**ODD, {}),
        ({169: 3 + ODD}, 8 * 2.0**ODD, {}),
        ({205: np.where(ODD, -25, 5), 209: -1}, np.where(ODD, -0.4, 2), {}),
        ({105: 30, 107: 10, 109: 40}, 1, {}),
        ({}, np.tile([-1, 1], 16), {3257: 2}),
    ],
)
def test_the_warning_s_config_line_applies_the_field_once_in_a_chain(headers, factors, binary):
    scaled(factors).with_headers(headers).write("in.sgy", binary=binary)
    with pytest.warns(VspsepWarning) as caught:
        opened()
    config = first_line(caught[0])
    opened(**config).map(lambda gather: gather).write("out.sgy")
    for name in ("in.sgy", "out.sgy"):
        assert_same_gather(opened(name, **config)[0], shot())
    assert not any(read_segy("out.sgy").headers[byte].any() for byte in (121, 169, 205))


def test_integer_samples_get_their_weighting():
    traces = scaled(2.0 ** (20 + ODD)).with_headers({169: 20 + ODD})
    replace(traces, samples=np.rint(traces.samples)).write("in.sgy", code=2)
    assert_same_gather(opened()[0], shot())


def test_gains_that_differ_between_files():
    for name, gain in (("z", 12), ("r", 24)):
        shots().component(name).with_headers({121: gain}).write(f"{name}.sgy")
    with pytest.warns(VspsepWarning, match="byte 121"):
        opened("z.sgy", "r.sgy")
    opened("z.sgy", "hydrophone=r.sgy")


def test_stacks_that_are_sums():
    scaled(3 + 4 * ODD).with_headers({31: 3 + 4 * ODD}).write("in.sgy")
    with pytest.warns(VspsepWarning, match="byte 31 says that 3 to 7 shots"):
        opened()


def test_records_that_are_about_to_be_correlated():
    shots().with_headers({125: 1, 131: 8000}).write("in.sgy")
    with uncorrelated_expected():
        opened()


@pytest.mark.parametrize(("code", "words"), [(25, "depth-domain"), (22, "time and velocity"), (33, "magnetic")])
def test_traces_that_are_no_recordings(code, words):
    joined(shots()[:1].with_headers({29: code}), shots().with_headers({29: 1})).write("in.sgy")
    assert len(opened().stations) == 32
    shots().with_headers({29: code}).write("in.sgy")
    with pytest.raises(DataError, match=words):
        opened()
    assert len(opened("z=in.sgy").stations) == 32


@pytest.mark.parametrize(("code", "words"), [(6, "holds sweeps"), (-1, "no sensor's code"), (77, "no sensor's code")])
def test_other_codes_are_not_silently_z(code, words):
    shots().with_headers({29: code}).write("in.sgy")
    with pytest.warns(VspsepWarning, match=words):
        opened()


def test_samples_in_pascals_are_a_hydrophone_s():
    shots().with_headers({29: 1, 203: 1}).write("in.sgy")
    assert list(opened()[0].components) == ["hydrophone"]


@pytest.mark.parametrize(
    ("fibre", "expected"),
    [
        ({}, DEPTHS),
        ({"well_head": 350}, DEPTHS - 350),
        ({"well_head": 100, "slack": 0.02}, (DEPTHS - 100) / 1.02),
        ({"known_points": [{"distance": 400, "depth": 250}]}, DEPTHS - 150),
        ({"well_head": 100, "known_points": [{"distance": 400, "depth": 270}]}, 0.9 * (DEPTHS - 100)),
        ({"well_head": 100, "turnaround": 400}, 300 - np.abs(DEPTHS - 400)),
        ({"turnaround": 400, "known_points": [{"distance": 500, "depth": 200}]}, 300 - np.abs(DEPTHS - 400)),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_fibre_s_distances_become_depths_at_every_step_of_a_chain(fibre, expected, sign):
    shots().component("z").with_headers({29: 1, 41: sign * 100 * DEPTHS}).write("in.sgy")
    config = {"fibre": {"quantity": "strain-rate", **fibre}}
    opened(**config).map(lambda gather: gather).write("out.sgy")
    for name in ("in.sgy", "out.sgy"):
        (gather,) = opened(name, **config)
        channels = gather["strain-rate"].origin
        np.testing.assert_allclose(gather.stations.measured_depth, expected[channels])
    shots().write("geophones.sgy")
    assert_same_gather(opened("geophones.sgy", **config)[0], shot())


@pytest.mark.parametrize("sign", [1, -1])
def test_a_fibre_may_have_channels_above_the_ground(sign):
    shots().component("z").with_headers({29: 1, 41: sign * 100 * (DEPTHS - 330)}).write("in.sgy")
    np.testing.assert_allclose(opened("strain=in.sgy").stations.depth, DEPTHS - 330)


def test_a_geophone_s_code_beside_a_fibre_s_config_needs_a_label():
    shots().component("z").write("in.sgy")
    with pytest.warns(VspsepWarning, match="read as z.*strain=FILE"):
        opened(fibre={"quantity": "strain"})


def test_known_points_that_no_fibre_could_join(vspsep):
    shots().write("in.sgy")
    write_config(fibre={"well_head": 100, "known_points": [{"distance": 200, "depth": 900}]})
    assert "cannot go from a depth of 0 m to 900 m" in vspsep("info in.sgy -c survey.yaml", status=2).stderr
