"""A class's hours and months are those in which its customers took the energy, whatever its bills look like."""

import numpy as np
import pandas as pd
import pytest
from known_classes import CLASSES, KEPT, class_hours, class_mw, forecast, inputs


def by_month(made, customer_class, column):
    rows = made["class_peaks"].query("customer_class == @customer_class")
    return rows[column].to_numpy()[:12]


@pytest.mark.parametrize("hourly", [True, False])
def test_solar_that_load_research_already_shows_is_not_taken_off_twice(hourly):
    """The panels were always there, so adding their output back to sales should change no class's load."""
    listed = {"facility": "roofs", "customer_class": "commercial", "technology": "solar", "capacity_kw": 1.5e5}
    facilities = pd.DataFrame([listed | {"capacity_factor": 0.2, "online_date": pd.Timestamp("2010")}])
    classes = {"commercial": {"sales": {"formula": "cdd + months + billing_days"}}}
    roofs = {"roofs": {"kind": "self_generation", "counting": "added_back"}}
    before = forecast(inputs(hourly, research=True), months=12, classes=classes)
    after = forecast(inputs(hourly, research=True, facilities=facilities), months=12, modifiers=roofs, classes=classes)
    for name in CLASSES:
        column = "noncoincident_peak_mw"
        assert by_month(after, name, column) == pytest.approx(by_month(before, name, column), rel=0.025), name
    if hourly:
        found, usual = (hours.groupby(hours.index.hour).mean() for hours in map(class_hours, (after, before)))
        assert found.to_numpy() == pytest.approx(usual.to_numpy(), rel=0.015)


def test_irrigation_has_a_summer_without_peaking_as_air_conditioning_does():
    given = inputs()
    sales, hourly = given["sales"], given["hourly_load"]
    pumps_mw = np.array([5, 5, 10, 20, 45, 70, 90, 85, 55, 25, 8, 5])  # Flat through each month
    pumps = sales.query("customer_class == 'industrial'").assign(customer_class="irrigation")
    pumps["sales_mwh"] = 24.0 * pumps["month"].dt.days_in_month * pumps_mw[pumps["month"].dt.month - 1]
    month = hourly["hour_start"].dt.tz_convert("America/Chicago").dt.month
    given |= {
        "sales": pd.concat([sales, pumps], ignore_index=True),
        "hourly_load": hourly.assign(load_mw=hourly["load_mw"] + pumps_mw[month - 1] / KEPT),
    }
    made = forecast(given, months=12, classes={"irrigation": {"sales": {"formula": "months"}}})
    assert by_month(made, "irrigation", "coincident_peak_mw")[5:8] == pytest.approx(pumps_mw[5:8] / KEPT, rel=0.2)


def test_a_classs_months_are_calendar_months_though_its_bills_lag():
    """Every meter is read on the 10th. The mill's load is the same all year, and the homes' is not."""
    loads = class_mw()[CLASSES]
    months = pd.date_range("2014-12", "2022-12", freq="MS")
    billed = loads.groupby((loads.index - pd.Timedelta(days=10)).to_period("M").start_time + pd.DateOffset(months=1))
    sales = billed.sum()["2015-02":"2022-12"].rename_axis(index="month", columns="customer_class").stack()
    given = inputs(
        sales=sales.rename("sales_mwh").reset_index().assign(customers=100.0, in_fit=True),
        billing_cycles=pd.DataFrame({"month": months, "cycle": "1", "read_date": months + pd.Timedelta(days=9)}),
    )
    made = forecast(given, months=12)
    mean_mw = by_month(made, "industrial", "energy_mwh") / by_month(made, "industrial", "hours")
    assert mean_mw == pytest.approx(loads["industrial"].mean() / KEPT, rel=0.03)
