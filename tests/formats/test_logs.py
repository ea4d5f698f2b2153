"""LAS logs as contractors write them."""

from pathlib import Path

import numpy as np
import pytest

from vspsep_cli.errors import SettingsError, VspsepError, VspsepWarning
from vspsep_cli.formats.config.reader import config_from_mapping
from vspsep_cli.formats.las.logs import read_log
from vspsep_cli.formats.tables.velocities import read_velocities, read_velocity_table

pytestmark = pytest.mark.usefixtures("folder")
DEPTH = 1000 + 0.5 * np.arange(400)
VP = np.where(DEPTH < 1120, 3048.0, 4064.0)
DT, DTS, RHOB = 304800 / VP, 609600 / VP, np.where(DEPTH < 1120, 2.2, 2.5)
PLAIN = {"DEPT.M": DEPTH, "DT.US/F": DT, "DTS.US/F": DTS, "RHOB.G/C3": RHOB}
GAP = (DEPTH > 1030) & (DEPTH < 1036)


def las(curves=PLAIN, *, gap=" ", wrap=0, header="", titles=("~Curve", "~A")):
    rows = [
        [cell if isinstance(cell, str) else f"{cell:.4f}" for cell in row] for row in zip(*curves.values(), strict=True)
    ]
    if wrap:
        rows = [part for row in rows for part in (row[:1], *(row[i : i + wrap] for i in range(1, len(row), wrap)))]
    lines = ["~Version", "VERS. 2.0 :", f"WRAP. {'YES' if wrap else 'NO'} :", "~Well", "NULL. -999.25 :", header]
    lines += [titles[0], *(f"{name} : nº {number}" for number, name in enumerate(curves)), titles[1]]
    return "\n".join([*lines, *map(gap.join, rows)]) + "\n"


def read(text, **config):
    Path("well.las").write_text(text, encoding="cp1252")
    return read_log(Path("well.las"), config_from_mapping(config))


def beside(name, values):
    """With a further curve between the index and the rest."""
    return {"DEPT.M": DEPTH, name: [values] * len(DEPTH) if isinstance(values, str) else values} | PLAIN


def only(rows, values):
    return np.where(rows, values, -999.25)


def assert_plain(log, depth=DEPTH):
    np.testing.assert_allclose([log.depth, log.vp, log.vs, log.density], [depth, VP, VP / 2, 1e3 * RHOB], rtol=1e-4)


VERSION_3 = ("~Log_Definition", "~Log_Data | Log_Definition")
FORMS = {
    "plain": las(),
    "wrapped": las(wrap=2),
    "wrapped, a value a line": las(wrap=1),
    "wrapped, and denying it": las(wrap=2).replace("YES", "NO"),
    "wrapped, with a time": las(beside("DATE.", "2020-01-05 10:00:00"), wrap=3),
    "commas": las(gap=",", titles=VERSION_3) + "~Tops_Definition\nTOPN. :\n~Tops_Data | Tops_Definition\nChalk\n",
    "commas and quotes": las(beside("ROCK.", '"sand, fine"'), gap=", ", titles=VERSION_3),
    "commas and an empty cell": las(beside("GR.API", ""), gap=","),
    "tabs": las(beside("ROCK.", "fine sand"), gap="\t"),
    "decimal commas": las().replace(".0000", ",0000").replace(".5000", ",5000").replace(".2000", ",2000"),
    "a dotted date": las(beside("DATE.", "05.01.2020")),
    "a date and time": las(beside("DATE.", "05/01/2020 10:00 AM")),
    "a remark": las(beside("ROCK.", "very fine sand")),
    "a blank cell": las(beside("ROCK.", np.where(GAP, "    ", "sand")), gap="  ").replace(" 75.", "  75."),
    "numbers that touch": las(beside("SP.MV", "-123.4567")).replace(" -123", "-123"),
    "names over the columns": las(titles=("~Curve", "~A\nDEPT DT DTS RHOB")),
    "upward": las({name: values[::-1] for name, values in PLAIN.items()}),
    "other units": las(
        {"DEPTH.FT": DEPTH / 0.3048, "AC. usec/m": 1e6 / VP, "VS.[km/s]": VP / 2e3, "DEN.K/M": 1e3 * RHOB}
    ),
    "a density in the wrong unit": las().replace("G/C3", "KG/M3"),
    "two runs": las(
        {"DEPT.M": DEPTH, "DT.US/F": only(DEPTH < 1100, DT), "DT .US/M": only(DEPTH > 1090, 1e6 / VP)}
        | {"DTS.US/F": DTS, "RHOB_R1.G/CC": only(GAP, RHOB), "RHOB_R2.G/CC": only(~GAP, RHOB)}
    ),
    "a short curve of a better name": las(beside("DTCO.US/F", only(GAP, 1.02 * DT))),
    "an empty curve of a better name": las(beside("VP.", only(False, VP))),
    "vertical depths with gaps": las(beside("TVD.M", only(~GAP & (DEPTH < 1190), DEPTH)) | {"DEPT.M": 1.2 * DEPTH}),
    "elevations": las(beside("TVDSS.M", -DEPTH) | {"DEPT.M": DEPTH + 30}),
    **{
        f"a null of {null}": las(
            PLAIN | {name: np.where(GAP, null, PLAIN[name].astype(str)) for name in list(PLAIN)[1:]}
        )
        for null in ("999.25", "9999", "-9999", "0", "1.#IND", "NaN", "****", "1e30")
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rock(form):
    assert_plain(read(FORMS[form]).log)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (las().replace("DT.US/F :", "GR.API :\nDT.US/F :"), "line 14 has 4 column.* for 5 curves"),
        (las(beside("GR.API", DEPTH)).replace("GR.API : nº 1\n", ""), "has 5 column.* for 4 curves"),
        (las(beside("GR.API", DEPTH % 7), wrap=1).replace("GR.API : nº 1\n", ""), "do not match its list of curves"),
        (las(titles=("~Curve", "~A DEPT DTS DT RHOB")), "headed DEPT DTS DT RHOB"),
        (las({"DEPT.M": DEPTH, "GR.API": DT}), "no P velocity.*`log.vp`.*GR"),
        (las({"DEPT.M": DEPTH, "DT.": DT}), "DT has the unit ``"),
        (las({"DEPT.M": DEPTH, "DT.US/F": only(False, DT)}), "null throughout"),
        (las({"DEPT.M": DEPTH, "DT.S/M": DT}), "no possible P velocity"),
        (las({"TIME.S": DEPTH, "DT.US/F": DT}), "TIME has the unit `S`"),
        (las().partition("~A")[0], "no data section"),
        ("depth,dt\n", "not a LAS log"),
    ],
    ids=lambda value: value[-25:],
)
@pytest.mark.filterwarnings("ignore::vspsep_cli.errors.VspsepWarning")
def test_refusals(text, words):
    with pytest.raises(VspsepError, match=f"well.las: .*{words}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (las().replace("DTS.US/F", "DTS."), "taken to be in us/ft"),
        (las(beside("RHOZ.V/V", 0.1 * RHOB)), "RHOZ.*no density"),
        (las(beside("DTCO.US/F", only(GAP, 57))), "DTCO differs from DT, which is used"),
        (las() + "1200.0 75.", "middle of a row"),
        (las(header="EKB.M 130 :\nEGL.M 121 :"), r"start 9 m above the surface \(EKB\)"),
    ],
    ids=lambda value: value[-25:],
)
def test_doubts_are_named_and_do_not_stop_the_reading(text, words):
    with pytest.warns(VspsepWarning, match=words):
        assert_plain(read(text).log)


def test_the_config_names_curves_and_the_result_says_which_served():
    text = las(beside("DT .US/F", 1.5 * DT) | {"BULK.G/CC": RHOB, "RHOB.G/C3": 1.2 * RHOB})
    reading = read(text, log={"vp": "dt:2", "density": "BULK"})
    assert_plain(reading.log)
    assert str(reading.used) == "depth=DEPT,vp=DT,vs=DTS,density=BULK"
    with pytest.raises(SettingsError, match=r"`log\.vs` names the curve DTSM, but it holds DEPT"):
        read(las(), log={"vs": "DTSM"})


@pytest.mark.parametrize(
    ("header", "config", "shift"),
    [
        ("EKB.F 100 :", {"geometry": {"datum": 10}}, -20.48),
        ("LMF. GL :\nEKB.M 130 :\nEGL.M 121 :", {"geometry": {"datum": 100}}, -21),
        ("PDAT. MSL :\nAPD.M 25 :", {"geometry": {"datum": 0}}, -25),
        ("EKB.M 0 :", {"geometry": {"datum": 0, "rig_floor": 30}}, -30),
        ("EKB.M 130 :", {"log": {"reference": 7}}, -7),
    ],
)
def test_depths_are_moved_to_the_datum(header, config, shift):
    assert_plain(read(las(header=header), **config).log, DEPTH + shift)


def test_measured_depths_follow_the_trajectory():
    Path("path.csv").write_text("md,inc,azi\n0,0,0\n600,60,0\n2000,60,0\n")
    log = read(las(), geometry={"trajectory": "path.csv"}).log
    assert_plain(log, 600 / (np.pi / 3) * np.sin(np.pi / 3) + (DEPTH - 600) / 2)
    np.testing.assert_allclose(log.measured_depth, DEPTH)


def test_cycle_skips_are_filled_and_marked_and_true_beds_stay():
    sonic, density = DT.copy(), RHOB.copy()
    skips = [20, 50, 51, 52, 53, 300, 399]
    sonic[skips] *= [1.8, 1.4, 1.4, 2, 1.4, 0.01, 0.7]
    sonic[100:103], density[100:103] = 140, 1.5  # coal
    sonic[150:157] = [90, 80, 70, 65, 70, 80, 90]  # a hard streak, as a tool's span blurs it
    read(las({"DEPT.M": DEPTH, "DT.US/F": sonic, "RHOB.G/CC": density}))
    table = read_velocity_table(Path("well.las"))
    assert np.flatnonzero(table["vp_filled"]).tolist() == skips[:-1]
    sonic[skips] = DT[skips]
    np.testing.assert_allclose(table["vp"], 304800 / sonic[:-1])


@pytest.mark.parametrize(
    ("curves", "level", "words"),
    [
        (PLAIN, 900, "from 900 to 900 m: its `vp` runs from 1000 to 1200 m"),
        (PLAIN | {"DT.US/F": only(np.abs(DEPTH - 1060) > 40, DT)}, 1060, "from 1060 to 1060 m: its `vp`"),
        (PLAIN | {"DTS.US/F": only(DEPTH > 1120, DTS)}, 1060, "its `vs` runs from 1120"),
    ],
)
def test_levels_that_the_log_does_not_cover_are_named(curves, level, words, recwarn):
    read(las(curves))
    read_velocities(Path("well.las"), levels=lambda: np.array([1150, 1210.0]))
    assert not recwarn
    with pytest.warns(VspsepWarning, match=words):
        read_velocities(Path("well.las"), levels=lambda: np.array([level, 1150.0]))


def test_a_log_with_no_shear_curve_serves_until_vs_is_needed():
    model = read(las({"DEPT.M": [100, 101], "DTCO.us/m": [400, 250]})).log.layers
    assert model.vp_at([100.5, 200]) == pytest.approx([2500, 4000])
    with pytest.raises(SettingsError, match="needs `vs`"):
        model.vs_at([100])


def test_a_stuck_tools_readings_are_cut_off():
    depth, sonic = 0.5 * np.arange(1000), np.random.default_rng(0).normal(80, 1, 1000)
    sonic[955:977], sonic[977], sonic[978:] = 70, 55, 40
    assert read(las({"DEPT.M": depth, "DT.US/F": sonic})).log.depth[-1] == depth[954]
