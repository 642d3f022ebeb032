"""`real_price` is what bundled customers paid, however departed load is recorded."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.prepare.variables import prepare

from .sales_support import coefficients, finding, run_groups

MONTHS = pd.date_range("2012-01", "2019-12", freq="MS")
CENTS = 15 * np.exp(np.random.default_rng(0).normal(0, 0.1, len(MONTHS)))
SALES_MWH = 5000 * CENTS**-0.2


def rows(service, share, cents):
    mwh = share * SALES_MWH
    columns = {"service": service, "sales_mwh": mwh, "customers": 100 * share, "revenue_usd": 10 * cents * mwh}
    return pd.DataFrame({"month": MONTHS, "customer_class": "home", "in_fit": True, **columns}).query("customers > 0")


def fitted(*sales):
    settings = Settings(class_defaults={"sales": {"target": "log(sales_mwh)", "formula": "log(real_price)"}})
    horizon = Horizon(MONTHS[-1], 12)
    prepared = prepare(settings, horizon, {"sales": pd.concat(sales, ignore_index=True)}).tables
    return run_groups({"base": settings}, horizon, prepared)["base"]


@pytest.mark.parametrize(
    ("service", "cents"),
    [("cca", np.nan), ("direct_access", 0), ("other", 0.55 * CENTS), ("bundled", np.nan), ("bundled", 0)],
)
def test_rows_without_a_full_price_leave_the_elasticity_as_planted(service, cents):
    share = 0.4 * (MONTHS.year >= 2016)
    output = fitted(rows("bundled", 1 - share, CENTS), rows(service, share, cents))
    assert coefficients(output).tolist() == pytest.approx([np.log(5000), -0.2])


def test_a_class_that_has_wholly_departed_keeps_its_last_bundled_price():
    share = 1.0 * (MONTHS.year >= 2019)
    output = fitted(rows("bundled", 1 - share, CENTS), rows("cca", share, 0.55 * CENTS))
    assert "from 2019-01" in finding(output, "price_carried_on").message
    with pytest.raises(InputError, match="for bundled customers"):
        fitted(rows("cca", 1, CENTS))
