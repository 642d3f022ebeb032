"""Clean synthetic inputs, each with one fault planted. Between them the faults trip every expectation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.inputs import SPECS
from loadbook.expectations.runner import load_suite, run_rules
from loadbook.project.settings import Settings
from loadbook.readers.catalog import INPUT_NAMES
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input
from loadbook.steps.check import check_input, check_together
from loadbook.steps.check.each import DERIVED, key_columns, with_columns
from loadbook.steps.check.wording import Wording

SETTINGS = Settings(timezone="America/New_York")
MONTHS = pd.date_range("2019-01", periods=60, freq="MS")
nan = np.nan


def table(name, **columns):
    frame = pd.DataFrame(columns)
    return frame.assign(territory="", source=f"inputs/{name}.csv", row=frame.index + 2)


def clean_inputs():
    random = np.random.default_rng(0)
    mwh = np.tile(1000 + 150 * np.cos(MONTHS.month.to_numpy() * np.pi / 3), 2) * random.normal(1, 0.01, 120)
    days = pd.date_range("2019-01-01", "2023-12-31")
    high_f = np.tile(60 - 24 * np.cos((days.day_of_year.to_numpy() - 20) / 58.1), 2) + random.normal(
        0, 4, 2 * len(days)
    )
    hours = pd.date_range("2022-01-01 05:00", periods=8760, freq="h", tz="UTC")
    hourly_f = 52 - 24 * np.cos(np.arange(8760) / 1394) + random.normal(0, 2, 8760)
    day_mw = np.resize([0, 0, 0, 0, 0, 20, 90, 150, *[160] * 9, 260, 300, 280, 200, 120, 60, 20], 8760)
    winter = np.cos((MONTHS.month.to_numpy() - 1) * np.pi / 6)
    years = pd.date_range("2019", periods=5, freq="YS")
    columns = {
        "sales": {
            "month": np.tile(MONTHS, 2),
            "customer_class": np.repeat(["homes", "shops"], 60),
            "service": "bundled",
            "sales_mwh": mwh,
            "customers": np.tile(5000.0 + np.arange(60), 2),
            "revenue_usd": 150 * mwh,
        },
        "weather": {
            "date": np.tile(days, 2),
            "station": np.repeat(["A", "B"], len(days)),
            "tmax_f": high_f,
            "tmin_f": high_f - 18,
            "precip_in": 0.1,
        },
        "degree_days": {"month": MONTHS, "hdd": 500 + 500 * winter, "cdd": 150 - 150 * winter},
        "billing_cycles": {
            "month": MONTHS,
            "cycle": "01",
            "read_date": MONTHS + pd.Timedelta(days=14),
            "customers": 9.0,
        },
        "drivers": {"series": "gdp", "period_start": MONTHS, "period_months": 1, "value": 100.0 + np.arange(60)},
        "hourly_load": {
            "hour_start": hours,
            "load_mw": 900 + day_mw + hourly_f,
            "temperature_f": hourly_f,
            "wholesale_mw": 5.0,
        },
        "class_load": {"hour_start": hours, "customer_class": "homes", "load_mw": 400 + day_mw + hourly_f},
        "monthly_peaks": {
            "month": MONTHS,
            "peak_mw": 5.0 + winter,
            "peak_time": MONTHS.strftime("%Y-%m-09 18:00"),
            "net_energy_mwh": 1.05 * (mwh[:60] + mwh[60:]),
        },
        "accounting": {"month": MONTHS, "sales_mwh": mwh[:60] + mwh[60:]},
        "end_uses": {
            "year": years.year,
            "end_use": "furnace",
            "group": "heating",
            "saturation": 0.2,
            "efficiency": 3.4,
            "uec_kwh": nan,
            "intensity_kwh": 900.0,
        },
        "dwellings": {"year": years.year, "shell_index": 0.9, "floor_area_sqft": 1800.0},
        "monthly_multipliers": {"end_use": "lights", "month_of_year": np.arange(1, 13), "multiplier": 1.0},
        "adoption": {"month": MONTHS, "technology": "solar", "units": np.arange(60.0), "capacity_mw": 1.0},
        "facilities": {
            "facility": list("abcde"),
            "customer_class": "shops",
            "technology": "thermal",
            "capacity_kw": 50.0,
            "capacity_factor": 0.7,
            "online_date": years,
            "retired_date": pd.to_datetime([None, None, None, "2030-01-01", None]),
        },
        "large_loads": {
            "project": list("abcde"),
            "mw": 50.0,
            "stage": "study",
            "start": years,
            "service": "bundled",
            **dict.fromkeys(["in_service_mw", "ramp_months", "load_factor", "flexible_share"], 1.0),
        },
        "layer_energy": {"layer": "ports", "period_start": years, "period_months": 12, "energy_mwh": 10.0},
        "shapes": {"shape": "flat", "hour_of_year": np.arange(1, 8761), "value": 1.0},
    }
    return {name: table(name, **given) for name, given in columns.items()}


CLEAN = clean_inputs()


def put(rows, **cells):
    """A change that sets cells, or applies a function to them. A slice of rows includes its end."""

    def change(frame):
        frame = frame.copy()
        for column, value in cells.items():
            frame.loc[rows, column] = value(frame.loc[rows, column]) if callable(value) else value
        return frame

    return change


def without(rows):
    return lambda frame: frame.drop(frame.loc[rows].index)


def then(*changes):
    def change(frame):
        for one in changes:
            frame = one(frame)
        return frame

    return change


def times(factor):
    return lambda values: values * factor


def celsius(values):
    return (values - 32) / 1.8


def tenths(values):
    return 10 * celsius(values)


def in_cycles(frame):
    cycles = pd.concat([frame.assign(cycle=f"0{number}") for number in range(1, 10)], ignore_index=True)
    return cycles.assign(row=cycles.index + 2)


def with_copy_of(row, **cells):
    return lambda frame: pd.concat([frame, frame.loc[[row]].assign(row=9999, **cells)], ignore_index=True)


def swapped(first, second):
    return lambda frame: frame.assign(**{first: frame[second], second: frame[first]})


def moved_to(name, rows, share):
    """That share of the rows' sales, customers and revenue goes to the class `name`."""

    def change(frame):
        amounts = ["sales_mwh", "customers", "revenue_usd"]
        moved = put(ALL, customer_class=name, **dict.fromkeys(amounts, times(share)))(frame.loc[rows])
        rest = without(rows) if share == 1 else put(rows, **dict.fromkeys(amounts, times(1 - share)))
        both = pd.concat([rest(frame), moved]).groupby(["customer_class", "month"], as_index=False)
        return both.agg(
            dict.fromkeys(frame.columns.drop(["customer_class", "month"]), "first") | dict.fromkeys(amounts, "sum")
        )

    return change


def hours_late(hours, first=6000):
    return put(slice(first, None), load_mw=lambda mw: np.roll(mw, hours))


ALL = slice(None)
DERIVED_FAULTS = {
    "sales": {
        "other_unit": put(slice(12, 23), sales_mwh=times(1000)),
        "columns_swapped": lambda frame: frame.mask(
            frame.month >= "2023-10", swapped("sales_mwh", "customers")(frame), axis=0
        ),
        "cumulative": put([58, 59, 118, 119], sales_mwh=lambda mwh: mwh + np.tile([1000, 2000], 2)),
        "multiple": put([59, 119], sales_mwh=times(2), customers=times(2)),
        "stuck": put(slice(56, 59), sales_mwh=1001.5),
        "renamed": moved_to("flats", slice(57, 59), 1),
        "folded": moved_to("shops", slice(57, 59), 1),
        "split": moved_to("flats", slice(57, 59), 0.4),
        "home_kwh_a_year": put(ALL, sales_mwh=times(1000), revenue_usd=nan),
        "cents_per_kwh": put(ALL, sales_mwh=times(1000), customers=nan),
        "newest_price_ratio": put(55, revenue_usd=times(10)),
        "price_ratio": put(30, revenue_usd=times(3)),
        "given_revenue_usd": put(30, revenue_usd=0.0),
        "negative_months": put(slice(12, 23), sales_mwh=times(-1)),
        "months_adrift": put(59, month=pd.Timestamp("2032-12")),
        "longest_history_months": lambda frame: frame[frame.month < "2019-07"],
        "given_mwh": put(30, sales_mwh=nan),
        "blank_parts": then(in_cycles, put(30, sales_mwh=nan)),
        "billed_share": put([59, 119], sales_mwh=times(0.6)),
        "cycles_unbilled": then(in_cycles, without([59])),
        "cycles_missing": then(in_cycles, without([30])),
        "history_months": without(slice(0, 40)),
        "months_missing": without([30]),
        "months_behind": without([59]),
        "rebill": then(put(30, sales_mwh=-900.0), put(31, sales_mwh=times(2))),
        "unpaired_mwh": put(30, sales_mwh=-5.0),
        "share_of_usual": put(30, sales_mwh=times(3)),
        "level_ratio": put(slice(40, 59), sales_mwh=times(100)),
        "reclassified": then(put(slice(30, 59), customers=times(0.8)), put(slice(90, 119), customers=times(1.2))),
        "swing": put(slice(0, 59), sales_mwh=times(np.random.default_rng(1).lognormal(0, 0.2, 60))),
        "customer_change": put(30, customers=times(1.05)),
        "months_unchanged": put(slice(0, 59), customers=5000.0),
        "customers_billed": put(30, customers=nan),
    },
    "weather": {
        "tenths_share": put(ALL, tmax_f=tenths, tmin_f=tenths),
        "celsius": put(ALL, tmax_f=celsius, tmin_f=celsius),
        "placeholder": put(slice(700, 709), tmax_f=0.0, tmin_f=0.0),
        "crossed_share": swapped("tmax_f", "tmin_f"),
        "history_days": lambda frame: frame[frame.date < "2019-10"],
        "high_surprise": put(10, tmax_f=95.0),
        "low_surprise": put(200, tmin_f=0.0),
        "range_f": put(200, tmax_f=70.0, tmin_f=72.0),
        "month_anomaly_f": put(slice(0, 30), tmax_f=lambda f: f - 22, tmin_f=lambda f: f - 22),
        "mean_f": put(200, tmin_f=nan),
        "days_missing": without([200]),
        "days_behind": without(slice(1700, 1825)),
    },
    "degree_days": {
        "history_months": without(slice(6, 59)),
        "summer_over_winter": swapped("hdd", "cdd"),
        "placeholder": put(slice(54, 59), hdd=0.0, cdd=0.0),
        "other_unit": put(slice(48, 59), hdd=times(1 / 1.8), cdd=times(1 / 1.8)),
        "months_missing": without([30]),
    },
    "billing_cycles": {
        "overlaps": put(30, read_date=pd.Timestamp("2021-06-10")),
        "days_from_month": put(59, read_date=pd.Timestamp("2024-12-15")),
        "reads_missing": without([30]),
        "days_per_month": put(30, read_date=pd.Timestamp("2021-07-01")),
    },
    "drivers": {
        "months_missing": without([30]),
        "ratio": put(30, value=times(1000)),
        "slipped": put(30, value=times(10)),
        "spike": put(30, value=times(1.3)),
        "other_unit": put(slice(30, 59), value=times(1000)),
    },
    "class_load": {"other_unit": put(slice(7000, None), load_mw=times(1000)), "clock_hours": hours_late(5)},
    "monthly_peaks": {
        "other_unit": put(slice(57, 59), peak_mw=times(1000)),
        "load_factor": put(30, peak_mw=2.0),
        "usual_load_factor": put(ALL, peak_mw=times(1000)),
        "time_unread": put(30, peak_time="2021-07-32"),
        "time_outside": put(30, peak_time="2021-09-07 18:00"),
    },
    "hourly_load": {
        "minutes_off": put(5, hour_start=lambda hour: hour + pd.Timedelta(minutes=15)),
        "other_unit": put(slice(0, 2000), load_mw=times(1000)),
        "night_mw": put(slice(0, 2000), load_mw=times(-1)),
        "clock_hours": hours_late(5),
        "exports": put([11, 12], load_mw=-40.0),
        "other_mw": put(2, load_mw=-40.0),
        "placeholder": put(slice(8000, 8100), temperature_f=0.0),
        "tenths_share": put(ALL, temperature_f=tenths),
        "celsius": put(ALL, temperature_f=celsius),
        "spike_f": put(4400, temperature_f=0.0),
        "hours_missing": without([30]),
        "recorded_mw": put(30, load_mw=nan),
        "recorded_f": put(30, temperature_f=nan),
        "history_hours": without(slice(6000, 8759)),
    },
    "end_uses": {
        "efficiency_measures": put(1, uec_kwh=500.0),
        "efficiency_years": put(ALL, efficiency=nan),
        "changes_group": put(4, group="other"),
    },
    "monthly_multipliers": {"rows_given": without([3]), "largest": put(ALL, multiplier=0.0)},
    "adoption": {
        "units_added": put(30, units=2.0),
        "newest_growth": then(put(ALL, units=times(100)), put(59, units=times(10))),
    },
    "facilities": {"days_in_service": put(3, retired_date=pd.Timestamp("2001-01-01"))},
    "layer_energy": {
        "overlaps": with_copy_of(1, period_start=pd.Timestamp("2020-06"), period_months=1),
        "months_missing": without([2]),
        "spike": put(2, energy_mwh=times(-1)),
    },
    "shapes": {"rows_given": without([3]), "largest": put(ALL, value=0.0)},
}


def fault_for(name, rule):
    """Faults in an input's own columns follow from the kind of expectation."""
    kind, column, limits = rule.configuration["type"], rule.column, rule.configuration["kwargs"]
    if rule in load_suite(name).derived:
        return DERIVED_FAULTS[name][column]
    if column in ("repeats", "versions"):
        amount = CLEAN[name].select_dtypes(float).dropna(axis=1).columns[0]
        return with_copy_of(1, **{amount: CLEAN[name].loc[1, amount] * 1.01} if column == "versions" else {})
    if kind.endswith("of_type"):
        return lambda frame: frame.assign(**{column: 1})
    if kind.endswith("row_count_to_be_between"):
        return lambda frame: frame[:0]
    if "proportion" in kind:
        return put(ALL, **{column: nan})
    if kind.endswith("not_be_null"):
        return lambda frame: frame.assign(**{column: frame[column].mask(frame.index == 1)})
    if kind.endswith("in_set"):
        return put(1, **{column: "" if "not" in kind else 5 if column == "period_months" else "odd"})
    return put(1, **{column: limits["min_value"] * 2 - 1 if limits["min_value"] <= 0 else 0})


def outcome(name, change, settings=SETTINGS):
    return check_input(name, change(CLEAN[name]), settings)


def refusal(name, change):
    with pytest.raises(InputError) as caught:
        outcome(name, change)
    return str(caught.value)


def codes(output):
    return {finding.code for finding in output.findings}


@pytest.mark.parametrize("name", INPUT_NAMES)
def test_clean_input_passes_untouched(name):
    output = check_input(name, CLEAN[name], SETTINGS)
    assert output.findings == []
    pd.testing.assert_frame_equal(output.tables[name].drop(columns="in_fit", errors="ignore"), CLEAN[name])


RULES = [(name, rule) for name in INPUT_NAMES for rule in (*load_suite(name).given, *load_suite(name).derived)]


@pytest.mark.parametrize(("name", "rule"), RULES, ids=[f"{name}-{rule.code}-{rule.column}" for name, rule in RULES])
def test_each_expectation_trips_and_can_be_worded(name, rule):
    suite, frame = load_suite(name), fault_for(name, rule)(CLEAN[name]).reset_index(drop=True)
    with np.errstate(all="ignore"):
        columns = DERIVED[name](frame, SETTINGS) if rule in suite.derived else key_columns(frame, SPECS[name].key)
    judged = with_columns(frame, columns)
    (failure,) = run_rules([rule], judged, SETTINGS.checks.model_dump())
    wording = Wording(suite, judged, list(frame), "UTC")
    if rule.severity == "error":
        assert name in wording.error(rule, failure.rows)
    else:
        assert f"inputs/{name}.csv" in wording.findings(rule, failure.rows)[0].evidence


def test_no_rows_and_blank_columns_are_refused():
    assert "no rows" in refusal("sales", lambda frame: frame[:0])
    assert "`tmax_f` is blank on every row" in refusal("weather", put(ALL, tmax_f=nan))


def test_two_different_rows_for_one_key_are_both_shown():
    message = refusal("sales", then(put(3, sales_mwh=412118.0), with_copy_of(3, sales_mwh=409530.0)))
    assert message.startswith("inputs/sales.csv, rows 5 and 9999: homes 2019-04 appears more than once")
    assert "412,118" in message
    assert "409,530" in message


def test_a_clash_between_files_names_both():
    message = refusal("degree_days", with_copy_of(3, hdd=1.0, source="inputs/late.csv"))
    assert message.startswith("inputs/degree_days.csv, row 5; inputs/late.csv, row 9999")


def test_an_exact_copy_is_dropped_and_not_counted_twice():
    output = outcome("sales", with_copy_of(30))
    assert codes(output) == {"repeated_row"}
    assert output.tables["sales"].row.tolist() == CLEAN["sales"].row.tolist()


def test_overlapping_bills_are_both_shown():
    message = refusal("billing_cycles", DERIVED_FAULTS["billing_cycles"]["overlaps"])
    assert "row 31: cycle 01, revenue month 2021-06, read 2021-06-15" in message
    assert "row 32: cycle 01, revenue month 2021-07, read 2021-06-10" in message


def test_reads_that_skip_a_month_are_accepted_and_bimonthly_reads_are_clean():
    reads = then(
        put(1, read_date=pd.Timestamp("2019-02-24")), put(3, read_date=pd.Timestamp("2019-04-03")), without([2])
    )
    assert "read_missing" in codes(outcome("billing_cycles", reads))
    assert outcome("billing_cycles", lambda frame: frame[::2]).findings == []


BOTH_CLASSES = [*range(48, 60), *range(108, 120)]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("sales", put(slice(12, 23), sales_mwh=times(1000)), "kWh"),
        ("sales", put(BOTH_CLASSES, sales_mwh=times(1000), revenue_usd=times(1000)), "kWh"),
        ("sales", put(BOTH_CLASSES, sales_mwh=times(0.001)), "change of unit"),
        ("sales", put([59, 119], sales_mwh=times(1000)), "kWh"),
        ("sales", put(slice(40, 59), sales_mwh=times(100)), "change of unit"),
        ("sales", put(slice(40, 59), sales_mwh=times(1000), revenue_usd=times(1000)), "kWh"),
        ("sales", put(slice(48, 59), sales_mwh=times(-1)), "flipped sign"),
        ("sales", put(ALL, sales_mwh=times(-1)), "flipped sign"),
        ("weather", put(ALL, tmax_f=celsius, tmin_f=celsius), "Celsius"),
        ("weather", put(ALL, tmax_f=celsius), "Celsius"),
        ("weather", put(ALL, tmin_f=celsius), "Celsius"),
        ("weather", put(slice(365, 730), tmax_f=celsius, tmin_f=celsius), "Celsius"),
        ("weather", put(slice(1704, 1825), tmax_f=celsius, tmin_f=celsius), "Celsius"),
        ("weather", put(ALL, tmax_f=tenths, tmin_f=tenths), "tenths"),
        ("weather", put(slice(0, 364), tmax_f=times(10), tmin_f=times(10)), "tenths"),
        ("hourly_load", put(ALL, temperature_f=celsius), "Celsius"),
        ("hourly_load", with_copy_of(1, load_mw=1.0), "2022-01-01 01:00 EST"),
    ],
)
def test_a_slip_is_refused_with_its_likely_cause(name, change, cause):
    message = refusal(name, change)
    assert cause in message
    assert message.startswith(f"inputs/{name}.csv, row")


@pytest.mark.parametrize(("factor", "said"), [(1000, "0.015 cents per kWh"), (0.001, " 2 kWh a year for each home")])
def test_sales_in_a_wrong_unit_throughout_are_doubted(factor, said):
    """As given, a home takes about 12 x 1,000 MWh / 5,030 = 2,400 kWh a year, at 15 cents."""
    found = outcome("sales", put(ALL, sales_mwh=times(factor))).findings
    assert sorted((each.code, each.subject) for each in found) == [
        ("unit_doubtful", name) for name in ("homes", "homes", "shops")
    ]
    assert any(said in each.message for each in found) and min(each.size_pct for each in found) > 40


def test_a_judgement_can_be_overruled():
    change = DERIVED_FAULTS["sales"]["other_unit"]
    assert "accept: [sales_scale]" in refusal("sales", change)
    assert "sales_scale" in codes(outcome("sales", change, Settings(checks={"accept": ["sales_scale"]})))


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (put(30, revenue_usd=0.0), "revenue_not_positive"),
        (put(30, sales_mwh=-5.0), "sales_not_positive"),
        (DERIVED_FAULTS["sales"]["rebill"], "rebill"),
        (put(slice(40, 59), sales_mwh=times(4), revenue_usd=times(4)), "sales_jump"),
        (
            then(
                put(slice(0, 59), customers=np.arange(3.0, 63)),
                put(slice(40, 59), sales_mwh=times(0.001), revenue_usd=times(0.001)),
            ),
            "sales_jump",
        ),
        (put(slice(0, 59), customers=5000.0), "customers_constant"),
        (put(slice(0, 59), customers=nan), "customers_missing"),
        (put(slice(0, 59), sales_mwh=0.0), "sales_not_positive"),
    ],
)
def test_an_odd_series_is_one_warning_and_stays_as_reported(change, code):
    output = outcome("sales", then(change, put(ALL, territory="north")))
    assert [(one.code, one.subject, one.territory) for one in output.findings] == [(code, "homes", "north")]
    assert output.tables["sales"].sales_mwh.tolist() == change(CLEAN["sales"]).sales_mwh.tolist()
    assert output.tables["sales"].in_fit.all()


def test_a_partly_billed_month_is_kept_out_in_its_own_territory():
    short = DERIVED_FAULTS["sales"]["billed_share"]
    portfolio = pd.concat([short(CLEAN["sales"]).assign(territory="a"), CLEAN["sales"].assign(territory="b")])
    output = check_input("sales", portfolio, SETTINGS)
    assert np.flatnonzero(~output.tables["sales"].in_fit).tolist() == [59, 119]
    assert {(one.code, one.territory) for one in output.findings} == {("partly_billed", "a")}
    assert outcome("sales", short, Settings(checks={"partly_billed": 0})).tables["sales"].in_fit.all()


def test_a_mild_last_month_is_fitted():
    assert outcome("sales", put([59, 119], sales_mwh=times(0.85))).tables["sales"].in_fit.all()


def test_impossible_temperatures_are_blanked_and_a_heat_wave_is_not():
    heat_wave = put(slice(170, 172), tmax_f=lambda f: f + 38, tmin_f=lambda f: f + 20)
    change = then(put(10, tmax_f=999.0), put(200, tmin_f=0.0), put(slice(400, 440), tmin_f=-99.0), heat_wave)
    output = outcome("weather", change)
    weather = output.tables["weather"]
    assert np.flatnonzero(weather.tmax_f.isna()).tolist() == [10]
    assert np.flatnonzero(weather.tmin_f.isna()).tolist() == [200, *range(400, 441)]
    assert codes(output) == {"impossible_temperature"}


def test_hours_with_only_a_temperature_are_not_blanks():
    frame = CLEAN["hourly_load"]
    later = frame[:500].assign(hour_start=frame.hour_start[:500] + pd.Timedelta(days=365), load_mw=nan)
    assert check_input("hourly_load", pd.concat([frame, later]), SETTINGS).findings == []


def test_names_stay_text():
    name = "O'Brien; <b>=1+1 {row}"
    (finding,) = outcome("sales", then(put(slice(0, 59), customer_class=name), put(30, sales_mwh=-5.0))).findings
    assert finding.subject == name
    assert finding.message.startswith(name)


def together(**changes):
    inputs = {name: CLEAN[name] for name in ("sales", "accounting", "weather")}
    inputs |= {name: change(CLEAN[name]) for name, change in changes.items()}
    return check_together(SETTINGS, {name: frame for name, frame in inputs.items() if frame is not None}).findings


def test_inputs_that_agree_have_no_findings():
    assert together() == []
    assert together(billing_cycles=then(), weather=lambda frame: frame[frame.date <= "2023-12-15"]) == []


def test_weather_that_ends_before_the_bills_is_named_with_both_dates():
    (finding,) = together(weather=lambda frame: frame[frame.date <= "2023-10-20"])
    assert "ends 2023-10-20, before the bills end 2023-12-31" in finding.message
    (finding,) = together(weather=lambda _: None, degree_days=without([59]))
    assert "ends 2023-11, before the bills end 2023-12" in finding.message
    (finding,) = together(weather=lambda frame: frame[frame.date >= "2020"])
    assert finding.code == "weather_starts_late"
    with pytest.raises(InputError, match="no bill has weather"):
        together(weather=lambda frame: frame.assign(date=frame.date - pd.Timedelta(days=4000)))


def test_the_accounting_total():
    billed_mwh = CLEAN["accounting"].sales_mwh[58]
    (finding,) = together(accounting=then(put(58, sales_mwh=2500.0), put(3, sales_mwh=times(1.004))))
    assert finding.evidence == f"2023-11: billed {billed_mwh:,.0f} MWh, books 2,500 MWh"
    assert [one.code for one in together(accounting=without([59]))] == ["accounting_missing"]


def test_a_cycle_without_reads():
    (finding,) = together(sales=lambda frame: frame.assign(cycle="1"), billing_cycles=then())
    assert (finding.code, finding.evidence) == ("cycle_not_scheduled", "1")


def real(folder: Path, name):
    return read_input(name, folder, [folder / f"{name}.csv"], InputOptions(), "America/New_York").tables[name]


@pytest.mark.parametrize(
    ("case", "name", "expected"),
    [
        ("california", "sales", {"customer_jump", "reclassification"}),
        ("california", "weather", {"impossible_temperature", "days_missing", "station_record_ends"}),
        ("ladwp", "sales", {"erratic_billing", "reclassification"}),
        ("panel", "sales", {"rebill", "sales_jump", "sales_outlier", "customers_constant"}),
    ],
)
def test_known_faults_of_real_data_are_found(shared_data, case, name, expected):
    assert expected <= codes(check_input(name, real(shared_data / case, name), SETTINGS))


def test_real_heat_and_cold_are_kept(shared_data):
    assert check_input("weather", real(shared_data / "new-england", "weather"), SETTINGS).findings == []


@pytest.mark.parametrize(("rows", "factor", "said"), [(55, 10, "10 times"), (slice(54, 59), 0.001, "0.001 times")])
def test_a_slip_in_the_newest_revenue_stops_the_run(rows, factor, said):
    message = refusal("sales", put(rows, revenue_usd=times(factor)))
    assert f"The revenue of homes comes to {said} its usual price" in message and "accept: [revenue_scale]" in message


def test_an_old_slip_in_revenue_is_sized_by_its_age():
    """Homes are half of sales. One month of twelve is priced nine times too high, and is two years old."""
    (found,) = outcome("sales", put(35, revenue_usd=times(10))).findings
    share_pct = 100 * CLEAN["sales"]["sales_mwh"][35] / 24_000
    assert (found.code, found.severity) == ("price_outlier", "warning")
    assert found.size_pct == pytest.approx(9 * share_pct / 4, rel=0.01)


@pytest.mark.parametrize(
    "change",
    [
        put(slice(50, 59), revenue_usd=times(1.6)),
        put(55, sales_mwh=times(0.02), revenue_usd=times(0.3)),
        then(in_cycles, put(np.arange(1, 9) * 120 + 59, revenue_usd=nan)),
    ],
    ids=["an energy crisis", "demand charges out of season", "one cycle of nine has its revenue"],
)
def test_real_changes_of_price_pass(change):
    assert "price_outlier" not in codes(outcome("sales", change))


def test_an_old_step_in_revenue_that_lasts_counts_as_its_whole_class():
    found = outcome("sales", put(slice(26, 59), revenue_usd=times(0.1))).findings
    assert [(each.code, each.severity) for each in found] == [("price_outlier", "warning")]
    assert 40 < found[0].size_pct < 55  # Half of sales, at a price nine tenths too low.


def test_revenue_in_cents_or_counted_twice_is_a_warning():
    assert "unit_doubtful" in codes(outcome("sales", put(ALL, revenue_usd=times(100))))
    (found,) = outcome("sales", put(slice(57, 59), revenue_usd=times(2))).findings
    assert (found.code, found.severity) == ("price_outlier", "warning")


@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_slipped_digit_in_a_driver_is_blamed_on_its_own_row(factor):
    message = refusal("drivers", put(30, value=times(factor)))
    assert message.startswith("inputs/drivers.csv, row 32:") and "then goes back" in message


def test_one_mistyped_year_of_a_driver_is_sized_and_a_recession_is_not_one():
    def yearly(values):
        starts = pd.date_range("2010", periods=len(values), freq="YS")
        return lambda _: table("drivers", series="people", period_start=starts, period_months=12, value=values)

    people = 100.0 + np.arange(15)
    (found,) = outcome("drivers", yearly(np.where(people == 110, 111 * 1.44, people))).findings
    assert (found.code, found.severity, found.size_pct) == ("driver_spike", "warning", pytest.approx(20))
    assert outcome("drivers", yearly(np.where(people == 110, 99, people))).findings == []


def test_a_layers_seasons_are_no_spikes():
    seasonal = table("layer_energy", layer="heat", period_start=MONTHS, period_months=1, energy_mwh=1.0)
    seasonal.loc[MONTHS.month == 1, "energy_mwh"] = 50.0
    assert outcome("layer_energy", lambda _: seasonal).findings == []
    assert codes(outcome("layer_energy", lambda _: put(24, energy_mwh=500.0)(seasonal))) == {"layer_spike"}
