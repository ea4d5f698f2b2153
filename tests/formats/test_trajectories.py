from pathlib import Path

import numpy as np
import pytest

from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.formats.tables.trajectory import read_trajectory

pytestmark = pytest.mark.filterwarnings("error")

FOOT = 0.3048
STATIONS = np.array([[0, 0, 0], [500.5, 0, 0], [1400.5, 90, 30], [2400, 90, 30]])
LAS = "~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. -999.25 :\n~Curve\nDEPT.F :\nDEVI.DEG :\nHAZI.DEG :\n~A\n"


def rows(delimiter, unit=1.0, before=""):
    return "".join(
        before + delimiter.join([f"{md / unit:.4f}", f"{inc:g}", f"{azi:g}"]) + "\n" for md, inc, azi in STATIONS
    )


def read(tmp_path, text, **options):
    Path(tmp_path, "well.txt").write_text(text, encoding="utf-8")
    return read_trajectory(tmp_path / "well.txt", **options)


FORMS = {
    "csv": "MD (m),Inclination (deg),Azimuth (deg)\n" + rows(","),
    "bare": rows("   ", before="  "),
    "bare with commas": "# from the gyro\n" + rows(","),
    "feet in the names": "MD_ft\tINC_deg\tAZI_deg\n" + rows("\t", FOOT),
    "a row of units": "Measured Depth  Incl.  Azimuth\n(usft) (°) (°)\n----- -----\n" + rows(" ", 1200 / 3937),
    "names on two lines": "Measured,,Grid\nDepth [ft],Inc,Azimuth\n" + rows(",", FOOT),
    "commented names": "# WELL A-1\n# MD (m) INC (deg) AZI (deg)\n" + rows(" "),
    "decimal commas": "md;inc;azi\n" + rows(";").replace(".", ","),
    "report": ",Survey of A-1,,\n,MD,Inc,Azi\n"
    + rows(",", FOOT, ",")
    + ',"All depths are in feet\nRig at 25, above sea",,\n',
    "pages": "No MD Inc Azi\n" + rows(" ", before="1 ").replace("\n1 14", "\nPage 2 of 2\nNo MD Inc Azi\n1 14"),
    "deepest first": "md,inc,azi\n" + "\n".join(rows(",").split("\n")[::-1]),
    "no azimuth where vertical": "md,inc,azi\n" + rows(",").replace(",0,0", ",0,"),
    "petrel": "# WELL TRACE\n# DEPTH IN m\n#=====\n   MD   X   AZIM_TN   AZIM_GN   INCL\n#=====\n"
    + "".join(f" {md} 412000.0 {azi + 2} {azi} {inc}\n" for md, inc, azi in STATIONS),
    "remarks and compass letters": "MD,Inc,Azi,N/S,Remark\n"
    + rows(",").replace("\n", ",3.5 N,\n").replace("\n14", "\n900,,,,Shoe\n14"),
    "las": LAS + rows(" ", FOOT) + "9000 -999.25 -999.25\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_well(tmp_path, form):
    well = read(tmp_path, FORMS[form])
    np.testing.assert_allclose(
        np.column_stack([well.measured_depth, well.inclination, well.azimuth]), STATIONS, atol=1e-3
    )


def test_the_config_gives_bare_columns_their_unit(tmp_path):
    assert read(tmp_path, rows(" ", FOOT), units="feet").end == pytest.approx(2400)
    with pytest.warns(VspsepWarning, match="trajectory_units"):
        read(tmp_path, rows(" "), beside_feet=True)


def test_a_sidetrack_starts_from_its_tie_in(tmp_path):
    well = read(tmp_path, "MD,Inc,Azi,TVD,N/S,E/W\n1000,60,90,900,20,300\n1100,60,90,950,20,386.6\n")
    assert np.ravel(well.at(1100)[:3]) == pytest.approx([386.6, 20, 950], abs=0.01)
    with pytest.raises(DataError, match="above the start"):
        well.at(900)


def test_the_files_own_vertical_depths_are_held_against_its_angles(tmp_path):
    with pytest.warns(VspsepWarning, match="vertical depths differ"):
        read(tmp_path, "MD,Inc,Azi,TVD\n0,0,0,0\n900,60,0,850\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("md,inc,azi\n0,0,0\n5O0,3,10\n", "line 3: `5O0` under `md`"),
        ("top,vp\n0,2000\n", "needs rows of numbers"),
        ("md,inc,azi\n", "needs rows of numbers"),
        ("0 0 0\n500 0.3 1.2\n900 0.7 1.4\n", "radians"),
        (LAS.replace("HAZI", "GR") + rows(" "), "holds DEPT, DEVI, GR"),
    ],
)
def test_faults_are_named(tmp_path, text, words):
    with pytest.raises(DataError, match=rf"well\.txt: .*{words}"):
        read(tmp_path, text)
