"""The equations that the manual gives as examples run, on a synthetic utility that has every driver they name."""

import functools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from loadbook.common.horizon import Horizon
from loadbook.project.load import parse_settings
from loadbook.steps.prepare.variables import prepare

from .sales_support import run_groups

ROOT = Path(__file__).resolve().parents[2]
HISTORY = pd.date_range("2008-01", "2024-12", freq="MS")
MONTHS = pd.date_range("2006-01", "2026-12", freq="MS")
HORIZON = Horizon(HISTORY[-1], 24)
CUSTOMERS = {"residential": 400_000, "commercial": 50_000, "industrial": 2000}
CUSTOMERS |= {"public_authority": 3000, "agriculture": 4000, "street_lighting": 1500}
DRIVERS = {
    **{"real_gdp": 9e4, "cpi": 220, "population": 1.2e6, "households": 4e5, "personal_income": 6e4, "gas_price": 11},
    **{"employment": 5e5, "services_employment": 3e5, "government_employment": 7e4, "manufacturing_employment": 5e4},
    **{"housing_starts": 400, "multifamily_share": 0.4, "meter_connections": 380, "home_size_sqft": 1800},
    **{"commercial_floorspace_ksqft": 3e5, "industrial_floorspace_ksqft": 9e4, "government_floorspace_ksqft": 4e4},
    **{"cooling_efficiency": 1, "lighting_efficiency": 1, "runoff": 200, "drought_index": 1},
}


@functools.cache
def utility():
    random = np.random.default_rng(7)
    walks = np.exp(np.cumsum(random.normal(0.0005, 0.01, (len(DRIVERS), len(MONTHS))), axis=1))
    drivers = pd.DataFrame(walks.T * list(DRIVERS.values()), MONTHS, list(DRIVERS))
    days = pd.date_range("2004-01-01", "2024-12-31")
    mean_f = 65 - 14 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 20) / 365.25)
    mean_f += np.convolve(random.normal(0, 2.2, len(days)), np.ones(7), "same")
    weather = pd.DataFrame({"date": days, "station": "valley", "tmax_f": mean_f + 10, "tmin_f": mean_f - 10})
    reads = [
        (month, f"{cycle:02d}", month + pd.Timedelta(days=int(cycle * 1.2) + shift))
        for month, shift in zip(MONTHS[:-24], random.integers(0, 3, len(MONTHS)).tolist(), strict=False)
        for cycle in range(21)
    ]
    sales = pd.concat(
        pd.DataFrame({"month": HISTORY, "customer_class": name, "in_fit": True})
        .assign(customers=count * np.exp(np.cumsum(random.normal(0.0005, 0.001, len(HISTORY)))))
        .assign(sales_mwh=random.normal(1, 0.02, len(HISTORY)) * 100 * count**0.6)
        .assign(revenue_usd=lambda frame: frame.sales_mwh * random.normal(150, 10, len(HISTORY)))
        for name, count in sorted(CUSTOMERS.items())
    )
    years = np.arange(2008, 2027)
    end_uses = pd.concat(
        pd.DataFrame(
            {"year": years, "end_use": name, "group": group, "saturation": 0.5, "efficiency": 1.01 ** (years - 2015)}
        ).assign(intensity_kwh=np.where(years == 2015, kwh, np.nan))
        for name, group, kwh in (("furnace", "heating", 900), ("central air", "cooling", 1500), ("rest", "other", 4800))
    )
    return {
        "sales": sales.reset_index(drop=True),
        "weather": weather.assign(precip_in=random.exponential(0.04, len(days))),
        "billing_cycles": pd.DataFrame(reads, columns=["month", "cycle", "read_date"]),
        "drivers": drivers.rename_axis("period_start")
        .reset_index()
        .melt("period_start", var_name="series")
        .assign(period_months=1),
        "end_uses": end_uses.reset_index(drop=True),
    }


PAGES = [(ROOT / "docs" / "methods" / name).read_text(encoding="utf-8") for name in ("equations.md", "sae.md")]
SNIPPETS = [text for page in PAGES for text in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)]


@pytest.mark.parametrize("text", SNIPPETS, ids=range(len(SNIPPETS)))
def test_the_manuals_settings_run(text):
    settings, inputs = parse_settings(text), utility()
    top_down = pd.DataFrame({"month": MONTHS, "system_energy_mwh": 4e5})
    prepared = prepare(settings, HORIZON, inputs).tables
    output = run_groups({"base": settings}, HORIZON, prepared, inputs, top_down=top_down)["base"]
    assert set(output.tables["equations"].kind) != {"adaptive"}
    assert (output.tables["class_forecast"].sales_mwh > 0).all()
