import struct
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import vspsep_cli
from tests.files import write_config
from tests.small import DEPTHS, shots
from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.images import Image, ImageGrid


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


def test_size_resolution_title_colours_and_feet(vspsep, frames):
    shots().write("in.sgy")
    vspsep("plot in.sgy --component z --size 5:4 --dpi 60 --title 'Well A' --colour-map gray_r --feet -o out.png")
    assert struct.unpack(">2I", Path("out.png").read_bytes()[16:24]) == (300, 240)
    assert (frames[0].figure.get_suptitle(), frames[0].images[0].get_cmap().name) == ("Well A", "gray_r")
    assert frames[0].get_xlabel() == "Depth (ft)"
    assert frames[0].images[0].get_extent()[0] == pytest.approx(1000 - 12.5)


def test_gains_act_and_are_stated(vspsep, frames):
    traces = shots().component("z")
    traces.samples[:] = np.sin(0.6 * np.arange(160)) * np.geomspace(1, 0.02, 160) * np.arange(1, 17)[:, None]
    traces.write("in.sgy")
    vspsep("plot in.sgy --agc 0.04 -o out.png")
    shown = np.abs(frames[0].images[0].get_array())
    assert shown[120:140].max() == pytest.approx(shown[20:40].max(), rel=0.1)
    assert "AGC over 0.04 s" in frames[0].figure.get_supxlabel()
    vspsep("plot in.sgy --normalise -o out.png")
    np.testing.assert_allclose(np.abs(frames[0].images[0].get_array()).max(axis=0), 1)
    assert "normalised" in frames[0].figure.get_supxlabel()


def test_neighbouring_time_axes_line_up_and_a_lone_trace_is_repeated(vspsep, frames):
    shots().component("z").write("short.sgy")
    shots(samples=300).component("z")[:1].write("long.sgy")
    vspsep("plot short.sgy long.sgy -o out.png")
    assert frames[0].get_ylim() == frames[1].get_ylim() == (pytest.approx(0.598), 0)
    assert frames[0].get_position().intervaly == pytest.approx(frames[1].get_position().intervaly)
    assert len(frames[1].lines) == 6


def test_an_amplitude_spectrum_peaks_at_the_wavelets_frequency(vspsep, frames):
    shots(depths=DEPTHS[:1], samples=90).write("in.sgy")
    vspsep("plot in.sgy --style spectrum --component z -o out.png")
    hertz, decibels = frames[0].lines[0].get_data()
    assert (hertz[np.argmax(decibels)], decibels.max()) == (pytest.approx(35, abs=3), pytest.approx(0, abs=1e-9))


def test_a_deviated_well_in_plan_and_section_and_its_gather_by_either_depth(vspsep, frames):
    shots().write("in.sgy")
    Path("well.csv").write_text("md,inc,azi\n0,0,90\n500,60,90\n")
    write_config(geometry={"trajectory": "well.csv"})
    radius = 500 / np.radians(60)
    vspsep("plot in.sgy -c survey.yaml --style well -o out.png")
    _, levels, source = frames[1].lines
    np.testing.assert_allclose(levels.get_ydata(), radius * np.sin(DEPTHS / radius), atol=0.02)
    np.testing.assert_allclose(np.abs(levels.get_xdata()), radius * (1 - np.cos(DEPTHS / radius)), atol=0.02)
    assert np.abs(source.get_xdata()).tolist() == [300]
    for axis, deepest in (("measured", DEPTHS[-1]), ("vertical", levels.get_ydata()[-1])):
        vspsep(f"plot in.sgy -c survey.yaml --axis {axis} -o out.png")
        assert frames[0].get_xlabel() == f"{axis.capitalize()} depth (m)"
        assert frames[0].images[0].get_extent()[1] == pytest.approx(deepest, abs=4)


def test_a_log_shows_its_filled_stretches_and_its_legend_covers_nothing(vspsep, frames):
    Path("log.csv").write_text("top,vp,vp_filled\n0,2000,0\n100,2500,1\n200,2500,1\n300,3000,0\n")
    vspsep("plot log.csv -o out.png")
    gap = frames[0].patches[1]
    assert (gap.get_x(), gap.get_width()) == (100, 200)
    assert frames[0].get_legend().get_window_extent().y1 < frames[0].xaxis.label.get_window_extent().y0


def test_a_tie_puts_logs_traces_and_tops_on_one_time_axis(vspsep, frames):
    Path("log.csv").write_text("top,vp\n0,2000\n100,4000\n300,3000\n")
    Path("tops.csv").write_text("name,md\nChalk,200\n")
    shots().component("z")[:1].write("trace.sgy")
    vspsep("plot log.csv trace.sgy --style tie --tops tops.csv -o out.png")
    log, trace = frames
    np.testing.assert_allclose(log.patches[0].get_data().edges[:3], [0, 0.1, 0.2])
    assert log.get_ylim() == trace.get_ylim()
    assert (trace.texts[0].get_text(), trace.texts[0].xy[1]) == ("Chalk", pytest.approx(0.15))
    assert "increase of impedance" in log.figure.get_supxlabel()


def test_a_trace_in_time_is_drawn_on_an_image_at_its_depth(frames):
    grid = ImageGrid((0.0, 0.0), 90.0, np.arange(0.0, 100, 10), np.arange(0.0, 600, 2))
    image = Image(np.random.default_rng(0).normal(size=grid.shape), grid)
    peak = Ricker(30).at(0.002 * np.arange(300) - 0.3)
    trace = vspsep_cli.Gather.of({"z": peak[None]}, vspsep_cli.Stations.in_well([0]), 0.002)
    config = {"velocities": [{"top": 0, "vp": 2000}, {"top": 200, "vp": 4000}]}
    assert vspsep_cli.run("plot", image, overlay=trace, config=config).output
    swing, depths = frames[0].lines[2].get_data()
    assert depths[np.argmax(swing)] == 400


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("-o out.jpeg", 2, ".png, .pdf or .svg"),
        ("-o out.png --gather 2", 2, "has only 1"),
        ("-o out.png --depth 5", 2, "nearest is at 304.8 m"),
        ("-o out.png --time 5:6", 2, "--time misses"),
        ("-o out.png --time 2:1", 2, "below the second"),
        ("-o out.png --component t", 1, "no t component"),
        ("-o out.png --colour-map rainbows", 2, "not one of Matplotlib's"),
        ("-o out.png --size 100:100 --dpi 1200", 2, "pixels"),
        ("-o out.png --size 800:600", 2, "inches"),
        ("-o out.png --overlay in.sgy", 2, "no input is one"),
        ("-o out.png --style tie", 2, "one log"),
    ],
)
def test_refusals(vspsep, options, status, words):
    shots().write("in.sgy")
    assert words in vspsep(f"plot in.sgy {options}", status).stderr
