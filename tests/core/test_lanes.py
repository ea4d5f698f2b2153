"""Lanes do the same compiled as in plain Python, where a debugger can follow a kernel."""

import os
import subprocess
import sys

import numpy as np

from tests.twins import assert_close
from vspsep_cli.core import lanes
from vspsep_cli.core.jit import kernel

VALUES = np.random.default_rng(0).uniform(0.1, 30, (2, lanes.REAL_LANES)).astype(np.float32)


@kernel
def every_operation(values):
    out = np.zeros((7, lanes.REAL_LANES), np.float32)
    first, second = lanes.load(values, (0, 0)), lanes.load(values, (1, 0))
    kept = changed = lanes.filled(2)
    changed += first
    lanes.store(out, (0, 0), kept * changed)
    lanes.store(out, (1, 0), lanes.product(first, second))
    lanes.store(out, (2, 0), lanes.conjugate_product(first, second))
    lanes.store(out, (3, 0), lanes.at_least(lanes.at_most(first, second), 5))
    lanes.store(out, (4, 0), 1 - lanes.square_root(first) / 0.5)
    lanes.store(out, (5, 0), lanes.interpolated(values, (1, 0), lanes.load_short(values, (0, 3))))
    out[6, 0], out[6, 1] = lanes.any_positive(first - 20), lanes.any_positive(first - 31)
    return out


def assert_as_numpy(out):
    first, second = VALUES
    left, right = VALUES.view(np.complex64)
    assert_close(out[0], 2 * (2 + first))
    assert_close(out[1].view(np.complex64), left * right)
    assert_close(out[2].view(np.complex64), left.conj() * right)
    assert_close(out[3], np.maximum(np.minimum(first, second), 5))
    assert_close(out[4], 1 - 2 * np.sqrt(first))
    assert_close(out[5], np.pad(np.interp(first[3:11], np.arange(32), second), (0, 24)))
    assert out[6, :2].tolist() == [1, 0]


def test_lanes_do_what_numpy_does():
    assert_as_numpy(every_operation(VALUES))


def test_kernels_run_with_the_compiler_off():
    script = """
import inspect
import numpy as np
from tests.core import test_lanes as test
from vspsep_cli.core.running import running_median
assert inspect.isfunction(test.every_operation)
test.test_lanes_do_what_numpy_does()
assert running_median(np.array([[1.0], [9.0], [2.0], [3.0]]), 3).ravel().tolist() == [9, 2, 3, 2]
"""
    root = __file__.rpartition("tests")[0]
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, cwd=root, check=True)
