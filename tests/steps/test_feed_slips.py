"""Months counted twice, stuck, cumulative or in the wrong column, beside the real changes that look like them."""

import pandas as pd
import pytest
from feeds import AMOUNTS, MONTHS, as_read, findings_of, lately, sales, scaled

from loadbook.common.errors import InputError
from loadbook.project.settings import Settings
from loadbook.steps.check import check_input

SALES = sales()
SOLD = ["sales_mwh", "revenue_usd"]
STOPS = {"sales_multiplied", "sales_stuck", "sales_cumulative"}


def times(months, factor, columns=AMOUNTS, frame=SALES, name=None):
    return scaled(frame, lately(frame, months, name), **dict.fromkeys(columns, factor))


def stuck(months, name=None):
    held = SALES[AMOUNTS].mask(lately(SALES, months, name), axis=0)
    return SALES.assign(**held.ffill())


def running(summed, shown, name=None):
    """The last `shown` months are running totals of the last `summed`."""
    totals = SALES[lately(SALES, summed)].groupby("customer_class")[SOLD].cumsum()
    return SALES.assign(**SALES[SOLD].mask(lately(SALES, shown, name), totals, axis=0))


LIGHTS = pd.DataFrame({"month": MONTHS, "customer_class": "lights", "sales_mwh": 40_123.4, "customers": 9.0})
SLIPS = {
    "a bad join": (times(2, 2), "sales_multiplied", "2023-11"),
    "one doubled month": (times(1, 2, SOLD), "sales_multiplied", "2023-12"),
    "tripled for long": (times(8, 3), "sales_multiplied", "2023-05"),
    "a lone class": (times(2, 2).query("customer_class == 'homes'"), "sales_multiplied", "2023-11"),
    "stuck": (stuck(3), "sales_stuck", "2023-10"),
    "stuck beside lights": (pd.concat([stuck(2), LIGHTS]), "sales_stuck", "2023-11"),
    "one class stuck": (stuck(3, "homes"), "sales_stuck", "2023-10"),
    "quarter to date": (running(3, 3), "sales_cumulative", "2023-11"),
    "year to date": (running(12, 3), "sales_cumulative", "2023-10"),
    "year to date once": (running(12, 1), "sales_cumulative", "2023-12"),
    "one class to date": (running(4, 4, "homes"), "sales_cumulative", "2023-10"),
}
REAL = {
    "clean": SALES,
    "flat lights": pd.concat([SALES, LIGHTS]),
    "a small merger": times(3, 1.3),
    "an old merger": times(14, 2),
    "one class doubles": times(2, 2, name="homes"),
    "a mill ramps up": running(4, 4, "mills"),
    "a small class is estimated": stuck(2, "mills"),
}


@pytest.fixture(scope="module")
def found():
    last = lately(SALES, 3)
    swapped = SALES.assign(
        sales_mwh=SALES.sales_mwh.mask(last, SALES.customers), customers=SALES.customers.mask(last, SALES.sales_mwh)
    )
    others = {"swapped": swapped, "late": SALES[~lately(SALES, 1, "shops")]}
    others["late and short"] = times(1, 0.6, SOLD, others["late"])
    return findings_of("sales", {name: slip[0] for name, slip in SLIPS.items()} | REAL | others)


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_has_its_own_cause_and_first_month(found, name):
    _, code, month = SLIPS[name]
    (finding,) = [one for one in found[name] if one.code in STOPS]
    assert finding.code == code and finding.message.startswith(f"From {month}")


@pytest.mark.parametrize("name", REAL)
def test_a_real_change_is_no_slip(found, name):
    assert not STOPS & {one.code for one in found[name]}


def test_a_bad_join_stops_the_run():
    with pytest.raises(InputError, match=r"(?s)about 2\.0 times.*counted twice.*accept: \[sales_multiplied\]"):
        check_input("sales", as_read("sales", SLIPS["a bad join"][0]), Settings())


def test_swapped_columns_are_named_before_a_unit_is_blamed(found):
    first = next(one for one in found["swapped"] if one.code == "sales_scale")
    assert "From 2023-10" in first.message and "columns are swapped" in first.message


def test_a_late_class_does_not_make_the_others_partly_billed(found):
    assert [(one.code, one.subject) for one in found["late"] if one.severity == "warning"] == [
        ("class_ends_early", "shops")
    ]
    assert {one.subject for one in found["late and short"] if one.code == "partly_billed"} == {"homes", "mills"}
