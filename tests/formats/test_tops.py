import pytest

from vspsep_cli.errors import DataError
from vspsep_cli.formats.tables.tops import tops_in
from vspsep_cli.survey.datums import Datums


@pytest.mark.parametrize(
    "text",
    [
        "Upper Chalk,304.8\nSand 2,914.4\n",
        "Sand 2;914,4\nUpper Chalk;304,8\n",
        "# tops\n304.8 Upper Chalk\n914.4 Sand 2\n",
        "Upper Chalk 304.8\nSand 2 914.4\n",
        "Well 7\nWell   Surface       TVDSS   MD (ft)\n"
        "A-1    Upper Chalk   280     1000\nA-1    Sand 2        870     3000\n",
    ],
)
def test_spellings(text):
    tops = tops_in(text)
    assert tops["name"].tolist() == ["Upper Chalk", "Sand 2"]
    assert tops["measured_depth"] == pytest.approx([304.8, 914.4])


def test_depths_below_sea_level_are_moved_to_the_datum():
    assert tops_in("name,tvdss\nChalk,-500\n", Datums(datum=30))["depth"].tolist() == [530]


@pytest.mark.parametrize(
    ("text", "words"),
    [("Chalk\n", "no line holds"), ("Chalk,1,2\n", "not clear"), ("name,md\nChalk,?\nSand,9\n", "line 2")],
)
def test_refusals(text, words):
    with pytest.raises(DataError, match=words):
        tops_in(text)
