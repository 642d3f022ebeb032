import pytest
from known_system import Run, recorded, sales

from loadbook.common.errors import InputError


@pytest.fixture(scope="module")
def run():
    return Run(recorded("2022-10"))


@pytest.mark.parametrize(
    ("kept", "remedy"),
    [(1000, r"inputs.sales.units: \{sales_mwh: kWh"), (0.001, r"inputs.hourly_load.units: \{load_mw: kW")],
)
@pytest.mark.parametrize("losses", [{}, {"ratio": 0.05}])
def test_load_and_sales_a_thousand_times_apart_are_refused(run, kept, remedy, losses):
    with pytest.raises(InputError, match=rf"[\d,]+ MWh of sales and [\d,]+ MWh of load.*times.*{remedy}"):
        run.forecast(delivered=sales(run.horizon, kept=kept), losses=losses)


def test_the_load_of_a_wider_area_is_accepted(run):
    result = run.forecast(delivered=sales(run.horizon, kept=0.02))
    assert "98.0% of load" in result.findings["loss_ratio_from_history"].message
