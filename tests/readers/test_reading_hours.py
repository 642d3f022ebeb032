"""Hourly load in its many clocks. Each load is its hour's position in true time, so a misplaced hour shows."""

import datetime

import openpyxl
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input
from loadbook.steps.territories import in_own_zones

ZONE = "America/New_York"
HOUR = pd.Timedelta(hours=1)
SPRING, AUTUMN, JULY = "2023-03-12", "2023-11-05", "2023-07-30"


@pytest.fixture
def read(tmp_path):
    def read(header, lines, timezone=ZONE, /, **options):
        path = tmp_path / "hourly_load.csv"
        path.write_text("\n".join([header, *lines]))
        output = read_input("hourly_load", tmp_path, [path], InputOptions(**options), timezone)
        return output.tables["hourly_load"], {finding.code for finding in output.findings}

    return read


def true_hours(day):
    return pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=2), freq="h", tz=ZONE, inclusive="left")


def assert_placed(frame, hours):
    frame = frame.sort_values("hour_start")
    assert frame["hour_start"].tolist() == hours.tolist()
    assert frame["load_mw"].tolist() == list(range(100, 100 + len(hours)))


def position_in_day(hour):
    return int((hour - hour.normalize()) / HOUR) + 1


FORMS = {
    "offsets": ("hour_start", {}, lambda t: t.isoformat()),
    "zulu": ("hour_start", {}, lambda t: f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%M:%S.000Z}"),
    "local": ("hour_start", {}, lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "am and pm": ("Timestamp", {}, lambda t: f"{t:%m/%d/%Y %I:%M:%S %p}"),
    "abbreviations": ("time", {}, lambda t: f"{t:%Y-%m-%d %H:%M %Z}"),
    "zone column": ("time,Time Zone", {}, lambda t: f"{t.tz_convert('America/Chicago'):%Y-%m-%d %H:%M,%Z}"),
    "sas": ("datetime", {}, lambda t: f"{t:%d%b%Y:%H:%M:%S}".upper()),
    "utc header": ("Time (UTC)", {}, lambda t: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M}"),
    "standard time": ("time", {"timezone": "Etc/GMT+5"}, lambda t: f"{t.tz_convert('Etc/GMT+5'):%Y-%m-%d %H:%M}"),
    "clock at the end": ("Hour Ending", {}, lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    "set as ending": ("time", {"hour_ending": True}, lambda t: (t + HOUR).isoformat()),
    "24:00": ("time", {}, lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02}:00"),
    "1 to 24": ("date,hour", {}, lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "0 to 23": ("year,month,day,hour", {}, lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
    "counted to 23 or 25": ("date,HE", {}, lambda t: f"{t:%Y-%m-%d},{position_in_day(t)}"),
    "25 is the repeat": ("date,HE", {}, lambda t: f"{t:%Y-%m-%d},{25 if t.fold else t.hour + 1}"),
    "02X": ("date,HE", {}, lambda t: f"{t:%Y-%m-%d},{t.hour + 1:02}{'X' if t.fold else ''}"),
    "midnight shown as 0:00": ("date,hour ending", {}, lambda t: f"{t:%Y-%m-%d},{(t.hour + 1) % 24}:00"),
}


@pytest.mark.parametrize("day", [SPRING, AUTUMN, JULY])
@pytest.mark.parametrize("form", FORMS)
def test_every_hour_lands_in_its_place(read, form, day):
    header, options, write = FORMS[form]
    hours = true_hours(day)
    options = options | {"date_order": "mdy"}
    frame, _ = read(f"{header},load_mw", [f"{write(t)},{100 + i}" for i, t in enumerate(hours)], **options)
    assert_placed(frame, hours)


def test_newest_first(read):
    hours = true_hours(AUTUMN)
    assert_placed(read("hour_start,MW", [f"{t:%Y-%m-%d %H:%M},{100 + i}" for i, t in enumerate(hours)][::-1])[0], hours)


def test_offsets_override_the_zone_and_tidy_hours_give_no_findings(read):
    frame, codes = read("hour_start,load_mw,temperature_f", ["2023-07-01T00:00-07:00,,71"], "Asia/Tokyo")
    assert frame["hour_start"].tolist() == [pd.Timestamp("2023-07-01 07:00Z")]
    assert codes == {"timezone_differs"}
    assert read("hour_start,load_mw", ["2023-07-01T00:00-07:00,9"], "America/Phoenix")[1] == set()


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
def test_a_column_per_hour(read, day):
    hours = true_hours(day)
    lines = {}
    for index, hour in enumerate(hours):
        lines.setdefault(hour.date(), [""] * 25)[24 if hour.fold else hour.hour] = str(1000 * (100 + index))
    header = "Load in kW\nDate," + ",".join(f"HE{number}" for number in range(1, 26)) + ",Total"
    assert_placed(read(header, [f"{date},{','.join(cells)},9" for date, cells in lines.items()])[0], hours)


def test_a_column_per_zone(read):
    table = ("hour_start,North MW,South MW,Temp (C)", ["2023-07-01 00:00,1,2,20"])
    with pytest.raises(InputError, match=r"select\.zone.*North, South"):
        read(*table)
    frame, _ = read(*table, select={"zone": ["North", "South"]})
    assert frame[["territory", "load_mw", "temperature_f"]].values.tolist() == [["North", 1, 68], ["South", 2, 68]]


def test_a_load_in_the_skipped_hour_is_refused_and_a_zero_is_left_out(read):
    def lines(skipped):
        return [f"{SPRING} {hour:02}:00,{skipped if hour == 2 else 5}" for hour in range(24)]

    with pytest.raises(InputError, match=r"row 4.*skip on 2023-03-12.*inputs\.hourly_load\.timezone"):
        read("hour_start,load_mw", lines(5))
    frame, codes = read("hour_start,load_mw", lines(0))
    assert (frame["load_mw"].tolist(), codes) == ([5] * 23, {"clock_change"})


def test_the_repeated_hour_given_once_is_not_invented(read):
    frame, codes = read("hour_start,load_mw", [f"{AUTUMN} {hour:02}:00,5" for hour in range(24)])
    assert (frame["hour_start"].nunique(), codes) == (24, {"clock_change"})
    assert pd.Timestamp("2023-11-05 06:00Z") not in frame["hour_start"].tolist()


@pytest.mark.parametrize(
    ("header", "lines", "message"),
    [
        ("time,MW", ["2023-07-01 00:00,1", "2023-07-01 00:17,1"], "row 3.*not on the hour"),
        ("time,MW", ["2023-07-01T00:15-04:00,1"], "not on the hour"),
        ("time,MW", [f"2023-07-01 0{hour}:{'30' if hour == 5 else '00'},1" for hour in range(9)], "row 7.*not on the"),
        ("date,MW", ["2023-07-01,1", "2023-07-02,1"], "has no hour"),
        ("hour,MW", ["1,1"], "has no date"),
        ("date,HE,MW", ["2023-07-01,25,1"], "25th hour"),
        ("time,MW", ["2023-07-01 31:00,1"], "is not an hour"),
    ],
)
def test_refusals(read, header, lines, message):
    with pytest.raises(InputError, match=message):
        read(header, lines)


def test_a_workbooks_times_that_drift_by_milliseconds(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Hour ending", "Load (MW)"])
    book.active.append([datetime.datetime(2023, 7, 31, 23, 59, 59, 997000), 5])
    book.save(tmp_path / "load.xlsx")
    frame = read_input("hourly_load", tmp_path, [tmp_path / "load.xlsx"], InputOptions(), ZONE).tables["hourly_load"]
    assert frame["hour_start"].tolist() == [pd.Timestamp("2023-07-31 23:00", tz=ZONE)]


def written_in(zone, **columns):
    hours = pd.date_range("2021-01-01", periods=8760, freq="h", tz="UTC").tz_convert(zone)
    return pd.DataFrame({"hour_start": hours.map(pd.Timestamp.isoformat), "load_mw": 100.0} | columns)


@pytest.mark.parametrize(
    ("zone", "is_doubted"),
    [("America/Chicago", True), ("Etc/GMT+8", True), ("America/Detroit", False), ("Etc/GMT+5", False), ("UTC", False)],
)
def test_offsets_that_are_not_new_yorks_are_a_warning(read, zone, is_doubted):
    header, *lines = written_in(zone).to_csv(index=False).splitlines()
    assert ("timezone_differs" in read(header, lines, "America/New_York")[1]) == is_doubted


def test_a_territorys_offsets_are_held_against_its_own_zone(tmp_path):
    zones = {"East": "America/New_York", "West": "America/Denver", "Slip": "America/Denver"}
    pd.concat(written_in(zone, territory=name) for name, zone in zones.items()).to_csv(tmp_path / "h.csv", index=False)

    def read(zone):
        return read_input("hourly_load", tmp_path, [tmp_path / "h.csv"], InputOptions(), zone)

    found = in_own_zones("hourly_load", read, "America/New_York", {"west": "America/Denver"}).findings
    assert [each.territory for each in found if each.code == "timezone_differs"] == ["Slip"]
