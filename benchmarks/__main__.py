"""Print the benchmark tables as Markdown: `python -m benchmarks speed kernels scaling fidelity`, or `speed.NAME`."""

import compileall
import importlib
import os
import pkgutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

# Every timing is on one thread unless it says otherwise. This has to precede the libraries' import.
os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))


def speed(only: str) -> None:
    _header("Ours", "Against", "Seconds", "Ratio", "Floor", "Goal")
    for module in _modules("speed", only):
        for row in module.ratios():
            limits = ["" if limit is None else f"{limit:g}×" for limit in (row.floor, row.goal)]
            ratio = f"{row.value:,.{0 if row.value >= 100 else 1 if row.value >= 3 else 2}f}×"
            verdict = ratio + (" faster" if row.faster else " its time") + ("" if row.holds else " (short)")
            _row(row.ours, row.against, f"{row.our_seconds:.3g} : {row.their_seconds:.3g}", verdict, *limits)


def kernels(_: str) -> None:
    from benchmarks.kernels import MEMORY, limits, loads

    fastest = limits()
    _header("Kernel", "Rate", "Against", "The limit", "Share")
    for load in loads():
        rate, limit, unit = load.rate, fastest[load.limit], "GB/s" if load.limit == MEMORY else "Gflop/s"
        _row(load.name, f"{rate / 1e9:.0f} {unit}", load.limit, f"{limit / 1e9:.0f} {unit}", f"{rate / limit:.0%}")


def scaling(_: str) -> None:
    from benchmarks.scaling import SIZES, every_command, large_files

    _header("Command", *SIZES)
    for command, costs in every_command().items():
        _row(f"`{command}`", *(f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in costs))
    _header("Large files", "Time", "Peak memory")
    for label, cost in large_files():
        _row(label, f"{cost.seconds:.2f} s", f"{cost.megabytes:.0f} MB")


def fidelity(only: str) -> None:
    """Modules that score the same cases share a table."""
    tables: list[dict[str, dict[str, float]]] = []
    for module in _modules("fidelity", only):
        scores = list(module.scores())
        table = next((table for table in tables if any(score.case in table for score in scores)), None)
        if table is None:
            tables.append(table := {})
        for score in scores:
            table.setdefault(score.case, {})[score.method] = score.decibels
    for table in tables:
        methods = list(dict.fromkeys(method for cells in table.values() for method in cells))
        _header("Score in dB", *methods)
        for case, cells in table.items():
            _row(case, *(f"{cells[method]:.1f}" if method in cells else "" for method in methods))


def _modules(package: str, only: str) -> Iterator[ModuleType]:
    for found in pkgutil.iter_modules(importlib.import_module(f"benchmarks.{package}").__path__):
        if only in ("", found.name):
            yield importlib.import_module(f"benchmarks.{package}.{found.name}")


def _header(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def _row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main(names: Iterable[str]) -> None:
    # As pip does when it installs. Under PYTHONDONTWRITEBYTECODE, each timed command would compile its source again.
    compileall.compile_dir(Path(__file__).parents[1] / "vspsep_cli", quiet=1)
    tables = {"speed": speed, "kernels": kernels, "scaling": scaling, "fidelity": fidelity}
    for name in names:
        table, _, only = name.partition(".")
        if table not in tables:
            sys.exit(__doc__)
        tables[table](only)


main(sys.argv[1:] or ["help"])
