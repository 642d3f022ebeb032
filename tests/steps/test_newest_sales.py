"""Slips in the newest months of sales, beside the real changes that look like them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import small_utility
from feeds import AMOUNTS, MONTHS, as_read, findings_of, lately, moved, sales, scaled, warned

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.models.sales.transfers import Transfer, restated
from loadbook.project.settings import Settings
from loadbook.steps.check import check_input, check_together
from loadbook.steps.prepare.sales_history import on_latest_classes, sales_history

SALES = sales()
WITNESSES = {
    "both": SALES,
    "customers": SALES.assign(revenue_usd=np.nan),
    "none": SALES.assign(revenue_usd=np.nan, customers=np.nan),
}


def only(findings, code):
    (finding,) = [one for one in findings if one.code == code]
    return finding


def test_another_unit_is_found_from_its_first_month():
    cases = product(WITNESSES, ("homes", "shops"), ((1, 1000), (1, 0.001), (1, 10), (2, 0.1), (7, 100), (24, 0.01)))
    variants = {
        (given, name, months, factor): scaled(WITNESSES[given], lately(SALES, months, name), sales_mwh=factor)
        for given, name, (months, factor) in cases
    }
    variants["both", "mills", 3, 2] = scaled(SALES, lately(SALES, 3, "mills"), sales_mwh=2)
    for (_, name, months, _), found in findings_of("sales", variants).items():
        finding = only(found, "sales_scale")
        assert finding.subject == name
        assert f"in {months} month{'s' * (months > 1)} from {MONTHS[-months]:%Y-%m}" in finding.message


def test_real_changes_are_not_taken_for_units_or_transfers():
    mills = lately(SALES, 4, "mills")
    irrigation = (SALES.customer_class == "mills") & ~SALES.month.dt.month.isin([5, 6, 7, 8])
    ramp = pd.DataFrame({"month": MONTHS[-5:], "customer_class": "servers", "customers": 1.0})
    variants = {
        "merger": scaled(SALES, lately(SALES, 4), **dict.fromkeys(AMOUNTS, 9)),
        "a smelter closes": scaled(SALES, mills, sales_mwh=0.02, revenue_usd=0.03),
        "a smelter opens": scaled(SALES, mills, sales_mwh=5, revenue_usd=4),
        "a class closes": SALES[~mills],
        "dry winters": scaled(SALES, irrigation, sales_mwh=0.01),
        "no winter bills": SALES[~irrigation],
        "partly billed": scaled(SALES, lately(SALES, 1), **dict.fromkeys(AMOUNTS, 0.1)),
        "a new customer": pd.concat([SALES, ramp.assign(sales_mwh=[500.0, 2e3, 6e3, 9e3, 9e3])]),
    }
    for name, found in findings_of("sales", variants).items():
        assert not {"sales_scale", "class_renamed", "class_split", "class_folded"} & set(warned(found)), name


def test_a_transfer_is_one_finding_that_names_its_classes_month_and_size():
    kinds = {
        "class_renamed": ("homes", "flats", 1, 50),
        "class_folded": ("mills", "shops", 1, 15),
        "class_split": ("shops", "malls", 0.4, 14),
    }
    cases = list(product(kinds, ("both", "none"), (1, 3, 8, 24)))
    variants = {
        (code, given, months): moved(WITNESSES[given], months, *kinds[code][:3]) for code, given, months in cases
    }
    for (code, given, months), found in findings_of("sales", variants).items():
        source, target, _, share_pct = kinds[code]
        assert set(warned(found)) - ({"customers_missing"} if given == "none" else set()) == {code}
        finding = only(found, code)
        assert all(word in finding.message for word in (source, target, f"{MONTHS[-months]:%Y-%m}"))
        assert finding.size_pct == pytest.approx(share_pct, rel=0.25)


def test_transfers_in_other_forms():
    all_renamed = moved(moved(moved(SALES, 4, "homes", "R"), 4, "shops", "C"), 4, "mills", "I")
    regions = pd.concat([SALES.assign(region="east"), SALES.assign(region="west")], ignore_index=True)
    is_west_homes = lately(regions, 4, "homes") & (regions.region == "west")
    zeros = scaled(SALES, lately(SALES, 4, "mills"), **dict.fromkeys(AMOUNTS, 0))[lately(SALES, 4, "mills")]
    variants = {
        "all": all_renamed,
        "region": regions.assign(region=regions.region.mask(is_west_homes, "coast")),
        "overlap": moved(moved(SALES, 5, "homes", "flats", 0.5), 4, "homes", "flats"),
        "zeros": pd.concat([moved(SALES, 4, "mills", "shops"), zeros]),
    }
    found = findings_of(
        "sales", {name: frame.assign(region=frame.get("region", "all")) for name, frame in variants.items()}
    )
    assert [one.message.split("rename: ")[1][:10] for one in found["all"]] == ["{R: homes}", "{C: shops}", "{I: mills}"]
    assert "rename: {coast: west}" in only(found["region"], "class_renamed").message
    assert warned(found["overlap"]) == ["class_renamed"]
    assert warned(found["zeros"]) == ["class_folded"]


def test_a_renamed_class_stops_the_run_with_the_setting_that_mends_it():
    with pytest.raises(InputError, match=r"(?s)rename: \{flats: homes\}.*accept: \[class_renamed\]"):
        check_input("sales", as_read("sales", moved(SALES, 3, "homes", "flats")), Settings())


def test_restating_by_hand():
    before, after = [[60.0] * 12, [40.0] * 12, [np.nan] * 12], [[45.0], [40.0], [15.0]]
    split = restated(np.hstack([before, after]), Transfer(12, (), (2,), (0,), (), 15))
    assert split == pytest.approx(np.repeat(after, 13, axis=1))
    folded = restated(np.hstack([before[:2], [[np.nan], [101.0]]]), Transfer(12, (0,), (), (), (1,), 60))
    assert folded == pytest.approx(np.array([[0] * 12 + [np.nan], [100] * 12 + [101]]), nan_ok=True)


def test_a_past_origin_knows_nothing_of_a_later_fold():
    folded = check_input("sales", as_read("sales", moved(SALES, 4, "mills", "shops")), Settings()).tables["sales"]
    horizon = Horizon(MONTHS[-5], 12)
    then, clean = on_latest_classes(sales_history(folded, horizon), horizon), sales_history(SALES, horizon)
    np.testing.assert_array_equal(then.sales_mwh, clean.sales_mwh)
    np.testing.assert_array_equal(then.in_fit, clean.in_fit)


def test_a_folded_class_is_forecast_once_and_published_as_reported(project):
    forecast = "select sum(sales_mwh) from retail_sales where is_forecast"
    clean_mwh, given = small_utility.value(project, forecast), small_utility.sales()
    folded = given.assign(customer_class=given.customer_class.mask(given.month >= "2018-08", "residential"))
    folded = folded.groupby(["month", "customer_class"], as_index=False).sum()
    small_utility.write_project(project, sales=folded)
    small_utility.run_inline(project)
    assert small_utility.value(project, forecast) == pytest.approx(clean_mwh, rel=0.02)
    for table, column in (("retail_sales", "sales_mwh"), ("calendar_sales", "billed_mwh")):
        query = f"select {column} from {table} where not is_forecast order by month, customer_class"
        assert [mwh for (mwh,) in small_utility.rows(project, query)] == pytest.approx(folded.sales_mwh.tolist())


def test_an_oddity_is_a_warning_only_if_it_could_move_the_forecast():
    homes = SALES.customer_class == "homes"
    variants = {
        "old count": scaled(SALES, homes & (SALES.month == "2018-03"), customers=1.1),
        "new count": scaled(SALES, lately(SALES, 3, "homes"), customers=0.8),
        "old month": scaled(SALES, homes & (SALES.month == "2018-03"), sales_mwh=3, revenue_usd=3),
        "last month": scaled(SALES, lately(SALES, 1, "mills"), sales_mwh=3, revenue_usd=3),
    }
    found = findings_of("sales", variants)
    assert [warned(own) for own in found.values()] == [[], ["customer_jump"], [], ["sales_outlier"]]
    assert only(found["old count"], "customer_jump").severity == "note"
    # A fifth of the customers of half the sales, two months ago; and 30,000 MWh too many in a month of 102,500.
    assert only(found["new count"], "customer_jump").size_pct == pytest.approx(0.2 * 10 * 0.5 ** (2 / 12), rel=0.1)
    assert only(found["last month"], "sales_outlier").size_pct == pytest.approx(29.3, rel=0.1)
    strict = check_input("sales", as_read("sales", variants["old count"]), Settings(checks={"warn_from_pct": 0}))
    assert warned(strict.findings) == ["customer_jump"]


@pytest.mark.parametrize(
    ("in_sales", "in_load", "blamed"), [(1, 1, []), (1.5, 1.5, []), (2, 1, ["sales"]), (1, 4, ["hourly_load"])]
)
def test_metered_load_is_a_witness(in_sales, in_load, blamed):
    hours = pd.date_range("2021-01-01", "2023-12-31 23:00", freq="h", tz="UTC")
    hourly = pd.DataFrame({"hour_start": hours, "load_mw": 145 * (1 + 0.13 * np.cos(hours.month * np.pi / 3))})
    inputs = {
        "sales": scaled(SALES, lately(SALES, 3), sales_mwh=in_sales),
        "hourly_load": scaled(hourly, hours >= "2023-10-01", load_mw=in_load),
    }
    if blamed == ["sales"]:
        with pytest.raises(InputError, match=r"(?s)counted twice.*accept: \[sales_load_mismatch\]"):
            check_together(Settings(timezone="UTC"), inputs)
    accept = ["sales_load_mismatch"] * (blamed == ["sales"])
    found = check_together(Settings(timezone="UTC", checks={"accept": accept}), inputs).findings
    assert [(one.code, one.subject) for one in found] == [("sales_load_mismatch", name) for name in blamed]
    assert all("From 2023-10" in one.message for one in found)
