from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.small import DEPTHS, shots


@pytest.fixture
def frames(monkeypatch):
    """The titled axes of the last figure that was saved."""
    shown = []

    def save(figure, *arguments, real=Figure.savefig, **options):
        shown[:] = [axes for axes in figure.axes if axes.get_title()]
        real(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", save)
    return shown


@pytest.mark.parametrize(("suffix", "beginning"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_formats_and_names_that_look_like_mathematics(vspsep, suffix, beginning):
    shots()[::2].write(r"$\nonsense^$.sgy")
    vspsep(rf"plot '$\nonsense^$.sgy' --style wiggle -o out.{suffix}")
    assert Path(f"out.{suffix}").read_bytes().startswith(beginning)


def test_inputs_share_a_scale_and_gaps_stay_gaps(vspsep, frames):
    traces = shots().component("z")
    traces.write("strong.sgy")
    traces.samples *= 0.1
    traces[np.r_[0:5, 9:16]].write("weak.sgy")
    vspsep("plot strong.sgy weak.sgy -o out.png")
    strong, weak = (axes.images[0] for axes in frames)
    assert strong.get_clim() == weak.get_clim()
    assert (frames[0].get_xlabel(), frames[0].get_ylabel()) == ("Depth (m)", "Time (s)")
    depths = np.linspace(*weak.get_extent()[:2], weak.get_array().shape[1])
    blank = depths[weak.get_array().mask[0]]
    assert DEPTHS[4] < blank.min() < DEPTHS[5] < DEPTHS[8] < blank.max() < DEPTHS[9]
    vspsep("plot strong.sgy weak.sgy --scale each -o out.png")
    assert frames[1].images[0].get_clim()[1] < 0.2 * frames[0].images[0].get_clim()[1]


def test_a_downgoing_wave_has_positive_wavenumber(vspsep, frames):
    shots().write("in.sgy")
    vspsep("plot in.sgy --style fk --component z -o out.png")
    image = frames[0].images[0]
    left, right, highest, lowest = image.get_extent()
    row, column = np.divmod(np.argmax(image.get_array()), image.get_array().shape[1])
    hertz = lowest + (highest - lowest) * (row + 0.5) / image.get_array().shape[0]
    per_km = left + (right - left) * (column + 0.5) / image.get_array().shape[1]
    assert 1e3 * hertz / per_km == pytest.approx(3000, rel=0.1)


def test_picks_and_velocity_tables_are_drawn(vspsep, frames):
    shots().write("in.sgy")
    Path("picks.csv").write_text("depth,time\n" + "".join(f"{depth},{depth / 5000}\n" for depth in DEPTHS[::-1]))
    Path("layers.csv").write_text("top,vp\n300,2000\n350,2600\n")
    vspsep("plot in.sgy layers.csv --component z --picks picks.csv -o out.png")
    np.testing.assert_allclose(frames[0].lines[0].get_ydata(), DEPTHS / 5000)
    assert frames[1].patches[0].get_data().values.tolist() == [2000, 2600]


def test_a_short_array_is_drawn_against_offset(vspsep, frames):
    shots(9, depths=DEPTHS[:3]).write("in.sgy")
    vspsep("plot in.sgy -o out.png")
    assert (frames[0].get_xlabel(), frames[0].get_title()) == ("Offset (m)", "in.sgy, at 312.42 m: z")


def test_a_spectrum_is_read_back_with_its_axes(vspsep, frames):
    shots(2).write("in.sgy")
    vspsep("fxi-radon in.sgy --spectrum spectrum.sgy")
    vspsep("plot spectrum.sgy --gather 2 -o out.png")
    assert [axes.get_ylabel() for axes in frames] == ["Frequency (Hz)"] * 2
    assert 60 < frames[0].get_ylim()[1] < 251


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("-o out.jpeg", 2, ".png, .pdf or .svg"),
        ("-o out.png --gather 2", 2, "has only 1"),
        ("-o out.png --depth 5", 2, "nearest is at 304.8 m"),
        ("-o out.png --time 5:6", 2, "--time misses"),
        ("-o out.png --time 2:1", 2, "below the second"),
        ("-o out.png --component t", 1, "no t component"),
    ],
)
def test_refusals(vspsep, options, status, words):
    shots().write("in.sgy")
    assert words in vspsep(f"plot in.sgy {options}", status).stderr
