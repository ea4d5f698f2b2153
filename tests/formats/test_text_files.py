"""YAML, CSV and LAS as people save them."""

import io
from pathlib import Path

import numpy as np
import pytest

from vspsep_cli.errors import DataError, SettingsError, VspsepWarning
from vspsep_cli.formats.config.reader import read_config
from vspsep_cli.formats.tables.csv_files import write_table
from vspsep_cli.formats.tables.picks import read_picks
from vspsep_cli.formats.tables.velocities import read_velocities
from vspsep_cli.survey.config.earth import Layer
from vspsep_cli.survey.products import Table

pytestmark = pytest.mark.usefixtures("folder")
YAML = "# puits n° 7\nvelocities:\n  - {top: 0, vp: 2250, vs: 1200}\npolarity: {z: up}\n"


def saved(content, name):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


@pytest.mark.parametrize(
    "content",
    [
        *(YAML.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")),
        YAML.replace("\n", "\r"),
        YAML.replace("\n", "\r\n") + "\x1a",
        YAML.replace(" ", "\u00a0"),
        YAML.upper(),
        YAML.replace("2250", "2.25e3").replace("1200", "'1200'"),
        YAML.replace("1200", "01200") + "geometry:\n",
        "---\n" + YAML + "---\n",
        YAML.replace("{top: 0, vp: 2250,", "{<<: &rock {top: 0, vp: 1}, vp: 2250,"),
    ],
)
def test_config_spellings(content):
    config = read_config(saved(content, "survey.yaml"))
    assert (config.velocities, config.polarity.z) == ([Layer(0, 2250, 1200)], "up")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("velocites: []", "line 1: unknown key `velocites`; did you mean `velocities`"),
        ("geometry:\n  dept: [1]", "line 2: unknown key `dept` in `geometry`; did you mean `depths`"),
        ("velocities:\n  - {top: 0, vp: 2000\n  - top: 5\n", "line 3: bad YAML"),
        ("geometry:\n\tdatum: 5", "line 2.*not tabs"),
        ("velocities: [{top: 0, vp: 2250,5}]", "decimal point"),
        ("velocities: [{top: 0, vp: fast}]", "`velocities.vp` must be a number, not `fast`"),
        ("velocities: [{top: 0, vp: .nan}]", "must be a number"),
        ("velocities: [{top: 0}]", "needs `vp`"),
        ("polarity: {z: up}\nPolarity: {z: down}", "line 2: `polarity` is given twice"),
        ("polarity: {z: sideways}", "one of down, up"),
        ("headers: {depth: {byte: 999}}", "headers.depth.byte.*239"),
        ("headers: {component: {z: 1}}", "give a byte and its codes"),
        ("format: {interval: 2}", "format.interval"),
        ("- a list", "a config must be a set of keys"),
        ("a: 1\n---\nb: 2", "second YAML document"),
        ("[" * 30 + "]" * 30, "nested deeper than the limit of 20"),
        ("[" * 100_000, "nest"),
        ("a: &a [*a]", "inside what it refers to"),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(15)), "aliases expanded"),
        ("#" * (9 << 20), "over the limit of 8 MB"),
        (b"\x00\x01\x02" * 5 + b"abcdefghijklmnopqrstuvwxyz", "not a text file"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_config_refusals(content, words):
    with pytest.raises(SettingsError, match=f"survey.yaml: .*{words}"):
        read_config(saved(content, "survey.yaml"))


@pytest.mark.parametrize(
    "content",
    [
        "top,vp,vs\n0,1800,900\n304.8,2250.5,1200\n",
        "Well 7, final\n\nTop (m);Vp (km/s);Vs (km/s);Note\n0;1,8;0,9;sand\n;;;\n304,8;2,2505;1,2\n".encode("utf-16"),
        "Depth [ft]\tVP_m/s\tvs\n1000\t2250.5\t1200\n0\t1800\t900\n",
        'sep=,\r\n"top","vp","vs"\r\n0,"1,800",900\r\n304.8,"2,250.5","1,200"\r\n',
        "top;vp;vs\nm;m/s;km/s\n0;1.800;0,9\n304,8;2.250,5;1,2\n",
        "top,vp,vs,note\n-,-,-,-\n0,1800,900\n,,,a remark\n304.8,2250.5,1200\n",
        "# top vp vs\n0 1800 900\n304.8 2250.5 1200\n",
        "top (ft) vp (m/s) vs (m/s)\n0 1800 900\n1000 2250.5 1200\n",
        "Top depth   Note     P velocity   S velocity\n  0.0                 1800.0        900\n"
        "304.8       shale     2250.5       1200\n304.8       shale     2250.5       1200\n",
        "# layers\ntop   vp     vs\n0     1.8e3  900\n304.8 2250.5 1200\n",
    ],
)
def test_table_spellings(content):
    model = read_velocities(saved(content, "layers.csv"))
    np.testing.assert_allclose([model.top, model.vp, model.vs], [[0, 304.8], [1800, 2250.5], [900, 1200]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("depth,speed\n0,1800\n", "no row of column names holds `top` and `vp`"),
        ("top,vp\n", "no rows"),
        ("top,vp\n0,1800\n10,quick\n", "line 3: `quick` under `vp` is not a number"),
        ("top,vp\n0,1800\n#DIV/0!,1900\n", "line 3: `#DIV/0!` under `top` is not a number"),
        ("top,vp\n0,1800\n10,\n", "line 3 needs both"),
        ("top,vp\n0,1800,5\n", "line 2 has 3 cells"),
        ("top;vp\n0;1.800\n", "line 2: `1.800` may have a decimal mark or a thousands separator"),
        ("top,vp (knots)\n0,1800\n", "`knots` is not a unit of `vp`"),
        ("top,vp,Vp\n0,1800,1900\n", "2 columns are called `vp`"),
        ("top,vp\n0,1.8\n", "km/s; give them in m/s"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_table_refusals(content, words):
    with pytest.raises(SettingsError, match=f"layers.csv: .*{words}"):
        read_velocities(saved(content, "layers.csv"))


def test_text_in_a_cell_is_not_a_formula():
    text = io.StringIO()
    write_table(Table({"name": np.array(["=1+1", "a,b"]), "value": np.array([-1.5, np.nan])}), text)
    assert text.getvalue() == 'name,value\n\'=1+1,-1.5\n"a,b",\n'


def test_picks_in_milliseconds_need_their_unit():
    assert read_picks(saved("depth,Time (ms)\n100,250\n", "picks.csv")).time.tolist() == [0.25]
    with pytest.raises(DataError, match=r"look like ms; call the column `time \(ms\)`"):
        read_picks(saved("depth,time\n100,250\n", "picks.csv"))


def test_a_pick_with_no_depth_is_not_dropped_silently():
    with pytest.raises(DataError, match="line 3 has a `time` but no `depth`"):
        read_picks(saved("depth,time\n100,0.25\n,0.26\n", "picks.csv"))


def test_an_empty_config_gets_a_warning():
    with pytest.warns(VspsepWarning, match="is empty"):
        assert read_config(saved("", "survey.yaml")).velocities is None
