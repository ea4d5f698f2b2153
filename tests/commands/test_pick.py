import numpy as np

from tests.files import as_segy, read_csv, write_config
from tests.methods.arrivals.wavelets import causal_pulses
from tests.pulses import straight_rays

DEPTHS = 300 + 15.0 * np.arange(8)


def test_rows_follow_the_file_and_are_empty_where_dead(vspsep):
    shots = [straight_rays(DEPTHS, 200 * n, np.zeros(8), source_depth=10, record=n)[0] for n in (1, 2, 3)]
    traces = as_segy(*shots)[::-1]
    traces.samples[:27] = 0
    traces.write("in.sgy")
    assert "nothing to pick" in vspsep("pick in.sgy --at peak -o peaks.csv").stderr
    vspsep("pick in.sgy -o onsets.csv")
    table = read_csv("peaks.csv")
    assert list(table) == ["record", "depth", "offset", "source_depth", "time", "quality", "measured_depth"]
    assert table["record"].tolist() == [3] * 8 + [2] * 8 + [1] * 8
    assert table["depth"].tolist() == 3 * DEPTHS[::-1].tolist()
    expected = np.hypot(table["offset"], table["depth"] - table["source_depth"]) / 3000
    expected[:9] = np.nan
    np.testing.assert_allclose(table["time"], expected, atol=5e-5)
    np.testing.assert_allclose(read_csv("onsets.csv")["time"], expected - 0.024, atol=0.002)


def test_auto_takes_one_point_for_the_whole_survey(vspsep):
    shots = [straight_rays(DEPTHS, 200 * n, np.zeros(8), record=n)[0] for n in (1, 2, 3)]
    shots[2] = shots[2].map(lambda traces: traces.with_samples(causal_pulses(np.hypot(600, DEPTHS) / 3000)))
    as_segy(*shots).write("in.sgy")
    assert not vspsep("pick in.sgy --at auto -o auto.csv").stderr
    vspsep("pick in.sgy --at peak -o peaks.csv")
    np.testing.assert_array_equal(read_csv("auto.csv")["time"], read_csv("peaks.csv")["time"])


def test_first_breaks_come_from_the_headers_if_asked(vspsep):
    stored = np.rint(np.hypot(200, DEPTHS) / 3) - 10
    as_segy(straight_rays(DEPTHS, 200, np.zeros(8))[0]).with_headers({233: np.repeat(stored, 3)}).write("in.sgy")
    assert "headers.first_break" in vspsep("pick in.sgy --from-headers -o picks.csv", 2).stderr
    write_config(headers={"first_break": {"byte": 233}})
    assert not vspsep("pick in.sgy -c survey.yaml --from-headers -o picks.csv").stderr
    np.testing.assert_allclose(read_csv("picks.csv")["time"], stored / 1e3)
