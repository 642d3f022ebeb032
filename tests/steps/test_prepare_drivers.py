"""Drivers brought to months, extended and derived, against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from feeds import findings_of
from hypothesis import given, settings, strategies
from pydantic import ValidationError

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.models.drivers.months import smooth_months
from loadbook.project.settings import Settings
from loadbook.steps.drivers.monthly import require_driver
from loadbook.steps.prepare.variables import prepare

SEASON = np.array([0.96, 0.97, 0.98, 1, 1.02, 1.04, 1.05, 1.04, 1.01, 0.99, 0.97, 0.97])


def series(name, first, values, months=1, scenario=""):
    starts = pd.date_range(first, periods=len(values), freq=f"{months}MS")
    columns = {"period_start": starts, "period_months": months, "value": np.asarray(values, float)}
    return pd.DataFrame({"series": name, "scenario": scenario, **columns})


def run(*rows, last="2019-12", months=60, elsewhere=(), **drivers):
    sales = pd.DataFrame({"month": pd.date_range("2016-01", last, freq="MS"), "customer_class": "a", "sales_mwh": 1.0})
    inputs = {"sales": sales, "drivers": pd.concat(rows, ignore_index=True)}
    return prepare(
        Settings.model_validate({"drivers": drivers}).allowing(elsewhere), Horizon(pd.Timestamp(last), months), inputs
    )


def monthly(output, name):
    return output.tables["drivers"].set_index("month")[name].dropna()


def annual(output, name):
    values = monthly(output, name)
    return values.groupby(values.index.year).mean()


def messages(output, code):
    return [finding.message for finding in output.findings if finding.code == code]


def test_a_quarterly_flow_keeps_its_sums_and_is_never_negative():
    output = run(series("starts", "2019-01", [100, 1000, 2000, 500], 3), series={"starts": {"period_value": "sum"}})
    values = monthly(output, "starts").to_numpy()
    assert values.reshape(4, 3).sum(axis=1) == pytest.approx([100, 1000, 2000, 500])
    assert values.min() >= 0
    assert (np.diff(values[:8]) > 0).all()


@given(strategies.lists(strategies.tuples(strategies.sampled_from([1, 3, 12]), strategies.floats(0, 1e6)), min_size=1))
@settings(derandomize=True, deadline=None, max_examples=60, database=None)
def test_any_periods_keep_their_means(periods):
    lengths, means = map(np.array, zip(*periods, strict=True))
    values = smooth_months(lengths, means)
    assert np.add.reduceat(values, np.cumsum(lengths) - lengths) / lengths == pytest.approx(means, abs=1e-6)
    assert values.min() >= 0


def test_annual_means_of_a_straight_line_give_the_line_back():
    line = 100.0 + np.arange(180)
    output = run(series("gdp", "2010-01", line.reshape(-1, 12).mean(axis=1), 12))
    assert monthly(output, "gdp").to_numpy() == pytest.approx(line)


def test_a_gap_is_bridged_and_months_inside_a_year_keep_its_mean():
    output = run(
        series("jobs", "2019-01", [1, 2, np.nan, 4]),
        series("gdp", "2019-01", [10], 12),
        series("gdp", "2019-01", [9] * 6),
    )
    assert monthly(output, "jobs").tolist() == [1, 2, 3, 4]
    assert messages(output, "driver_gap_filled")
    assert monthly(output, "gdp")[:6].tolist() == [9] * 6
    assert annual(output, "gdp")[2019] == pytest.approx(10)


def test_a_short_or_unknown_driver_is_an_error_that_names_it():
    drivers = run(series("jobs", "2016-01", np.ones(50))).tables["drivers"]
    assert require_driver(drivers, "JOBS", pd.date_range("2020-01", periods=2, freq="MS")).tolist() == [1, 1]
    with pytest.raises(InputError, match=r"`jobs` ends in 2020-02.*2020-03.*drivers\.series\.jobs\.extend"):
        require_driver(drivers, "jobs", pd.date_range("2020-01", periods=3, freq="MS"))
    with pytest.raises(InputError, match="starts in 2016-01"):
        require_driver(drivers, "jobs", pd.date_range("2015-12", periods=3, freq="MS"))
    with pytest.raises(InputError, match="Did you mean `jobs`"):
        require_driver(drivers, "job", pd.date_range("2020-01", periods=2, freq="MS"))


def test_a_rule_for_one_series_beats_the_catch_all():
    rows = series("gdp", "2017-01", [100, 110, 120], 12), series("price", "2016-01", np.arange(48))
    output = run(*rows, extend="hold", series={"gdp": {"extend": "growth", "growth_pct": 2}})
    assert annual(output, "gdp").loc[2019:2021].tolist() == pytest.approx([120, 122.4, 124.848])
    assert monthly(output, "price")["2020":].to_numpy() == pytest.approx(47)
    assert output.tables["drivers_extended"]["rule"].tolist() == ["growth", "hold"]
    published = output.tables["monthly_drivers"]
    assert published["is_extended"].tolist() == (published["month"] >= "2020").tolist()
    with pytest.raises(ValidationError, match="growth_pct"):
        run(*rows, extend="growth")


@pytest.mark.parametrize("known", [120, 113])
def test_recent_growth_continues_trend_and_seasons(known):
    truth = 100 * 1.015 ** (np.arange(180) / 12) * np.tile(SEASON, 15)
    output = run(series("jobs", "2010-01", truth[:known]), extend="recent_growth")
    assert monthly(output, "jobs").to_numpy() == pytest.approx(truth)


def test_recent_growth_gets_over_a_shock():
    path = 100 * 1.01 ** (np.arange(125) / 12)
    output = run(
        series("jobs", "2010-01", [*path[:-2], 0.85 * path[-2], 0.86 * path[-1]]),
        last="2020-05",
        months=600,
        extend="recent_growth",
    )
    jobs = monthly(output, "jobs")
    assert jobs["2020-06-01"] < 0.88 * path[-1]
    assert jobs["2070-05-01"] == pytest.approx(path[-1] * 1.01**50, rel=0.005)
    assert "shock" in messages(output, "driver_extended")[0]


def test_long_run_growth_allows_for_recessions():
    """Nine years of 2% and one that takes it all back, twice over."""
    values = annual(
        run(series("jobs", "1999-01", 1.02 ** (np.arange(5, 26) % 10), 12), months=600, extend="recent_growth"), "jobs"
    )
    assert values[2020] / values[2019] == pytest.approx(1.02, abs=0.003)
    assert values[2069] / values[2068] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(("factor", "lasting"), [(1.4, 1.04), (0.85, 0.99)])
def test_fast_growth_or_decline_fades(factor, lasting):
    values = annual(run(series("x", "2010-01", factor ** np.arange(10), 12), months=600, extend="recent_growth"), "x")
    assert values[2020] / values[2019] == pytest.approx(factor, rel=0.04)
    assert values[2069] / values[2068] == pytest.approx(lasting, rel=1e-3)


def test_a_drought_fades_and_runoff_returns_to_its_seasons():
    rng, drought = np.random.default_rng(1), np.zeros(360)
    for month in range(1, 360):
        drought[month] = 0.9 * drought[month - 1] + rng.normal(0, 0.8)
    drought[-1] = -5
    runoff = 1000 * np.tile(SEASON**20, 30) * rng.lognormal(0, 0.3, 360)
    rows = series("pdsi", "1990-01", drought), series("runoff", "1990-01", runoff)
    output = run(*rows, months=120, extend="recent_growth", series={"runoff": {"extend": "normal"}})
    assert monthly(output, "runoff")["2025"].to_numpy() == pytest.approx(runoff.reshape(30, 12).mean(axis=0))
    assert -5 < monthly(output, "pdsi")["2020-01-01"] < -3.5
    assert annual(output, "pdsi")[2029] == pytest.approx(drought.mean(), abs=0.01)
    assert "no recent growth" in messages(output, "driver_extended")[0]


def test_outlooks_share_their_history_exactly():
    rows = [
        series("gdp", "2016-01", 100 + np.arange(36), 3, "Baseline"),
        series("gdp", "2020-01", 125 + 2 * np.arange(20), 3, "Upside"),
        series("cpi", "2016-01", np.arange(9), 12, "Baseline"),
    ]
    base, upside = run(*rows), run(*rows, outlook="upside")
    assert monthly(upside, "gdp")[:"2019"].tolist() == monthly(base, "gdp")[:"2019"].tolist()
    assert [annual(output, "gdp")[2020] for output in (base, upside)] == pytest.approx([117.5, 128])
    assert "cpi" in messages(upside, "driver_outlook_missing")[0]
    with pytest.raises(InputError, match="Did you mean `Upside`"):
        run(*rows, outlook="upsid")
    with pytest.raises(InputError, match=r"Set `drivers\.outlook`"):
        run(rows[1], rows[1].assign(scenario="Downside"))


def test_extra_growth_gives_a_history_only_driver_an_upside():
    output = run(series("jobs", "2016-01", np.full(48, 100)), extend="hold", series={"jobs": {"extra_growth_pct": 1}})
    assert monthly(output, "jobs")[["2019-12-01", "2020-12-01", "2021-12-01"]].tolist() == pytest.approx(
        [100, 101, 102.01]
    )


def test_shares_sums_and_ratios():
    derived = {
        "per_head": {"kind": "ratio", "of": "served", "per": "city", "scale": 1000},
        "city": {"kind": "share", "of": "county", "share": 0.4},
        "rising": {"kind": "share", "of": "county", "share": {2018: 0.4, 2022: 0.6}},
        "served": {"kind": "sum", "of": {"county": 0.5, "other": 1}},
    }
    rows = series("county", "2016-01", [1000] * 9, 12), series("other", "2016-01", [300] * 4, 12)
    output = run(*rows, extend="hold", derived=derived)
    assert [annual(output, name)[2020] for name in derived] == pytest.approx([2000, 400, 500, 800])
    assert set(output.tables["drivers_extended"]["series"]) == {"other", "served", "per_head"}


@pytest.mark.parametrize(("trend_years", "years_of_trend"), [(0, 0), (4, 2)])
def test_a_recorded_share_trends_and_then_holds(trend_years, years_of_trend):
    city = 400 * 0.99 ** (np.arange(120) / 12)
    derived = {"area": {"kind": "share", "of": "county", "history": "city", "trend_years": trend_years}}
    area = monthly(
        run(series("county", "2010-01", [1000] * 180), series("city", "2010-01", city), derived=derived), "area"
    )
    assert area[:"2019"].to_numpy() == pytest.approx(city)
    assert area["2024"].mean() == pytest.approx(city[-1] * 0.99**years_of_trend if trend_years else city[-12:].mean())


def test_a_metro_area_is_split_by_each_countys_growth():
    rows = [series("metro", "2010-01", [900] * 180)]
    rows += [
        series(name, "2010-01", 50 * growth ** (np.arange(-119, 1) / 12)) for name, growth in (("a", 1.1), ("b", 1))
    ]
    derived = {
        f"gdp_{own}": {"kind": "split", "of": "metro", "part": own, "others": [other]} for own, other in ("ab", "ba")
    }
    output = run(*rows, extend="hold", derived=derived)
    assert monthly(output, "gdp_a")[["2019-12-01", "2021-12-01"]].tolist() == pytest.approx([450, 900 * 1.21 / 2.21])
    assert (monthly(output, "gdp_a") + monthly(output, "gdp_b")).to_numpy() == pytest.approx(900)


def test_unadjusted_history_grows_at_the_vendors_rates():
    rows = (
        series("state", "2018-01", 50 * np.tile(SEASON, 2)),
        series("vendor", "2018-01", 7 * 1.03 ** (np.arange(84) / 12)),
    )
    output = run(*rows, derived={"jobs": {"kind": "year_over_year", "history": "state", "growth_of": "vendor"}})
    assert monthly(output, "jobs")["2021"].to_numpy() == pytest.approx(50 * SEASON * 1.03**2)


def test_faulty_recipes_are_named():
    row, half = series("county", "2016-01", [1000] * 9, 12), {"kind": "share", "share": 0.5}
    with pytest.raises(InputError, match="a -> b -> a"):
        run(row, derived={"a": half | {"of": "b"}, "b": half | {"of": "a"}})
    with pytest.raises(InputError, match="Did you mean `county`"):
        run(row, series={"conty": {"extend": "hold"}})
    assert "a" not in run(row, derived={"a": half | {"of": "parish"}}, elsewhere=["parish"]).tables["drivers"]


PEOPLE = 1000 * 1.01 ** np.arange(15)
"""From 2010. Its outlook begins at position 10, in 2020."""


def rebased(output):
    return [finding for finding in output.findings if finding.code == "driver_rebased"]


@pytest.mark.parametrize("factor", [1.1, 0.9, 3])
@pytest.mark.parametrize("scenario", ["", "baseline"])
def test_a_rebased_outlook_is_warned_of_and_can_be_linked(factor, scenario):
    rows = series("people", "2010", PEOPLE[:10], 12), series("people", "2020", factor * PEOPLE[10:], 12, scenario)
    (finding,) = rebased(run(*rows))
    assert f"people steps {factor - 1:+.1%} in 2020-01" in finding.message
    assert finding.size_pct == pytest.approx(100 * abs(factor**0.5 - 1), abs=0.001)
    for link in (True, "2020-01"):
        output = run(*rows, series={"people": {"link": link}})
        assert annual(output, "people").to_numpy() == pytest.approx(PEOPLE)
        assert f"multiplied by {1 / factor:.6g}" in messages(output, "driver_linked")[0]
        assert rebased(output) == []


def test_every_outlook_is_checked_once_whichever_is_chosen():
    history = series("people", "2010", PEOPLE[:10], 12)
    outlooks = (
        series("people", "2020", PEOPLE[10:], 12, "baseline"),
        series("people", "2022", 1.2 * PEOPLE[12:], 12, "high"),
    )
    in_base, in_high = (rebased(run(history, *outlooks, outlook=name)) for name in ("baseline", "high"))
    assert in_base == in_high
    assert [finding.subject for finding in in_base] == ["people / high"]


def test_an_outlook_that_overlaps_the_history_is_linked_where_they_meet():
    vendor = series("people", "2018", [40, 50, 60, 66], 12, "baseline")
    output = run(series("people", "2010", PEOPLE[:10], 12), vendor, months=24, series={"people": {"link": True}})
    assert annual(output, "people").to_numpy() == pytest.approx([*PEOPLE[:10], 1.2 * PEOPLE[9], 1.32 * PEOPLE[9]])


def test_a_seasonal_history_joins_a_quarterly_outlook():
    jobs = np.tile(SEASON, 8) * 1.002 ** np.arange(96)
    history, quarters = series("jobs", "2014", jobs[:72]), jobs[72:].reshape(-1, 3).mean(axis=1)
    assert rebased(run(history, series("jobs", "2020", quarters, 3, "baseline"))) == []
    rows = history, series("jobs", "2020", 0.9 * quarters, 3, "baseline")
    assert "steps -10.0%" in rebased(run(*rows))[0].message
    linked = monthly(run(*rows, series={"jobs": {"link": True}}), "jobs")
    assert linked["2020":].mean() == pytest.approx(quarters.mean())


def test_a_real_shock_is_not_a_rebasing():
    calm = np.random.default_rng(0).normal(1, 0.001, 144)
    recovering = series("jobs", "2010", calm * np.append(np.ones(120), 1 - 0.15 * 0.8 ** np.arange(24)))
    lasting = series("jobs", "2010", calm * np.append(np.ones(120), np.full(24, 0.9)))
    prices = series("cpi", "2010", calm[::-1] * np.append(np.ones(120), np.full(24, 0.985)))
    assert rebased(run(recovering)) == rebased(run(lasting, last="2019-09")) == rebased(run(lasting, prices)) == []
    assert len(rebased(run(lasting))) == 1


def test_a_link_that_cannot_be_made_says_why():
    with pytest.raises(InputError, match="no period of people starts in 2020-03"):
        run(series("people", "2010", PEOPLE, 12), series={"people": {"link": "2020-03"}})
    with pytest.raises(InputError, match="above zero"):
        run(series("gap", "2010", PEOPLE - 1100, 12), series={"gap": {"link": True}})


def test_another_unit_is_found_in_any_outlook_but_not_in_a_plan_a_flow_or_a_shock():
    history, outlook = series("people", "2010", PEOPLE[:10], 12), series("people", "2020", PEOPLE[10:], 12, "baseline")
    jobless = 3 * np.random.default_rng(0).normal(1, 0.02, 60) * np.append(np.ones(30), 1 + 7 * 0.8 ** np.arange(30))
    variants = {
        "people / high": pd.concat([history, outlook, series("people", "2020", PEOPLE[10:] / 1000, 12, "high")]),
        "people / mid": pd.concat([history, series("people", "2016", PEOPLE[6:] / 11, 12, "mid")]),
        "people": series("people", "2010", [*PEOPLE[:14], 1000 * PEOPLE[14]], 12),
        "plan": series("servers_mw", "2010", [5] * 10 + [50] * 5, 12),
        "flow": pd.concat(
            [series("starts", "2019", PEOPLE[:12]), series("starts", "2020", 12 * PEOPLE[12:], 12, "mid")]
        ),
        "shock": series("jobless", "2017", jobless),
    }
    found = findings_of("drivers", variants)
    stopped = {name: [one.subject for one in own if one.code == "driver_scale"] for name, own in found.items()}
    assert stopped == {name: [name] * name.startswith("people") for name in variants}


@pytest.mark.parametrize(("own_rules", "warnings"), [(["jobs", "homes"], 1), (["jobs"], 0)])
def test_a_growth_rate_that_every_series_overrules_is_a_warning(own_rules, warnings):
    rows = (series(name, "2015-01", np.arange(100, 160)) for name in ("jobs", "homes"))
    output = run(*rows, extend="growth", growth_pct=4, series={name: {"extend": "hold"} for name in own_rules})
    assert len(messages(output, "growth_not_used")) == warnings
