"""A portfolio's coincident peak and the export of weather years, on members whose true load is known.

Two members have the same load and weather on their own clocks, three hours apart. A third has no hourly load.
"""

import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.csv
import pytest
from known_system import KEPT, daily, true_load_mw, world
from small_utility import command, rows, run_inline, value

from loadbook.models.load.peak_simulation import Paths
from loadbook.project.reproduction import copy_kept_project
from loadbook.project.snapshot import take_snapshot
from loadbook.tasks.kept_inputs import keep_inputs

SETTINGS = """\
format_version: 1
timezone: America/New_York
horizon_months: 27
holidays: null
weather: {normal: {years: 5}}
peak: {shift_days: 1}
ranges: {enabled: false}
class_defaults:
  customers: {kind: latest}
  sales: {target: sales_mwh, formula: hdd + cdd + billing_days}
territories:
  west: {timezone: America/Los_Angeles}
"""
LAST_BILLS = {"=east": "2022-12", "west": "2022-09", "unmetered": "2022-12"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Its inputs are gone once it has run, so an export has only what the release kept."""
    root = publish_members(tmp_path_factory.mktemp("planners"), SETTINGS, LAST_BILLS)
    shutil.rmtree(root / "inputs")
    return root


def publish_members(root, settings, last_bills, **more_inputs):
    (root / "inputs").mkdir()
    mwh, hours = KEPT * world()["load_mw"].resample("MS").sum(), world()["2020":"2022"]
    bills = mwh.rename("sales_mwh").rename_axis("month").to_frame().assign(customer_class="homes", customers=1000)
    given = {
        "sales": [bills["2019":last].reset_index().assign(territory=name) for name, last in last_bills.items()],
        "weather": [daily().query("'2017' <= date < '2023'").assign(station="only")],
        "hourly_load": [
            hours.assign(territory=name, hour_start=hours["hour_start"] + pd.Timedelta(hours=behind_chicago))
            for name, behind_chicago in (("=east", -1), ("west", 2))
            if name in last_bills
        ],
    }
    for name, frames in (given | more_inputs).items():
        pd.concat(frames).to_parquet(root / "inputs" / f"{name}.parquet", index=False)
    (root / "loadbook.yaml").write_text(settings)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("loadbook.tasks.release._write_report", lambda *_: None)
        run_inline(root)
    return root


def test_the_coincidence_factor_is_that_of_the_true_loads(project):
    load_mw = world()["load_mw"]["2018":"2021"]
    factor = (load_mw + load_mw.shift(3)).resample("YS").max().mean() / (2 * load_mw.resample("YS").max().mean())
    assert factor < 0.98, "Without the three hours between them it would be 1."
    totals = "select {} from portfolio_peak_totals where year = 2024 and weather_case = '1-in-2'"
    assert value(project, totals.format("coincidence_factor")) == pytest.approx(factor, abs=0.01)
    own = "select sum(peak_mw) from annual_peak where year = 2024 and weather_case = '1-in-2' and territory <> ?"
    assert value(project, totals.format("summed_peaks_mw")) == pytest.approx(value(project, own, "unmetered"))
    found = rows(project, "select severity, evidence from findings where code = 'portfolio_coincidence'")
    assert found == [("warning", "unmetered")]


@pytest.fixture(scope="module")
def exported(project, tmp_path_factory):
    file = tmp_path_factory.mktemp("hours") / "hours.csv"
    code, _, err = command("export", project, "--weather-years", 2024, "--output", file)
    assert code == 0 and "`unmetered` is left out" in err, err
    return dict(list(pyarrow.csv.read_csv(file).to_pandas().groupby("territory")))


def test_every_real_hour_is_there_in_every_whole_weather_year(exported):
    for name, zone, years in (("'=east", "America/New_York", 5), ("west", "America/Los_Angeles", 4)):
        hours = pd.date_range("2024", "2025", freq="h", tz=zone, inclusive="left")
        assert exported[name]["weather_year"].unique().tolist() == list(range(2018, 2018 + years))
        assert (exported[name]["hour_start"] == hours[np.tile(np.arange(len(hours)), years)]).all()


@pytest.mark.parametrize("name", ["'=east", "west"])
@pytest.mark.parametrize("weather_year", [2020, 2021])
def test_weather_keeps_its_dates_and_load_takes_the_forecast_years_weekdays(exported, name, weather_year):
    hours = exported[name].query("weather_year == @weather_year").set_index("local_time")
    hours = hours[(hours.index.strftime("%m-%d") != "02-29") & (hours.index.hour > 2)]  # Clocks change at night.
    at = hours.index
    same_dates = pd.to_datetime({"year": weather_year, "month": at.month, "day": at.day, "hour": at.hour})
    recorded_f = world()["temperature_f"].groupby(level=0).first()[same_dates]
    assert hours["temperature_f"].to_numpy() == pytest.approx(recorded_f.to_numpy(), abs=0.06)
    errors = hours["load_mw"] / true_load_mw(hours.index, recorded_f.to_numpy()) - 1
    assert errors.abs().mean() < 0.015
    assert errors.at_time("15:00").abs().max() < 0.07, "A weekday taken for a weekend would be over 9% out."


def test_the_weather_years_mean_is_the_published_energy(project, exported):
    hours = exported["west"]
    mean_mwh = hours.groupby(hours["local_time"].dt.month)["load_mw"].sum() / hours["weather_year"].nunique()
    sql = "select net_energy_for_load_mwh from losses where territory = 'west' and year(month) = 2024 order by month"
    assert mean_mwh.tolist() == pytest.approx([mwh for (mwh,) in rows(project, sql)])


def test_a_fiscal_year_takes_fiscal_years_of_weather(project, tmp_path):
    options = ["--years", "fiscal", "--territory", "=east", "--format", "parquet", "--output", tmp_path, "--json"]
    code, out, err = command("export", project, "--weather-years", 2024, *options)
    assert code == 0, err
    assert json.loads(out)["territories"][0]["weather_years"] == list(range(2019, 2023))
    hours = pd.read_parquet(tmp_path / "weather_years_2024.parquet").query("weather_year == 2021")
    assert set(hours["territory"]) == {"=east"}
    temperature_f = hours.set_index("local_time")["temperature_f"]
    for exported_at, recorded_at in (
        ("2023-07-01 15:00", "2020-07-01 15:00"),
        ("2024-06-30 15:00", "2021-06-30 15:00"),
    ):
        assert temperature_f[exported_at] == pytest.approx(world()["temperature_f"][recorded_at], abs=0.06)


def test_flexible_load_comes_off_each_weather_years_own_highest_hours(tmp_path):
    project = {"project": "Harbor", "mw": 20, "stage": "Signed ESA", "start": "2023-01", "flexible_share": 1}
    settings = SETTINGS + (
        "large_loads: {flexible_hours: 60, projects: {Harbor: {probability: 1, delay_months: 0}}}\n"
        "scenarios: {without: {large_loads: {scale: 0}}}\n"
    )
    root = publish_members(tmp_path, settings, {"west": "2022-12"}, large_loads=[pd.DataFrame([project])])
    load_mw = {}
    for scenario in ("base", "without"):
        file = root / f"{scenario}.parquet"
        code, _, err = command("export", root, "--weather-years", 2024, "--scenario", scenario, "--output", file)
        assert code == 0, err
        load_mw[scenario] = pd.read_parquet(file).pivot(index="hour_start", columns="weather_year", values="load_mw")
    added_mw = load_mw["base"] - load_mw["without"]
    is_off = added_mw < added_mw.median() / 2
    assert is_off.sum().between(55, 60).all()
    assert load_mw["without"].rank(ascending=False)[is_off].max().max() < 80
    assert load_mw["base"].max().tolist() == pytest.approx(load_mw["without"].max().tolist(), abs=0.2)
    assert added_mw.mean().min() > 5


def test_nothing_is_written_if_the_forecast_comes_out_otherwise(project, tmp_path, monkeypatch):
    monkeypatch.setattr(Paths, "widened", lambda _, peak_mw: peak_mw)
    (file := tmp_path / "hours.csv").write_text("earlier")
    code, _, err = command("export", project, "--weather-years", 2024, "--territory", "west", "--output", file)
    assert code == 1 and "the peaks of `west`" in err
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "earlier"


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (
            [2025, "--territory", "=east"],
            "runs from 2023-01 to 2025-03, and so does not cover all of 2025-01 to 2025-12",
        ),
        ([2022], "does not cover all of 2022-01"),
        ([2024, "--territory", "unmetered"], "no `hourly_load`"),
        ([2024, "--territory", "north"], "no territory `north`"),
        ([2024, "--scenario", "high"], "no scenario `high`"),
        ([2024, "--format", "xlsx"], "writes Parquet or CSV"),
        ([2024, "--format", "parquet"], "ends in .csv"),
    ],
)
def test_refusals(project, tmp_path, options, says):
    code, _, err = command("export", project, "--output", tmp_path / "hours.csv", "--weather-years", *options)
    assert code == 2 and says in err, err
    assert not list(tmp_path.iterdir())


def test_hours_are_not_written_among_the_releases(project):
    code, _, err = command("export", project, "--weather-years", 2024, "--output", project / "releases" / "hours.csv")
    assert code == 2 and "among a project's releases" in err


@pytest.mark.parametrize("path", ["data/*.csv", "../beside/bills.csv", "{top}/beside", "{top}/project/data/bills.csv"])
def test_a_kept_project_reads_its_own_copy_of_an_input_from_elsewhere(tmp_path, path):
    root, kept = tmp_path / "project", tmp_path / "kept"
    folders = [root / "data", tmp_path / "beside"]
    for folder in (*folders, kept):
        folder.mkdir(parents=True)
    for folder in folders:
        (folder / "bills.csv").write_text(f"month,customer_class,sales_mwh\n2020-01,{folder.name},1\n")
    given = json.dumps({"sales": {"path": path.format(top=tmp_path.as_posix())}})
    (root / "loadbook.yaml").write_text(f"{SETTINGS}inputs: {given}\n")
    keep_inputs(root, kept, snapshot := take_snapshot(root))
    for folder in folders:
        shutil.rmtree(folder)
    again = take_snapshot(copy_kept_project(kept, snapshot.digests, root, tmp_path / "scratch"))
    assert list(again.digests.values()) == list(snapshot.digests.values())
    assert again.settings.resolve("west").timezone == "America/Los_Angeles"
