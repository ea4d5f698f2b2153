"""How near each kernel comes to the machine's limit, at the sizes that the commands use."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numba import njit

from benchmarks.earths import thin_earth
from benchmarks.reflections import WALKAWAY_VELOCITY, walkaway_reflections
from benchmarks.timing import best_seconds
from vspsep_cli import VelocityModel, open_survey
from vspsep_cli.core import hermitian
from vspsep_cli.core.covariances import solve_by_lag
from vspsep_cli.core.kalman import Smoother
from vspsep_cli.core.kirchhoff import BLOCK
from vspsep_cli.core.lanes import COMPLEX_LANES, HALF_LANES, REAL_LANES, Lanes, filled, filled_half, store
from vspsep_cli.core.running import running_median
from vspsep_cli.core.slant_stack import SlantStack
from vspsep_cli.core.vector_stack import VectorStack
from vspsep_cli.core.wavenumber_stack import WavenumberStack
from vspsep_cli.methods.imaging.image import image_survey
from vspsep_cli.methods.imaging.settings import ImageSettings
from vspsep_cli.methods.modelling.paths import Paths
from vspsep_cli.signal.hankel import Hankel

SINGLE, DOUBLE, MEMORY = "single-precision arithmetic", "double-precision arithmetic", "reading memory"
_FREQUENCIES = 192
_random = np.random.default_rng(0)


@dataclass(frozen=True)
class Load:
    """`amount` is the operations that the `work` needs, or its bytes where its `limit` is memory."""

    name: str
    work: Callable[[], object]
    amount: float
    limit: str = SINGLE

    @property
    def rate(self) -> float:
        return self.amount / best_seconds(self.work, 30)


def limits() -> dict[str, float]:
    """Operations or bytes a second, on one core. A register holds half as many doubles."""
    rounds, sums, table = 1_000_000, np.empty(REAL_LANES, np.float32), np.ones(1 << 26, np.float32)
    # Twelve registers of sums, at the width of AVX2 and at that of AVX-512.
    single = max(
        Load("", partial(_multiply_and_add(fill), rounds, 0.5, sums), 2 * 6 * lanes * rounds).rate
        for fill, lanes in ((filled_half, HALF_LANES), (filled, REAL_LANES))
    )
    return {SINGLE: single, DOUBLE: single / 2, MEMORY: Load("", table.max, table.nbytes).rate}


def loads() -> Iterator[Load]:
    yield from _stacks()
    yield from _solvers()
    yield _migration()
    rows = _random.standard_normal((211, 2048), np.float32)
    # A comparison, a choice, a minimum and a maximum, each in the place of a multiply-add.
    yield Load("Running median, 17 of 211 × 2048", lambda: running_median(rows, 17), 8 * 17 * rows.size)

    earth, wavenumbers = thin_earth(), np.linspace(0, 0.05, 512)
    paths = Paths.through(earth, 0.0, np.array([1000.0]), earth.layer_at([1000.0]), free_surface=True)
    emitted, steps = np.ones((2, 2, len(wavenumbers)), complex), len(paths.below)
    name, per_step = f"Layer recursion, {steps} layers × 512", 600  # operations, counted roughly
    yield Load(name, lambda: paths.waves(1 + 300j, wavenumbers, emitted), per_step * steps * len(wavenumbers), DOUBLE)


def _stacks() -> Iterator[Load]:
    slant = SlantStack(5.0 * np.arange(-105, 106), np.linspace(-6e-4, 6e-4, 201), 0.001, 1500)
    traces = _random.standard_normal((211, 1500), np.float32)
    yield Load("Slant stack, 211 × 1500 × 201", lambda: slant.stack(traces), 9 * 201 * traces.size)

    waves, spectra = WavenumberStack(5.0 * np.arange(64), np.linspace(-0.2, 0.2, 257)), _complex(64, _FREQUENCIES)
    yield Load(f"f-ξ stack, 64 × 257 × {_FREQUENCIES}", lambda: waves.stack(spectra), 4 * 257 * spectra.size)

    vectors = VectorStack(_random.uniform(-0.1, 0.1, (120, 20)) + 0j, 0.5, _complex(2, 2, 120, _FREQUENCIES))
    motion, amplitudes = _complex(20, 2, _FREQUENCIES), _complex(2, 120, _FREQUENCIES)
    name = f"Vector stack, 20 × 120 × {_FREQUENCIES}"
    yield Load(name, lambda: vectors.stack(motion, amplitudes), 8 * 120 * motion.size + 16 * amplitudes.size)
    variances, out = np.ones((2, 120), np.float32), _complex(_FREQUENCIES // COMPLEX_LANES, 40, 40, COMPLEX_LANES)
    yield Load("Its covariance", lambda: vectors.covariance(variances, out), 22 * 120 * 210 * _FREQUENCIES)

    hankel, fields = Hankel.of(np.arange(250) / 6, 20.0 * np.arange(90), 5e-6 * np.arange(130)), _complex(250, 90)
    name = "Hankel transform, 250 × 90 × 130"
    yield Load(name, lambda: hankel.forward(fields[None], np.zeros(1, int)), hankel.bessels[0].nbytes, MEMORY)


def _migration() -> Load:
    """One shot from the middle of a line, with an aperture that holds the whole image."""
    survey = open_survey(*walkaway_reflections(9), jobs=1)
    settings = ImageSettings(distance=(-500, 500, 10), depth=(1000, 2500, 5), max_dip=80)
    summation = image_survey(survey, settings, velocities=VelocityModel.of(0, WALKAWAY_VELOCITY)).summation
    sums, gather = summation.start(), survey[4]
    blocks = len(gather.stations) * len(summation.columns) * summation.mesh.blocks
    per_node, per_depth = 90, 12  # operations, counted roughly
    name = f"Kirchhoff sum with its filters, 60 traces × {len(summation.columns)} × {BLOCK * summation.mesh.blocks}"
    return Load(name, lambda: summation.add(sums, gather), blocks * (per_node + BLOCK * per_depth))


def _solvers() -> Iterator[Load]:
    lag_of = np.abs(np.arange(64)[:, None] - np.arange(64))
    covariances, vectors = _complex(64, _FREQUENCIES), _complex(64, _FREQUENCIES)
    covariances[0] = 200
    name = f"Levinson, 64 × {_FREQUENCIES}"
    yield Load(name, lambda: solve_by_lag(covariances, lag_of, vectors, 0), 20 * 64 * vectors.size)

    matrices = _complex(_FREQUENCIES // COMPLEX_LANES, 40, 40, COMPLEX_LANES)
    diagonal = np.full((40, _FREQUENCIES), 200, np.complex64)
    name = f"Cholesky, 40 × {_FREQUENCIES}"
    yield Load(name, lambda: hermitian.factorise(matrices.copy(), diagonal), 8 / 6 * 40**3 * _FREQUENCIES)

    turn = np.exp(1j * _random.uniform(0, 7, (64, _FREQUENCIES)))
    smoother = Smoother.of(turn, np.full((64, 3, _FREQUENCIES), 1e-3), np.ones((2, _FREQUENCIES)))
    levels, additions = np.repeat(np.arange(64), 5), _complex(320, 3, _FREQUENCIES).astype(complex)
    amount = _FREQUENCIES * 320 * (4 * 320 + 12 * 64)
    name = f"Kalman Hessian, 320 unknowns × {_FREQUENCIES}"
    yield Load(name, lambda: smoother.hessian(levels, additions), amount, DOUBLE)


def _complex(*shape: int) -> np.ndarray:
    return _random.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0].copy()


def _multiply_and_add(fill: Callable[[float], Lanes]) -> Callable[[int, float, np.ndarray], None]:
    """A loop of six independent sums in registers, which keep the processor's pipelines full."""

    @njit(fastmath=True)  # not `kernel`, since one function is compiled twice here and needs no cache
    def loop(rounds: int, factor: float, out: np.ndarray) -> None:
        a, b, c, d, e, f, scale = fill(1), fill(2), fill(3), fill(4), fill(5), fill(6), fill(factor)
        for _ in range(rounds):
            a, b, c = a * scale + scale, b * scale + scale, c * scale + scale
            d, e, f = d * scale + scale, e * scale + scale, f * scale + scale
        store(out, (0,), a + b + c + d + e + f)

    return loop
