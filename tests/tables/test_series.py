"""Time in every form, the choice of columns, and runs, zero, baseline and window."""

import numpy as np
import pytest

from rkwidgets import CourseWarning, read_table
from rkwidgets.tables import read_series

pytestmark = pytest.mark.filterwarnings("error::rkwidgets.CourseWarning")

# Each is 0, 60 and 120 s.
TIMES = {
    "seconds": ("t (s)", "0|60|120"),
    "minutes": ("Zeit / min", "0|1|2"),
    "hours": ("time [hr]", f"0|{1 / 60}|{2 / 60}"),
    "24-hour clock": ("time", "14:59:30|15:00:30|15:01:30"),
    "across midnight": ("time", "23:59:00|00:00:00|00:01:00"),
    "12-hour clock at noon": ("time", "11:59:00 AM|12:00:00 PM|12:01:00 PM"),
    "12-hour clock at midnight": ("time", "11:59 p.m.|12:00 a.m.|12:01 a.m."),
    "12-hour clock unmarked": ("time", "12:59:00|1:00:00|1:01:00"),
    "clock with points": ("aika", "10.01.05|10.02.05|10.03.05"),
    "stopwatch": ("t (mm:ss)", "0|1:00|2:00"),
    "pandas durations": ("time", "0 days 23:59:00|1 days 00:00:00|1 days 00:01:00"),
    "ISO dates": ("stamp", "2024-02-29T23:59:00|2024-03-01T00:00:00|2024-03-01T00:01:00"),
    "change of clocks": (
        "t",
        "2024-03-31 01:59+01:00|2024-03-31 03:00+02:00|2024-03-31 03:01+02:00",
    ),
    "German dates": ("Datum", "31.12.2023 23:59|01.01.2024 00:00|01.01.2024 00:01"),
    "US dates": ("date", "1/2/2024 11:59 PM|1/3/2024 12:00 AM|1/3/2024 12:01 AM"),
    "named months": ("date", "1 Mar 2024 23:30:00|1 Mar 2024 23:31:00|1 Mar 2024 23:32:00"),
    "two columns": ("Date,Time", "5/1/24,23:59:00|6/1/24,00:00:00|6/1/24,00:01:00"),
    "day fractions": ("Day fraction", f"{1439 / 1440}|0|{1 / 1440}"),
    "spreadsheet dates": ("date", f"45352|{45352 + 1 / 1440}|{45352 + 2 / 1440}"),
    "seconds since 1970": ("time", "1709290000|1709290060|1709290120"),
    "milliseconds since 1970": ("time", "1709290000000|1709290060000|1709290120000"),
}


@pytest.mark.parametrize("form", TIMES)
def test_forms_of_time(form):
    heading, cells = TIMES[form]
    text = f"{heading},c\n" + "".join(f"{t},{9 - 2 * n}\n" for n, t in enumerate(cells.split("|")))
    for source in (text, read_table(text)):
        data = read_series(source, time_unit="s")
        np.testing.assert_allclose(data.x, [0, 60, 120], atol=1e-5)
        assert data.y.tolist() == [9, 7, 5]


@pytest.mark.parametrize(
    ("cells", "encoding"),
    [
        (["오전 11:59:00", "오후 12:00:00", "오후 1:00:00"], "cp949"),
        (["上午 11:59:00", "下午 12:00:00", "下午 1:00:00"], "gbk"),
        (["11:59:00 πμ", "12:00:00 μμ", "1:00:00 μμ"], "cp1253"),
    ],
)
def test_a_foreign_afternoon_in_a_legacy_code_page(cells, encoding):
    text = "time,c\n" + "".join(f"{cell},5\n" for cell in cells)
    assert read_series(text.encode(encoding)).x.tolist() == [0, 60, 3660]


def test_minutes_and_seconds_in_two_columns():
    assert read_series("min,sec,c\n0,30,9\n1,0,8\n3,15,7\n").x.tolist() == [30, 60, 195]
    substrate = read_series("min,S\n0,30\n1,20\n2,15\n")
    assert (substrate.x.tolist(), substrate.y.tolist()) == ([0, 1, 2], [30, 20, 15])


@pytest.mark.parametrize(
    "text",
    [
        "No.,t,c\n1,0,5\n2,10,4\n3,20,2\n",
        ",t,c\n0,0,5\n1,10,4\n2,20,2\n",
        "T,t,c\n25,0,5\n26,10,4\n27,20,2\n",
        "Temp./°C;Time/min;Mass/%\n25;0;5\n26;10;4\n27;20;2\n",
        "cond (mS),Zeit\n5,0\n4,10\n2,20\n",
        "clock,elapsed (s),signal\n10:00:00,0,5\n10:00:10,10,4\n10:00:20,20,2\n",
        "t,c\n20,2\n10,4\n0,5\n",
        "t,0,10,20\nc,5,4,2\n",
    ],
)
def test_time_is_found_by_name_and_behaviour(text):
    data = read_series(text)
    assert (data.x.tolist(), data.y.tolist()) == ([0, 10, 20], [5, 4, 2])


def test_runs_side_by_side_keep_their_own_times():
    text = "t (s),A,t (s),B\n0,1,0,5\n1,2,20,6\n2,4,40,7\n"
    assert read_series(text, y="B").x.tolist() == [0, 20, 40]
    with pytest.warns(CourseWarning, match="stands next to it"):
        read_series(text, x=0, y="B")


def test_stacked_runs():
    second = read_series("Run 1\nt,c\n0,9\n1,8\n2,7\n\nRun 2\nt,c\n0,6\n1,5\n", run=2)
    assert (second.runs, second.x.tolist(), second.y.tolist()) == (2, [0, 1], [6, 5])


def test_repeated_times():
    text = "t,c\n0,1\n0,2\n5,4\n5,6\n5,8\n"
    assert read_series(text).y.tolist() == [1.5, 6]
    assert read_series(text, repeats="keep").x.tolist() == [0, 0, 5, 5, 5]


@pytest.mark.parametrize(
    "text",
    [
        "t,c\n0,-1\nStart\n5,-1\n30 mg/L\n10,-1\n15,4\n20,1\n",
        "t,c,event\n0,-1,\n5,-1,\n10,-1,inject\n15,4,\n20,1,\n",
    ],
)
def test_the_last_note_sets_zero_and_baseline(text):
    data = read_series(text, zero="note", baseline="before")
    assert (data.zero, data.baseline) == (10, -1)
    assert (data.x.tolist(), data.y.tolist()) == ([0, 5, 10], [0, 5, 2])


def test_a_note_after_the_peak_is_not_time_zero():
    text = "t,c\n0,0\ndye\n1,0\n2,9\n3,6\n4,4\n5,2\nbubble\n6,1\n7,0\n"
    with pytest.warns(CourseWarning, match="'bubble' on line 9 comes after the signal has changed"):
        assert read_series(text, zero="note").zero == 1


def test_a_drifting_baseline_is_removed_exactly():
    t = np.arange(200.0)
    pulse = np.maximum(0, 30 - np.abs(t - 70))
    text = "t,c\n" + "".join(f"{a},{b}\n" for a, b in zip(t, pulse - 2 + t / 50, strict=True))
    data = read_series(text, zero=20, baseline="drift")
    np.testing.assert_allclose(data.y, pulse[20:], atol=1e-12)
    assert data.baseline == pytest.approx(-1.6)


def test_the_window_counts_from_zero_and_other_columns_follow():
    text = "t (s),c,T (°C)\n0,9,20\n6,8,21\n12,7,22\n18,6,23\n24,5,24\n"
    data = read_series(text, time_unit="min", zero=0.1, window=(0.1, 0.2))
    assert (data.y.tolist(), data.column("T").tolist()) == ([7, 6], [22, 23])


@pytest.mark.parametrize(
    "text",
    [
        "Sieve,Opening (µm),Mass retained (g)\n10,2000,5\n20,850,7\n50,300,1\nPan,,3\nTotal,,16\n",
        "size (µm),mass\n2000,5\n850,7\n300,1\n<300,3\n",
        "Sample,2000,850,300,Pan\nA,5,7,1,3\n",
        'Sample,"2,000",850,300,Pan\nA,5,7,1,3\n',
        "Sample;2 000;850;300;Pan\nA;5;7;1;3\n",
        "Sample;2.000,0;850,0;300,0;Pan\nA;5;7;1;3\n",
    ],
)
def test_sieve_analyses(text):
    if '"2,000"' in text:
        with pytest.warns(CourseWarning, match="In the headings, 2,000 is read as 2000"):
            data = read_series(text, along="size")
    else:
        data = read_series(text, along="size")
    assert (data.x.tolist(), data.y.tolist()) == ([0, 300, 850, 2000], [3, 1, 7, 5])


def test_mesh_numbers_are_not_taken_for_sizes_in_silence():
    with pytest.warns(CourseWarning, match="mesh numbers"):
        read_series("Mesh,mass\n10,5\n20,7\n40,3\n", along="size")


def test_code_reads_the_same_series():
    text = "t (s);A;B\n0;1,5;7\ndye\n30;1,5;7\n60;2,5;9\n90;2;8\n"
    data = read_series(text, y="B", zero="note", baseline=7, time_unit="min", window=(None, 0.5))
    exec(data.code("again"), found := {})
    assert (found["again"].x.tolist(), found["again"].y.tolist()) == ([0, 0.5], [0, 2])
