"""Intervals, load research and monthly peaks. Each hour's mean load is its position in true time."""

import datetime

import pandas as pd
import pytest

from loadbook.common.errors import InputError

ZONE = "America/New_York"
SPRING, AUTUMN = "2023-03-12", "2023-11-05"


def intervals(day, minutes):
    """Two days' starts and ends, and loads [MW] that rise within each hour about a mean of 100, 101, ..."""
    starts = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=2), freq=f"{minutes}min", tz=ZONE)[:-1]
    each = 60 // minutes
    loads = [100 + index // each + (index % each - (each - 1) / 2) for index in range(len(starts))]
    return list(zip(starts, starts + pd.Timedelta(minutes=minutes), loads, strict=True))


def assert_hours(frame, day, scale=1):
    hours = [start for start, *_ in intervals(day, 60)]
    frame = frame.sort_values("hour_start")
    assert frame["hour_start"].tolist() == hours
    assert frame["load_mw"].tolist() == pytest.approx([scale * (100 + index) for index in range(len(hours))])


def minutes_into_day(time):
    return (time - time.normalize()) // pd.Timedelta(minutes=1)


FORMS = {
    "Timestamp,MW": lambda s, e, mw, n: f"{s:%m/%d/%Y %H:%M},{mw}",
    "Interval Ending,Demand (kW)": lambda s, e, mw, n: f"{e:%Y-%m-%d %H:%M},{1000 * mw}",
    "Timestamp,kWh": lambda s, e, mw, n: f"{e:%Y-%m-%d %I:%M %p},{1000 * mw * n / 60}",
    "Start Time,End Time,Usage (MWh)": lambda s, e, mw, n: f"{s.isoformat()},{e.isoformat()},{mw * n / 60}",
    "Interval End (UTC),kWh,kW": lambda s, e, mw, n: f"{e.tz_convert('UTC'):%Y-%m-%d %H:%M},1,{1000 * mw}",
    "Date,Time,Avg MW": lambda s, e, mw, n: (
        f"{s:%Y-%m-%d},{s.hour + (s.minute + n) // 60}:{(s.minute + n) % 60:02},{mw}"
    ),
    "Date,Hour,Minute,MW": lambda s, e, mw, n: f"{s:%Y-%m-%d},{s.hour},{s.minute},{mw}",
    "Date,HE,Interval,MWh": lambda s, e, mw, n: f"{s:%Y-%m-%d},{s.hour + 1},{s.minute // n + 1},{mw * n / 60}",
    "Date,Interval,MW": lambda s, e, mw, n: f"{s:%Y-%m-%d},{minutes_into_day(s) // n + 1},{mw}",
}


@pytest.mark.parametrize(("day", "minutes"), [(SPRING, 15), (AUTUMN, 30), (AUTUMN, 5)])
@pytest.mark.parametrize("form", FORMS)
def test_intervals_are_averaged_to_hours(read, form, day, minutes):
    lines = [FORMS[form](*row, minutes) for row in intervals(day, minutes)]
    frame, findings = read("\n".join([form, *lines]), "hourly_load", date_order="mdy")
    assert_hours(frame, day)
    assert [finding for finding in findings.values() if finding.severity == "warning"] == []


@pytest.mark.parametrize(
    ("minutes", "label", "options"), [(60, "%I %p", {"hour_ending": True}), (60, "%I %p", {}), (15, "%H:%M", {})]
)
def test_a_column_for_each_time_ends_with_its_own_days_midnight(read, minutes, label, options):
    days = {}
    for start, end, load in intervals("2023-07-30", minutes):
        days.setdefault(f"{start:%Y-%m-%d}", {})[end.strftime(label)] = load
    grid = pd.DataFrame.from_dict(days, orient="index").reset_index(names="Date")
    assert_hours(read(grid, "hourly_load", units={"load_mw": "MW"}, **options)[0], "2023-07-30")


def test_hours_that_become_intervals(read):
    rows = [(row, 60) for row in intervals("2023-07-30", 60)[:24]] + [
        (row, 15) for row in intervals("2023-07-30", 15)[96:]
    ]
    lines = [f"{end:%Y-%m-%d %H:%M},{mw * minutes / 60}" for (_, end, mw), minutes in rows]
    assert_hours(read("\n".join(["Interval Ending,MWh", *lines]), "hourly_load")[0], "2023-07-30")


def test_missing_and_repeated_intervals(read):
    times = {"00:00": 1, "00:15": 2, "00:30": "", "00:45": 3, "01:15": 9}
    content = "hour_start,kWh\n" + "".join(f"2023-07-01 {time},{kwh}\n" for time, kwh in times.items())
    frame, findings = read(content, "hourly_load")
    assert frame["load_mw"].fillna(-1).tolist() == [0.008, -1]
    assert findings["intervals_missing"].evidence.startswith("2 hours")
    with pytest.raises(InputError, match=r"rows 3, 7: an interval comes more than once"):
        read(content + "2023-07-01 00:15,5\n", "hourly_load")


@pytest.mark.parametrize(
    ("title", "headers", "per_mw"),
    [
        ("", "Residential kW,Small C&I kW,System kW,Temp (F)", 1000),
        ("", "Residential Avg kW per Customer,Small C&I Avg kW per Customer,Total kW,Temperature", 1000),
        ("Class load research (kWh)\n", "Residential,Small C&I,Total,Dry bulb temp", 250),
    ],
)
def test_load_research_wide_by_class(read, title, headers, per_mw):
    lines = [
        f"{e:%Y-%m-%d %H:%M},{mw * per_mw},{2 * mw * per_mw},{3.2 * mw * per_mw},50"
        for _, e, mw in intervals(AUTUMN, 15)
    ]
    frame, findings = read("\n".join([f"{title}Interval Ending,{headers}", *lines]), "class_load")
    classes = dict(list(frame.groupby("customer_class")))
    assert list(classes) == ["Residential", "Small C&I"]
    assert_hours(classes["Small C&I"], AUTUMN, scale=2)
    assert [finding for finding in findings.values() if finding.severity == "warning"] == []


def test_load_research_with_hours_across(read):
    lines = [
        f"{name},2023-07-{30 + day}," + ",".join(str(scale * (100 + 24 * day + hour)) for hour in range(24))
        for day in (0, 1)
        for name, scale in (("RS", 1), ("GS", 3))
    ]
    header = "Rate Class,Date," + ",".join(f"HE{hour}" for hour in range(1, 25))
    frame, _ = read("\n".join(["Load in kW", header, *lines]), "class_load")
    assert_hours(frame[frame["customer_class"] == "GS"], "2023-07-30", scale=0.003)


FIVE = "2023-07-18 17:00"


@pytest.mark.parametrize(
    ("headers", "cells", "peak_time"),
    [
        ("month,peak_time", "2023-07,2023-07-18 17:00", FIVE),
        ("Billing Month,Peak Date,Hour Ending", "Jul-23,7/18/2023,18", FIVE),
        ("Month,Date,Time", "2023-07,7/18/2023,5:15 PM", FIVE),
        ("Year,Month,Day of Peak,Hour of Peak (HE)", "2023,7,18,1800", FIVE),
        ("Month,CP Date,CP Hour", "2023-07,18-Jul,HE 18", FIVE),
        ("Month,Date/Time of Peak", "2023-07,7/18/2023 HE18", FIVE),
        ("Month,Peak Day,Peak Hour", "2023-07,2023-07-18,17:00-18:00", FIVE),
        ("Month,Peak Time", "2023-07,2023-07-18T21:00Z", FIVE),
        ("Month,Date,Hour Ending (EST)", "2023-07,2023-07-18,17", FIVE),
        ("Peak Date,Peak Time", "07/18/2023,17:45", FIVE),
        ("Date,HE", "2023-07-18,18", FIVE),
        ("Date,HE", "2023-07-31,24", "2023-07-31 23:00"),
        ("Month,Peak Date", "2023-07,7/18/2023", "2023-07-18"),
        ("Month,Peak Date,Peak Hour", "2023-07,N/A,", ""),
        ("Month,Date,Hour (HE)", "2023-07,7/3/2023,18", "2023-07-03 17:00"),
        ("Month,Day,Hour", "2023-07,Tuesday,17", ""),
        ("Month,Peak Hour", "2023-07,17", ""),
    ],
)
def test_when_the_peak_fell(read, headers, cells, peak_time):
    frame, _ = read(f'{headers},Billing Demand (kW),kWh\n{cells},"52,300",24000000\n', "monthly_peaks")
    read_row = frame[["month", "peak_mw", "peak_time", "net_energy_mwh"]].values.tolist()
    assert read_row == [[pd.Timestamp("2023-07"), 52.3, peak_time, 24000]]


def test_peaks_in_a_workbook(read):
    header = ["Month", "CP kW", "Date", "Time"]
    day = datetime.datetime(2023, 7, 18)
    rows = [["2023-07", 5000, day, datetime.time(17)], ["2023-08", 4000, day.replace(month=8), None]]
    assert read({"Bill": [header, *rows]}, "monthly_peaks")[0]["peak_time"].tolist() == [FIVE, "2023-08-18"]
    grid, _ = read({"Peaks": [["Monthly peak (MW)"], ["Year", "Jan", "Feb"], [2023, 5, 6]]}, "monthly_peaks")
    assert grid["peak_mw"].tolist() == [5, 6]


@pytest.mark.parametrize(("cell", "message"), [("teatime", "not a date or an hour"), ("2022-07-18", "row's month")])
def test_a_peak_time_that_cannot_be_right(read, cell, message):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        read(f"month,peak_mw,peak_time\n2023-07,5,{cell}\n", "monthly_peaks")
