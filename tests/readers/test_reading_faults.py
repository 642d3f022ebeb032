"""The extracts kept beside the checkout. The other files here hold their synthetic twins."""

import pytest

from loadbook.readers.catalog import find_inputs
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input


@pytest.mark.parametrize(
    ("folder", "select", "gwh"),
    [
        *((folder, {}, 1159) for folder in ("class-subtotals", "rate-codes")),
        *((folder, {}, 1161) for folder in ("wide-with-system-energy", "fiscal-title", "total-kwh-column")),
        ("eia-api-units", {"state": "XX"}, 1161),
        ("eia-browser", {"state": "CT"}, 11607),
        ("bill-rows", {}, 1170),
    ],
)
def test_sales_in_2023(shared_data, tmp_path, folder, select, gwh):
    (tmp_path / "inputs").symlink_to(shared_data.parent / "faults/files" / folder)
    paths = find_inputs(tmp_path, {})["sales"]
    sales = read_input("sales", tmp_path, paths, InputOptions(select=select), "America/New_York").tables["sales"]
    assert round(sales["sales_mwh"][sales["month"].dt.year == 2023].sum() / 1000) == gwh
