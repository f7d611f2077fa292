"""Daily temperature and flow."""

import datetime as dt
import re

import pandas as pd
import pytest

import reddsim
from reddsim.errors import InputError
from reddsim.water import daily_values

START = dt.date(2002, 8, 1)
BASE = {"bed": {"sites": 9}, "spawners": {"pink": {"females": 3}}}
T, Q = "temperature_c", "flow_m3s"
RDB = (
    "# USGS\nsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\t2_00011_00001\t3_00011_00002\n"
    "15s\t20d\t14n\t10s\t14n\t14n\n"
    "7\t2002-08-01\t100\tA\t59\t41\n7\t2002-08-02\tIce\tP\t68\t50\n7\t2002-08-03\t300\tA\t77\t59\n"
)
HOBO = (
    '"Plot Title: 7"\n"#","Date Time, GMT-08:00","Temp, °F (LGR S/N: 7, LBL: c)","Stopped"\n'
    "1,07/31/02 11:00:00 PM,140,\n2,08/01/02 12:00:00 AM,41,\n3,08/01/02 11:00:00 PM,59,\n"
    "4,08/02/02 01:00:00 AM,59,\n5,08/02/02 01:10:00 AM,,Logged\n"
)


def values(given, key=T, start=START, days=3):
    return daily_values(reddsim.load(BASE, {f"water.{key}": given}), key, start, days, "a test")


def log(header, *cells):
    return f"date,{header}\n" + "".join(f"2002-08-{n:02},{c}\n" for n, c in enumerate(cells, 1))


@pytest.fixture
def file(tmp_path):
    def write(text, **settings):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return {"file": str(tmp_path / "log.csv"), **settings}

    return write


def test_a_number_a_wave_and_points():
    assert values(8)[0].tolist() == [8, 8, 8]
    wave = values({"mean": 7, "amplitude": 5, "peak_day": 213}, days=365)[0]
    assert (wave[0], wave.min(), wave.mean()) == pytest.approx((12, 2, 7), abs=0.01)
    points = {"dates": ["2002-07-31", "2002-08-04"], "values": [0, 8]}
    assert values(points, Q)[0].tolist() == [2, 4, 6]


@pytest.mark.parametrize(
    ("text", "key", "expected", "note"),
    [
        (log("creektemp", -0.1, 9, 10), T, [-0.1, 9, 10], "read as °C"),
        (log("Temp_F", 32, 50, 59), T, [0, 10, 15], "converted °F"),
        (log("Air temp,Water temp", "20,8", "21,9"), T, [8, 9], '"Water temp"'),
        (log("Max temp,Mean temp,Min temp", "9,8,1"), T, [8], '"Mean temp"'),
        (log("Tmax,Tmin", "10,6"), T, [8], "maximum and minimum"),
        (log("temp", 8, -9999, 10), T, [8, 9, 10], "filled 1 missing day"),
        (log("value,unit", "50,degF"), T, [10], "converted °F"),
        (log("Q (ft³/s)", 1000), Q, [28.316846592], "converted cfs"),
        (log("Flow (l/s)", 250), Q, [0.25], "converted L/s"),
        (RDB, T, [10, 15, 20], "maximum and minimum"),
        (RDB, Q, [2.8316846592, 5.6633693184, 8.4950539776], "took Ice"),
        (HOBO, T, [10, 15], "averaged"),
    ],
)
def test_files_need_only_their_name(file, text, key, expected, note):
    found, notes = values(file(text)["file"], key, days=len(expected))
    assert found == pytest.approx(expected)
    assert note in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        (log("temp", 50, 59, 68), {"unit": "F"}, [10, 15, 20]),
        (log("temp", 32, 32, 32), {"unit": "°F"}, [0, 0, 0]),
        (log("temp 1,temp 2", "1,4", "2,5", "3,6"), {"column": "temp 2"}, [4, 5, 6]),
        (log("max temp", 4, 5, 6), {"column": "max temp"}, [4, 5, 6]),
        (log("temp", 1, "", "", "", "", 6), {"max_gap_days": 4}, [1, 2, 3]),
        (log("temp", 1, -99, 3), {"missing": -99}, [1, 2, 3]),
    ],
)
def test_a_doubtful_file_names_the_setting_that_resolves_it(file, text, settings, expected):
    with pytest.raises(InputError, match=rf"\b{next(iter(settings))}( = |\.)"):
        values(file(text))
    assert values(file(text, **settings))[0] == pytest.approx(expected)


def test_a_gap_outside_the_days_needed_does_not_matter(file):
    assert values(file(log("temp", 1, 2, 3, *[""] * 9, 4)))[0].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "key", "cause"),
    [
        (log("temp", 1, 2), T, "but 2002-08-01 to 2002-08-03 is needed for a test"),
        (log("discharge", 1, 2, 3), T, "no column is named like the temperature"),
        (log("air temp", 1, 2, 3), T, "no column is named like the temperature"),
        (log("Flow (ML/day)", 1, 2, 3), Q, "cannot be converted"),
        (log("site,temp", "a,1", "b,2", "a,3"), T, "where ="),
    ],
)
def test_file_refusals(file, text, key, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        values(file(text), key)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (None, "is needed for a test"),
        (50, "reaches 50"),
        ({"mean": 5, "amplitude": 2}, "add peak_day"),
        ({"mean": 5, "amplitude": 2, "peak_day": 1, "unit": "F"}, "remove unit"),
        ({"dates": ["2002-08-02", "2002-08-01"], "values": [1, 2]}, "dates must rise"),
        ({"file": __file__, "unit": "cfs"}, "not a unit of temperature"),
        ({"fille": "x"}, 'water.temperature_c.fille: unknown key. Did you mean "file"?'),
    ],
)
def test_setting_refusals(given, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        values(given)


def test_an_override_replaces_one_form_with_another(file):
    wave = reddsim.load(BASE, {f"water.{T}": {"mean": 7, "amplitude": 5, "peak_day": 213}})
    logged = wave.with_values({f"water.{T}.file": file(log("temp", 4))["file"]})
    assert daily_values(logged, T, START, 1, "a test")[0].tolist() == [4]


def test_real_files_agree_with_pandas(shared):
    hobo, usgs = shared / "field" / "hobo-logger.csv", shared / "field" / "usgs-culver.txt"
    readings = pd.read_csv(hobo, skiprows=2, names=["time", "c"])
    means = readings.groupby(readings.time.str[:10]).c.mean().tolist()
    assert values(hobo, T, dt.date(2017, 7, 26), len(means))[0] == pytest.approx(means)
    gauge = pd.read_csv(usgs, sep="\t", comment="#", dtype=str).iloc[1:366, [3, 5, 7]]
    cfs, high, low = gauge.astype(float).to_numpy().T
    start = dt.date(1952, 9, 1)
    assert values(usgs, Q, start, 365)[0] == pytest.approx(cfs / 35.3146667)
    assert values(usgs, T, start, 365)[0] == pytest.approx(((high + low) / 2 - 32) / 1.8)
