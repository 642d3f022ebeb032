"""Interconnection queues as utilities keep them."""

import datetime

import pandas as pd
import pytest

from loadbook.common.errors import InputError


def test_a_queue_as_a_spreadsheet(read):
    header = ["Queue #", "Project Name", "Company", "County", "Site ID", "Request date", "Requested MW", "Status"]
    header += ["In-service date", "In service (MW)", "Ramp (years)", "Load factor", "Flexible %", "2027", "2028"]
    rows = [
        ["Large load queue, June"],
        [],
        header,
        [1, "Alpha", "A Corp", "Lake", "S1", "1/5/2024", 300, "Signed ESA", "Q3 2027", "", 2, "90%", 25, 100, 200],
        [2, "Total Recall", "B Corp", "Lake", "", "1/6/2024", "1,200", "Inquiry", "TBD", "", "", "", "", "", ""],
        [
            3,
            "Gamma",
            "C Corp",
            "Pine",
            "S2",
            "",
            80,
            "Energized",
            datetime.datetime(2022, 3, 15),
            50,
            "",
            0.8,
            "",
            1,
            2,
        ],
        ["", "Inquiry total", "", "", "", "", 1200],
        ["", "Total", "", "", "", "", 1580],
        ["Source: key accounts"],
    ]
    frame, findings = read({"Queue": rows}, "large_loads")
    expected = {
        "start": pd.to_datetime(["2027-07-01", None, "2022-03-01"]),
        "project": ["Alpha", "Total Recall", "Gamma"],
        "mw": [300, 1200, 80],
        "stage": ["Signed ESA", "Inquiry", "Energized"],
        "in_service_mw": [None, None, 50],
        "ramp_months": [24, None, None],
        "load_factor": [0.9, None, 0.8],
        "flexible_share": [0.25, None, None],
        "site": ["S1", "", "S2"],
        "territory": "",
    }
    pd.testing.assert_frame_equal(frame[list(expected)], pd.DataFrame(expected), check_dtype=False)
    assert "`Q3 2027` as 2027-07" in findings["period_inferred"].evidence.replace('"', "`")


@pytest.mark.parametrize(
    ("header", "mw"),
    [
        ("project,mw,stage,start", 500),
        ("Customer,Requested Capacity (MW),Project Status,Target ISD", 500),
        ("Name,Peak Demand (kW),Queue Status,Requested Energization Date", 0.5),
        ("Project ID,MW Requested,Stage,Expected In-Service Year", 500),
        ("Facility,Contract load MW,Current stage,COD", 500),
    ],
)
def test_headers(read, header, mw):
    frame, _ = read(f"{header}\nAlpha,500,study,2028\n", "large_loads")
    assert frame[["project", "mw", "stage", "start"]].values.tolist() == [["Alpha", mw, "study", pd.Timestamp("2028")]]


def test_planned_dates_and_blanks_are_not_filled_from_above(read):
    written = {
        "2027 Q4": "2027-10",
        "3Q27": "2027-07",
        "H2 2028": "2028-07",
        "mid-2029": "2029-07",
        "Jun-27": "2027-06",
    }
    written["6/1/2028"] = "2028-06"
    cells = [*written, *[""] * 7]
    frame, _ = read(
        "project,mw,stage,start\n" + "".join(f"p{n},1,study,{c}\n" for n, c in enumerate(cells)), "large_loads"
    )
    assert frame["start"].dt.strftime("%Y-%m").fillna("").tolist() == [*written.values(), *[""] * 7]


@pytest.mark.parametrize(("row", "said"), [("b,100-200,study,2028", "not a number"), ("b,5,study,soon", "not a month")])
def test_a_cell_that_cannot_be_read_is_refused_with_its_row(read, row, said):
    with pytest.raises(InputError, match=f"row 3.*{said}"):
        read(f"project,mw,stage,start\na,1,study,2028\n{row}\n", "large_loads")


@pytest.mark.parametrize(("cell", "is_doubted"), [("0.25", True), ("0.25%", False), ("0", False), ("25", False)])
def test_a_fraction_under_a_header_in_percent_is_a_warning(read, cell, is_doubted):
    text = f"Project,MW,Stage,Start,Flexible %\nA,50,study,2027-01,30\nB,50,study,2027-01,{cell}\n"
    frame, found = read(text, "large_loads")
    assert frame["flexible_share"][1] == pytest.approx(float(cell.rstrip("%")) / 100)
    assert ("percent_looks_like_fraction" in found) == is_doubted
