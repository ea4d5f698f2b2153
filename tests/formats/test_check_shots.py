"""Check-shot tables as operators publish them."""

import numpy as np
import pytest

from vspsep_cli.errors import VspsepError, VspsepWarning
from vspsep_cli.formats.config.reader import config_from_mapping
from vspsep_cli.formats.tables.check_shots import TableLayout, check_shots_in

FORMS = {
    "tidy": "TVDSS (m),TWT (ms)\n500,500\n1000,900\n1500,1250\n",
    "no units": "MD;TVDSS;OWT\n530;500;0,25\n1040;1000;0,45\n1560;1500;0,625\n",
    "thousands apart": "TVD;OWT\n500,0;0,25\n1 000,0;0,45\n1 500,0;0,625\n",
    "feet": "tvd_ft\tone_way_time_ms\n1640.42\t250\n3280.84\t450\n4921.26\t625\n",
    "picks": "record,depth,offset,time,tvdss\n1,500,0,.25,1\n1,700,0,,2\n1,1000,0,.45,3\n1,1500,0,.625,4\n",
    "fixed width": (
        "Curve Name     TVD       TVDSS     Two Way Time\nCKS            25.0      0.0       0.0\n"
        "CKS            525.0     -500.0    500.0\nCKS            1025.0    -1000.0   900.0\n"
        "CKS            1225.0    -1200.0   -999.25\nCKS            1525.0    -1500.0   1250.0\n"
    ),
    "names on three lines": (
        "Well 7   KB 25.0   GL 3.0\n\n Measured   Vertical   Interval   One-way\n"
        "   depth     depth       time      time\n"
        "     m         m          ms        ms\n ---------------------------------------\n"
        "   505.0     500.0                 250.0\n  1010.0    1000.0      200.0      450.0\n"
        "  1520.0    1500.0      175.0      625.0\nThree levels, picked in 1998\n"
    ),
    "a comment header": "# Velocity survey\n# TVD(m) TWT(s)\n500 0.5\n1000 0.9\n1500 1.25\n",
    "all comments, in blocks": (
        "# Survey:\tOWT, corrected\n#\tDepth\tTVD SS\tOWT(sec)\tDepth\tTVD SS\tOWT(sec)\n"
        "#\t521\t500\t0.25\t1021\t1000\t0.45\n#\t1521\t1500\t0.625\t\n"
    ),
    "names in a list": (
        '# Check shots\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nTWT picked\nMD\nWell\nEND HEADER\n1 2 -500 -500 530 "A 1"\n'
        '1 2 -1000 -900 1030 "A 1"\n1 2 -1500 -1250 1530 "A 1"\n'
    ),
    "LAS": "~V\n~C\nMD.M :\nTVD.M :\nTIME.MS : two-way time\n~A\n505 500 500\n1010 1000 900\n1520 1500 1250\n",
}


def read(text, geometry=None, **layout):
    return check_shots_in("shots", text, TableLayout(**layout), config_from_mapping({"geometry": geometry}).geometry)


def assert_plain(shots, shift=0):
    order = np.argsort(shots.depth)
    np.testing.assert_allclose(
        [shots.depth[order] - shift, shots.time[order]], [[500, 1000, 1500], [0.25, 0.45, 0.625]]
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_the_usual_names_need_no_option(form):
    assert_plain(read(FORMS[form]))


def test_options_name_columns_and_units():
    bare = "7 1640.42 500\n8 3280.84 900\n9 4921.26 1250\n"
    assert_plain(read(bare, depth_column="2 (ft)", time_column="3", time_unit="ms", two_way=True))
    assert_plain(read("A,B\n500,250\n1000,450\n1500,625\n", depth_column="a", time_column="B"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("500 0.25\n1000 0.45\n", r"which column is the time.* 1 \(no name\), 2"),
        ("TVD,TWT raw,TWT final\n500,500,502\n", "which column is the time.*`TVD`, `TWT raw`, `TWT final`"),
        ("Two-way times of well 7\ndepth,time\n500,0.5\n", "title speaks of two-way"),
        ("well,tvd,owt\nA,500,0.25\nB,500,0.27\n", "2 wells"),
        ("tvd,owt (s)\n500,250\n", "far too long"),
        ("tvd owt\n500 0.25\n750 x\n1000 0.45\n", "line 3: `x`"),
        ("tvd,owt\n500,0.25\n,0.3\n1000,0.45\n", "line 3 has a `time` but no `depth`"),
        ("MD,TVD,OWT\n#REF!,500,0.25\n1010,1000,0.45\n", "line 2: `#REF!`"),
        ("nothing here\n", "no table"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(VspsepError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("MD,OWT\n500,0.25\n", "taken as vertical"),
        ("Depths in feet\nTVD,OWT\n500,0.25\n", "speaks of feet"),
        ("TVD,OWT\n25,0\n500,0.25\n", "start where `TVD` is 25 m"),
    ],
)
def test_doubts(text, words):
    with pytest.warns(VspsepWarning, match=words):
        read(text)


def test_depths_and_times_are_moved_to_the_datum():
    shots = read(FORMS["tidy"], {"datum": 25, "seismic_datum": 0})
    assert_plain(shots, shift=25)
    assert shots.source_depth.tolist() == [25] * 3


def test_measured_depths_follow_the_trajectory(tmp_path):
    (tmp_path / "path.csv").write_text("md,inc,azi\n0,0,0\n600,60,0\n2000,60,0\n")
    shots = read("MD,OWT\n600,0.25\n1000,0.35\n", {"trajectory": tmp_path / "path.csv"})
    np.testing.assert_allclose([shots.depth, shots.measured_depth], [[496.196, 696.196], [600, 1000]], atol=1e-3)
