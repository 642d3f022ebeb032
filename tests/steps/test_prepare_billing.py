"""Billing days, read schedules and calendar sales, against hand counts and synthetic daily use."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.load.calendar_sales import calendar_sales
from loadbook.steps.prepare.variables import prepare

DATES = pd.date_range("2014-01-01", "2021-12-31")
MEAN_F = pd.Series(
    60 - 20 * np.cos(2 * np.pi * DATES.day_of_year / 365) + np.random.default_rng(0).normal(0, 6, len(DATES)), DATES
)
HDD, CDD = (65 - MEAN_F).clip(lower=0), (MEAN_F - 65).clip(lower=0)
WEATHER = pd.DataFrame({"date": DATES, "station": "A", "tmax_f": MEAN_F.to_numpy(), "tmin_f": MEAN_F.to_numpy()})


def reads(first="2015-10", last="2019-12", months_per_bill=1):
    """21 cycles a month, on the first 21 weekdays from the 1st."""
    return pd.DataFrame(
        [
            {"month": month, "cycle": f"{21 * (month.month % months_per_bill) + number + 1:02}", "read_date": date}
            for month in pd.date_range(first, last, freq="MS")
            for number, date in enumerate(pd.bdate_range(month, periods=21))
        ]
    )


def bills(schedule, daily):
    """The total of `daily` on all of each month's bills."""
    through = schedule["read_date"].map(daily.cumsum())
    return through.groupby(schedule["cycle"]).diff().groupby(schedule["month"]).sum()


def run(schedule, settings=None, sales=None, months=12):
    if sales is None:
        sales = pd.Series(100.0, pd.date_range("2016-01", "2019-12", freq="MS"))
    if isinstance(sales, pd.Series):
        sales = pd.DataFrame({"month": sales.index, "customer_class": "homes", "sales_mwh": sales.to_numpy()})
    inputs = {"sales": sales, "weather": WEATHER} | ({} if schedule is None else {"billing_cycles": schedule})
    return prepare(Settings.model_validate(settings or {}), Horizon(sales["month"].max(), months), inputs)


def variables(output):
    return output.tables["variables"].set_index("month")


def to_calendar(output, forecast_mwh=100.0):
    table = output.tables["variables"]
    forecast = table[table["is_forecast"]].assign(sales_mwh=forecast_mwh)
    return calendar_sales(table, forecast).tables["calendar_sales"].set_index("month")


@pytest.mark.parametrize("months_per_bill", [1, 2])
def test_days_and_degree_days_are_counted_for_each_cycle(months_per_bill):
    schedule, cycles = reads(months_per_bill=months_per_bill), 21 * months_per_bill
    table = variables(run(schedule)).loc["2016":"2019"]
    days = bills(schedule, HDD * 0 + 1)["2016":].to_numpy()
    assert table["total_billing_days"].to_numpy() == pytest.approx(days)
    assert table["billing_days"].to_numpy() == pytest.approx(days / cycles)
    assert table["hdd"].to_numpy() == pytest.approx(bills(schedule, HDD)["2016":].to_numpy() / cycles)


@pytest.mark.parametrize("months_per_bill", [1, 2])
@pytest.mark.parametrize("future_reads", ["normal", "working_days"])
def test_every_day_is_billed_once_through_the_horizon(months_per_bill, future_reads):
    table = variables(
        run(reads(months_per_bill=months_per_bill), {"billing": {"future_reads": future_reads}}, months=600)
    )
    for name in ("days", "hdd"):
        billed = table["billing_days" if name == "days" else name]
        assert (billed + table[f"unbilled_{name}"].diff() - table[f"calendar_{name}"]).abs().max() < 1e-6
    assert table["billing_days"].between(26, 35).all()


def test_cycles_are_weighted_by_customers():
    months = pd.date_range("2015-10", "2019-12", freq="MS")
    schedule = pd.concat(
        pd.DataFrame(
            {"month": months, "cycle": name, "read_date": months + pd.Timedelta(days=day - 1), "customers": count}
        )
        for name, day, count in (("a", 10, 300.0), ("b", 20, 100.0))
    )
    assert variables(run(schedule)).loc["2019-04-01", "unbilled_days"] == 0.75 * 20 + 0.25 * 10


def test_the_forecast_takes_given_reads_and_then_normal_billing_days():
    schedule = reads(last="2020-06")
    output = run(schedule, months=24)
    table, days = variables(output), bills(schedule, HDD * 0 + 1) / 21
    assert table.loc["2020-01":"2020-06", "billing_days"].to_numpy() == pytest.approx(days["2020":].to_numpy())
    past = days["2016":"2019"]
    assert table.loc["2021-05-01", "billing_days"] == pytest.approx(past[past.index.month == 5].mean())
    assert table.loc["2021", "billing_days"].sum() == pytest.approx(365)
    assert table.loc["2020", "normal_billing_days"].sum() == pytest.approx(366)
    assert output.tables["meter_reads"].query("is_generated and month >= '2016'")["month"].min() == pd.Timestamp(
        "2020-07"
    )


def test_future_reads_are_generated_on_working_days():
    settings = {"future_reads": "working_days", "holiday_calendar": None}
    generated = run(reads(), {"billing": settings}).tables["meter_reads"].query("month >= '2020'")
    assert generated["read_date"].tolist() == reads("2020-01", "2020-12")["read_date"].tolist()
    settings = {"future_reads": "working_days", "extra_holidays": ["2020-03-10"]}
    dates = run(reads(), {"billing": settings}).tables["meter_reads"].query("month >= '2020'")["read_date"]
    assert dates.dt.day_of_week.max() == 4
    assert not dates.isin(pd.to_datetime(["2020-03-10", "2020-07-03", "2020-11-26", "2020-12-25"])).any()
    with pytest.raises(InputError, match="holiday_calendar"):
        run(reads(), {"billing": settings | {"holiday_calendar": "Atlantis"}})


def test_each_class_takes_its_schedule():
    schedule = pd.concat([reads().assign(schedule="monthly"), reads(months_per_bill=2).assign(schedule="bimonthly")])
    months = pd.date_range("2016-01", "2019-12", freq="MS")
    sales = pd.concat(pd.DataFrame({"month": months, "customer_class": name, "sales_mwh": 1.0}) for name in "abcd")
    classes = {"a": {"schedule": "Bimonthly"}, "b": {"schedule": "monthly"}, "c": {"schedule": "calendar"}}
    output = run(schedule, {"classes": classes}, sales)
    unbilled = output.tables["variables"].groupby("customer_class")["unbilled_days"].mean()
    assert unbilled.tolist() == pytest.approx([30.5, 15.3, 0, 25.4], abs=0.5)
    assert [finding.subject for finding in output.findings if finding.code == "schedules_pooled"] == ["d"]
    with pytest.raises(InputError, match="Did you mean `monthly`"):
        run(schedule, {"classes": {"a": {"schedule": "montly"}}}, sales)


def test_reads_missing_for_billed_months_are_generated_with_a_warning():
    schedule = reads("2017-01")
    output = run(schedule[schedule["month"] != pd.Timestamp("2018-05")])
    (finding,) = [finding for finding in output.findings if finding.code == "past_reads_generated"]
    assert finding.evidence == "2016-01 to 2016-12, 2018-05"
    assert variables(output)["billing_days"].between(27, 34).all()


def test_cycles_that_are_replaced_stop_counting():
    schedule = reads()
    schedule.loc[schedule["month"] >= "2018", "cycle"] += " new"
    table = variables(run(schedule))
    assert table["billing_days"].between(27, 34).all()
    assert (table["total_billing_days"] / table["billing_days"]).to_numpy() == pytest.approx(21)


def test_a_read_in_the_wrong_year_is_an_error():
    schedule = reads()
    schedule.loc[100, "read_date"] += pd.DateOffset(years=1)
    with pytest.raises(InputError, match="cycle 17 in 2016-02"):
        run(schedule)


@pytest.mark.parametrize("months_per_bill", [1, 2])
def test_calendar_sales_recover_planted_daily_use(months_per_bill):
    daily_mwh = (1000 + 20 * HDD + 60 * CDD) * 1.02 ** (np.arange(len(DATES)) / 365)
    schedule = reads(months_per_bill=months_per_bill)
    billed = bills(schedule, daily_mwh)["2016":] / (21 * months_per_bill)
    table = to_calendar(run(schedule, sales=billed)).query("not is_forecast")
    truth = daily_mwh.resample("MS").sum()["2016":"2019"].to_numpy()
    assert np.abs(billed / truth - 1).max() > 0.15
    assert table["calendar_mwh"].to_numpy() == pytest.approx(truth, rel=0.01)
    assert table["billed_mwh"].tolist() == billed.tolist()


@pytest.mark.parametrize("march", [{}, {"2019-03-01": 0.0}])
def test_reads_on_february_24_and_april_3_leave_march_its_sales(march):
    """10 MWh a day throughout."""
    dates = pd.to_datetime(["2018-12-26", "2019-01-25", "2019-02-24", "2019-04-03", "2019-05-01", "2019-06-02"])
    schedule = pd.DataFrame({"month": dates.to_period("M").to_timestamp(), "cycle": "01", "read_date": dates})
    billed = {"2019-01-01": 300.0, "2019-02-01": 300.0, "2019-04-01": 380.0, "2019-05-01": 280.0, "2019-06-01": 320.0}
    sales = pd.Series({pd.Timestamp(month): mwh for month, mwh in (billed | march).items()}).sort_index()
    output = run(schedule, sales=sales)
    table = to_calendar(output).query("not is_forecast")
    assert table["calendar_mwh"].tolist() == pytest.approx([310, 280, 310, 300, 310, 300])
    assert table["calendar_mwh"].sum() == pytest.approx(sales.sum() + 28 * 10 - 5 * 10)
    assert not variables(output).loc["2019-03-01", "in_fit"]


def test_with_no_schedule_calendar_sales_are_billed_sales():
    table = to_calendar(run(None), forecast_mwh=7.0)
    assert table["calendar_mwh"].tolist() == [100] * 48 + [7] * 12


def test_calendar_history_does_not_depend_on_the_forecast():
    output = run(reads())
    low, high = (to_calendar(output, forecast_mwh).query("not is_forecast") for forecast_mwh in (50.0, 200.0))
    pd.testing.assert_frame_equal(low, high)


def test_one_month_without_reads_is_worded_in_the_singular():
    (found,) = [one for one in run(reads(last="2019-11")).findings if one.code == "past_reads_generated"]
    assert "for 1 month with sales" in found.message
