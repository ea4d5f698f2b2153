"""The processing history survives any text header, and costs the contractor none of it."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from tests.files import cards, read_segy
from tests.small import opened, shots
from vspsep_cli.errors import VspsepWarning
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.survey import unchanged

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error")]
WORDS = re.findall(
    r"\w+", "CLIENT WELL FIELD SOURCE AIRGUN ARRAY DEPTH DATUM ELEVATION RECEIVER TOOL RATE BYTES OF THE"
)


def prose(width):
    """Forty cards of this many characters."""
    choice = np.random.default_rng(0).choice
    return [" ".join(choice([*WORDS, "1520.5", "(M)", "37-40"], 40))[: width - 1] + "." for _ in range(40)]


def long_step(number):
    settings = (
        f"--picks picks-of-run-{number}.csv --wavelet ormsby:{number},10,80,{100 + number} --damping 0.0{number}7"
    )
    more = f"--window {number / 7:.10g} --method sparse --velocity 1500:{6000 + number} --no-align -c Survey.yaml --up"
    return Processing(("deconvolve", "moveout-separate", "clean")[number % 3], tuple(f"{settings} {more}".split()))


def after(steps, name="in.sgy"):
    """The survey that these steps make, each through a file of its own."""
    for number, step in enumerate(steps):
        opened(name).map(unchanged, step).write(name := f"{number}.sgy")
    return opened(name)


def main_text(survey):
    return survey.reader.inputs.files[0].layout.texts[0]


@pytest.mark.parametrize("encoding", ["cp037", "latin-1"])
@pytest.mark.parametrize(
    ("lines", "own_bytes"), [([], b""), (prose(40), b""), (prose(40), b"THEIRS"), (prose(9)[:30], b"")]
)
def test_fifteen_long_steps_are_kept_whole_beside_the_contractor_s_text(lines, own_bytes, encoding):
    shots()[:4].write("in.sgy", text=cards(*lines, encoding=encoding), binary={3401: own_bytes})
    steps = tuple(map(long_step, range(15)))
    survey = after(steps)
    assert survey.history == steps
    raw = Path("14.sgy").read_bytes()
    assert (raw[3504:3506], len(read_segy("14.sgy"))) == (b"\0\0", 4)
    assert raw[3400 : 3400 + len(own_bytes)] == own_bytes
    for number, line in enumerate(lines):
        assert raw[80 * number + 4 :].decode(encoding).startswith(line + "  ")
        assert main_text(survey).cards[number][4:] == line


def test_a_short_history_leaves_a_full_text_header_as_it_was():
    shots()[:4].write("in.sgy", text=cards(*prose(76)))
    steps = (long_step(1), Processing("stack", ("-o",)))
    assert after(steps).history == steps
    assert Path("1.sgy").read_bytes()[:3200] == cards(*prose(76))


def test_cards_with_no_blank_space_are_folded_with_a_warning():
    shots()[:4].write("in.sgy", text=cards(*prose(76)), binary={3301: 7})
    steps = tuple(map(long_step, range(15)))
    with pytest.warns(VspsepWarning, match="last cards are compressed"):
        survey = after(steps)
    assert survey.history == steps
    assert main_text(survey).raw == cards(*prose(76))


def test_a_header_of_noise_keeps_its_bytes_and_says_what_the_history_loses():
    noise = bytes(np.random.default_rng(0).integers(33, 127, 3200, np.uint8))
    shots()[:4].write("in.sgy", text=noise)
    with pytest.warns(VspsepWarning) as caught:
        survey = after(map(long_step, range(8)))
    assert any("the history loses" in str(each.message) for each in caught)
    assert (survey.history[-1], main_text(survey).raw) == (long_step(7), noise)


def test_a_contractor_s_card_is_never_a_step_s_continuation():
    theirs = "  continuation-of-their-own-sentence-with-a-long-word --up"
    shots()[:4].write("in.sgy", text=cards("", theirs, "", theirs, "", "", theirs))
    steps = (long_step(1), Processing("stack", ("--method", "a-method-with-quite-a-long-name", "-o")))
    assert after(steps).history == steps


@pytest.mark.parametrize("word", ["données-井.csv", "100%25.csv", "x" * 200, "\udcff.csv"])
def test_any_file_name_comes_back(word):
    shots()[:4].write("in.sgy")
    steps = (Processing("deconvolve", ("--picks", word, "-o")), Processing("stack", ("-o",)))
    assert after(steps).history == steps


def test_the_first_release_s_steps_are_read_and_continued():
    """It ran a step on to any blank card, and went on in an extended header."""
    first = "vspsep 0.1.0 deconvolve --wavelet ricker:20 --stabiliser 0.01 --picks"
    main = cards(first, "  1500 m of casing, as measured", "  Picks-of-run-1.csv -o", *["  taken"] * 37)
    shots()[:4].write("in.sgy", text=main, extended=[cards("vspsep 0.1.0 stack -o")])
    history = after([long_step(1)]).history
    assert [str(step) for step in history[:2]] == [f"{first} Picks-of-run-1.csv -o", "vspsep 0.1.0 stack -o"]
    assert history[2:] == (long_step(1),)


def test_an_edited_header_is_still_ours_and_says_so():
    shots()[:4].write("in.sgy", text=cards(*prose(40)), binary={3301: 7})
    after([long_step(1)])
    Path("edited.sgy").write_bytes(cards("NEW TEXT") + Path("0.sgy").read_bytes()[3200:])
    with pytest.warns(VspsepWarning, match="history cannot be read"):
        survey = opened("edited.sgy", format={"interval": 0.004})
    assert (survey.history, survey[0].interval) == ((), 0.002)
    with warnings.catch_warnings(action="ignore"):
        survey.map(unchanged, long_step(2)).write("next.sgy")
    assert opened("next.sgy").history == (long_step(2),)
