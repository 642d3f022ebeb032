"""The interconnection queue, against hand calculations and planted loads."""

import numpy as np
import pandas as pd
import pytest
import small_utility
from known_classes import KEPT, energy, forecast, inputs, peaks, write, year
from small_utility import rows, run_inline, write_project

from loadbook.common.errors import InputError
from loadbook.models.layers.flexible import called_shapes, ranked_with
from loadbook.models.layers.ramps import ramp, summed_ramps
from loadbook.steps.load import flexible
from loadbook.steps.load.simulation import path_hours

FIRM = {"probability": 1, "delay_months": 0, "ramp_months": 1, "utilisation": 1}


def queue(*requests):
    usual = {"project": "Alpha", "mw": 100.0, "stage": "agreement", "start": "2023-01"}
    frame = pd.DataFrame([usual | request for request in requests])
    text = dict.fromkeys({"site", "customer_class"} & set(frame), "") | {"service": "bundled"}
    return frame.fillna(text).assign(start=pd.to_datetime(frame["start"]))


def counted(*requests, hourly=False, months=24, **options):
    return forecast(inputs(hourly=hourly, large_loads=queue(*requests)), months, large_loads=options)


def by_project(made, column="counted_mw", at=2024):
    return made["large_load_forecast"].query("year == @at").set_index("project")[column].to_dict()


def test_a_request_is_discounted_delayed_and_ramped():
    stage = {"probability": 0.5, "delay_months": 6, "ramp_months": 12, "utilisation": 0.8}
    made = counted({"start": "2023-04", "load_factor": 0.9, "stage": "Signed ESA"}, stages={"agreement": stage})
    # 100 x 0.8 x 0.5 = 40 MW, in twelve steps from October.
    assert by_project(made, at=2023) == {"Alpha": pytest.approx(10)}
    assert by_project(made) == {"Alpha": pytest.approx(40)} and by_project(made, "requested_mw", 2023) == {"Alpha": 100}
    layer = made["load_modifiers"].set_index("month")
    assert set(layer["customer_class"]) == {"industrial"}
    assert layer["energy_mwh"][["2023-09", "2023-10", "2024-12"]].tolist() == pytest.approx([0, 3 * 744, 36 * 744])
    assert (peaks(made) - peaks(forecast(inputs(hourly=False))))["2024-12-01"] == pytest.approx(36 / 0.95)
    assert "large_load_stages_assumed" not in made["findings"]


def test_stages_of_ones_own_and_a_projects_settings():
    requests = [{"project": name, "stage": name} for name in ("Gate 2", "LOI", "inquiry", "Cancelled")]
    stages = {"gate 2": FIRM | {"probability": 0.3}, "LOI": {"like": "study"}, "study": FIRM, "agreemnt": FIRM}
    made = counted(*requests, stages=stages, projects={"INQUIRY": FIRM | {"utilisation": 0.6}})
    assert by_project(made) == pytest.approx({"Gate 2": 30, "LOI": 100, "inquiry": 60, "Cancelled": 0})
    assert by_project(made, "requested_mw")["Cancelled"] == 0
    assert made["findings"]["large_load_setting_unused"].evidence == "agreemnt"


def test_no_setting_revives_a_withdrawn_request():
    requests = {"site": "North", "stage": "Cancelled"}, {"project": "Beta", "site": "North", "mw": 40.0}
    made = counted(*requests, projects={"Alpha": FIRM, "Beta": FIRM})
    assert by_project(made) == pytest.approx({"Alpha": 0, "Beta": 40})
    assert made["findings"]["large_load_withdrawn"].evidence == "1 request for 100 MW: Alpha"
    assert made["large_load_projects"]["counted_as"].tolist() == ["Alpha", "Beta"]


@pytest.mark.parametrize(
    ("request_", "said"),
    [
        ({"stage": "Agreement pending"}, "`Alpha`: nothing says how likely the stage `Agreement pending` is"),
        ({"customer_class": "industral"}, "Did you mean `industrial`"),
        ({"start": None}, "no start for 1 request for 100 MW: Alpha"),
        ({"start": "2020-01", "in_service_mw": 900.0}, "the whole class was billed for at most"),
    ],
)
def test_what_cannot_be_counted_is_refused(request_, said):
    with pytest.raises(InputError, match=said):
        counted(request_)


def test_a_site_counts_once_and_keeps_its_expansion():
    made = counted(
        {"project": "signed", "site": "North"},
        {"project": "shopping", "site": "north ", "stage": "inquiry", "mw": 900.0},
        {"project": "one", "site": "TBD"},
        {"project": "other", "site": "TBD"},
        {"project": "running", "site": "South", "stage": "energized", "mw": 10.0, "in_service_mw": 10.0},
        {"project": "expansion", "site": "South", "mw": 30.0},
        stages={"agreement": FIRM},
    )
    assert by_project(made) == {"signed": 100, "shopping": 0, "one": 100, "other": 100, "running": 0, "expansion": 20}
    assert made["large_load_projects"].set_index("project")["counted_as"]["shopping"] == "signed"


def test_an_overdue_project_starts_with_the_forecast():
    made = counted({"start": "2019-01"}, stages={"agreement": FIRM | {"ramp_months": 24}})
    assert by_project(made, at=2023) == {"Alpha": 50} and "large_load_overdue" in made["findings"]


def test_a_project_is_bundled_unless_it_names_a_service():
    leaving = {"departures": {"all": {"service": "cca", "share": {"industrial": 1.0}, "start": "2023-01"}}}
    given = inputs(hourly=False, large_loads=queue({}, {"project": "Beta", "mw": 40.0, "service": "direct_access"}))
    made = forecast(given, departing=leaving, large_loads={"stages": {"agreement": FIRM}, "load_factor": 1})
    without = forecast(inputs(hourly=False), departing=leaving)
    departed, before = (
        each["departing_load"].set_index("month").loc[[pd.Timestamp("2024")]] for each in (made, without)
    )
    assert departed.groupby("service")["sales_mwh"].sum().to_dict() == pytest.approx(
        {"cca": before["sales_mwh"].sum(), "direct_access": 40 * 744}
    )


@pytest.mark.parametrize("took_months", [1, 36])
@pytest.mark.parametrize(
    "equation", [{}, {"kind": "adaptive", "target": "log(sales_mwh / billing_days)", "formula": "months"}]
)
def test_load_in_the_bills_is_neither_added_again_nor_carried_on(took_months, equation):
    """The queue does not say how fast its 30 MW came. 10 more are to come. Left in, only a plain step is no trend."""
    sales = inputs()["sales"]
    month = sales["month"].dt
    done = np.clip(((month.year - 2020) * 12 + month.month) / took_months, 0, 1)
    planted_mwh = (sales["customer_class"] == "industrial") * 30 * done * 24 * month.days_in_month
    planted = sales.assign(sales_mwh=sales["sales_mwh"] + planted_mwh)
    running = {"start": "2020-01", "stage": "in service", "mw": 50.0, "in_service_mw": 30.0, "load_factor": 1.0}
    settings = {
        "classes": {"industrial": {"sales": equation}},
        "large_loads": {"stages": {"in_service": {"utilisation": 0.8}}},
    }

    def mean_mw(**given):
        return energy(forecast(inputs(hourly=False, **given), 96, **settings))["2030"].sum() * KEPT / 8760

    without = mean_mw()
    assert mean_mw(sales=planted, large_loads=queue(running)) - without == pytest.approx(40, abs=0.5)
    assert mean_mw(sales=planted) - without > 40 or (equation and took_months == 1)


def test_ramps_add_up():
    size, first, length, group = np.array([[6, 4, 9], [0, 2, 7], [3, 1, 30], [0, 0, 1]])
    assert ramp(first, length, np.arange(4))[0] * 6 == pytest.approx([2, 4, 6, 6])
    assert summed_ramps(size, first, length, group, 2, 9) == pytest.approx(
        np.array([[2, 4, 10, 10, 10, 10, 10, 10, 10], [0, 0, 0, 0, 0, 0, 0, 0.3, 0.6]])
    )


def test_a_year_cut_short_is_ranked_with_the_months_next_to_it():
    assert [ranked_with(month, 9, 18) for month in (0, 3, 15)] == [range(12), range(3, 15), range(6, 18)]
    (called,) = called_shapes([np.array([5.0, 9, 1, 2, 7, 3])], 24)
    assert called == pytest.approx([0, -1, 2 / 3, 2 / 3, -1, 2 / 3])


def test_flexible_load_comes_off_the_highest_hours_in_every_weather(monkeypatch):
    seen, real = [], flexible.simulated_extremes
    monkeypatch.setattr(
        flexible, "simulated_extremes", lambda layers, *blends: seen.append(layers) or real(layers, *blends)
    )
    options = {"hourly": True, "stages": {"agreement": FIRM}, "load_factor": 1, "flexible_hours": 60}
    firm, made = (counted({"flexible_share": share}, **options) for share in (0.0, 0.2))
    before, after = (each["hourly_forecast"].set_index("local_time")["load_mw"]["2024"] for each in (firm, made))
    fall_mw = before - after
    assert set(fall_mw.index[fall_mw > 0.01]) == set(before.nlargest(60).index)
    assert fall_mw[fall_mw > 0.01].to_numpy() == pytest.approx(20 / KEPT, abs=0.02)
    assert after.resample("MS").max().to_numpy() == pytest.approx(peaks(made)["2024"], abs=0.01)
    assert fall_mw.resample("MS").sum().abs().max() < 1
    assert year(firm) - year(made) == pytest.approx(20 / KEPT, abs=0.1)

    (layers,) = seen
    without, called = map(
        np.hstack, zip(*path_hours(layers, [layers.area.firm, layers.area], range(12, 24)), strict=True)
    )
    assert ((without - called > 20).sum(axis=1) == 60).all()
    assert (np.where(without - called > 20, without, np.inf).min(axis=1) == np.sort(without)[:, -60]).all()


@pytest.mark.parametrize("hourly", [True, False])
def test_flexibility_is_worth_no_more_than_the_hours_allow(hourly):
    options = {"hourly": hourly, "stages": {"agreement": FIRM}, "load_factor": 1}
    firm = year(counted({"mw": 500.0}, **options))[0]
    few, many = (
        firm - year(counted({"mw": 500.0}, flexible_share=1, flexible_hours=hours, **options))[0] for hours in (5, 200)
    )
    assert 0 < few < many < 500


def test_a_flexible_queue_passes_the_audits_under_a_loss_curve(tmp_path):
    requests = queue({"flexible_share": 1.0, "mw": 400.0}, {"project": "Beta", "service": "cca", "flexible_share": 0.5})
    more = "horizon_months: 15\nlosses: {curve: {no_load_mw: 5, quadratic_per_mw: 4.0e-5}}"
    root = write(tmp_path, inputs(large_loads=requests), more)
    run_inline(root)
    # Six months late, and then 6 of 36 steps, of 500 x 0.7 x 0.8.
    assert rows(root, "select stage, requests, requested_mw, counted_mw from large_load_stages where year = 2023") == [
        ("agreement", 2, 500, pytest.approx(280 / 6))
    ]


def test_a_portfolio_refuses_a_project_that_is_nowhere(tmp_path):
    both = pd.concat([small_utility.sales().assign(territory=name) for name in ("east", "west")])
    with pytest.raises(InputError, match="`Alpha`: it names no territory"):
        run_inline(write_project(tmp_path, sales=both, large_loads=queue({})))


def test_a_live_request_after_the_horizon_is_named():
    late = {"project": "Late", "start": "2062-01"}
    made = counted({}, late, late | {"project": "Gone", "stage": "Cancelled"})
    assert made["findings"]["starts_after_horizon"].evidence == "1 request for 100 MW: Late"
