"""The migration kernel against a plain NumPy twin and its adjoint, on random traces and tables."""

import numpy as np
import pytest

from tests.twins import assert_adjoint, assert_close
from vspsep_cli.core import kirchhoff_legs as q
from vspsep_cli.core.kirchhoff import BLOCK, demigrate, fill_bands, migrate
from vspsep_cli.core.kirchhoff_legs import Ends
from vspsep_cli.core.kirchhoff_weights import BANDS, Operator, Recording

TRACES, NODES, SAMPLES, CLASSES, ROWS = 6, 16, 400, 2, 5
COLUMNS = np.array([[-70, 10], [0, 0], [45, -30]], np.float32)


def arguments(volume, bin, power, tilted):
    random = np.random.default_rng(power)

    def uniform(least, most, *shape):
        return random.uniform(least, most, shape).astype(np.float32)

    def ends(tables):
        ranges = {q.TIME: (0, 0.02), q.SLOWNESS: (0, 3e-4), q.VERTICAL: (2e-4, 4e-4), q.CURVATURE: (2e-7, 2e-6)}
        ranges |= {q.SPREADING: (1e6, 3e6), q.WIDTH: (900, 1100), q.TRUST: (0, 1), q.COSINE: (0, 1), q.SINE: (0, 1)}
        table = np.stack([uniform(*ranges[each], tables, ROWS, NODES) for each in range(q.QUANTITIES)], axis=2)
        table[:, :, q.TIME] += 0.028 * np.arange(NODES)  # from before the record's start to past its end
        table[0, :, q.TRUST, : BLOCK + 1] = 0
        places = uniform(-60, 60, TRACES, 2)
        places[1], places[2, 1], places[3] = places[0], 0, 0
        return Ends(table, 50.0, np.array([0, 0, 1, 1, tables - 1, 0]), places, uniform(0, 60, TRACES))

    weights = uniform(0.5, 1, TRACES) * (np.arange(TRACES) != 4)
    recording = Recording(
        0.05, 500.0, SAMPLES, 380, weights, np.arange(TRACES) % CLASSES, uniform(-1, 1, TRACES, 3), power
    )
    fractions, tilts = np.sort(uniform(0, 1, NODES, BLOCK)), uniform(-0.3, 0.3, len(COLUMNS) * tilted, NODES)
    return recording, ends(2), ends(3), Operator(volume, 0.03, 0.2, bin, fractions, NODES - 1, tilts), COLUMNS


def leg(ends, trace, column, volume):
    """Each quantity at the nodes, the gradient of the time, and its Hessian."""
    away = (column - ends.places[trace]).astype(float) * [1, volume]
    distance = np.linalg.norm(away)
    unit = away / distance if distance else np.array([1.0, 0.0])
    row, fraction = int(distance // ends.step), distance / ends.step % 1
    near, far = ends.tables[ends.table[trace], row : row + 2].astype(float)
    values = near + fraction * (far - near)
    values[q.TIME] -= ends.step * fraction * (1 - fraction) * (far - near)[q.SLOWNESS] / 2
    radial = np.outer(unit, unit)
    hessian = values[q.CURVATURE, :, None, None] * radial + (np.eye(2) - radial) / values[q.SPREADING, :, None, None]
    size = 1 + volume
    return values, unit, np.outer(values[q.SLOWNESS], unit)[:, :size], hessian[:, :size, :size]


def at_nodes(recording, sources, receivers, operator, trace, number):
    """The position in the trace, the band, the weight and the response."""
    down, _, down_gradient, down_hessian = leg(sources, trace, COLUMNS[number], operator.volume)
    up, unit, up_gradient, up_hessian = leg(receivers, trace, COLUMNS[number], operator.volume)
    both, gradient, hessian = down + up, down_gradient + up_gradient, down_hessian + up_hessian
    time, weight = both[q.TIME], down[q.TRUST] * up[q.TRUST] * recording.weights[trace]
    miss = np.linalg.norm(np.linalg.solve(hessian, gradient[..., None]), axis=(1, 2))
    along_bed = gradient + (operator.tilts[number] * both[q.VERTICAL])[:, None] if len(operator.tilts) else gradient
    delay = np.einsum("ni,nij,nj->n", along_bed, np.linalg.inv(hessian), along_bed) / 2
    if not operator.volume:
        sides = sources.places[trace, 1], receivers.places[trace, 1]
        side = (sides[0] * up[q.SPREADING] + sides[1] * down[q.SPREADING]) / both[q.SPREADING]
        weight /= 1 + (side**2 * (1 / down[q.SPREADING] + 1 / up[q.SPREADING]) / operator.period) ** 2
        time = np.sqrt(time**2 + time * (sides[0] - sides[1]) ** 2 / both[q.SPREADING])
    gradient_step = sources.steps[trace] * down[q.CURVATURE] + receivers.steps[trace] * up[q.CURVATURE]
    if operator.bin:
        weight *= np.maximum(1 - (miss / np.maximum(gradient_step / both[q.CURVATURE], operator.bin)) ** 2, 0) ** 2
        time, delay, aliasing = time - delay, 0 * delay, 0 * delay
    else:
        steeper = np.maximum(np.linalg.norm(gradient, axis=1) - operator.slope * both[q.VERTICAL], 0)
        weight *= np.maximum(1 - steeper**2 / (2 * both[q.CURVATURE] * operator.period), 0) ** 2
        weight *= np.linalg.det(down_hessian) / np.sqrt(np.linalg.det(hessian))
        aliasing = gradient_step * miss * recording.rate / 3
        weight *= np.clip(2 - aliasing / 8, 0, 1)
    position = (time - recording.start) * recording.rate
    periods_inside = np.minimum(position, recording.recorded - position) / (operator.period * recording.rate)
    weight *= np.clip(periods_inside - 1, 0, 1)
    gain = (-recording.axes[trace] @ [*np.outer(unit, up[q.SINE]), up[q.COSINE]]) ** recording.power
    spreading = down[q.WIDTH] * up[q.WIDTH] * np.sqrt(both[q.SPREADING] * both[q.CURVATURE])
    response = weight * gain**2 * (1 - 0.5j * np.pi * delay / operator.period) ** -4
    return np.clip(position, 0, SAMPLES - 3), np.digitize(aliasing, [1, 2, 4]), weight * gain * spreading, response


def twin(bands, recording, sources, receivers, operator, columns):
    image, response = np.zeros((len(columns), CLASSES, NODES, BLOCK)), np.zeros((len(columns), CLASSES, NODES), complex)
    ramp = np.arange(BLOCK) / BLOCK
    for number, trace in np.ndindex(len(columns), TRACES):
        position, band, weight, flat = at_nodes(recording, sources, receivers, operator, trace, number)
        response[number, recording.group[trace]] += flat
        for node in range(NODES - 1):
            positions = position[node] + (position[node + 1] - position[node]) * operator.fractions[node]
            for each, share in ((node, 1 - ramp), (node + 1, ramp)):
                values = np.interp(positions, np.arange(SAMPLES), bands[band[each], trace])
                image[number, recording.group[trace], node] += share * weight[each] * values
    return image.reshape(len(columns), CLASSES, -1), response


def blank():
    shape = len(COLUMNS), CLASSES
    return np.zeros((*shape, NODES * BLOCK), np.float32), np.zeros((*shape, 2, NODES), np.float32)


CASES = pytest.mark.parametrize(
    ("volume", "bin", "power", "tilted"),
    [
        (False, 0.0, 0, False),
        (False, 0.0, 1, True),
        (True, 0.0, 2, False),
        (False, 90.0, 2, False),
        (True, 90.0, 1, False),
    ],
)
NOISE = np.random.default_rng(9).standard_normal((BANDS, TRACES, SAMPLES), np.float32)


@CASES
def test_the_kernel_equals_its_twin(volume, bin, power, tilted):
    given, (image, response) = arguments(volume, bin, power, tilted), blank()
    migrate(NOISE, *given, image, response)
    expected_image, expected_response = twin(NOISE, *given)
    assert np.count_nonzero(expected_image) > 0.2 * image.size
    assert_close(image, expected_image, 3e-4)
    assert_close(response[:, :, 0] + 1j * response[:, :, 1], expected_response, 1e-4)


@CASES
def test_the_adjoint(volume, bin, power, tilted):
    given = arguments(volume, bin, power, tilted)

    def forward(image):
        demigrate(bands := np.zeros_like(NOISE), *given, image, blank()[1])
        return bands

    def adjoint(bands):
        migrate(bands, *given, *(sums := blank()))
        return sums[0]

    assert_adjoint(
        forward, adjoint, np.random.default_rng(1).standard_normal(blank()[0].shape, np.float32), NOISE, 1e-4
    )


def test_each_band_passes_half_at_an_octave_below_the_last():
    for band in range(1, BANDS):
        cycles = 2.0 ** -(band + 2) * np.array([0.25, 1, 2])
        bands = np.full((BANDS, 3, SAMPLES + 3), np.nan, np.float32)
        bands[0] = np.cos(2 * np.pi * np.outer(cycles, np.arange(SAMPLES + 3) - 200))
        fill_bands(bands)
        assert np.isfinite(bands).all()
        np.testing.assert_allclose(bands[band, :, 200], [1, 0.5, 0], atol=0.04)
