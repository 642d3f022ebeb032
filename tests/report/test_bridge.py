"""A portfolio's bridge from its signed forecast, against sums worked by hand from the tables in conftest.py."""

from loadbook.report.html.data import Queries
from loadbook.report.html.document import Table
from loadbook.report.html.sections import bridge
from loadbook.warehouse.connect import open_release


def test_a_portfolio_is_bridged_in_the_territories_and_years_that_both_have(plant_release, monkeypatch):
    signed = plant_release(("north", "south", "sold"), last_month="2026-09-01", horizon_months=27)
    release = plant_release(("north", "south", "bought"), extra_mwh=100)
    made = bridge.Bridge(bridge.Earlier(signed), release)
    with open_release(release) as connection:
        territories = Queries(connection).territories()
        (section,) = made.sections(territories)
        assert "in the 2 territories that both have" in section.blocks[0].text
        sales = next(block for block in section.blocks if isinstance(block, Table))
        assert sales.header == ["", "2024 part actual", "2025"]
        by_label = {row[0]: row[-1] for row in sales.rows}
        # South is twice north: 3 x 12 x 18 GWh. Two classes in two territories gain 0.1 GWh a month.
        assert (by_label["Signed forecast"], by_label["This forecast"]) == ("648.00", "652.80")
        assert made.sections(territories[1:2])
        monkeypatch.setattr(bridge, "MOST_TERRITORIES_IN_DETAIL", 2)
        assert not made.sections(territories[1:2])
