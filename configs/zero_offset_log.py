"""Print a sonic and density log of the earth in zero-offset.yaml, with the faults that real logs have.

python configs/zero_offset_log.py > sample_data/zero-offset.las
"""

import sys
from pathlib import Path

import numpy as np

from vspsep_cli.formats.config.reader import read_config
from vspsep_cli.formats.tables.velocities import configured_velocities

NULL = -999.25
DEPTH = np.arange(300, 1250.1, 0.5)  # m
# At 10 kHz rock is faster than at 35 Hz, and most so where it absorbs most. That is the drift.
DISPERSION = np.where(DEPTH < 745, 1.035, 1.01)
CYCLE_SKIPS = ((512, 513), (688.5, 690), (957, 957.5), (1041, 1043))  # m
GAP = (820, 828)  # m, between two runs
HEADER = f"""~Version
VERS. 2.0 : CWLS log ASCII standard
WRAP. NO : One line per depth step
~Well
STRT.M {DEPTH[0]} : First depth
STOP.M {DEPTH[-1]} : Last depth
STEP.M 0.5 : Step
NULL. {NULL} : Null value
WELL. ZERO-OFFSET : A synthetic well
~Curve
DEPT.M : Depth below the ground
DT.US/F : P slowness
DTS.US/F : S slowness
RHOB.G/C3 : Bulk density
~ASCII"""


def between(top: float, bottom: float) -> np.ndarray:
    return (top <= DEPTH) & (bottom >= DEPTH)


def main() -> None:
    path = Path(__file__).with_name("zero-offset.yaml")
    earth = configured_velocities(read_config(path), path.name)
    noise = 1 + 0.006 * np.random.default_rng(0).standard_normal((3, len(DEPTH)))
    sonic, shear = 304800 / (DISPERSION * np.array([earth.vp_at(DEPTH), earth.vs_at(DEPTH)])) * noise[:2]
    density = earth.density_at(DEPTH) / 1000 * noise[2]
    for skip in CYCLE_SKIPS:
        sonic[between(*skip)] += 60
    sonic[between(*GAP)] = shear[between(*GAP)] = NULL
    rows = np.column_stack([DEPTH, sonic, shear, density])
    np.savetxt(sys.stdout, rows, "%.1f %.2f %.2f %.3f", header=HEADER, comments="")


if __name__ == "__main__":
    main()
