"""Images come back from their files, and other programs can open those."""

from pathlib import Path

import numpy as np
import pytest
import segyio

from tests.small import shots
from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.sinks import file_sinks
from vspsep_cli.errors import DataError
from vspsep_cli.formats.images import read_image
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.images import Content, Image, ImageGrid

DISTANCES, DEPTHS, ORIGIN = np.arange(-25, 26, 12.5), np.arange(1000, 1020, 2.5), (431_000.25, 6_470_000.5)
SECTION = ImageGrid(ORIGIN, 37.5, DISTANCES, DEPTHS)
VOLUME = ImageGrid(ORIGIN, 90.0, DISTANCES, DEPTHS, np.array([-20.0, 0, 20]))
IN_TIME = ImageGrid(ORIGIN, 0.0, DISTANCES, 0.5 + 0.002 * np.arange(8), in_time=True)


def written(grid, *classes, **facts):
    samples = np.random.default_rng(0).standard_normal((*grid.shape[:2], *classes, grid.shape[2]), np.float32)
    with file_sinks({Output("image", "", Layout.IMAGE): Path("image.sgy")}, None) as sinks:
        sinks["image"].put(image := Image(samples, grid, **facts))
    return image


@pytest.mark.parametrize(
    ("grid", "classes", "facts"),
    [
        (SECTION, (), {"mode": Component.S}),
        (VOLUME, (), {"content": Content.ILLUMINATION}),
        (IN_TIME, (2,), {"content": Content.GATHERS, "offsets": np.array([250.0, 750.0])}),
    ],
)
def test_an_image_comes_back(folder, grid, classes, facts):
    image, back = written(grid, *classes, **facts), read_image(Path("image.sgy"))
    np.testing.assert_array_equal(back.samples, image.samples)
    np.testing.assert_array_equal(back.offsets, image.offsets)
    assert (back.mode, back.content) == (image.mode, image.content)
    for name, value in vars(grid).items():
        np.testing.assert_allclose(getattr(back.grid, name), value, rtol=1e-12, atol=1e-9)


def test_segyio_opens_a_volume_as_a_cube(folder):
    image = written(VOLUME)
    with segyio.open("image.sgy") as cube:
        np.testing.assert_array_equal(segyio.tools.cube(cube), image.samples)
        np.testing.assert_allclose(cube.samples, DEPTHS)
        # The azimuth is east, so the first crossline, on its left, is to the north.
        assert (cube.header[0][181], cube.header[0][185]) == (100 * (ORIGIN[0] - 25), 100 * (ORIGIN[1] + 20))


def test_a_recording_is_no_image(folder):
    shots().write("in.sgy")
    with pytest.raises(DataError, match="not an image"):
        read_image(Path("in.sgy"))
