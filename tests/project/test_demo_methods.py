"""Each published method's project, from its files to its own tables, against what was planted and what it states."""

import re

import numpy as np
import pandas as pd
import pytest
from small_utility import command, run_inline

from loadbook import api
from loadbook.cli import running
from loadbook.common.errors import InputError
from loadbook.project.demo import METHODS, demo_inputs, is_demo
from loadbook.project.demo.methods import sae


@pytest.fixture(scope="module")
def project_of(tmp_path_factory):
    made = {}

    def project(method):
        if method not in made:
            made[method] = tmp_path_factory.mktemp(method)
            api.demo(made[method], method=method)
            run_inline(made[method], months=24)
        return made[method]

    return project


def table(root, name):
    return api.query(root, (root / "queries" / f"{name}.sql").read_text(encoding="utf-8"))


def coefficients(root):
    return api.query(root, "from coefficients where scenario = 'base'").set_index(["equation", "term"])


@pytest.mark.parametrize("method", METHODS)
def test_it_publishes_with_no_false_warning_and_every_query_has_rows(project_of, method):
    root = project_of(method)
    warnings = api.query(root, "select code, subject from findings where severity = 'warning'").values.tolist()
    # PG&E's own rule leaves some solar in the regression's level too, which over two years is most of the layer.
    assert warnings == [["modifier_counted_twice", "rooftop_solar"]] * (method == "pge")
    empty = [path.stem for path in (root / "queries").iterdir() if table(root, path.stem).empty]
    assert empty == (["forecast_evaluation"] if method == "sce" else [])
    named = re.findall(r"queries/\w+\.sql", (root / "loadbook.yaml").read_text(encoding="utf-8"))
    assert named and all((root / name).exists() for name in named)


@pytest.mark.parametrize("method", ["sce", "pge", "ladwp", "sae"])
def test_the_equations_recover_the_planted_coefficients(project_of, method):
    found = coefficients(project_of(method))
    for equation, terms in METHODS[method].COEFFICIENTS.items():
        for term, planted in terms.items():
            estimate, error = found.loc[(equation, term), ["coefficient", "standard_error"]]
            assert abs(estimate - planted) < 3.5 * error and error < abs(planted) / 3, (equation, term)


@pytest.mark.parametrize("method", METHODS)
def test_the_forecast_is_close_to_the_two_years_that_follow(project_of, method):
    later = demo_inputs(last_month="2027-12", method=method)
    sales_mwh = later["sales"].query("month >= '2026'")["sales_mwh"].sum()
    hours = later["hourly_load"].query("hour_start >= '2026'")
    peak_mw = hours.groupby(hours["hour_start"].str[:4])["load_mw"].max().mean()
    years = api.query(project_of(method), "from annual_totals where scenario = 'base' and year >= 2026")
    assert years["sales_mwh"].sum() == pytest.approx(sales_mwh, rel=0.025)
    assert years["net_energy_for_load_mwh"].sum() == pytest.approx(hours["load_mw"].sum(), rel=0.025)
    assert years["peak_mw"].mean() == pytest.approx(peak_mw, rel=0.07)


def test_sce_walks_from_its_equations_to_bundled_sales(project_of):
    root = project_of("sce")
    walk, sales = (table(root, name).set_index("year") for name in ("modifiers", "retail_sales"))
    assert walk.drop(columns="retail").sum(axis=1).to_numpy() == pytest.approx(walk["retail"], abs=1)
    assert (walk.loc[2027, ["rooftop_solar", "business_solar", "efficiency_programs"]] < 0).all()
    assert (walk.loc[2027, ["electric_vehicles", "trucks_and_buses", "heat_pumps", "climate_change"]] > 0).all()
    # By 2027 the announced phases have taken 40% for four months and 100% for eight, after opt-outs.
    joined = (0.12 * 0.92 * sales["residential"] + 0.10 * 0.88 * sales["commercial"])[2027] * 0.8
    assert sales["community_choice"][2027] - sales["community_choice"][2025] == pytest.approx(joined, rel=0.06)
    assert 5_000 < table(root, "customers")["meter_connections"].iloc[-1] < 8_000


def test_pge_deducts_only_savings_above_the_samples_and_loses_what_its_curve_says(project_of):
    root = project_of("pge")
    layers = table(root, "adjustments").set_index(["layer", "year"])
    assert layers.loc[("efficiency", 2027)].tolist() == pytest.approx([-610, -500, -110], abs=1)
    assert layers.loc[("electric_vehicles", 2027), "in_the_regressions"] == 0
    unaccounted = api.query(
        root, "select sum(unaccounted_mwh) / sum(net_energy_for_load_mwh) from losses where year(month) >= 2021"
    )
    assert unaccounted.iloc[0, 0] == pytest.approx(0.005, abs=0.0005)
    assert (coefficients(root).xs("SAR(12)", level="term")["coefficient"].between(0.7, 0.99)).all()


def test_ladwp_keeps_its_loss_ratio_and_peaks_on_the_fourth_thursday_of_august(project_of):
    root = project_of("ladwp")
    ratio = "select sum(retail_mwh + unbilled_change_mwh) / sum(net_energy_for_load_mwh) from losses where is_forecast"
    assert api.query(root, ratio).iloc[0, 0] == pytest.approx(0.885, rel=1e-4)
    days = api.query(root, "select arg_max(local_time, load_mw)::date::text from hourly_forecast group by year(month)")
    assert sorted(days.iloc[:, 0]) == ["2026-08-27", "2027-08-26"]
    note = api.query(root, "select message from findings where code = 'peak_day_temperature'").iloc[0, 0]
    assert "40 recorded annual peak days" in note
    assert (np.diff(table(root, "peak_weather_cases").drop(columns="year")) > 20).all()


def test_anaheim_shares_out_the_system_and_regresses_fourteen_years_of_peaks(project_of):
    root = project_of("anaheim")
    year = table(root, "fiscal_years").set_index("fiscal_year").loc[2027]
    assert year["system_energy"] / year["retail"] == pytest.approx(1.035, abs=0.001)
    shares = year[["industrial", "commercial", "residential", "street_lighting"]] / year["retail"]
    assert shares.tolist() == pytest.approx([0.44, 0.31, 0.24, 0.01], abs=0.004)
    found = api.query(root, "from peak_coefficients").set_index(["equation", "term"])
    assert found.loc[("energy_regression", "energy_mwh"), "observations"] == 14 * 12
    assert (
        found.loc[[("energy_regression", "energy_mwh"), ("linear_regression", "temperature_f")]].t_statistic.min() > 5
    )
    projects = table(root, "additions_and_reductions").set_index(["project", "year"])
    assert projects.loc[("thermal_storage", 2027)].tolist() == [0, -2]
    assert projects.loc[("hospital", 2027), "sales_mwh"] == pytest.approx(4 * 0.75 * 306 * 24, rel=1e-3)


def test_sae_recovers_each_end_uses_adjustment_and_responds_to_price(project_of):
    root = project_of("sae")
    found = coefficients(root).loc["residential.sales"].loc[list(sae.ADJUSTMENTS), "coefficient"]
    planted = pd.Series(sae.ADJUSTMENTS)  # Calibration multiplies all three alike.
    assert (found / found["xcool"]).tolist() == pytest.approx((planted / planted["xcool"]).tolist(), rel=0.03)
    use = table(root, "annual_forecast").query("year == 2027").set_index("scenario")["kwh_per_customer"]
    # Prices are about 3.5% higher, at a short-run elasticity of -0.1 and a little of the long-run one.
    assert -0.006 < use["higher_prices"] / use["base"] - 1 < -0.003


def test_the_command_gives_each_method_its_own_folder_and_reruns_only_its_own(tmp_path, monkeypatch):
    ran = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "run_flow", lambda arguments, *_: ran.append(arguments.directory))
    assert command("demo", "--method", "Anaheim")[0] == command("demo", "--method", "anaheim", "demo-anaheim")[0] == 0
    code, _, error = command("demo", "demo-anaheim", "--method", "sce")
    assert code == 2 and "never overwrites" in error and ran == ["demo-anaheim"] * 2
    assert [method for method in (None, *METHODS) if is_demo(tmp_path / "demo-anaheim", method)] == ["anaheim"]
    with pytest.raises(InputError, match="Choose from: sce, pge, ladwp, anaheim, sae"):
        api.demo("other", method="itron")
