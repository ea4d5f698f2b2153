import numpy as np
import pytest
from scipy.interpolate import lagrange

from tests.pulses import INTERVAL, TIMES, pulses
from tests.twins import assert_adjoint, assert_close, random_complex
from vspsep_cli.core.slant_stack import SlantStack, lagrange_weights

POSITIONS = np.array([-70.0, -41.3, -10, 0, 12.5, 55, 90])
SLOWNESSES = np.linspace(-1e-3, 1e-3, 11)


def plain_stack(traces, positions, slownesses):
    panel = np.zeros((len(slownesses), traces.shape[1]))
    for row, slowness in zip(panel, slownesses, strict=True):
        for trace, delay in zip(traces, slowness * positions / INTERVAL, strict=True):
            for tap, weight in enumerate(lagrange_weights(np.array(delay - np.rint(delay))), -2):
                row += weight * np.interp(np.arange(len(row)) + np.rint(delay) + tap, np.arange(len(row)), trace, 0, 0)
    return panel


def test_the_weights_are_those_of_a_quartic():
    values = np.array([0.3, -1, 2, 0.5, 4])
    fractions = np.linspace(-0.5, 0.5, 7)
    assert_close(lagrange_weights(fractions) @ values, lagrange(np.arange(-2, 3), values)(fractions), 1e-12)


@pytest.mark.parametrize("samples", [5, 32, 101])
def test_against_the_plain_twin_and_its_adjoint(samples):
    traces, panel = random_complex(len(POSITIONS), samples).real, random_complex(len(SLOWNESSES), samples).imag
    slant = SlantStack(POSITIONS, SLOWNESSES, INTERVAL, samples)
    assert_close(slant.stack(traces), plain_stack(traces, POSITIONS, SLOWNESSES))
    assert_adjoint(slant.forward, slant.stack, panel, traces)


def test_more_traces_and_slownesses_than_are_summed_at_once():
    positions, slownesses = np.linspace(-80, 95, 57), np.linspace(-1e-3, 1e-3, 59)
    traces, panel = random_complex(len(positions), 40).real, random_complex(len(slownesses), 40).imag
    slant = SlantStack(positions, slownesses, INTERVAL, 40)
    assert_close(slant.stack(traces), plain_stack(traces, positions, slownesses))
    assert_adjoint(slant.forward, slant.stack, panel, traces)


def test_one_row_of_the_panel_is_a_plane_wave():
    panel = np.zeros((len(SLOWNESSES), len(TIMES)), np.float32)
    panel[8] = pulses([0.3])
    traces = SlantStack(POSITIONS, SLOWNESSES, INTERVAL, len(TIMES)).forward(panel)
    assert_close(traces, pulses(0.3 + SLOWNESSES[8] * POSITIONS), 1e-3)
