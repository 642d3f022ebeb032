import re
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_utility import command, command_json, write_project

from loadbook.common.errors import InputError
from loadbook.flows.forecast import forecast
from loadbook.project.init import init_project
from loadbook.project.init_timezone import infer_timezone
from loadbook.project.load import load_settings, parse_settings
from loadbook.project.settings import Settings
from loadbook.project.settings.default_equations import starting_settings
from loadbook.project.snapshot import take_snapshot
from loadbook.project.yaml_reader import read_yaml
from loadbook.project.yaml_writer import block
from loadbook.runner.runner import Runner
from loadbook.tasks.kept_inputs import keep_inputs

ODD_NAMES = ["O'Brien; <b>=1+1", "../x", "NO", "01", "a: b #c", "“Peñasco”"]
MONTHS = pd.period_range("2018-01", periods=72, freq="M")


def write_inputs(folder, classes=("homes", "shops")):
    """A synthetic utility whose first class is its largest."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    days = pd.date_range("2017-01-01", "2023-12-31")
    high_f = 66 - 24 * np.cos(days.day_of_year.to_numpy() / 58.1) + random.normal(0, 5, len(days))
    weather = pd.DataFrame({"date": days, "tmax_f": high_f.round(), "tmin_f": high_f.round() - 18})
    pd.concat([weather.assign(station=name) for name in ("A", "007")]).to_csv(folder / "weather.csv", index=False)
    sales = pd.DataFrame({"month": MONTHS, "customers": 5000 + np.arange(72)})
    pd.concat(
        sales.assign(customer_class=name, sales_mwh=random.normal(9000 - 1000 * rank, 100, 72).round())
        for rank, name in enumerate(classes)
    ).to_csv(folder / "sales.csv", index=False)
    return folder


def write_drivers(folder, *rows):
    pd.DataFrame(rows, columns=["territory", "series", "scenario", "period", "value"]).to_csv(
        folder / "drivers.csv", index=False
    )


def write_hours(path, zone, offsets=True):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", tz=zone)
    stamps = [hour.isoformat() for hour in hours] if offsets else hours.strftime("%Y-%m-%d %H:%M")
    pd.DataFrame({"hour_start": stamps, "load_mw": 20}).to_csv(path, index=False)
    return path


def uncommented(root):
    return re.sub(r"(?m)^#(?! \S)", "", (root / "loadbook.yaml").read_text(encoding="utf-8"))


@pytest.fixture
def files(tmp_path):
    return write_inputs(tmp_path / "files")


def test_copies_the_files_and_writes_the_equations_out(tmp_path, files):
    (files / "memo.csv").write_text("a,b\n1,2\n")
    (files / "~$sales.xlsx").write_text("lock")
    root = tmp_path / "new" / "acme"
    shown = "\n".join(init_project(root, files, "America/Chicago", {}))
    assert sorted(path.name for path in root.rglob("*")) == [
        *("inputs", "loadbook.yaml", "memo.csv", "sales.csv", "weather.csv")
    ]
    assert (root / "inputs/sales.csv").read_bytes() == (files / "sales.csv").read_bytes()
    written = load_settings(root)
    assert (written.name, written.timezone) == ("acme", "America/Chicago")
    assert written.class_defaults == Settings(**starting_settings(["homes", "shops"], [])).class_defaults
    assert written.for_series("homes", "all").sales.formula
    for part in ("Classes: homes, shops.", 'Stations: "007", A.', "2018-01 to 2023-12", "not used: inputs/memo.csv"):
        assert part in shown


@pytest.mark.parametrize("name", ODD_NAMES)
def test_examples_load_once_uncommented_for_any_class_name(tmp_path, name):
    init_project(tmp_path / "p", write_inputs(tmp_path / "files", [name, "shops"]), "UTC", {})
    assert load_settings(tmp_path / "p").scenarios == {}
    edited = parse_settings(uncommented(tmp_path / "p"))
    assert edited.modifiers["new_data_centre"].customer_class == name
    assert edited.weather.weights == {"007": 0.5, "A": 0.5}
    assert edited.resolve("default", "recent_weather").weather.normal.years == 10
    assert edited.resolve("default", "own_equation").for_series(name, "all").sales.ar == [1]


def test_the_project_runs_with_its_examples_uncommented(tmp_path):
    root, name = tmp_path / "p", ODD_NAMES[0]
    files = write_inputs(tmp_path / "files", [name, "residential"])
    write_drivers(files, *(("", "population", "", year, year) for year in range(2015, 2024)))
    init_project(root, files, "America/Chicago", {})
    (root / "loadbook.yaml").write_text(uncommented(root).replace("months: 360", "months: 48"), encoding="utf-8")
    forecast(Runner(root), take_snapshot(root))
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as warehouse:
        added = warehouse.execute(
            "select scenario, sales_mwh - regression_mwh from retail_sales where month = '2027-07-01' "
            "and customer_class = ?",
            [name],
        ).fetchall()
    half_of_20_mw_at_80_percent = pytest.approx(0.5 * 20 * 0.8 * 744, rel=0.01)
    assert dict(added) == dict.fromkeys(["base", "recent_weather", "own_equation"], half_of_20_mw_at_80_percent)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(min_size=1, max_size=20), st.text() | st.from_regex(r"([a-z(), *]{1,30} \+ ){1,9}x", fullmatch=True))
def test_any_text_is_read_back_as_written(key, value):
    mapping = {"top": {key: value}, "list": [value, 1, 0.5, True, None]}
    assert read_yaml("\n".join(block(mapping)), "x").value == mapping


def test_each_driver_that_ends_early_gets_a_rule(tmp_path, files):
    ends = {"households": 2023, "Rain (in)": 2023, "unemployment_rate": 2022, "palmer": 2023, "long_outlook": 2080}
    write_drivers(files, *(("", name, "", year, 5) for name, end in ends.items() for year in range(2015, end + 1)))
    init_project(tmp_path / "p", files, "UTC", {})
    rules = {name: series.extend for name, series in load_settings(tmp_path / "p").drivers.series.items()}
    assert rules == {
        "households": "recent_growth",
        "Rain (in)": "normal",
        "palmer": "normal",
        "unemployment_rate": "hold",
    }
    assert "# Ends 2022-12" in (tmp_path / "p/loadbook.yaml").read_text()


def test_only_drivers_that_end_before_the_horizon_are_to_be_reviewed(tmp_path, files):
    """Sales end in 2023, so thirty years end in 2053."""
    ends = {"short": 2052, "enough": 2053}
    write_drivers(files, *(("", name, "", year, 5) for name, end in ends.items() for year in range(2015, end + 1)))
    (line,) = (line for line in init_project(tmp_path / "p", files, "UTC", {}) if "Review" in line)
    assert line.endswith("Review them: short.")
    assert set(load_settings(tmp_path / "p").drivers.series) == set(ends)


def test_the_baseline_outlook_is_chosen_and_others_are_offered(tmp_path, files):
    write_drivers(files, *(("", "jobs", name, 2024, 5) for name in ("Adverse", "Consensus baseline")))
    init_project(tmp_path / "p", files, "UTC", {})
    edited = parse_settings(uncommented(tmp_path / "p"))
    assert edited.drivers.outlook == "Consensus baseline"
    assert edited.resolve("default", "Adverse outlook").drivers.outlook == "Adverse"


@pytest.mark.parametrize(
    "zone", ["America/New_York", "America/Los_Angeles", "America/Phoenix", "Etc/GMT+5", "Asia/Kathmandu"]
)
def test_a_zone_with_the_same_clock_is_inferred(tmp_path, zone):
    inferred = infer_timezone([write_hours(tmp_path / "hours.csv", zone)])
    assert inferred == zone or (zone, inferred) == ("Asia/Kathmandu", "Asia/Katmandu")


def test_parquet_names_its_own_zone(tmp_path):
    pd.DataFrame({"hour_start": pd.date_range("2023", periods=3, tz="America/Denver")}).to_parquet(tmp_path / "h")
    assert infer_timezone([tmp_path / "h"]) == "America/Denver"


def test_says_how_the_zone_was_settled(tmp_path, files):
    assert "UTC is assumed" in "".join(init_project(tmp_path / "none", files, None, {}))
    write_hours(files / "hourly_load.csv", "America/Denver")
    assert "taken to be America/Denver" in "".join(init_project(tmp_path / "offsets", files, None, {}))
    assert load_settings(tmp_path / "offsets").timezone == "America/Denver"
    write_hours(files / "hourly_load.csv", "America/Denver", offsets=False)
    with pytest.raises(InputError, match="--timezone"):
        init_project(tmp_path / "clock", files, None, {})


def test_never_overwrites(tmp_path, files):
    root = tmp_path / "p"
    init_project(root, files, "UTC", {})
    (root / "loadbook.yaml").write_text("name: mine")
    with pytest.raises(InputError, match="already a project"):
        init_project(root, files, "UTC", {})
    assert (root / "loadbook.yaml").read_text() == "name: mine"
    (root / "loadbook.yaml").unlink()
    with pytest.raises(InputError, match="in the way"):
        init_project(root, files, "UTC", {})


@pytest.mark.parametrize("place", ["files", "files/project", "."])
def test_the_project_may_be_in_or_around_the_folder(tmp_path, place):
    files = write_inputs(tmp_path / ("inputs" if place == "." else "files"))
    init_project(tmp_path / place, files, "UTC", {})
    assert sorted(path.name for path in (tmp_path / place / "inputs").iterdir()) == ["sales.csv", "weather.csv"]
    assert load_settings(tmp_path / place).timezone == "UTC"


@pytest.mark.parametrize(
    ("spoil", "timezone", "select", "cause"),
    [
        (lambda files: (files / "sales.csv").unlink(), "UTC", {}, "has no sales"),
        (lambda files: (files / "sales.csv").write_text("month,customer_class,sales_mwh\n"), "UTC", {}, "sales.csv"),
        (shutil.rmtree, "UTC", {}, "no folder"),
        (lambda _: None, "Eastern", {}, "--timezone"),
        (lambda _: None, "UTC", {"planet": "Mars"}, "--select planet"),
    ],
)
def test_a_failure_leaves_nothing(tmp_path, files, spoil, timezone, select, cause):
    spoil(files)
    with pytest.raises(InputError, match=cause):
        init_project(tmp_path / "new" / "p", files, timezone, select)
    assert not (tmp_path / "new").exists()


def test_a_full_disk_leaves_nothing(tmp_path, files, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(InputError, match="No space left"):
        init_project(tmp_path / "p", files, "UTC", {})
    assert not (tmp_path / "p").exists()


def test_reading_options_are_taken_from_the_folder(tmp_path, files):
    sales = files / "sales.csv"
    sales.write_text(sales.read_text().replace("customer_class", "Bucket"))
    (files / "loadbook.yaml").write_text("inputs:\n  sales:\n    columns: {customer_class: Bucket}\n")
    assert "Classes: homes, shops." in init_project(tmp_path / "p", files, "UTC", {})
    assert load_settings(tmp_path / "p").inputs["sales"].columns == {"customer_class": "Bucket"}
    assert not (tmp_path / "p/inputs/loadbook.yaml").exists()


def test_a_selection_is_written_for_each_input_that_understands_it(tmp_path, shared_data):
    files = tmp_path / "files"
    files.mkdir()
    for name in ("climdiv-cddcst-v1.0.0-20250905", "climdiv-hddcst-v1.0.0-20250905", "CAPOP.csv"):
        shutil.copyfile(shared_data / "native" / name, files / name)
    write_inputs(files)
    (files / "weather.csv").unlink()
    init_project(tmp_path / "p", files, "UTC", {"state": "CT,MA"})
    assert load_settings(tmp_path / "p").inputs["degree_days"].select == {"state": ["CT", "MA"]}


def test_init_and_check_show_what_was_read(tmp_path, files):
    rows = [
        f"{2019 + index // 12},{index % 12 + 1},{name},{kwh + index},{count + index}"
        for index in range(60)
        for name, kwh, count in (("homes", 2_000_000, 941), ("shops", 1_000_000, 41))
    ]
    (files / "sales.csv").write_text("\n".join(["Fiscal years, Oct-Sep", "Year,Period,Class,kWh,Accounts", *rows]))
    (files / "Monthly Peaks.csv").write_text("Month,Peak kW,Date,HE\n2023-07,5200,7/18/2023,18\n")
    (files / "class_load.csv").write_text("Hour Ending,homes kW,shops kW\n2023-07-18 18:00,3000,2000\n")
    root = tmp_path / "p"
    for _, shown, _ in (command("init", root, "--inputs", files, "--timezone", "UTC"), command("check", root)):
        shown = " ".join(shown.split())
        assert "(2022-10 to 2023-09)" in shown
        assert "homes 24,001 1,000 24,001 shops 12,001 100 120,006 Total 36,001 1,100" in shown
        assert "sales energy in kWh" in shown
        assert "class_load: homes, shops; together 5 MWh" in shown
        assert "the highest is 5.2 MW (2023-07-18 17:00)" in shown
    assert load_settings(root).fiscal_year_start == 10
    assert [own["customers"] for own in command_json("check", root)["classes"]] == [1000, 100]


def test_any_input_may_be_private(tmp_path):
    root = write_project(tmp_path / "p", more_settings="inputs: {degree_days: {private: true}}\n")
    (kept := tmp_path / "kept").mkdir()
    keep_inputs(root, kept, take_snapshot(root))
    assert sorted(path.name for path in (kept / "inputs").iterdir()) == ["degree_days.aggregate", "sales.csv"]
    assert len(pd.read_parquet(kept / "inputs/degree_days.aggregate/degree_days.parquet")) == 34 * 12
