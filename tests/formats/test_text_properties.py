"""Any text gives the LAS and table readers a sound result or a clear error, and what was written is what is read."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import VspsepError
from vspsep_cli.formats.las.curves import LasFile
from vspsep_cli.formats.las.logs import log_from_text
from vspsep_cli.formats.tables.check_shots import TableLayout, check_shots_in
from vspsep_cli.formats.tables.csv_files import table_in
from vspsep_cli.formats.tables.listings import find_listing
from vspsep_cli.formats.tables.sheets import Column
from vspsep_cli.formats.tables.tops import tops_in
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config import Config

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)
COLUMNS = (Column("depth", Dimension.LENGTH), Column("time", Dimension.TIME))
LOG = "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\nEKB.M 25 :\n~C\nDEPT.M :\nTVD.M :\nDT.US/F :\nDTS.US/F :\n"
LOG += "RHOB.G/C3 :\n~A\n" + "".join(f"{n}.0 {n}.0 {80 + n % 3} 150 2.3\n" for n in range(500, 524))
TABLES = (
    "depth,offset,time (ms)\n500,10,250\n600,10,290\n700,10,325\n",
    "# Well 7\n# MD     TVD SS    Two Way Time\n  530.0  -500.0    500.0\n  640.0  -600.0    580.0\n",
    "name;md\nChalk;500,5\nSand;700\n",
)
PIECES = [
    "",
    *'\n \t,;".:-#~(0',
    "~A\n",
    "~C\n",
    "YES",
    "1e308",
    "1e-308",
    "-999.25",
    "nan",
    "9" * 30,
    "FT",
    "é",
    "\n\n",
]


@st.composite
def damaged(draw, originals):
    text = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 5))):
        at, cut = draw(st.integers(0, len(text))), draw(st.sampled_from([0, 1, 3, 20, 1000]))
        text = text[:at] + draw(st.sampled_from(PIECES)) + text[at + cut :]
    return text


def try_log(text):
    with held_back(), contextlib.suppress(VspsepError):
        log = log_from_text("log", text, Config()).log
        assert (np.diff(log.depth) > 0).all()
        assert ((log.vp > 300) & (log.vp < 8501)).all()
        assert not (log.vs >= log.vp).any()


def try_tables(text):
    with held_back(), contextlib.suppress(VspsepError):
        shots = check_shots_in("shots", text, TableLayout(), Config().geometry)
        assert len(shots.depth) == len(shots.time) == len(shots.measured_depth)
        assert np.isfinite(shots.time).all()
    with contextlib.suppress(VspsepError):
        assert not np.isinf(table_in(text, COLUMNS)["time"]).any()
    with contextlib.suppress(VspsepError):
        assert len({len(column) for column in tops_in(text).columns.values()}) == 1


@seeded
@given(damaged([LOG]))
def test_a_damaged_log_is_read_or_refused(text):
    try_log(text)


@seeded
@given(damaged([*TABLES, LOG]) | st.text(max_size=60))
def test_a_damaged_table_is_read_or_refused(text):
    try_tables(text)


values = st.lists(st.lists(st.integers(-99_000, 99_000), min_size=3, max_size=3), min_size=2, max_size=6)


@seeded
@given(values, st.sampled_from([" ", "    ", "\t", ",", ", "]), st.integers(0, 3))
def test_a_logs_columns_come_back_as_written(rows, gap, wrap):
    numbers = np.column_stack([np.arange(len(rows)), np.array(rows) / 100])
    cuts = [0, *range(1, 4, wrap), 4] if wrap else [0, 4]
    lines = [gap.join(map(str, part)) for row in numbers for part in np.split(row, cuts[1:-1])]
    text = f"~V\nWRAP. {'YES' if wrap else 'NO'} :\n~C\nDEPT.M :\nA. :\nB. :\nC. :\n~A\n" + "\n".join(lines)
    np.testing.assert_array_equal(np.transpose([curve.values for curve in LasFile.parsed(text).curves()]), numbers)


@seeded
@given(values, st.sampled_from([" ", "    ", "\t", ";", "|"]), st.sampled_from(".,"), st.sampled_from(["", "# "]))
def test_a_tables_columns_come_back_as_written(rows, gap, mark, comment):
    lines = [gap.join(f"{value / 100:.2f}".replace(".", mark) for value in row) for row in rows]
    table = table_in("\n".join(["Well 7", comment + gap.join(["Time", "Other", "Depth"]), *lines]), COLUMNS)
    np.testing.assert_array_equal([table["time"], table["depth"]], np.transpose(rows)[::2] / 100)


@pytest.mark.parametrize("read", [tops_in, find_listing])
def test_a_line_of_endless_cells_is_refused_against_a_limit(read):
    with pytest.raises(VspsepError, match="limit of 1000"):
        read("1," * 2000)
