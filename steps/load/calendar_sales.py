"""From sales as billed to sales as delivered in each calendar month."""

import numpy as np
import pandas as pd

from ...common.findings import Output
from ...models.calendar.periods import month_numbers
from ...models.sales.unbilled import unbilled_energy


def calendar_sales(variables: pd.DataFrame, region_forecast: pd.DataFrame) -> Output:
    """History as reported and the forecast before modifiers, with the change in unbilled energy, by class."""
    month = month_numbers(variables["month"])
    count = int(month.max() - month.min()) + 1
    first_rows = variables.iloc[::count]
    series = {key: row for row, key in enumerate(zip(first_rows["customer_class"], first_rows["region"], strict=True))}

    def array(*names: str) -> np.ndarray:
        return np.stack([variables[name].to_numpy().reshape(-1, count) for name in names], axis=-1)

    is_forecast = variables["is_forecast"].to_numpy()[:count]
    billed_mwh = np.where(array("is_off_season")[..., 0], np.nan, array("reported_mwh")[..., 0])
    rows = [
        series[key]
        for key in zip(region_forecast["customer_class"].tolist(), region_forecast["region"].tolist(), strict=True)
    ]
    billed_mwh[rows, month_numbers(region_forecast["month"]) - month[0]] = region_forecast["sales_mwh"].to_numpy()
    billed, unbilled = array("billing_days", "hdd", "cdd"), array("unbilled_days", "unbilled_hdd", "unbilled_cdd")
    known = ~np.isnan(billed_mwh)
    usable = (array("in_fit")[..., 0] | is_forecast) & known & (billed[..., 0] > 0)
    # A month in which no meter is read has no sales row, yet energy was delivered in it.
    known |= (billed[..., 0] == 0) & (known.cumsum(axis=1) > 0)
    balance_mwh = np.zeros(billed_mwh.shape)
    for row in np.flatnonzero(unbilled[..., 0].any(axis=1)):
        balance_mwh[row] = unbilled_energy(
            billed_mwh[row], billed[row], unbilled[row], usable[row], (~is_forecast).sum()
        )
    change_mwh = np.diff(balance_mwh, axis=1, prepend=balance_mwh[:, :1])

    codes, classes = pd.factorize(first_rows["customer_class"])
    membership = (codes == np.arange(len(classes))[:, None]).astype(float)
    customer_class, position = np.nonzero(membership @ known)
    billed_mwh, change_mwh, balance_mwh = (
        (membership @ np.where(known, np.nan_to_num(values), 0))[customer_class, position]
        for values in (billed_mwh, change_mwh, balance_mwh)
    )
    table = pd.DataFrame(
        {
            "month": variables["month"].to_numpy()[position],
            "customer_class": classes.take(customer_class),
            "is_forecast": is_forecast[position],
            "billed_mwh": billed_mwh,
            "unbilled_change_mwh": change_mwh,
            "calendar_mwh": billed_mwh + change_mwh,
            "unbilled_mwh": balance_mwh,
        }
    )
    return Output({"calendar_sales": table})
