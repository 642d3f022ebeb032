"""A synthetic SAE workbook in the documented layout."""

import openpyxl
import pytest

from loadbook.common.errors import InputError
from loadbook.readers.catalog import find_inputs
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input

TABS = {
    "Definitions": [["HPHeat", "Heat pump"]],
    "Shares": [
        ["Equipment shares"],
        ["Year", "HPHeat", "CAC (%)", "Dryer"],
        [2015, 0.1, 50, "80%"],
        [2016, 0.12, 52, 0.8],
    ],
    "Efficiencies": [["Year", "HPHeat (HSPF)", "cac", "Dryer (kWh)"], [2015, 8, 13, 900], [2016, 8.1, 13.2, 890]],
    "StructuralVars": [
        ["Year", "Households", "Shell index", "Square footage"],
        [2015, 9, 1, 1800],
        [2016, 9, 0.99, 1810],
    ],
    "Calibration": [
        ["End use", "Group", "Base year", "Intensity (kWh)"],
        ["HPHeat", "Heating", 2015, 346],
        ["CAC", "Cooling", 2015, 1000],
        ["Dryer", "Other", 2015, 720],
        ["Total", None, None, 2066],
    ],
    "MonthlyMults": [["Month", "Dryer"], ["Jan", 1.1], ["Feb", 0.9]],
}


def read(root, tabs):
    book = openpyxl.Workbook()
    for title, rows in tabs.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    (root / "inputs").mkdir()
    book.save(root / "inputs" / "SAE.xlsx")
    return {
        name: read_input(name, root, paths, InputOptions(), "UTC")
        .tables[name]
        .drop(columns=["territory", "source", "row"])
        for name, paths in find_inputs(root, {}).items()
    }


def test_the_tabs_feed_three_inputs(tmp_path):
    tables = read(tmp_path, TABS)
    assert list(tables["end_uses"]) == [
        "year",
        "end_use",
        "group",
        "saturation",
        "efficiency",
        "uec_kwh",
        "intensity_kwh",
    ]
    assert sorted(tables["end_uses"].fillna(-1).values.tolist()) == [
        [2015, "CAC", "cooling", 0.5, 13, -1, 1000],
        [2015, "Dryer", "other", 0.8, -1, 900, 720],
        [2015, "HPHeat", "heating", 0.1, 8, -1, 346],
        [2016, "CAC", "cooling", 0.52, 13.2, -1, -1],
        [2016, "Dryer", "other", 0.8, -1, 890, -1],
        [2016, "HPHeat", "heating", 0.12, 8.1, -1, -1],
    ]
    assert tables["dwellings"].values.tolist() == [[2015, 1, 1800], [2016, 0.99, 1810]]
    assert tables["monthly_multipliers"].values.tolist() == [[1, "Dryer", 1.1], [2, "Dryer", 0.9]]


def test_optional_tabs_may_be_absent(tmp_path):
    assert list(read(tmp_path, {name: TABS[name] for name in ("Shares", "Efficiencies", "Calibration")})) == [
        "end_uses"
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Shares": []}, "needs a tab `Shares`"),
        ({"Calibration": TABS["Calibration"][:3]}, "no row for Dryer"),
        (
            {"Efficiencies": [["Year", "Drier (kWh)"], [2015, 9]]},
            "`Drier` is not in the Shares tab. Did you mean `Dryer`",
        ),
    ],
)
def test_tabs_that_disagree_are_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TABS | change)
